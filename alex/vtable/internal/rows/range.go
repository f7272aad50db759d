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

// Beyond returns the integers above i, or below it if desc.
func Beyond(i int64, desc bool) Range[int64] {
	switch {
	case desc && i > math.MinInt64:
		return Range[int64]{math.MinInt64, i - 1}
	case !desc && i < math.MaxInt64:
		return Range[int64]{i + 1, math.MaxInt64}
	}
	return None()
}

// And returns the keys that are in both ranges.
func (r Range[K]) And(other Range[K]) Range[K] {
	return Range[K]{max(r.Lo, other.Lo), min(r.Hi, other.Hi)}
}

func (r Range[K]) has(key K) bool { return r.Lo <= key && key <= r.Hi }

// rangeIter visits a range of a map's keys in one direction. Each move reports whether it has found
// an entry, which is then in key and value.
type rangeIter[K cmp.Ordered, V any] struct {
	key       K
	value     V
	keys      Range[K]
	desc      bool
	steps     int  // since the seek, or -1 if the range has at most one key and needs no cursor
	unbounded bool // the range runs to the end of the map, so no key need be read to check it
	m         *alex.Map[K, V]
	cursor    alex.Cursor[K, V]
}

// first moves to the first entry of m in a range.
func (w *rangeIter[K, V]) first(m *alex.Map[K, V], keys Range[K], desc bool) (found bool) {
	w.m = m
	w.keys = keys
	w.desc = desc
	w.steps = 0
	w.unbounded = false
	if keys.Lo >= keys.Hi {
		w.key, w.steps = keys.Lo, -1
		w.value, found = m.Get(keys.Lo)
		return found && keys.Lo == keys.Hi
	}
	w.cursor = *m.Cursor()
	if !desc {
		return w.load(w.cursor.Seek(keys.Lo))
	}
	return w.load(w.cursor.Seek(keys.Hi) && w.cursor.Key() == keys.Hi || w.cursor.Prev())
}

// resume moves to the current key in m, a changed map, or else to the next key there. same reports
// the former.
func (w *rangeIter[K, V]) resume(m *alex.Map[K, V]) (found, same bool) {
	key, rest := w.key, w.keys
	if w.desc {
		rest.Hi = key
	} else {
		rest.Lo = key
	}
	found = w.first(m, rest, w.desc)
	return found, found && w.key == key
}

func (w *rangeIter[K, V]) next() bool {
	// A scan this long is likely to go on, so two searches that may spare it all later comparisons are worth while.
	const long = 32
	if w.steps < 0 {
		return false
	}
	w.steps++
	if w.steps == long {
		least, _, _ := w.m.Min()
		greatest, _, _ := w.m.Max()
		w.unbounded = w.desc && least >= w.keys.Lo || !w.desc && greatest <= w.keys.Hi
	}
	if w.desc {
		return w.load(w.cursor.Prev())
	}
	return w.load(w.cursor.Next())
}

// load follows a move of the cursor. It reads the entry, and reports whether that is still in the
// range.
func (w *rangeIter[K, V]) load(found bool) bool {
	w.key, w.value = w.cursor.Key(), w.cursor.Value()
	return found && (w.unbounded || w.desc && w.key >= w.keys.Lo || !w.desc && w.key <= w.keys.Hi)
}
