package index

import (
	"iter"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// walk is a place in an index as of a version, and a direction.
type walk struct {
	at      inner.Walk
	version uint64
	// An index that was overwritten by another may have the same version, and yet a layout
	// that the stretch was not readied for.
	form   *gapped.Form
	inTree bool
}

// start readies w to go from one bound to another in the direction step. It returns
// the base of the first stretch, or nil. A scan is expected to go on for a while.
func start[K, V any](x *Core, w *walk, from, to order.Bound[K], step int, scan bool) gapped.Payload {
	var first, end kernel.Spot
	divide[K, V](x, &from, step, scan && step == order.Up, &first)
	if to.Kind != order.Unbounded || first.Leaf == nil {
		divide[K, V](x, &to, -step, false, &end)
	}
	return x.startAt(w, &first, &end, step)
}

func (x *Core) startAt(w *walk, first, end *kernel.Spot, step int) gapped.Payload {
	if x == nil {
		return nil
	}
	w.version, w.form, w.inTree = x.version, x.form, first.Leaf != nil
	if w.inTree {
		return x.tree.Start(&w.at, first, end, step)
	}
	from, to := first.At, end.At
	if step == order.Down {
		from, to = to, from
	}
	w.at.Step, w.at.From, w.at.To = step, from, to
	return x.advance(w)
}

// advance moves w, whose stretch is used up, to the next. It returns the base of that, or nil.
//
//go:noinline
func (x *Core) advance(w *walk) gapped.Payload {
	at, t := &w.at, x.Tree()
	if w.form != x.form || w.inTree != (t != nil) {
		return nil
	}
	if t != nil {
		return t.Advance(at)
	}
	at.To = min(at.To, x.few.Len())
	if at.From >= at.To { // a comparison function may have written to the map
		return nil
	}
	at.From, at.To = x.few.Stretch(x.form, &at.Stretch, at.From, at.To, at.Step == order.Down)
	return x.few.Base()
}

// Walk iterates over the entries from one bound to another in the direction step.
// After a write it finds its place again from the last key that it yielded.
//
// The loop is kept small, so that it inlines into the caller with its body.
func Walk[K, V any](x *Index[K, V], from, to order.Bound[K], step int) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		var w walk
		s := &w.at.Stretch
	stretches:
		for base := start[K, V](CoreOf(x), &w, from, to, step, true); base != nil; {
			version := w.version
			for _, slot := range s.Slots[:s.Len] {
				var (
					key   K
					value *V
				)
				if keycode.FitsWord[K]() && s.Integers {
					code, p := gapped.NumberIn[K, V](base, slot)
					key, value = keycode.FromBits[K](s.Numbers.IntegerCode(code)), p
				} else if keycode.FitsWord[K]() && s.Coded {
					code, p := gapped.NumberIn[K, V](base, slot)
					key, value = keycode.FromBits[K](s.Numbers.Word(code)), p
				} else {
					p := gapped.EntryIn[K, V](s, base, slot)
					key, value = gapped.KeyOf[K, V](p, s.Narrow), (*V)(p)
				}
				if !yield(key, *value) {
					return
				}
				if x.core.version != version {
					base = start[K, V](&x.core, &w, order.Bound[K]{Key: key, Kind: order.Exclusive}, to, step, false)
					continue stretches
				}
			}
			base = x.core.advance(&w)
		}
	}
}
