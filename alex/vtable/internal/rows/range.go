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
	cursor alex.Cursor[K, V]
}

func (w *walk[K, V]) first(m *alex.Map[K, V], keys Range[K], down bool) (found bool) {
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
	if w.down {
		return w.key > w.keys.Lo && w.arrive(w.cursor.Prev())
	}
	return w.key < w.keys.Hi && w.arrive(w.cursor.Next())
}

func (w *walk[K, V]) arrive(found bool) bool {
	w.key, w.value = w.cursor.Key(), w.cursor.Value()
	return found && w.keys.has(w.key)
}
