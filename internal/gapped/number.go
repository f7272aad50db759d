package gapped

import (
	"errors"
	"math/bits"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
)

// A number's code identifies it, so a slot holds only the code and the value,
// and the kernels search a leaf without help.

// Match returns the payload in slot if the entry there has the given code. The
// slot is an entry's or the one past the last.
func (f *Form) Match(l *Leaf, slot int, code int64) Payload {
	if uint(slot) < uint(l.head.End) && f.CodeAt(l, slot) == code {
		return f.payloadAt(&l.head.Ref, slot)
	}
	return nil
}

// FollowsRun reports whether a code is absent, and belongs where the run of inserts
// in spot.Leaf is expected to go on. If so it sets the rest of spot.
func (f *Form) FollowsRun(spot *kernel.Spot, code int64) bool {
	l, below, at := At(spot.Leaf), int(spot.Leaf.RunBelow), int(spot.Leaf.RunAt)
	spot.Code, spot.Below, spot.At = code, below, at
	return at != 0 && (below < 0 || f.CodeAt(l, below) < code) && (at == int(l.head.Slots) || code < f.CodeAt(l, at))
}

// A Placer names the kernel that can insert an entry by itself.
type Placer uint8

// The placers, by the value beside a numeric key.
const (
	NoPlacer Placer = iota
	WordPlacer
	PointerPlacer
	BarePlacer
)

// Placer returns that of the form's entries.
func (f *Form) Placer() Placer {
	switch {
	case f.kind != order.Number:
	case f.payload == 0:
		return BarePlacer
	case f.payload == 8 && !f.hasPointers:
		return WordPlacer
	case f.payload == 8 && bits.UintSize == 64:
		return PointerPlacer
	}
	return NoPlacer
}

// CodesOf stores the codes of as many numeric keys.
func (f *Form) CodesOf(keys Column, codes []int64) {
	numbers, size := f.Numbers, f.Keys.size
	keys = keys.Slice(0, len(codes))
	if size == 8 && numbers.AreIntegers() {
		for i := range codes {
			codes[i] = numbers.IntegerCode(*(*int64)(keys.At(i)))
		}
		return
	}
	for i := range codes {
		codes[i] = numbers.Code(keycode.BitsAt(keys.At(i), size))
	}
}

func (f *Form) firstNumberDescent(keys Column) int {
	var room [256]int64
	for from := 0; from+1 < keys.Len; from += len(room) - 1 {
		codes := room[:min(len(room), keys.Len-from)]
		f.CodesOf(keys.Slice(from, keys.Len), codes)
		for i := 1; i < len(codes); i++ {
			if codes[i] <= codes[i-1] {
				return from + i
			}
		}
	}
	return 0
}

type numberPlanner struct{ codesAsGiven }

func (numberPlanner) policy(payloadBytes uintptr) policy {
	return policy{
		// Above 80%, stretches without a gap get long and keys leave their windows.
		densities: densities{built: 69, grown: 55, hot: 52, full: 80},
		maxSlots:  limits.Current.MaxSlots(payloadBytes),
		cutKeys:   limits.Current.CutKeys,
	}
}

func (numberPlanner) prepare(*run) {}

func (numberPlanner) plan(r *run, p piece, density int) (cut, skip int) {
	cut = r.excess(p.len(), density)
	if cut == 0 && p.len() >= 2*r.cutKeys && !r.fits(p.lo, p.hi, density) {
		cut = r.bend(p.len(), density)
	}
	return cut, 0
}

func (numberPlanner) check(f *Form, l *Leaf, before, slot int) error {
	switch {
	case l.isFlat():
		return errors.New("is in a leaf with no model")
	case before >= 0 && f.CodeAt(l, before) >= f.CodeAt(l, slot):
		return errOutOfOrder
	}
	return nil
}

// codesAsGiven is the part of a planner that never changes a code.
type codesAsGiven struct{}

func (codesAsGiven) loosen(*run, piece) int { return 0 }

func (codesAsGiven) label(*run, *Leaf, piece) {}
