package gapped

import (
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// A map with few keys needs no leaf, and keeps its entries in a sorted slice.
// This file searches one.

// Search returns the number of entries below key, and whether the next is key's.
func Search[K, V any](f *Form, entries []Entry[K, V], key K) (i int, found bool) {
	if isNumeric[K](f) {
		// Counted, since a branch on the keys could not be predicted.
		numbers := f.Numbers
		code := numbers.Code(keycode.Bits(key))
		for at := range entries {
			if numbers.Code(keycode.Bits(entries[at].Key)) < code {
				i++
			}
		}
		return i, i < len(entries) && numbers.Code(keycode.Bits(entries[i].Key)) == code
	}
	var (
		compare    func(a, b K) int
		retainable K
	)
	if f.kind == order.Compared {
		compare, retainable = OrderOf[K, V](f).Func(), order.Retainable(key)
	}
	for hi := len(entries); i < hi; {
		var c int
		mid := int(uint(i+hi) >> 1)
		if compare != nil {
			c = compare(entries[mid].Key, retainable)
		} else {
			c = f.natural.Compare(order.Key(&entries[mid].Key), order.Key(&key))
		}
		switch {
		case c < 0:
			i = mid + 1
		case c > 0:
			hi = mid
		default:
			return mid, true
		}
	}
	return i, false
}
