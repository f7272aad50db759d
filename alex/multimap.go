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
	Guard index.EncoderGuard

	lists index.Index[K, valueList[V]]
	len   int        // the values in all lists
	owner *listOwner // of the lists made since the last Clone; nil until one is needed
}

// A valueList holds the one or more values of a key. The first lies in the leaf itself,
// so a key with one value needs no allocation. later is nil or not empty.
type valueList[V any] struct {
	first V
	later *laterValues[V]
}

// laterValues holds the values after a key's first. While an iterator reads them they may
// be appended to, but not moved, so that its copy of the slice stays as it was.
type laterValues[V any] struct {
	values  []V
	readers atomic.Int32 // such iterators; a panic in a loop leaves it too high, which costs one copy
	owner   *listOwner
}

// A listOwner marks the laterValues that one map has made between two calls of Clone. Once
// shared is set a clone may have them too, and they never change again. The flag is atomic
// because Clone counts as a read, and lies behind a pointer because the marshalers copy
// their receiver.
type listOwner struct{ shared atomic.Bool }

// currentOwner returns the owner for a new list, and starts another if a clone shares the
// lists of the one in slot.
func currentOwner(slot **listOwner) *listOwner {
	if *slot == nil || (*slot).shared.Load() {
		*slot = new(listOwner)
	}
	return *slot
}

// laterOf returns the values after the first.
func laterOf[V any](l valueList[V]) []V {
	if l.later == nil {
		return nil
	}
	return l.later.values
}

// each calls yield with the values of a list in the direction step until it returns false, and
// reports whether it never did.
func each[V any](l valueList[V], step int, yield func(V) bool) (more bool) {
	if l.later == nil {
		return yield(l.first)
	}
	l.later.readers.Add(1)
	values := l.later.values
	if step == order.Up {
		more = yield(l.first)
		for i := 0; more && i < len(values); i++ {
			more = yield(values[i])
		}
	} else {
		more = true
		for i := len(values) - 1; more && i >= 0; i-- {
			more = yield(values[i])
		}
		more = more && yield(l.first)
	}
	l.later.readers.Add(-1)
	return more
}

// maxSlack bounds the memory that a list keeps after deletes: it is copied once its
// capacity is more than maxSlack times its length.
const maxSlack = 4

// without removes some of a list's values, but not all, and returns the list that is left.
// In deleted, index 0 is l.first and index i+1 is l.later.values[i]. It reuses the list's
// memory, unless an iterator or a clone may read that, or most of it would be unused.
func without[V any](l valueList[V], deleted *bitset, owner *listOwner) valueList[V] {
	values := l.later.values
	from := 0           // the next of values to look at
	if deleted.has(0) { // the first value that stays becomes l.first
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
	inPlace := l.later.owner == owner && l.later.readers.Load() == 0 && maxSlack*left >= cap(values)
	if !inPlace {
		kept = make([]V, 0, left)
		l.later = &laterValues[V]{owner: owner}
	}
	for from < len(values) {
		to := deleted.next(from+1, len(values)+1) - 1 // the next deleted value, or the end
		kept = append(kept, values[from:to]...)
		from = to + 1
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
		if owner := currentOwner(&m.owner); list.later == nil || list.later.owner != owner {
			// With no spare capacity, the append below copies any values that a clone shares.
			values := laterOf(list)
			list.later = &laterValues[V]{values: values[:len(values):len(values)], owner: owner}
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
			each(list, order.Up, yield)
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
		index.Set(&m.lists, key, without(list, &deleted, currentOwner(&m.owner)))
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

// Clone returns a copy of the map in constant time. The two share their memory
// until either writes, and are independent, across goroutines too. The first write
// to a key copies all its values. Clone counts as a read.
func (m *MultiMap[K, V]) Clone() *MultiMap[K, V] {
	clone := new(MultiMap[K, V])
	if m != nil {
		index.CoreOf(&clone.lists).CloneOf(index.CoreOf(&m.lists))
		clone.len = m.len
		if m.owner != nil {
			m.owner.shared.Store(true)
		}
	}
	return clone
}

// All iterates over the pairs in the order of their keys.
func (m *MultiMap[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { eachPair(m.keys(), order.Bound[K]{}, order.Up, yield) }
}

// Backward iterates over the pairs in the reverse of the order of [MultiMap.All]: the
// keys descend, and of a key's values the newest comes first.
func (m *MultiMap[K, V]) Backward() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { eachPair(m.keys(), order.Bound[K]{}, order.Down, yield) }
}

// Scan iterates over the pairs whose keys are at least lo, in order.
func (m *MultiMap[K, V]) Scan(lo K) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { eachPair(m.keys(), order.Including(lo), order.Up, yield) }
}

// eachPair calls yield with the pairs from a bound on in the direction step, until it returns false.
func eachPair[K, V any](lists *index.Index[K, valueList[V]], from order.Bound[K], step int, yield func(K, V) bool) {
	index.Iterate(lists, from, order.Bound[K]{}, step)(func(key K, list valueList[V]) bool {
		return each(list, step, func(value V) bool { return yield(key, value) })
	})
}
