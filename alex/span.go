package alex

import (
	"fmt"
	"iter"

	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// MapSpan is a live view of the entries of a [Map] whose keys lie in a range.
// It is a small value, and sees every later change to the map. The zero MapSpan
// is empty. It does not copy the slices in its bounds.
type MapSpan[K, V any] struct {
	m      *Map[K, V]
	lo, hi order.Bound[K]
}

// Span returns the span of all keys, for a caller that narrows it step by step.
func (m *Map[K, V]) Span() MapSpan[K, V] { return MapSpan[K, V]{m: m} }

// From returns the span of the keys from lo on.
func (m *Map[K, V]) From(lo K) MapSpan[K, V] { return MapSpan[K, V]{m: m, lo: order.Including(lo)} }

// Above returns the span of the keys greater than lo.
func (m *Map[K, V]) Above(lo K) MapSpan[K, V] { return MapSpan[K, V]{m: m, lo: order.Excluding(lo)} }

// To returns the span of the keys up to and including hi.
func (m *Map[K, V]) To(hi K) MapSpan[K, V] { return MapSpan[K, V]{m: m, hi: order.Including(hi)} }

// Below returns the span of the keys less than hi.
func (m *Map[K, V]) Below(hi K) MapSpan[K, V] { return MapSpan[K, V]{m: m, hi: order.Excluding(hi)} }

// From returns the part of s from lo on.
func (s MapSpan[K, V]) From(lo K) MapSpan[K, V] {
	narrow(s.m, &s.lo, order.Including(lo), order.Up)
	return s
}

// Above returns the part of s greater than lo.
func (s MapSpan[K, V]) Above(lo K) MapSpan[K, V] {
	narrow(s.m, &s.lo, order.Excluding(lo), order.Up)
	return s
}

// To returns the part of s up to and including hi.
func (s MapSpan[K, V]) To(hi K) MapSpan[K, V] {
	narrow(s.m, &s.hi, order.Including(hi), order.Down)
	return s
}

// Below returns the part of s less than hi.
func (s MapSpan[K, V]) Below(hi K) MapSpan[K, V] {
	narrow(s.m, &s.hi, order.Excluding(hi), order.Down)
	return s
}

// narrow replaces the bound b by other if that is tighter. step is order.Up for lower
// bounds, and order.Down for upper ones.
func narrow[K, V any](m *Map[K, V], b *order.Bound[K], other order.Bound[K], step int) {
	if b.Kind == order.Unbounded || index.InBound(indexOf(m), b, other.Key, step) {
		*b = other
	}
}

// All iterates over the span's entries in ascending order. The loop's body may
// change the map.
func (s MapSpan[K, V]) All() iter.Seq2[K, V] {
	return index.Iterate(indexOf(s.m), s.lo, s.hi, order.Up)
}

// Backward iterates over the span's entries in descending order.
func (s MapSpan[K, V]) Backward() iter.Seq2[K, V] {
	return index.Iterate(indexOf(s.m), s.hi, s.lo, order.Down)
}

// Keys iterates over the span's keys in ascending order.
func (s MapSpan[K, V]) Keys() iter.Seq[K] {
	return func(yield func(K) bool) { s.All()(func(key K, _ V) bool { return yield(key) }) }
}

// Values iterates over the span's values in the order of their keys.
func (s MapSpan[K, V]) Values() iter.Seq[V] {
	return func(yield func(V) bool) { s.All()(func(_ K, value V) bool { return yield(value) }) }
}

// Min returns the span's entry with the least key, and false if it is empty.
func (s MapSpan[K, V]) Min() (K, V, bool) { return firstWithin(s.m, &s.lo, &s.hi, order.Up) }

// Max returns the span's entry with the greatest key, and false if it is empty.
func (s MapSpan[K, V]) Max() (K, V, bool) { return firstWithin(s.m, &s.hi, &s.lo, order.Down) }

// firstWithin returns the first entry from start on in the direction step, unless that lies
// beyond stop.
func firstWithin[K, V any](m *Map[K, V], start, stop *order.Bound[K], step int) (key K, value V, ok bool) {
	k, v, found := index.First(indexOf(m), *start, step)
	if found && index.InBound(indexOf(m), stop, k, -step) {
		return k, v, true
	}
	return key, value, false
}

// Len returns the number of keys in the span, without a scan.
func (s MapSpan[K, V]) Len() int {
	from, to := index.Ranks(indexOf(s.m), &s.lo, &s.hi)
	return to - from
}

// Nth returns the entry that has i of the span's keys below it. It panics
// unless 0 <= i < s.Len().
func (s MapSpan[K, V]) Nth(i int) (K, V) {
	from, to := index.Ranks(indexOf(s.m), &s.lo, &s.hi)
	checkRank(i, to-from)
	return index.Select(indexOf(s.m), from+i)
}

// checkRank panics unless 0 <= i < length.
//
//go:noinline
func checkRank(i, length int) {
	if i < 0 || i >= length {
		panic(fmt.Sprintf("alex: Nth(%d) is out of range with length %d", i, length))
	}
}

// Index returns the number of the span's keys below key, or -1 if key is not in
// the span.
func (s MapSpan[K, V]) Index(key K) int {
	from, to := index.Ranks(indexOf(s.m), &s.lo, &s.hi)
	if rank := s.m.Index(key); rank >= from && rank < to {
		return rank - from
	}
	return -1
}

// Clear deletes the span's keys from its map. It drops whole subtrees, so its
// time hardly depends on their number.
func (s MapSpan[K, V]) Clear() { index.DeleteSpan(indexOf(s.m), &s.lo, &s.hi) }

// Clone returns a new map of the span's entries. Like [Map.Clone] it counts as
// a read, and shares all nodes but those along the span's borders.
func (s MapSpan[K, V]) Clone() *Map[K, V] {
	from, to := index.Ranks(indexOf(s.m), &s.lo, &s.hi)
	part := new(Map[K, V])
	coreOf(part).SliceOf(coreOf(s.m), from, to)
	return part
}

// String returns the span's entries in order, as in {1: a, 2: b}.
func (s MapSpan[K, V]) String() string {
	var text listing
	c := s.m.Cursor()
	ok := index.SeekCursor(&c.at, s.lo, order.Up)
	for ok && index.InBound(indexOf(s.m), &s.hi, c.Key(), order.Down) {
		text.add(c.Key(), c.Value())
		ok = c.Next()
	}
	return text.end()
}
