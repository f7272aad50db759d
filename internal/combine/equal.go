package combine

import (
	"reflect"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// Equal reports whether two maps have the same entries in the same order. Keys are the
// same if both maps' orders say so, and values if reflect.DeepEqual does.
func Equal(x, y *index.Core) bool {
	if x.Len() != y.Len() {
		return false
	}
	if x == y || x.Len() == 0 {
		return true
	}
	e := newEquality(x.Layout(), y.Layout())
	if x.Tree() == nil || y.Tree() == nil {
		return e.sameByRank(x, y)
	}
	a, b := newCursor(x.Tree()), newCursor(y.Tree())
	for !a.done() && !b.done() {
		if n := inCommon(a, b); n > 0 && e.reflexive {
			a.pass(n)
			b.pass(n)
		} else if c := higher(a, b); c.height != inLeaf {
			c.enter()
		} else if e.sameKey(a.at, b.at) && e.sameValue(e.layouts[0].PayloadAt(a.at.leaf, a.at.slot), e.layouts[1].PayloadAt(b.at.leaf, b.at.slot)) {
			a.passTo(a.at.slot + 1)
			b.passTo(b.at.slot + 1)
		} else {
			return false
		}
	}
	return true
}

// equality compares the entries of two maps.
type equality struct {
	layouts   [2]*gapped.Layout
	sameOrder bool
	reflexive bool // each value equals a copy of itself

	// Room for one of each map, made on demand. Values are compared through pointers to
	// it, which spares boxing each one, and DeepEqual never sees one address twice.
	keys, values gapped.Column
	pointers     [2]any
}

func newEquality(a, b *gapped.Layout) *equality {
	return &equality{layouts: [2]*gapped.Layout{a, b}, sameOrder: a.SameOrder(b), reflexive: isReflexive(a.Values.Type())}
}

// isReflexive reports whether no value of a type is or holds a NaN or a function. DeepEqual
// does not follow two pointers, maps or slices that are the same.
func isReflexive(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Float32, reflect.Float64, reflect.Complex64, reflect.Complex128, reflect.Func, reflect.Interface:
		return false
	case reflect.Array:
		return t.Len() == 0 || isReflexive(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if !isReflexive(field.Type) {
				return false
			}
		}
	}
	return true
}

func (e *equality) sameKey(a, b entry) bool {
	switch f := e.layouts[0]; {
	case a == b:
		return true
	case e.sameOrder && f.Kind() == order.Number:
		return f.NormAt(a.leaf, a.slot) == f.NormAt(b.leaf, b.slot)
	case e.sameOrder:
		return f.CompareKeys(f.KeyAt(a.leaf, a.slot), f.KeyAt(b.leaf, b.slot)) == 0
	case e.keys.Len == 0:
		e.keys = f.Keys.Make(2)
	}
	e.layouts[0].CopyKey(e.keys.Slice(0, 1), a.leaf, a.slot)
	e.layouts[1].CopyKey(e.keys.Slice(1, 2), b.leaf, b.slot)
	return e.sameCopies()
}

// sameCopies compares the two keys in e.keys.
func (e *equality) sameCopies() bool {
	ours, theirs := e.keys.Key(0), e.keys.Key(1)
	return e.layouts[0].CompareKeys(ours, theirs) == 0 && (e.sameOrder || e.layouts[1].CompareKeys(ours, theirs) == 0)
}

// sameByRank compares two small maps of one length, which need have no leaves.
func (e *equality) sameByRank(x, y *index.Core) bool {
	e.keys = e.layouts[0].Keys.Make(2)
	for rank := range x.Len() {
		x.CopyKey(e.keys.Slice(0, 1), rank)
		y.CopyKey(e.keys.Slice(1, 2), rank)
		if !e.sameCopies() || !e.sameValue(x.PayloadAt(rank), y.PayloadAt(rank)) {
			return false
		}
	}
	return true
}

func (e *equality) sameValue(a, b gapped.Payload) bool {
	element, payloads := e.layouts[0].Values, [2]gapped.Payload{a, b}
	if e.reflexive && element.Identical(payloads[0], payloads[1]) {
		return true
	}
	if e.values.Len == 0 {
		e.values = element.Make(2)
		for i := range e.pointers {
			e.pointers[i] = element.Pointer(e.values.At(i))
		}
	}
	for i, p := range payloads {
		element.Copy(e.values.Slice(i, i+1), element.Over(p, 1))
	}
	return reflect.DeepEqual(e.pointers[0], e.pointers[1])
}
