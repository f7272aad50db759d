package alex

import (
	"iter"
	"sync/atomic"

	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// MultiMap is an ordered map in which a key has one or more values, kept in the
// order in which they were added.
//
// The zero MultiMap is empty and ready; do not copy one after use. It follows
// the rules of [Map] for goroutines, nil pointers and changes during iteration.
// An iterator yields a key's values as they stood when it reached that key.
//
// Finding one value takes a pass over all those of its key. Where a key has
// thousands that come and go, use a Map whose key is a struct of both.
type MultiMap[K, V any] struct {
	// Guard holds nothing. It makes an encoder that would drop the pairs, such as
	// one for BSON or CBOR, return an error instead.
	Guard encoderGuard

	lists index.Index[K, valueList[V]]
	len   int
}

// valueList holds a key's values, the first in the leaf itself.
type valueList[V any] struct {
	first V
	later *laterValues[V]
}

// laterValues are only appended to while an iterator reads them, so that its copy
// of the slice stays as it was.
type laterValues[V any] struct {
	values  []V
	readers atomic.Int32 // too high after a panic in a loop, which costs one copy
}

func laterOf[V any](l valueList[V]) []V {
	if l.later == nil {
		return nil
	}
	return l.later.values
}

func each[V any](l valueList[V], yield func(V) bool) (more bool) {
	if l.later == nil {
		return yield(l.first)
	}
	l.later.readers.Add(1)
	values := l.later.values
	more = yield(l.first)
	for i := 0; more && i < len(values); i++ {
		more = yield(values[i])
	}
	l.later.readers.Add(-1)
	return more
}

// without returns a list less the values that are marked, which are not all. It
// reuses the list's memory, unless an iterator needs that or most would be idle.
func without[V any](l valueList[V], deleted *bitset) valueList[V] {
	values, from := l.later.values, 0
	if deleted.has(0) {
		for deleted.has(from + 1) {
			from++
		}
		l.first = values[from]
		from++
	}
	left := len(values) - deleted.count
	if left == 0 {
		return valueList[V]{first: l.first}
	}
	kept := values[:0]
	inPlace := l.later.readers.Load() == 0 && 4*left >= cap(values)
	if !inPlace {
		kept, l.later = make([]V, 0, left), new(laterValues[V])
	}
	for from < len(values) {
		to := deleted.next(from+1, len(values)+1) - 1
		kept, from = append(kept, values[from:to]...), to+1
	}
	l.later.values = kept
	if inPlace {
		clear(values[left:])
	}
	return l
}

// keys returns the underlying index, which is nil if m is.
func (m *MultiMap[K, V]) keys() *index.Index[K, valueList[V]] {
	if m == nil {
		return nil
	}
	return &m.lists
}

// Add appends value to the values of key.
func (m *MultiMap[K, V]) Add(key K, value V) {
	index.Update(m.keys(), key, func(list valueList[V], ok bool) valueList[V] {
		if !ok {
			return valueList[V]{first: value}
		}
		if list.later == nil {
			list.later = new(laterValues[V])
		}
		list.later.values = append(list.later.values, value)
		return list
	})
	m.len++
}

// Get iterates over the values of key, as they stand when the loop starts.
func (m *MultiMap[K, V]) Get(key K) iter.Seq[V] {
	return func(yield func(V) bool) {
		if list, ok := index.Get(m.keys(), key); ok {
			each(list, yield)
		}
	}
}

// Count returns the number of values of key.
func (m *MultiMap[K, V]) Count(key K) int {
	list, ok := index.Get(m.keys(), key)
	if !ok {
		return 0
	}
	return 1 + len(laterOf(list))
}

// Delete removes all the values of key, and returns their number.
func (m *MultiMap[K, V]) Delete(key K) int {
	list, ok := index.Delete(m.keys(), key)
	if !ok {
		return 0
	}
	removed := 1 + len(laterOf(list))
	m.len -= removed
	return removed
}

// DeleteFunc removes the values of key for which del returns true, and returns
// their number. del may read the map; writing to it there panics. If del panics
// the map is unchanged.
func (m *MultiMap[K, V]) DeleteFunc(key K, del func(V) bool) int {
	list, ok := index.Get(m.keys(), key)
	if !ok {
		return 0
	}
	values := laterOf(list)
	var deleted bitset
	deleted.borrow(1 + len(values))
	defer deleted.release()
	index.CoreOf(&m.lists).ReadOnly(func() {
		if del(list.first) {
			deleted.add(0)
		}
		for i := range values {
			if del(values[i]) {
				deleted.add(i + 1)
			}
		}
	})
	if deleted.count > len(values) {
		index.Delete(&m.lists, key)
	} else if deleted.count > 0 {
		index.Set(&m.lists, key, without(list, &deleted))
	}
	m.len -= deleted.count
	return deleted.count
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
		index.CoreOf(&m.lists).Clear()
		m.len = 0
	}
}

// All iterates over the pairs in the order of their keys.
func (m *MultiMap[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { eachPair(m.keys(), order.Bound[K]{}, yield) }
}

// Scan iterates over the pairs whose keys are at least lo, in order.
func (m *MultiMap[K, V]) Scan(lo K) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { eachPair(m.keys(), order.Including(lo), yield) }
}

// eachPair calls yield with the pairs from a lower bound on, until it returns false.
func eachPair[K, V any](lists *index.Index[K, valueList[V]], from order.Bound[K], yield func(K, V) bool) {
	index.Iterate(lists, from, order.Bound[K]{}, order.Up)(func(key K, list valueList[V]) bool {
		return each(list, func(value V) bool { return yield(key, value) })
	})
}
