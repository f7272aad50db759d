package small

import (
	"strings"
	"unsafe"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// entryIn returns an entry, which must exist, of a list whose keys are not text.
func entryIn[K, V any](first gapped.Payload, i int) (e *gapped.Entry[K, V]) {
	return (*gapped.Entry[K, V])(unsafe.Add(unsafe.Pointer(first), uintptr(i)*unsafe.Sizeof(*e)))
}

// Seek returns key's entry or nil, and the number of keys below key, in a list that is not empty.
func Seek[K, V any](l *List, layout *gapped.Layout, key K) (entry gapped.Payload, rank int) {
	first := l.first
	if gapped.IsInteger[K](layout) {
		// The comparisons are counted, since a branch on them could not be predicted.
		numbers := layout.Numbers
		norm := numbers.NormalizeInteger(normkey.Bits(key))
		for n := l.Len(); n > 1; n -= n >> 1 {
			middle := numbers.NormalizeInteger(normkey.Bits(entryIn[K, V](first, rank+n>>1).Key))
			rank += n >> 1 & -gapped.BoolToInt(middle <= norm)
		}
		e := entryIn[K, V](first, rank)
		if near := numbers.NormalizeInteger(normkey.Bits(e.Key)); near != norm {
			return nil, rank + gapped.BoolToInt(near < norm)
		}
		return gapped.Payload(unsafe.Pointer(e)), rank
	}
	if gapped.IsNumeric[K](layout) { // the same search, for floats
		numbers := layout.Numbers
		norm := numbers.Normalize(normkey.Bits(key))
		for n := l.Len(); n > 1; n -= n >> 1 {
			middle := numbers.Normalize(normkey.Bits(entryIn[K, V](first, rank+n>>1).Key))
			rank += n >> 1 & -gapped.BoolToInt(middle <= norm)
		}
		e := entryIn[K, V](first, rank)
		if near := numbers.Normalize(normkey.Bits(e.Key)); near != norm {
			return nil, rank + gapped.BoolToInt(near < norm)
		}
		return gapped.Payload(unsafe.Pointer(e)), rank
	}
	if unsafe.Sizeof(key) >= unsafe.Sizeof("") && layout.IsText() {
		return l.seekText(layout, order.TextOf(order.KeyOf(&key)))
	}
	var compare func(a, b K) int
	if layout.Kind() == order.Compared {
		compare = gapped.Comparison[K](layout)
	}
	for hi := l.Len(); rank < hi; {
		mid := int(uint(rank+hi) >> 1)
		e := entryIn[K, V](first, mid)
		var c int
		if compare != nil {
			c = compare(e.Key, key)
		} else {
			c = layout.Natural().Compare(order.KeyOf(&e.Key), order.KeyOf(&key))
		}
		switch {
		case c < 0:
			rank = mid + 1
		case c > 0:
			hi = mid
		default:
			return gapped.Payload(unsafe.Pointer(e)), mid
		}
	}
	return nil, rank
}

// seekText searches a list whose keys are strings or byte slices.
func (l *List) seekText(layout *gapped.Layout, text string) (entry gapped.Payload, rank int) {
	entries := layout.Entries.Over(l.first, l.Len())
	for hi := l.Len(); rank < hi; {
		mid := int(uint(rank+hi) >> 1)
		switch c := strings.Compare(layout.TextIn(entries.At(mid)), text); {
		case c < 0:
			rank = mid + 1
		case c > 0:
			hi = mid
		default:
			return entries.At(mid), mid
		}
	}
	return nil, rank
}
