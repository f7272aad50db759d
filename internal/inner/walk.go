package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// A divide is a spot whose At is the slot at which a bound divides its leaf: a walk
// from the bound meets the slots from there on, or going down those before it.

// allSlots is past the end of any leaf.
const allSlots = 1 << 30

// Outset sets spot to the divide before all that a walk in the direction step meets.
func (t *Tree) Outset(step int, spot *kernel.Spot) {
	t.Edge(step == order.Down, spot)
	if step == order.Down {
		spot.At = int(spot.Leaf.End)
	} else {
		spot.At = 0
	}
}

// StepOnto moves spot from a divide to the entry past it, if there is one.
func (t *Tree) StepOnto(step int, spot *kernel.Spot) bool {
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
	spot.At = int(spot.Leaf.First)
	if step == order.Down {
		spot.At = int(spot.Leaf.End) - 1
	}
	return true
}

// Walk goes through a range of entries, a stretch at a time. It holds no pointer,
// and is of no use once the tree has changed.
type Walk struct {
	Stretch  gapped.Stretch
	Step     int
	From, To int // the slots of route's leaf that are still to come
	route    uint64

	lastRoute uint64
	lastSlot  int // where the range ends in lastRoute's leaf
}

// noRoute leads to no leaf.
const noRoute = ^uint64(0)

// Start readies w to go from one divide to another, or if that has no leaf to the end.
// It returns the base of the first stretch, or nil.
func (t *Tree) Start(w *Walk, start, stop *kernel.Spot, step int) gapped.Payload {
	w.Step, w.lastRoute = step, noRoute
	if stop.Leaf != nil {
		w.lastRoute, w.lastSlot = stop.Route, stop.At
		if start.Route != stop.Route && start.Route > stop.Route == (step == order.Up) {
			start = stop // the range is empty
		}
	}
	w.enter(start, start.At)
	t.form.StretchInLeaves(&w.Stretch)
	// The first stretch is a short one, since many scans stop early.
	return t.stretchFrom(w, gapped.At(start.Leaf), false)
}

// enter moves w into the leaf at spot, at a slot that divides it.
func (w *Walk) enter(spot *kernel.Spot, slot int) {
	from, to := slot, allSlots
	if spot.Route == w.lastRoute {
		to = w.lastSlot
	} else if w.Step == order.Down {
		to = 0
	}
	if w.Step == order.Down {
		from, to = to, from
	}
	w.route, w.From, w.To = spot.Route, max(from, int(spot.Leaf.First)), min(to, int(spot.Leaf.End))
}

// Advance moves w to its next stretch, and returns the base of that, or nil.
func (t *Tree) Advance(w *Walk) gapped.Payload {
	if w.From < w.To {
		return t.stretchFrom(w, t.Follow(w.route), true)
	}
	// Small leaves come one after another, and most are whole and have the same parent.
	if next := w.route + uint64(w.Step); t.root.Height > 0 && next != w.lastRoute && w.route != w.lastRoute {
		siblings := t.Parent(w.route).Children
		if i := t.turn(w.route, 0) + w.Step; uint(i) < uint(len(siblings)) && asHead(siblings[i].Node).Slots <= gapped.StretchSlots {
			w.route = next
			return t.form.StretchWhole(&w.Stretch, asLeaf(siblings[i].Node), w.Step == order.Down)
		}
	}
	return t.stretchFrom(w, nil, true)
}

func (t *Tree) stretchFrom(w *Walk, leaf *gapped.Leaf, long bool) (base gapped.Payload) {
	for {
		for ; w.From < w.To; long = true {
			base, w.From, w.To = t.form.Stretch(&w.Stretch, leaf, w.From, w.To, w.Step == order.Down, long)
			if w.Stretch.Len > 0 {
				return base
			}
		}
		spot := kernel.Spot{Route: w.route}
		if w.route == w.lastRoute {
			return nil
		}
		leaf = t.Beside(w.Step, &spot)
		if leaf == nil {
			return nil
		}
		if w.Step == order.Up {
			w.enter(&spot, 0)
		} else {
			w.enter(&spot, allSlots)
		}
	}
}
