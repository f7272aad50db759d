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

// Start readies an iterator to go from one boundary to another, or to the end if stop has no leaf.
// It returns the base of the first batch, or nil if the range is empty.
func (t *Tree) Start(it *Iterator, start, stop *kernel.Position, step int) gapped.Payload {
	it.Step, it.lastPath = step, noPath
	if stop.Leaf != nil {
		it.lastPath, it.lastSlot = stop.Path, stop.At
		if start.Path != stop.Path && start.Path > stop.Path == (step == order.Up) {
			start = stop // the range is empty
		}
	}
	it.enter(start, start.At)
	t.layout.InitLeafBatch(&it.Batch)
	// The first batch is a short one, since many scans stop early.
	return t.nextBatch(it, gapped.LeafOf(start.Leaf), false)
}

// enter moves the iterator into the leaf at pos, at the boundary before the given slot.
func (it *Iterator) enter(pos *kernel.Position, slot int) {
	from, to := slot, allSlots
	if pos.Path == it.lastPath {
		to = it.lastSlot
	} else if it.Step == order.Down {
		to = 0
	}
	if it.Step == order.Down {
		from, to = to, from
	}
	it.path, it.From, it.To = pos.Path, max(from, int(pos.Leaf.First)), min(to, int(pos.Leaf.End))
}

// Advance fills the iterator's next batch. It returns the batch's base, which is the address that
// its offsets count from, or nil at the end of the range.
func (t *Tree) Advance(it *Iterator) gapped.Payload {
	if it.From < it.To {
		return t.nextBatch(it, t.LeafAt(it.path), true)
	}
	// Small leaves come one after another, and most are whole and have the same parent.
	if next := it.path + uint64(it.Step); t.root.Height > 0 && next != it.lastPath && it.path != it.lastPath {
		parent := t.parent(it.path)
		if i := kernel.ChildIndex(it.path, 0) + it.Step; uint(i) < uint(parent.Fanout) && asHeader(parent.Child(i).Node).Slots <= gapped.BatchSlots {
			it.path = next
			if ahead := i + it.Step; t.outgrowsCache() && uint(ahead) < uint(parent.Fanout) {
				t.prefetchLeaf(&parent.Node, ahead, 0, gapped.BatchSlots)
			}
			return t.layout.FillBatchWithLeaf(&it.Batch, asLeaf(parent.Child(i).Node), it.Step == order.Down)
		}
	}
	return t.nextBatch(it, nil, true)
}

// nextBatch fills the iterator's batch from what is left of leaf, or else from the next leaves,
// and returns its base or nil.
func (t *Tree) nextBatch(it *Iterator, leaf *gapped.Leaf, long bool) (base gapped.Payload) {
	for {
		for ; it.From < it.To; long = true {
			base, it.From, it.To = t.layout.FillBatch(&it.Batch, leaf, it.From, it.To, it.Step == order.Down, long)
			if it.Batch.Len > 0 {
				return base
			}
		}
		pos := kernel.Position{Path: it.path}
		if it.path == it.lastPath {
			return nil
		}
		leaf = t.Neighbor(it.Step, &pos)
		if leaf == nil {
			return nil
		}
		if it.Step == order.Up {
			it.enter(&pos, 0)
		} else {
			it.enter(&pos, allSlots)
		}
	}
}
