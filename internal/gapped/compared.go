package gapped

import "github.com/alexmap/alexmap/internal/kernel"

// Under a comparison function nothing can be predicted. Every leaf is flat and has no
// normalized keys, and a search is a binary search.

// SeekCompared searches pos.Leaf, and returns key's payload or nil. It sets pos.At to the first
// entry from key on and, if key is absent, pos.Below to the last before it.
func SeekCompared[K, V any](compare func(a, b K) int, key K, pos *kernel.Position) Payload {
	l := LeafOf(pos.Leaf)
	cells := l.order()[:l.header.Len]
	lo, hi := 0, len(cells)
	for lo < hi {
		mid := int(uint(lo+hi) >> 1)
		e := plainCell[Entry[K, V]](l, cells[mid])
		switch c := compare(e.Key, key); {
		case c < 0:
			lo = mid + 1
		case c > 0:
			hi = mid
		default:
			pos.At = mid
			return payloadOf(e)
		}
	}
	pos.Below, pos.At = lo-1, lo
	return nil
}
