package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// allSlots is past the end of any leaf.
const allSlots = 1 << 30

// locate finds where a walk from b in the direction step enters the tree. It sets
// spot.At to the slot at which b divides the leaf: the walk meets the slots from
// there on, or going down those before it.
func locate[K, V any](t *Tree, b *order.Bound[K], step int, scan bool, spot *kernel.Spot) {
	if b.Kind == order.Unbounded {
		if t.Edge(step == order.Down, spot); step == order.Down {
			spot.At = int(spot.Leaf.End)
		} else {
			spot.At = 0
		}
	} else if Seek[K, V](t, b.Key, spot, scan) != nil && b.Kind.Passes(step) {
		spot.At++
	}
}

// First returns the first entry that a walk from b in the direction step meets, or nil.
func First[K, V any](t *Tree, b order.Bound[K], step int) (key K, value *V) {
	var spot kernel.Spot
	if locate[K, V](t, &b, step, false, &spot); !t.stepOnto(step, &spot) {
		return key, nil
	}
	return gapped.EntryAt[K, V](t.form, gapped.At(spot.Leaf), spot.At)
}

// stepOnto moves spot from a divide to the entry past it, if there is one.
func (t *Tree) stepOnto(step int, spot *kernel.Spot) bool {
	if step == order.Up {
		spot.At = spot.Leaf.Next(spot.At)
	} else {
		spot.At = spot.Leaf.Prev(spot.At - 1)
	}
	if uint(spot.At) < uint(spot.Leaf.End) {
		return true
	}
	if t.Beside(step, spot) == nil {
		return false
	}
	if spot.At = int(spot.Leaf.First); step == order.Down {
		spot.At = int(spot.Leaf.End) - 1
	}
	return true
}

// Walk goes through a range of entries, a stretch at a time. It holds no pointer,
// and is of no use once the tree has changed.
type Walk struct {
	gapped.Stretch
	step     int
	route    uint64
	from, to int // the slots of route's leaf that are still to come

	lastRoute uint64
	lastSlot  int // where the range ends in lastRoute's leaf
}

// noRoute leads to no leaf.
const noRoute = ^uint64(0)

// Start readies w to go from start to stop in the direction step. A scan is
// expected to go on for a while.
func Start[K, V any](t *Tree, w *Walk, start, stop *order.Bound[K], step int, scan bool) {
	var spot, end kernel.Spot
	locate[K, V](t, start, step, scan && step == order.Up, &spot)
	w.step, w.lastRoute = step, noRoute
	if stop.Kind != order.Unbounded {
		locate[K, V](t, stop, -step, false, &end)
		w.lastRoute, w.lastSlot = end.Route, end.At
		if spot.Route != end.Route && spot.Route > end.Route == (step == order.Up) {
			spot = end // the range is empty
		}
	}
	w.enter(&spot, spot.At)
}

// enter moves w into the leaf at spot, at a slot that divides it.
func (w *Walk) enter(spot *kernel.Spot, slot int) {
	from, to := slot, allSlots
	if spot.Route == w.lastRoute {
		to = w.lastSlot
	} else if w.step == order.Down {
		to = 0
	}
	if w.step == order.Down {
		from, to = to, from
	}
	w.route, w.from, w.to = spot.Route, max(from, int(spot.Leaf.First)), min(to, int(spot.Leaf.End))
}

// Advance moves w to its next stretch, and reports whether there is one.
func (t *Tree) Advance(w *Walk) bool {
	var leaf *gapped.Leaf
	if w.from < w.to {
		leaf = t.Follow(w.route)
	}
	for {
		for w.from < w.to {
			if w.from, w.to = t.form.Stretch(&w.Stretch, leaf, w.from, w.to, w.step == order.Down); w.More() {
				return true
			}
		}
		spot := kernel.Spot{Route: w.route}
		if w.route == w.lastRoute {
			return false
		}
		if leaf = t.Beside(w.step, &spot); leaf == nil {
			return false
		}
		if w.step == order.Up {
			w.enter(&spot, 0)
		} else {
			w.enter(&spot, allSlots)
		}
	}
}
