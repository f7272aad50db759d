package gapped

import (
	"errors"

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

// Match is Form.Match at a spot, where the type of the values is known.
func Match[V any](spot *kernel.Spot, code int64) *V {
	if at := spot.At; uint(at) < uint(spot.Leaf.End) {
		if g := groupOf[V](At(spot.Leaf), at); g.codes[at&7] == code {
			return &g.payloads[at&7]
		}
	}
	return nil
}

// FollowsRun reports whether a code is absent, and belongs where the run of inserts
// in spot.Leaf is expected to go on. If so it sets the rest of spot.
func FollowsRun[V any](spot *kernel.Spot, code int64) bool {
	l, below, at := At(spot.Leaf), int(spot.Leaf.RunBelow), int(spot.Leaf.RunAt)
	spot.Code, spot.Below, spot.At = code, below, at
	return at != 0 && (below < 0 || groupOf[V](l, below).codes[below&7] < code) &&
		(at == int(l.head.Slots) || code < groupOf[V](l, at).codes[at&7])
}

// HasPlainWords reports whether a slot holds a number, and a value of eight bytes
// that the garbage collector need not know of.
func (f *Form) HasPlainWords() bool {
	return f.kind == order.Number && f.payload == 8 && !f.hasPointers
}

// packNumbers is Pack, with the values read where they lie.
func packNumbers[K, V any](r *run, keys []K, values []V) []*Leaf {
	r.codes = r.codes[:len(keys)]
	codes, numbers := r.codes[:len(keys)], r.form.Numbers
	for i := range keys {
		codes[i] = numbers.Code(keycode.Bits(keys[i]))
	}
	b := r.payloads.(*payloads[V])
	own := *b
	*b = values
	r.pack(r.piece(0, len(keys)), r.built)
	*b = own
	return r.finish()
}

func firstNumberDescent[K any](numbers keycode.Numbers, keys []K) int {
	var previous int64
	for i := range keys {
		code := numbers.Code(keycode.Bits(keys[i]))
		if code <= previous && i > 0 {
			return i
		}
		previous = code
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

func (numberPlanner) plan(r *run, p piece, density int) (cut, skip int) {
	if cut = r.excess(p.len(), density); cut == 0 && p.len() >= 2*r.cutKeys {
		cut = r.misfit(p.lo, p.hi, density)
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

func (codesAsGiven) prepare(*run) {}

func (codesAsGiven) loosen(*run, piece) int { return 0 }

func (codesAsGiven) label(*run, *Leaf, piece) {}
