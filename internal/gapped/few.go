package gapped

import (
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// A map with few keys needs no leaf, and keeps its entries in a sorted slice.
// This file searches one.

// Count turns a comparison into a number, since a branch on it could not
// be predicted.
func Count(holds bool) (n int) {
	if holds {
		n = 1
	}
	return n
}

// IsInteger reports whether the keys are integers in their natural order.
func IsInteger[K any](f *Form) bool { return IsNumeric[K](f) && f.Numbers.AreIntegers() }

// Nearest returns the only one of some entries that can have an integer key.
func Nearest[K, V any](numbers keycode.Numbers, entries []Entry[K, V], bits int64) *Entry[K, V] {
	i, code := 0, numbers.IntegerCode(bits)
	for n := len(entries); n > 1; n -= n >> 1 {
		i += n >> 1 & -Count(numbers.IntegerCode(keycode.Bits(entries[i+n>>1].Key)) <= code)
	}
	return &entries[i]
}

// Search returns the number of entries below key, and the next if that is key's.
func Search[K, V any](f *Form, entries []Entry[K, V], key K) (i int, found Payload) {
	if IsNumeric[K](f) {
		numbers := f.Numbers
		code := numbers.Code(keycode.Bits(key))
		for at := range entries {
			i += Count(numbers.Code(keycode.Bits(entries[at].Key)) < code)
		}
		if i < len(entries) && numbers.Code(keycode.Bits(entries[i].Key)) == code {
			found = Payload(&entries[i])
		}
		return i, found
	}
	var compare func(a, b K) int
	if f.kind == order.Compared {
		compare = Comparison[K](f)
	}
	for hi := len(entries); i < hi; {
		var c int
		mid := int(uint(i+hi) >> 1)
		if compare != nil {
			c = compare(entries[mid].Key, key)
		} else {
			c = f.natural.Compare(order.Key(&entries[mid].Key), order.Key(&key))
		}
		switch {
		case c < 0:
			i = mid + 1
		case c > 0:
			hi = mid
		default:
			return mid, Payload(&entries[mid])
		}
	}
	return i, nil
}
