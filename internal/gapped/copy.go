package gapped

import (
	"math"

	"github.com/alexmap/alexmap/internal/limits"
)

// copyStats records how often a leaf is copied for a write after a clone, and so limits the size
// of the leaves that are made from it. A copy of a large leaf is cheap only if many writes
// follow it.
type copyStats struct {
	slotLimit uint16 // the slots that the writes between the last two copies paid for
	writes    uint16 // since the last copy, with inserts added by Leaf.copyStats
}

const (
	// slotsPerWrite is how much of a copy one write pays for.
	slotsPerWrite = 32
	// edgeWrites is how many writes at an end of a leaf count as one elsewhere. They come back
	// to the same place, so a small leaf there takes many of them for one copy.
	edgeWrites = 8
	noLimit    = math.MaxUint16
)

// neverCopied is the copyStats of a leaf that has never been copied.
var neverCopied = copyStats{slotLimit: noLimit, writes: noLimit}

// resetStats makes the leaf count as just built, with n entries.
func (l *Leaf) resetStats(n int, w copyStats) {
	l.header.BuiltLen, l.header.Writes, l.header.EdgeInserts, l.slotLimit, l.inserts = int16(n), w.writes, 0, w.slotLimit, insertStats{}
}

// NoteWrite counts an overwrite or a delete toward the next copy of the leaf.
func (l *Leaf) NoteWrite() {
	if l.header.Writes < noLimit {
		l.header.Writes++
	}
}

// copyStats returns the leaf's copy statistics, with its inserts counted among the writes.
func (l *Leaf) copyStats() copyStats {
	inRun := min(l.runLength(), l.inserted())
	return copyStats{l.slotLimit, uint16(min(int(l.header.Writes)+l.inserted()-inRun+inRun/edgeWrites, noLimit))}
}

// paidSlots returns the size that the writes since the last copy have paid for.
func (w copyStats) paidSlots() int {
	return min(max(int(w.writes)*slotsPerWrite, limits.Current.CloneSlots), noLimit)
}

// maxSlots returns the size of the largest leaf that a rebuild may make.
func (w copyStats) maxSlots() int { return max(int(w.slotLimit), w.paidSlots()) }

// afterCopy returns the statistics with which a copy of the leaf starts.
func (w copyStats) afterCopy() copyStats { return copyStats{slotLimit: uint16(w.paidSlots())} }

// CopiedOften reports whether a shared leaf has had only a few writes since it was
// last copied, and whether it is then too large to be worth copying whole.
func (l *Leaf) CopiedOften() (copiedOften, tooLarge bool) {
	paid := l.copyStats().paidSlots()
	return paid <= 6*limits.Current.CloneSlots, int(l.header.Slots) > max(paid+paid/2, 2*limits.Current.CloneSlots)
}

// Copy returns a leaf with the same entries in the same slots, for owner.
func (layout *Layout) Copy(l *Leaf, owner uint64) *Leaf {
	c := layout.alloc.copyLeaf(l)
	c.takeHeader(l)
	c.header.Owner = owner
	if l.isFlat() {
		copy(c.order(), l.order())
	}
	c.resetStats(c.Len(), l.copyStats().afterCopy())
	return c
}

// takeHeader gives l the header and the bitmap of a leaf that is no larger, and keeps l's own memory.
func (l *Leaf) takeHeader(from *Leaf) {
	norms, used, slots := l.header.Norms, l.header.Used, l.header.Slots
	*l = *from
	l.header.Norms, l.header.Used, l.header.Slots = norms, used, slots
	copy(l.header.Words(), from.header.Words())
}
