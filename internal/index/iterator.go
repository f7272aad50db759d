package index

import (
	"iter"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// iterator is a position in one version of an index, and a direction.
type iterator struct {
	tree    inner.Iterator
	version uint64
	// An index that was overwritten by another may have the same version, and yet a layout
	// that the batch was not readied for.
	layout *gapped.Layout
	inTree bool
}

// startIterator readies w to go from one bound to another in the direction step. It returns the
// base of the first batch, or nil. scan says that the iteration is likely to go on for a while.
func startIterator[K, V any](x *Core, w *iterator, from, to order.Bound[K], step int, scan bool) gapped.Payload {
	var first, end kernel.Position
	seekBound[K, V](x, &from, step, scan && step == order.Up, &first)
	if to.Kind != order.Unbounded || first.Leaf == nil {
		seekBound[K, V](x, &to, -step, false, &end)
	}
	return x.startIteratorAt(w, &first, &end, step)
}

func (x *Core) startIteratorAt(w *iterator, first, end *kernel.Position, step int) gapped.Payload {
	if x == nil {
		return nil
	}
	w.version, w.layout, w.inTree = x.version, x.layout, first.Leaf != nil
	if w.inTree {
		return x.tree.Start(&w.tree, first, end, step)
	}
	from, to := first.At, end.At
	if step == order.Down {
		from, to = to, from
	}
	w.tree.Step, w.tree.From, w.tree.To = step, from, to
	return x.advance(w)
}

// advance fills the next batch of w, whose last is used up. It returns its base, or nil at the
// end.
//
//go:noinline
func (x *Core) advance(w *iterator) gapped.Payload {
	at, t := &w.tree, x.Tree()
	if w.layout != x.layout || w.inTree != (t != nil) {
		return nil
	}
	if t != nil {
		return t.Advance(at)
	}
	at.To = min(at.To, x.small.Len())
	if at.From >= at.To { // a comparison function may have written to the map
		return nil
	}
	x.small.FillBatch(x.layout, &at.Batch, at.From, at.To, at.Step == order.Down)
	at.From = at.To
	return x.small.Base()
}

// Iterate yields the entries from one bound to another in the direction step. After a write it
// searches again from the last key that it yielded.
//
// The loop is kept small, so that it inlines into the caller with its body.
func Iterate[K, V any](x *Index[K, V], from, to order.Bound[K], step int) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		var w iterator
		s := &w.tree.Batch
	batches:
		for base := startIterator[K, V](CoreOf(x), &w, from, to, step, true); base != nil; {
			version := w.version
			for _, slot := range s.Slots[:s.Len] {
				var (
					key   K
					value *V
				)
				if normkey.FitsWord[K]() && s.Integers {
					norm, p := gapped.NumberIn[K, V](base, slot)
					key, value = normkey.FromBits[K](s.Numbers.NormalizeInteger(norm)), p
				} else if normkey.FitsWord[K]() && s.Numeric {
					norm, p := gapped.NumberIn[K, V](base, slot)
					key, value = normkey.FromBits[K](s.Numbers.Denormalize(norm)), p
				} else {
					p := gapped.EntryIn[K, V](s, base, slot)
					key, value = gapped.KeyOf[K, V](p, s.BytesAsString), gapped.ValueIn[V](p)
				}
				if !yield(key, *value) {
					return
				}
				if x.core.version != version {
					base = startIterator[K, V](&x.core, &w, order.Bound[K]{Key: key, Kind: order.Exclusive}, to, step, false)
					continue batches
				}
			}
			base = x.core.advance(&w)
		}
	}
}
