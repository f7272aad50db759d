package index

import (
	"iter"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// walk is a place in an index as of a version, and a direction.
type walk struct {
	inner.Walk
	version uint64
}

// start readies w to go from one bound to another in the direction step.
func (x *Index[K, V]) start(w *walk, from, to order.Bound[K], step int, scan bool) {
	if w.Drop(); x == nil {
		return
	}
	w.version = x.version
	if t := x.tree; t != nil {
		inner.Start[K, V](t, &w.Walk, &from, &to, step, scan)
		return
	}
	if step == order.Down {
		from, to = to, from
	}
	entries := x.entries()
	if lo, hi := x.ranksInFew(entries, &from, &to); lo < hi {
		gapped.Over(&w.Stretch, entries[lo:hi], step == order.Down)
	}
}

// advance moves w, whose stretch is used up, to the next.
func (x *Index[K, V]) advance(w *walk) bool {
	t := x.reading()
	return t != nil && t.Advance(&w.Walk)
}

// Walk iterates over the entries from start to stop in the direction step. After
// a write it finds its place again from the last key that it yielded.
//
// The loop is kept small, so that it inlines into the caller with its body.
func (x *Index[K, V]) Walk(start, stop order.Bound[K], step int) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		var w walk
		for x.start(&w, start, stop, step, true); w.More() || x.advance(&w); {
			var (
				key   K
				value *V
			)
			if at := w.Take(); keycode.FitsWord[K]() && w.Coded {
				code, p := gapped.NumberIn[V](&w.Stretch, at)
				key, value = keycode.FromBits[K](w.Numbers.Word(code)), p
			} else {
				key, value = gapped.KeyIn[K](&w.Stretch, at), gapped.ValueIn[V](&w.Stretch, at)
			}
			if !yield(key, *value) {
				return
			}
			if x.version != w.version {
				x.start(&w, order.Excluding(key), stop, step, false)
			}
		}
	}
}

// Cursor stands on an entry of an index, before the first or after the last.
type Cursor[K, V any] struct {
	Key   K
	Value V

	x     *Index[K, V]
	walk  walk
	step  int  // the direction of walk, or 0 if the cursor is off an end
	after bool // if it is: after the last entry rather than before the first
}

// Cursor returns a cursor that stands before the first entry.
func (x *Index[K, V]) Cursor() Cursor[K, V] { return Cursor[K, V]{x: x} }

// Jump moves to the first entry that a walk from b in the direction step meets.
func (c *Cursor[K, V]) Jump(from order.Bound[K], step int) bool {
	c.x.start(&c.walk, from, order.Bound[K]{}, step, false)
	if c.step = step; c.x == nil {
		return c.fallOff()
	}
	return c.Move(step)
}

// Move moves to the next entry in the direction step.
func (c *Cursor[K, V]) Move(step int) bool {
	w := &c.walk
	if c.step != step || c.x.version != w.version {
		return c.turn(step)
	}
	if !w.More() && !c.x.advance(w) {
		return c.fallOff()
	}
	if at := w.Take(); keycode.FitsWord[K]() && w.Coded {
		code, value := gapped.NumberIn[V](&w.Stretch, at)
		c.Key, c.Value = keycode.FromBits[K](w.Numbers.Word(code)), *value
	} else {
		c.Key, c.Value = gapped.KeyIn[K](&w.Stretch, at), *gapped.ValueIn[V](&w.Stretch, at)
	}
	return true
}

// turn is Move where the walk cannot simply go on.
func (c *Cursor[K, V]) turn(step int) bool {
	if c.step != 0 {
		return c.Jump(order.Excluding(c.Key), step)
	}
	return c.after == (step == order.Down) && c.Jump(order.Bound[K]{}, step)
}

func (c *Cursor[K, V]) fallOff() bool {
	*c = Cursor[K, V]{x: c.x, after: c.step == order.Up}
	return false
}
