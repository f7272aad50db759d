package rows

import (
	"math"

	"github.com/alexmap/alexmap/alex"
)

// Range is the integers from Lo to Hi, both included.
type Range struct{ Lo, Hi int64 }

// All returns the range of every integer.
func All() Range { return Range{math.MinInt64, math.MaxInt64} }

// None returns an empty range.
func None() Range { return Range{math.MaxInt64, math.MinInt64} }

// And returns the integers that are in both ranges.
func (r Range) And(other Range) Range { return Range{max(r.Lo, other.Lo), min(r.Hi, other.Hi)} }

// Beyond returns the part of r above i, or below it if down.
func (r Range) Beyond(i int64, down bool) Range {
	switch {
	case down && i > math.MinInt64:
		return r.And(Range{math.MinInt64, i - 1})
	case !down && i < math.MaxInt64:
		return r.And(Range{i + 1, math.MaxInt64})
	}
	return None()
}

func (r Range) has(i int64) bool { return r.Lo <= i && i <= r.Hi }

// walk visits a range of a map's keys in one direction.
type walk[V any] struct {
	key    int64
	value  V
	keys   Range
	down   bool
	cursor alex.Cursor[int64, V]
}

func (w *walk[V]) first(m *alex.Map[int64, V], keys Range, down bool) (found bool) {
	w.keys, w.down = keys, down
	if keys.Lo >= keys.Hi {
		w.key = keys.Lo
		w.value, found = m.Get(keys.Lo)
		return found && keys.Lo == keys.Hi
	}
	w.cursor = *m.Cursor()
	if !down {
		return w.arrive(w.cursor.Seek(keys.Lo))
	}
	return w.arrive(w.cursor.Seek(keys.Hi) && w.cursor.Key() == keys.Hi || w.cursor.Prev())
}

func (w *walk[V]) next() bool {
	if w.down {
		return w.key > w.keys.Lo && w.arrive(w.cursor.Prev())
	}
	return w.key < w.keys.Hi && w.arrive(w.cursor.Next())
}

func (w *walk[V]) arrive(found bool) bool {
	w.key, w.value = w.cursor.Key(), w.cursor.Value()
	return found && w.keys.has(w.key)
}
