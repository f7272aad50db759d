package combine

import (
	"reflect"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/inner"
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
	switch {
	case x.Tree() == nil && y.Tree() == nil:
		return e.sameSmallMaps(x, y)
	case x.Tree() == nil:
		return e.sameAsTree(x, y.Tree())
	case y.Tree() == nil:
		e.layouts[0], e.layouts[1] = e.layouts[1], e.layouts[0]
		return e.sameAsTree(y, x.Tree())
	}
	a, b := newCursor(x.Tree()), newCursor(y.Tree())
	for !a.done() && !b.done() {
		if n := inCommon(a, b); n > 0 && e.reflexive {
			a.pass(n)
			b.pass(n)
		} else if c := higher(a, b); c.height != inLeaf {
			c.enter()
		} else if e.sameEntry(a.at, b.at) {
			a.passTo(a.at.slot + 1)
			b.passTo(b.at.slot + 1)
		} else {
			return false
		}
	}
	return true
}

// An equality compares the entries of two maps, for one call of Equal.
type equality struct {
	layouts   [2]*gapped.Layout
	sameOrder bool // the maps are known to have one order
	reflexive bool // each value equals a copy of itself, so shared nodes can be skipped

	// keys and values have an element for each map, and are allocated on demand. DeepEqual
	// gets pointers to the two copies in values. That avoids an allocation for each value,
	// and DeepEqual cannot take a shared value for equal just by its address.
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

// sameEntry reports whether an entry of each map's tree has the same key and value.
func (e *equality) sameEntry(a, b entry) bool {
	return e.sameKey(a, b) && e.sameValue(e.layouts[0].PayloadAt(a.leaf, a.slot), e.layouts[1].PayloadAt(b.leaf, b.slot))
}

// sameKey reports whether the keys of two entries are equal in both maps' orders.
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

// sameCopies reports whether the two keys in e.keys are equal in both maps' orders.
func (e *equality) sameCopies() bool {
	ours, theirs := e.keys.Key(0), e.keys.Key(1)
	return e.layouts[0].CompareKeys(ours, theirs) == 0 && (e.sameOrder || e.layouts[1].CompareKeys(ours, theirs) == 0)
}

// sameSmallMaps compares two maps of one length that have no trees.
func (e *equality) sameSmallMaps(x, y *index.Core) bool {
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

// sameAsTree compares the first map, which has no tree, with the tree of the second,
// which has the same length.
func (e *equality) sameAsTree(x *index.Core, t *inner.Tree) bool {
	e.keys = e.layouts[0].Keys.Make(2)
	return eachEntry(t, func(rank int, at entry) bool {
		x.CopyKey(e.keys.Slice(0, 1), rank)
		t.Layout().CopyKey(e.keys.Slice(1, 2), at.leaf, at.slot)
		return e.sameCopies() && e.sameValue(x.PayloadAt(rank), t.Layout().PayloadAt(at.leaf, at.slot))
	})
}

// sameValue reports whether two stored values are deeply equal.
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
