package alex

import (
	"iter"

	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/internal/bound"
	"github.com/alexmap/alexmap/internal/kernel"
)

// All iterates over the entries in ascending order. The loop's body may change
// the map.
func (m *Map[K, V]) All() iter.Seq2[K, V] { return m.whole().All() }

// Backward iterates over the entries in descending order.
func (m *Map[K, V]) Backward() iter.Seq2[K, V] { return m.whole().Backward() }

// Keys iterates over the keys in ascending order.
func (m *Map[K, V]) Keys() iter.Seq[K] { return m.whole().Keys() }

// Values iterates over the values in the order of their keys.
func (m *Map[K, V]) Values() iter.Seq[V] { return m.whole().Values() }

// locate finds where a walk in the direction step enters a map that is not
// empty. It returns the leaf, and the slot at which b divides it: the walk meets
// the slots from there on, or going down those before it.
func (m *Map[K, V]) locate(b bound.Bound[K], step int, prefetch bool, spot *kernel.Spot) (_ *gapped.Leaf[K, V], divide int) {
	if b.Kind == bound.None {
		leaf := m.tree.Edge(step == bound.Down, spot)
		if step == bound.Down {
			return leaf, int(spot.Leaf.End)
		}
		return leaf, 0
	}
	leaf := m.tree.Descend(b.Key, spot)
	if prefetch {
		m.tree.Prefetch(b.Key, spot)
	}
	_, value := leaf.Seek(b.Key, spot)
	if value != nil && (b.Kind == bound.Exclusive) == (step == bound.Up) {
		return leaf, spot.At + 1
	}
	return leaf, spot.At
}

// first returns the first entry that a walk from b in the direction step meets,
// and leaves spot.At on it.
func (m *Map[K, V]) first(b bound.Bound[K], step int, spot *kernel.Spot) (key K, value V, ok bool) {
	if m.Len() == 0 {
		return key, value, false
	}
	leaf, divide := m.locate(b, step, false, spot)
	if spot.At = beyond(spot.Leaf, divide, step); spot.At < 0 {
		if leaf = m.tree.Beside(step, spot); leaf == nil {
			return key, value, false
		}
		if spot.At = int(spot.Leaf.First); step == bound.Down {
			spot.At = int(spot.Leaf.End) - 1
		}
	}
	key, p := leaf.Entry(spot.At)
	return key, *p, true
}

// beyond returns the first entry past a divide in the direction step, or -1.
func beyond(leaf *kernel.Leaf, divide, step int) int {
	switch {
	case step == bound.Down:
		return leaf.Prev(divide - 1)
	case divide >= int(leaf.End):
		return -1
	}
	return leaf.Next(divide)
}

// walk yields the entries from start to stop in the direction step. After a
// write it finds its place again from the last key that it yielded.
func (m *Map[K, V]) walk(start, stop bound.Bound[K], step int, yield func(K, V) bool) {
	for fresh := true; m.Len() > 0 && (start.Kind == bound.None || stop.Admits(start.Key, -step)); fresh = false {
		var spot, end kernel.Spot
		version, leave := m.version, 0
		leaf, enter := m.locate(start, step, fresh && step == bound.Up, &spot)
		if stop.Kind != bound.None {
			_, leave = m.locate(stop, -step, false, &end)
		}
		for {
			var (
				last K
				more bool
			)
			final := spot.Leaf == end.Leaf
			if step == bound.Up {
				last, more = leaf.Ascend(enter, pick(final, leave, allSlots), &m.version, yield)
			} else {
				last, more = leaf.Descend(pick(final, leave, 0), enter, &m.version, yield)
			}
			if !more {
				return
			}
			if m.version != version {
				start = bound.Excluding(last)
				break
			}
			if final {
				return
			}
			if leaf = m.tree.Beside(step, &spot); leaf == nil {
				return
			}
			enter = pick(step == bound.Up, 0, allSlots)
		}
	}
}

// allSlots is past the end of any leaf.
const allSlots = 1 << 30

func pick(condition bool, then, otherwise int) int {
	if condition {
		return then
	}
	return otherwise
}
