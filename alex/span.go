package alex

import (
	"cmp"
	"fmt"
	"iter"
	"strings"

	"github.com/alexmap/alexmap/internal/bound"
	"github.com/alexmap/alexmap/internal/kernel"
)

// MapSpan is a live view of the entries of a [Map] whose keys lie in a range.
// It is a small value, and sees every later change to the map. The zero MapSpan
// is empty.
type MapSpan[K cmp.Ordered, V any] struct {
	m      *Map[K, V]
	lo, hi bound.Bound[K]
}

func (m *Map[K, V]) whole() MapSpan[K, V] { return MapSpan[K, V]{m: m} }

// From returns the span of the keys from lo on.
func (m *Map[K, V]) From(lo K) MapSpan[K, V] { return MapSpan[K, V]{m: m, lo: bound.Including(lo)} }

// Above returns the span of the keys greater than lo.
func (m *Map[K, V]) Above(lo K) MapSpan[K, V] { return MapSpan[K, V]{m: m, lo: bound.Excluding(lo)} }

// To returns the span of the keys up to and including hi.
func (m *Map[K, V]) To(hi K) MapSpan[K, V] { return MapSpan[K, V]{m: m, hi: bound.Including(hi)} }

// Below returns the span of the keys less than hi.
func (m *Map[K, V]) Below(hi K) MapSpan[K, V] { return MapSpan[K, V]{m: m, hi: bound.Excluding(hi)} }

// From returns the part of s from lo on.
func (s MapSpan[K, V]) From(lo K) MapSpan[K, V] {
	s.lo = s.lo.Narrow(bound.Including(lo), bound.Up)
	return s
}

// Above returns the part of s greater than lo.
func (s MapSpan[K, V]) Above(lo K) MapSpan[K, V] {
	s.lo = s.lo.Narrow(bound.Excluding(lo), bound.Up)
	return s
}

// To returns the part of s up to and including hi.
func (s MapSpan[K, V]) To(hi K) MapSpan[K, V] {
	s.hi = s.hi.Narrow(bound.Including(hi), bound.Down)
	return s
}

// Below returns the part of s less than hi.
func (s MapSpan[K, V]) Below(hi K) MapSpan[K, V] {
	s.hi = s.hi.Narrow(bound.Excluding(hi), bound.Down)
	return s
}

// All iterates over the span's entries in ascending order. The loop's body may
// change the map.
func (s MapSpan[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { s.m.walk(s.lo, s.hi, bound.Up, yield) }
}

// Backward iterates over the span's entries in descending order.
func (s MapSpan[K, V]) Backward() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { s.m.walk(s.hi, s.lo, bound.Down, yield) }
}

// Keys iterates over the span's keys in ascending order.
func (s MapSpan[K, V]) Keys() iter.Seq[K] {
	return func(yield func(K) bool) {
		s.m.walk(s.lo, s.hi, bound.Up, func(key K, _ V) bool { return yield(key) })
	}
}

// Values iterates over the span's values in the order of their keys.
func (s MapSpan[K, V]) Values() iter.Seq[V] {
	return func(yield func(V) bool) {
		s.m.walk(s.lo, s.hi, bound.Up, func(_ K, value V) bool { return yield(value) })
	}
}

// Min returns the span's entry with the least key, and false if it is empty.
func (s MapSpan[K, V]) Min() (K, V, bool) { return s.m.firstWithin(s.lo, s.hi, bound.Up) }

// Max returns the span's entry with the greatest key, and false if it is empty.
func (s MapSpan[K, V]) Max() (K, V, bool) { return s.m.firstWithin(s.hi, s.lo, bound.Down) }

func (m *Map[K, V]) firstWithin(start, stop bound.Bound[K], step int) (key K, value V, ok bool) {
	if k, v, found := m.first(start, step, new(kernel.Spot)); found && stop.Admits(k, -step) {
		return k, v, true
	}
	return key, value, false
}

// ranks returns the span as the ranks [from, to) in its map.
func (s MapSpan[K, V]) ranks() (from, to int) {
	if to = s.m.Len(); to == 0 {
		return 0, 0
	}
	if s.lo.Kind != bound.None {
		from = s.m.rank(s.lo.Key, s.lo.Kind == bound.Exclusive)
	}
	if s.hi.Kind != bound.None {
		to = s.m.rank(s.hi.Key, s.hi.Kind == bound.Inclusive)
	}
	return from, max(from, to)
}

// rank returns the number of keys below key, or up to it.
func (m *Map[K, V]) rank(key K, inclusive bool) int {
	rank, found := m.tree.Rank(key)
	if found && inclusive {
		rank++
	}
	return rank
}

// Len returns the number of keys in the span, without a scan.
func (s MapSpan[K, V]) Len() int {
	from, to := s.ranks()
	return to - from
}

// Nth returns the entry that has i of the span's keys below it. It panics
// unless 0 <= i < s.Len().
func (s MapSpan[K, V]) Nth(i int) (K, V) {
	from, to := s.ranks()
	if i < 0 || i >= to-from {
		panic(fmt.Sprintf("alex: Nth(%d) is out of range with length %d", i, to-from))
	}
	key, value := s.m.tree.Select(from + i)
	return key, *value
}

// Index returns the number of the span's keys below key, or -1 if key is not in
// the span.
func (s MapSpan[K, V]) Index(key K) int {
	from, to := s.ranks()
	if rank := s.m.Index(key); rank >= from && rank < to {
		return rank - from
	}
	return -1
}

// Clear deletes the span's keys from its map. It drops whole subtrees, so its
// time hardly depends on their number.
func (s MapSpan[K, V]) Clear() {
	if s.m.beginRemove() {
		from, to := s.ranks()
		s.m.tree.DeleteRange(from, to, false)
	}
}

// Clone returns a new map of the span's entries. Like [Map.Clone] it counts as
// a read, and shares all nodes but those along the span's borders.
func (s MapSpan[K, V]) Clone() *Map[K, V] {
	from, to := s.ranks()
	clone := s.m.Clone()
	clone.tree.DeleteRange(to, clone.Len(), true)
	clone.tree.DeleteRange(0, from, true)
	return clone
}

// String returns the span's entries in order, as in {1: a, 2: b}.
func (s MapSpan[K, V]) String() string {
	var text strings.Builder
	text.WriteByte('{')
	separator := ""
	for key, value := range s.All() {
		fmt.Fprintf(&text, "%s%v: %v", separator, key, value)
		separator = ", "
	}
	text.WriteByte('}')
	return text.String()
}
