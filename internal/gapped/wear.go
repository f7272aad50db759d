package gapped

import (
	"math"

	"github.com/alexmap/alexmap/internal/limits"
)

// wear decides how large a leaf may be, from how often it is copied for a write
// after a clone. A copy of a large leaf is cheap only if many writes follow it.
type wear struct {
	limit  uint16 // the slots that the writes between the last two copies paid for
	writes uint16 // since the last copy, but for the inserts that heat counts
}

const (
	// slotsPerWrite is how much of a copy one write pays for.
	slotsPerWrite = 32
	// edgeWrites at an end of a leaf pay as much as one elsewhere. They come back to
	// the same place, so a small leaf there takes many of them for one copy.
	edgeWrites = 8
	noLimit    = math.MaxUint16
)

// unworn is the wear of a leaf that has never been copied.
var unworn = wear{limit: noLimit, writes: noLimit}

// restart makes the leaf count as just built, with n entries.
func (l *Leaf) restart(n int, w wear) {
	l.head.Built, l.head.Writes, l.head.Drift, l.limit, l.heat = int16(n), w.writes, 0, w.limit, heat{}
}

// NoteWrite counts an overwrite or a removal.
func (l *Leaf) NoteWrite() {
	if l.head.Writes < noLimit {
		l.head.Writes++
	}
}

// wearSoFar returns the leaf's wear with its inserts counted.
func (l *Leaf) wearSoFar() wear {
	inRun := min(l.runLength(), l.inserted())
	return wear{l.limit, uint16(min(int(l.head.Writes)+l.inserted()-inRun+inRun/edgeWrites, noLimit))}
}

// paidSlots returns the size that the writes since the last copy have paid for.
func (w wear) paidSlots() int {
	return min(max(int(w.writes)*slotsPerWrite, limits.Current.CloneSlots), noLimit)
}

// maxSlots returns the size of the largest leaf that a rebuild may make.
func (w wear) maxSlots() int { return max(int(w.limit), w.paidSlots()) }

func (w wear) afterCopy() wear { return wear{limit: uint16(w.paidSlots())} }

// Churns reports whether a shared leaf has had only a few writes since it was
// last copied, and whether it is then too large to be worth copying whole.
func (l *Leaf) Churns() (churns, tooLarge bool) {
	paid := l.wearSoFar().paidSlots()
	return paid <= 4*limits.Current.CloneSlots, int(l.head.Slots) > max(paid+paid/2, 2*limits.Current.CloneSlots)
}

// Copy returns a leaf with the same entries in the same slots, for owner.
func (f *Form) Copy(l *Leaf, owner uint64) *Leaf {
	c := f.store.duplicate(l)
	codes, used := c.head.Codes, c.head.Used
	*c = *l
	c.head.Codes, c.head.Used, c.head.Owner = codes, used, owner
	copy(c.head.Words(), l.head.Words())
	c.restart(c.Len(), l.wearSoFar().afterCopy())
	return c
}
