package gapped

import "github.com/alexmap/alexmap/internal/kernel"

// SeekLess searches pos.Leaf, whose keys are ordered by less and have no values. It returns the
// stored key that equals key, or nil. It sets pos.At to the first entry from key on and, if key is
// absent, pos.Below to the last before it.
func SeekLess[K any](less func(a, b K) bool, key K, pos *kernel.Position) *K {
	l := LeafOf(pos.Leaf)
	cells := l.order()[:l.header.Len]
	var floor *K // the greatest key so far that is not above key
	lo, hi := 0, len(cells)
	for lo < hi {
		mid := int(uint(lo+hi) >> 1)
		stored := &plainCell[Entry[K, struct{}]](l, cells[mid]).Key
		if less(key, *stored) {
			hi = mid
		} else {
			floor = stored
			lo = mid + 1
		}
	}
	if floor != nil && !less(*floor, key) {
		pos.At = lo - 1
		return floor
	}
	pos.Below, pos.At = lo-1, lo
	return nil
}
