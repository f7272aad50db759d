package gapped

import (
	"math/bits"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// A number's normalized form identifies it, so a slot holds only that and the value, and the
// kernels search a leaf without help.

// Match returns the payload in a slot of a leaf of numbers, if the entry there has the given
// normalized key. The slot is an entry's or the one past the last.
func (layout *Layout) Match(l *Leaf, slot int, norm int64) Payload {
	if uint(slot) < uint(l.header.End) && layout.NumberAt(l, slot) == norm {
		return layout.payloadInCell(&l.header.LeafRef, slot)
	}
	return nil
}

// FollowsRun reports whether a number is absent, and belongs where the run in pos.Leaf is
// expected to go on. If so it sets the rest of pos.
func (layout *Layout) FollowsRun(pos *kernel.Position, norm int64) bool {
	l, below, at := LeafOf(pos.Leaf), int(pos.Leaf.RunBelow), int(pos.Leaf.RunAt)
	pos.Norm, pos.Below, pos.At = norm, below, at
	return at != 0 && (below < 0 || layout.NumberAt(l, below) < norm) && (at == int(l.header.Slots) || norm < layout.NumberAt(l, at))
}

// An InsertKernel names the kernel that can insert a number and its value by itself.
type InsertKernel uint8

// The kernels, by the kind of value: eight bytes with no pointer, a pointer, or nothing.
const (
	NoKernel InsertKernel = iota
	WordKernel
	PointerKernel
	KeyKernel
)

// InsertKernel returns the kernel for the layout's entries.
func (layout *Layout) InsertKernel() InsertKernel {
	switch {
	case layout.kind != order.Number:
	case layout.payload == 0:
		return KeyKernel
	case layout.payload == 8 && !layout.hasPointers:
		return WordKernel
	case layout.payload == 8 && bits.UintSize == 64:
		return PointerKernel
	}
	return NoKernel
}

// NormalizeAll stores the normalized forms of the first len(norms) numeric keys.
func (layout *Layout) NormalizeAll(keys Column, norms []int64) {
	numbers, size := layout.Numbers, layout.Keys.size
	keys = keys.Slice(0, len(norms))
	if size == 8 && numbers.AreIntegers() {
		for i := range norms {
			norms[i] = numbers.NormalizeInteger(*ValueIn[int64](keys.At(i)))
		}
		return
	}
	for i := range norms {
		norms[i] = layout.Normalize(keys.Key(i))
	}
}

func (layout *Layout) firstUnsortedNumber(keys Column) int {
	var room [256]int64
	for from := 0; from+1 < keys.Len; from += len(room) - 1 {
		norms := room[:min(len(room), keys.Len-from)]
		layout.NormalizeAll(keys.Slice(from, keys.Len), norms)
		for i := 1; i < len(norms); i++ {
			if norms[i] <= norms[i-1] {
				return from + i
			}
		}
	}
	return 0
}

// planNumbers returns how many entries of a segment of numbers go before a cut, or 0 if they
// make one leaf.
func (b *builder) planNumbers(s segment, density int) (cut int) {
	cut = b.splitIfTooLong(s.len(), density)
	if cut == 0 && s.len() >= 2*b.minSplitKeys && !b.fits(s.lo, s.hi, density) {
		cut = b.splitAtBend(s.len(), density)
	}
	return cut
}
