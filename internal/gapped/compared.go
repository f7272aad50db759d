package gapped

import (
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// Under a comparison function nothing can be predicted. All codes are 0, leaves
// are small and flat, and a search bisects the entries.

// SeekCompared sets spot.At to the first entry of spot.Leaf from key on and, if
// key is absent, spot.Below to the last before it. It returns key's value or nil.
func SeekCompared[K, V any](compare func(a, b K) int, key K, spot *kernel.Spot) *V {
	l := At(spot.Leaf)
	lo, hi := int(l.head.First), int(l.head.End)
	for lo < hi { // lo is always an entry
		mid := l.head.Prev((lo + hi) >> 1)
		l.mustHave(mid) // in case compare has written to the map
		e := &groupOf[Entry[K, V]](l, mid).payloads[mid&7]
		switch c := compare(e.Key, key); {
		case c < 0:
			lo = l.head.Next(mid + 1)
		case c > 0:
			hi = mid
		default:
			spot.At = mid
			return &e.Value
		}
	}
	spot.Below, spot.At, spot.Code = l.head.Prev(lo-1), lo, 0
	return nil
}

type comparedPlanner struct{ codesAsGiven }

func (comparedPlanner) policy(payloadBytes uintptr) policy {
	p := widePolicy(payloadBytes)
	p.maxSlots, p.flatKeys = min(limits.Current.LeafSlots, flatSlots), flatSlots
	return p
}

func (comparedPlanner) prepare(r *run) { clear(r.codes) }

func (comparedPlanner) plan(r *run, p piece, _ int) (cut, skip int) {
	return r.excess(p.len(), r.built), 0
}

func (comparedPlanner) check(f *Form, l *Leaf, before, slot int) error {
	if before >= 0 && f.CompareKeys(f.KeyAt(l, before), f.KeyAt(l, slot)) >= 0 {
		return errOutOfOrder
	}
	return checkCode(f.CodeAt(l, slot), 0)
}
