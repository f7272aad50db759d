package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// A boundary is a position between two entries: the place just before the slot At, which need
// not hold an entry. An ascending iteration from it meets the slots from At on, and a descending
// one those before At.

// allSlots is past the end of any leaf.
const allSlots = 1 << 30

// SeekEnd sets pos to the boundary before the first entry that an iteration in the direction
// step meets.
func (t *Tree) SeekEnd(step int, pos *kernel.Position) {
	t.SeekEdgeLeaf(step == order.Down, pos)
	if step == order.Down {
		pos.At = int(pos.Leaf.End)
	} else {
		pos.At = 0
	}
}

// StepToEntry moves pos from a boundary to the next entry in the direction step, and reports
// whether there is one.
func (t *Tree) StepToEntry(step int, pos *kernel.Position) bool {
	if step == order.Up {
		pos.At = pos.Leaf.Next(pos.At)
	} else {
		pos.At = pos.Leaf.Prev(pos.At - 1)
	}
	if uint(pos.At) < uint(pos.Leaf.End) {
		return true
	}
	if t.Neighbor(step, pos) == nil {
		return false
	}
	pos.At = int(pos.Leaf.First)
	if step == order.Down {
		pos.At = int(pos.Leaf.End) - 1
	}
	return true
}

// Iterator goes through a range of entries, a batch at a time. It holds no pointer, and is of no
// use once the tree has changed.
type Iterator struct {
	Batch    gapped.IterBatch
	Step     int
	From, To int // the slots of path's leaf that are still to come
	path     uint64

	lastPath uint64
	lastSlot int // where the range ends in lastPath's leaf
}

// noPath leads to no leaf.
const noPath = ^uint64(0)

// Start readies w to go from one boundary to another, or to the end if stop has no leaf. It
// returns the base of the first batch, or nil if the range is empty.
func (t *Tree) Start(w *Iterator, start, stop *kernel.Position, step int) gapped.Payload {
	w.Step, w.lastPath = step, noPath
	if stop.Leaf != nil {
		w.lastPath, w.lastSlot = stop.Path, stop.At
		if start.Path != stop.Path && start.Path > stop.Path == (step == order.Up) {
			start = stop // the range is empty
		}
	}
	w.enter(start, start.At)
	t.layout.InitLeafBatch(&w.Batch)
	// The first batch is a short one, since many scans stop early.
	return t.nextBatch(w, gapped.LeafOf(start.Leaf), false)
}

// enter moves w into the leaf at pos, at the boundary before the given slot.
func (w *Iterator) enter(pos *kernel.Position, slot int) {
	from, to := slot, allSlots
	if pos.Path == w.lastPath {
		to = w.lastSlot
	} else if w.Step == order.Down {
		to = 0
	}
	if w.Step == order.Down {
		from, to = to, from
	}
	w.path, w.From, w.To = pos.Path, max(from, int(pos.Leaf.First)), min(to, int(pos.Leaf.End))
}

// Advance fills w's next batch, and returns its base, or nil at the end of the range.
func (t *Tree) Advance(w *Iterator) gapped.Payload {
	if w.From < w.To {
		return t.nextBatch(w, t.LeafAt(w.path), true)
	}
	// Small leaves come one after another, and most are whole and have the same parent.
	if next := w.path + uint64(w.Step); t.root.Height > 0 && next != w.lastPath && w.path != w.lastPath {
		parent := t.parent(w.path)
		if i := kernel.ChildIndex(w.path, 0) + w.Step; uint(i) < uint(parent.Fanout) && asHeader(parent.Child(i).Node).Slots <= gapped.BatchSlots {
			w.path = next
			if ahead := i + w.Step; t.outgrowsCache() && uint(ahead) < uint(parent.Fanout) {
				t.prefetchLeaf(&parent.Node, ahead, 0, gapped.BatchSlots)
			}
			return t.layout.FillBatchWithLeaf(&w.Batch, asLeaf(parent.Child(i).Node), w.Step == order.Down)
		}
	}
	return t.nextBatch(w, nil, true)
}

// nextBatch fills w's batch from what is left of leaf, or else from the next leaves, and returns
// its base or nil.
func (t *Tree) nextBatch(w *Iterator, leaf *gapped.Leaf, long bool) (base gapped.Payload) {
	for {
		for ; w.From < w.To; long = true {
			base, w.From, w.To = t.layout.FillBatch(&w.Batch, leaf, w.From, w.To, w.Step == order.Down, long)
			if w.Batch.Len > 0 {
				return base
			}
		}
		pos := kernel.Position{Path: w.path}
		if w.path == w.lastPath {
			return nil
		}
		leaf = t.Neighbor(w.Step, &pos)
		if leaf == nil {
			return nil
		}
		if w.Step == order.Up {
			w.enter(&pos, 0)
		} else {
			w.enter(&pos, allSlots)
		}
	}
}
