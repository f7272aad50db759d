package gapped

import (
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// Under a comparison function nothing can be predicted. All codes are 0, leaves
// are small and flat, and a search bisects the entries.

// SeekCompared sets spot.At to the first entry of spot.Leaf from key on and, if
// key is absent, spot.Below to the last before it. It returns key's value or nil.
func SeekCompared[K, V any](compare func(a, b K) int, key K, pos *kernel.Position) Payload {
	l := LeafOf(pos.Leaf)
	lo, hi := int(l.header.First), int(l.header.End)
	for lo < hi { // lo is always an entry
		mid := l.header.Prev((lo + hi) >> 1)
		l.checkSlot(mid) // in case compare has written to the map
		e := &groupOf[Entry[K, V]](l, mid).payloads[mid&7]
		switch c := compare(e.Key, key); {
		case c < 0:
			lo = l.header.Next(mid + 1)
		case c > 0:
			hi = mid
		default:
			pos.At = mid
			return payloadOf(e)
		}
	}
	pos.Below, pos.At, pos.Norm = l.header.Prev(lo-1), lo, 0
	return nil
}

type comparedPlanner struct{ fixedNorms }

func (comparedPlanner) policy(payloadBytes uintptr) policy {
	p := widePolicy(payloadBytes)
	p.maxSlots, p.flatKeys = min(limits.Current.LeafSlots, flatSlots), flatSlots
	return p
}

func (comparedPlanner) initNorms(r *builder) { clear(r.norms) }

func (comparedPlanner) plan(r *builder, p segment, _ int) (cut, skip int) {
	return r.splitIfTooLong(p.len(), r.packed), 0
}

func (comparedPlanner) check(f *Layout, l *Leaf, before, slot int) error {
	if before >= 0 && f.CompareKeys(f.KeyAt(l, before), f.KeyAt(l, slot)) >= 0 {
		return errOutOfOrder
	}
	return checkNorm(f.NormAt(l, slot), 0)
}
