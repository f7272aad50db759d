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
	if w.version = x.version; first.Leaf != nil {
		return x.tree.Start(&w.at, first, end, step)
	}
	from, to := first.At, end.At
	if step == order.Down {
		from, to = to, from
	}
	if to = min(to, x.few.len); from >= to { // a comparison function may have written to the map
		return nil
	}
	w.at.Stretch.Over(from, to, step == order.Down)
	return x.few.first
}

// advance moves w, whose stretch is used up, to the next. It returns the base of that, or nil.
//
//go:noinline
func (x *Core) advance(w *walk) gapped.Payload {
	if t := x.Tree(); t != nil {
		return t.Advance(&w.at)
	}
	return nil
}

// Walk iterates over the entries from one bound to another in the direction step.
// After a write it finds its place again from the last key that it yielded.
//
// The loop is kept small, so that it inlines into the caller with its body.
func Walk[K, V any](x *Index[K, V], from, to order.Bound[K], step int) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		var w walk
		s := &w.at.Stretch
		for base, i := start[K, V](CoreOf(x), &w, from, to, step, true), 0; base != nil; {
			var (
				key   K
				value *V
			)
			if slot := uintptr(s.Slots[i&(gapped.StretchSlots-1)]); keycode.FitsWord[K]() && s.Coded {
				code, p := gapped.NumberIn[V](base, slot)
				key, value = keycode.FromBits[K](s.Numbers.Word(code)), p
			} else {
				e := gapped.EntryIn[K, V](s, base, slot)
				key, value = e.Key, &e.Value
			}
			if !yield(key, *value) {
				return
			}
			if i++; x.core.version != w.version {
				base, i = start[K, V](&x.core, &w, order.Bound[K]{Key: key, Kind: order.Exclusive}, to, step, false), 0
			} else if i == s.Len {
				base, i = x.core.advance(&w), 0
			}
		}
	}
}
