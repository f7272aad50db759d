package alex

import (
	"iter"
	"slices"
)

// MultiMap is an ordered map in which a key has one or more values, kept in the
// order in which they were added.
//
// The zero MultiMap is empty and ready; do not copy one after use. It follows
// the rules of [Map] for goroutines, nil pointers and changes during iteration.
// An iterator yields a key's values as they stood when it reached that key.
type MultiMap[K, V any] struct {
	lists Map[K, valueList[V]]
	len   int
}

// valueList holds a key's values, the first in the leaf itself. The later ones
// are only ever appended to, so an iterator's copy of the slice stays as it was.
type valueList[V any] struct {
	first V
	later *[]V
}

func (l valueList[V]) rest() []V {
	if l.later == nil {
		return nil
	}
	return *l.later
}

func (l valueList[V]) each(yield func(V) bool) bool {
	rest := l.rest()
	if !yield(l.first) {
		return false
	}
	for _, value := range rest {
		if !yield(value) {
			return false
		}
	}
	return true
}

// keys returns the underlying map, which is nil if m is.
func (m *MultiMap[K, V]) keys() *Map[K, valueList[V]] {
	if m == nil {
		return nil
	}
	return &m.lists
}

// Add appends value to the values of key.
func (m *MultiMap[K, V]) Add(key K, value V) {
	m.keys().Update(key, func(list valueList[V], ok bool) valueList[V] {
		if !ok {
			return valueList[V]{first: value}
		}
		if list.later == nil {
			list.later = new([]V)
		}
		*list.later = append(*list.later, value)
		return list
	})
	m.len++
}

// Get iterates over the values of key, as they stand when the loop starts.
func (m *MultiMap[K, V]) Get(key K) iter.Seq[V] {
	return func(yield func(V) bool) {
		if list, ok := m.keys().Get(key); ok {
			list.each(yield)
		}
	}
}

// Count returns the number of values of key.
func (m *MultiMap[K, V]) Count(key K) int {
	list, ok := m.keys().Get(key)
	if !ok {
		return 0
	}
	return 1 + len(list.rest())
}

// Delete removes all the values of key, and returns their number.
func (m *MultiMap[K, V]) Delete(key K) int {
	list, ok := m.keys().Delete(key)
	if !ok {
		return 0
	}
	removed := 1 + len(list.rest())
	m.len -= removed
	return removed
}

// DeleteFunc removes the values of key for which del returns true, and returns
// their number. del may read the map; writing to it there panics. If del panics
// the map is unchanged.
func (m *MultiMap[K, V]) DeleteFunc(key K, del func(V) bool) int {
	list, ok := m.keys().Get(key)
	if !ok {
		return 0
	}
	var kept []V
	m.lists.index().ReadOnly(func() {
		list.each(func(value V) bool {
			if !del(value) {
				kept = append(kept, value)
			}
			return true
		})
	})
	removed := 1 + len(list.rest()) - len(kept)
	switch {
	case removed == 0:
	case len(kept) == 0:
		m.lists.Delete(key)
	case len(kept) == 1:
		m.lists.Set(key, valueList[V]{first: kept[0]})
	default:
		m.lists.Set(key, valueList[V]{kept[0], new(slices.Clone(kept[1:]))})
	}
	m.len -= removed
	return removed
}

// Len returns the number of pairs of a key and a value.
func (m *MultiMap[K, V]) Len() int {
	if m == nil {
		return 0
	}
	return m.len
}

// Clear removes every key.
func (m *MultiMap[K, V]) Clear() {
	if m != nil {
		m.lists.Clear()
		m.len = 0
	}
}

// All iterates over the pairs in the order of their keys.
func (m *MultiMap[K, V]) All() iter.Seq2[K, V] { return pairs(m.keys().whole()) }

// Scan iterates over the pairs whose keys are at least lo, in order.
func (m *MultiMap[K, V]) Scan(lo K) iter.Seq2[K, V] { return pairs(m.keys().From(lo)) }

func pairs[K, V any](span MapSpan[K, valueList[V]]) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		span.All()(func(key K, list valueList[V]) bool {
			return list.each(func(value V) bool { return yield(key, value) })
		})
	}
}
