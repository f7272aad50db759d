package rows

import (
	"cmp"
	"math"

	"github.com/alexmap/alexmap/alex"
)

// Range is the keys from Lo to Hi, both included.
type Range[K cmp.Ordered] struct{ Lo, Hi K }

// All returns the range of every integer.
func All() Range[int64] { return Range[int64]{math.MinInt64, math.MaxInt64} }

// None returns an empty range.
func None() Range[int64] { return Range[int64]{math.MaxInt64, math.MinInt64} }

// Beyond returns the integers above i, or below it if down.
func Beyond(i int64, down bool) Range[int64] {
	switch {
	case down && i > math.MinInt64:
		return Range[int64]{math.MinInt64, i - 1}
	case !down && i < math.MaxInt64:
		return Range[int64]{i + 1, math.MaxInt64}
	}
	return None()
}

// And returns the keys that are in both ranges.
func (r Range[K]) And(other Range[K]) Range[K] {
	return Range[K]{max(r.Lo, other.Lo), min(r.Hi, other.Hi)}
}

func (r Range[K]) has(key K) bool { return r.Lo <= key && key <= r.Hi }

// walk visits a range of a map's keys in one direction.
type walk[K cmp.Ordered, V any] struct {
	key    K
	value  V
	keys   Range[K]
	down   bool
	steps  int  // since the seek, or -1 if it made none
	open   bool // the range runs to the end of the map, so no key need be read to check it
	m      *alex.Map[K, V]
	cursor alex.Cursor[K, V]
}

func (w *walk[K, V]) first(m *alex.Map[K, V], keys Range[K], down bool) (found bool) {
	w.m, w.keys, w.down, w.steps, w.open = m, keys, down, 0, false
	if keys.Lo >= keys.Hi {
		w.key, w.steps = keys.Lo, -1
		w.value, found = m.Get(keys.Lo)
		return found && keys.Lo == keys.Hi
	}
	w.cursor = *m.Cursor()
	if !down {
		return w.arrive(w.cursor.Seek(keys.Lo))
	}
	return w.arrive(w.cursor.Seek(keys.Hi) && w.cursor.Key() == keys.Hi || w.cursor.Prev())
}

// resume moves to the walk's key in m, or else to the next one there.
func (w *walk[K, V]) resume(m *alex.Map[K, V]) (found, same bool) {
	key, rest := w.key, w.keys
	if w.down {
		rest.Hi = key
	} else {
		rest.Lo = key
	}
	found = w.first(m, rest, w.down)
	return found, found && w.key == key
}

func (w *walk[K, V]) next() bool {
	const long = 32
	if w.steps < 0 {
		return false
	}
	w.steps++
	if w.steps == long {
		least, _, _ := w.m.Min()
		greatest, _, _ := w.m.Max()
		w.open = w.down && least >= w.keys.Lo || !w.down && greatest <= w.keys.Hi
	}
	if w.down {
		return w.arrive(w.cursor.Prev())
	}
	return w.arrive(w.cursor.Next())
}

func (w *walk[K, V]) arrive(found bool) bool {
	w.key, w.value = w.cursor.Key(), w.cursor.Value()
	return found && (w.open || w.down && w.key >= w.keys.Lo || !w.down && w.key <= w.keys.Hi)
}
