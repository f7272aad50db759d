package gapped

import (
	"bytes"
	"errors"
	"math"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// A flat leaf holds keys that no linear model fits, or that have a comparison function. It has
// up to flatSlots entries, which never move: a new one takes any free cell of the leaf's groups.
// The leaf's order is an array of bytes that lists the cells in key order, and then the free ones:
//
//	cells:  0 "pear"   1 "apple"   2 free   3 "fig"   4 free
//	order:  1 3 0 | 2 4
//
// So an insert shifts a few bytes, and needs no write barrier for the entries that it passes.
// To the rest of the engine the leaf looks like a sorted array with no gaps: slot i is the
// cell order[i]. An insert or a delete therefore changes the slots of all later entries.

// flatSlots is the size of the largest flat leaf: as many keys as a kernel compares at once.
const flatSlots = kernel.FlatGroups * kernel.GroupSlots

// flatCapacity returns the number of entries at which a flat leaf splits.
func flatCapacity() int { return min(flatSlots, limits.Current.LeafSlots) }

// isFlat reports whether the leaf has no model. A model's slope is never 0.
func (l *Leaf) isFlat() bool { return l.header.Slope == 0 }

// cellOf returns where in the leaf's groups the entry in a slot lies.
func (l *Leaf) cellOf(slot int) int {
	if l.isFlat() {
		return int(l.order()[slot])
	}
	return slot
}

// slotOf is the inverse of cellOf.
func (l *Leaf) slotOf(cell int) int {
	if l.isFlat() {
		return bytes.IndexByte(l.order(), byte(cell))
	}
	return cell
}

// identityOrder is the order of a flat leaf whose entries lie sorted.
var identityOrder = func() (order [flatSlots]uint8) {
	for i := range order {
		order[i] = uint8(i)
	}
	return order
}()

// setFlatLen records that the first n slots of a flat leaf are in use.
func (l *Leaf) setFlatLen(n int) {
	l.header.Len = int16(n)
	l.header.End = int16(n)
	l.words[0] = 1<<uint(n) - 1
}

// insertFlat adds a normalized key before a slot of a flat leaf that has a free cell, and
// returns its payload for the caller to store.
func (layout *Layout) insertFlat(l *Leaf, slot int, norm int64) Payload {
	n := l.Len()
	l.checkSlot(n)
	if uint(slot) > uint(n) {
		panic(ConcurrentWrites)
	}
	order := l.order()
	cell := int(order[n])
	if slot < n {
		copy(order[slot+1:], order[slot:n])
		order[slot] = uint8(cell)
	}
	l.setFlatLen(n + 1)
	l.noteFlatInsert(slot)
	if layout.hasNorms {
		layout.norms(&l.header.LeafRef, cell>>3)[cell&7] = norm
	}
	return layout.payloadInCell(&l.header.LeafRef, cell)
}

// noteFlatInsert updates the lengths of the rising and the falling run. An insert that breaks
// a run only halves its length, so a run survives a late key. A falling run inserts at the same
// slot each time, since each key pushes the one before it up.
func (l *Leaf) noteFlatInsert(slot int) {
	last := int(l.header.LastInsert)
	l.inserts.rising = extendRun(l.inserts.rising, slot == last+1)
	l.inserts.falling = extendRun(l.inserts.falling, slot == last)
	l.header.LastInsert = int16(slot)
}

// extendRun returns the length of a run after an insert that continues it or breaks it.
func extendRun(length uint16, continues bool) uint16 {
	if continues {
		return min(length, math.MaxUint16-1) + 1
	}
	return length / 2
}

// minFlatRun is the length from which neighbouring inserts count as a run. Scattered inserts
// reach it in under one leaf in ten thousand.
const minFlatRun = 3

// flatTrend says whether the last inserts into a flat leaf form a run.
func (l *Leaf) flatTrend() trend {
	switch {
	case l.inserts.rising >= minFlatRun:
		return rising
	case l.inserts.falling >= minFlatRun:
		return falling
	}
	return scattered
}

// expectedSlot returns the slot before which a run in a flat leaf would insert next.
func (l *Leaf) expectedSlot() (slot int, inRun bool) {
	slot = int(l.header.LastInsert) + BoolToInt(l.inserts.rising >= minFlatRun)
	return slot, l.runLength() >= minFlatRun && uint(slot) <= uint(l.header.Len)
}

// deleteFlat removes the entries in the slots [from, to) of a flat leaf.
func (layout *Layout) deleteFlat(l *Leaf, from, to int) {
	order := l.order()[:l.Len()]
	for slot := to - 1; slot >= from; slot-- {
		cell := int(order[slot])
		if layout.hasNorms {
			layout.norms(&l.header.LeafRef, cell>>3)[cell&7] = kernel.Gap
		}
		if layout.hasPointers {
			layout.alloc.clearPayload(layout.payloadInCell(&l.header.LeafRef, cell))
		}
		copy(order[slot:], order[slot+1:])
		order[len(order)-1] = uint8(cell)
		order = order[:len(order)-1]
	}
	l.setFlatLen(len(order))
	l.header.BuiltLen -= int16(to - from)
	if int(l.header.LastInsert) >= to {
		l.header.LastInsert -= int16(to - from)
	}
}

// Enlarge returns a larger copy of the flat leaf at pos, which has refused an insert there. It
// consumes that leaf, and moves pos to the copy. The groups are copied as they are, which takes a
// fraction of the time of a rebuild. It returns nil if the leaf has to be rebuilt instead: if it
// has a model, is as large as a flat leaf gets, or has a prefix that the key lacks.
func (layout *Layout) Enlarge(pos *kernel.Position, spare Spare) *Leaf {
	l := LeafOf(pos.Leaf)
	if !l.isFlat() || pos.PrefixMismatch || l.Len() >= flatCapacity() {
		return nil
	}
	b := layout.newBuilder(0, l.header.Owner, l.copyStats(), nil)
	// A leaf at an end of the map grows in larger steps, so it is copied less often. It takes only a
	// quarter of the spare slots, so that a small map stays near a B-tree's size.
	spareKeys := max(spare.Front, spare.Back)/4 + l.runLength()/runKeysPerSpare
	larger := b.newLeaf(b.flatGroups(l.Len()+1, l.header.PrefixBits(), spareKeys))
	b.alloc.copyCells(larger, l)
	larger.takeHeader(l)
	larger.header.Last = uint64(larger.groups() - 2)
	b.setLimits(larger, true)
	copy(larger.order(), identityOrder[:]) // lists the added cells as free
	copy(larger.order(), l.order())
	pos.Leaf = &larger.header
	b.recycle(l)
	b.finish()
	return larger
}

// checkFlat verifies what sets a flat leaf apart.
func (l *Leaf) checkFlat() error {
	var listed uint64
	for _, cell := range l.order() {
		listed |= 1 << cell
	}
	switch {
	case listed != 1<<uint(l.header.Slots)-1:
		return errors.New("order does not list each cell once")
	case l.words[0] != 1<<uint(l.Len())-1:
		return errors.New("flat leaf has a gap between its entries")
	}
	return nil
}
