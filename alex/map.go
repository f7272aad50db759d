package alex

import (
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// Map is an ordered map from K to V. Its keys are in their natural order, which
// the package's documentation describes, unless it comes from [NewMap].
//
// The zero Map is empty and ready; do not copy one after use. A nil *Map reads
// as empty, ignores removals and panics on an insert, like a nil built-in map.
//
// Any number of goroutines may read a Map at once, and Clone counts as a read.
// A write needs the map to itself. Two writes at once are detected, at best
// effort, with a panic after which the map refuses all use; see [SyncMap].
type Map[K, V any] index.Index[K, V]

// indexOf and coreOf return m as the engine's types. They are functions because Go
// compiles a method twice for each K and V. The methods that must be small enough to
// inline spell out the conversion.
func indexOf[K, V any](m *Map[K, V]) *index.Index[K, V] { return (*index.Index[K, V])(m) }
func coreOf[K, V any](m *Map[K, V]) *index.Core         { return index.CoreOf(indexOf(m)) }

// NewMap returns an empty map whose keys are ordered by compare, which returns a
// negative number, zero or a positive number as a is below, equal to or above b.
// A nil compare means the natural order.
//
// Nothing about such keys can be predicted, so the map is only about as fast as
// a B-tree, and cannot be saved. It stores its keys as they are given; one must
// not change its place in the order while it is in the map, nor while it is the
// last key that a loop or a cursor has reached. If compare panics, the map stays valid.
func NewMap[K, V any](compare func(a, b K) int) *Map[K, V] {
	m := new(Map[K, V])
	if compare != nil {
		_ = index.Order(indexOf(m), compare) // only a natural order can be lacking
	}
	return m
}

// Len returns the number of keys.
func (m *Map[K, V]) Len() int { return coreOf(m).Len() }

// Get returns the value of key, and whether key is present.
func (m *Map[K, V]) Get(key K) (value V, ok bool) { return index.Get((*index.Index[K, V])(m), key) }

// At returns the value of key, or the zero value if key is absent.
func (m *Map[K, V]) At(key K) V {
	value, _ := m.Get(key)
	return value
}

// Contains reports whether key is present.
func (m *Map[K, V]) Contains(key K) bool { return index.Contains((*index.Index[K, V])(m), key) }

// Floor returns the entry with the greatest key that is at most key.
func (m *Map[K, V]) Floor(key K) (K, V, bool) { return index.Floor((*index.Index[K, V])(m), key) }

// Ceil returns the entry with the least key that is at least key.
func (m *Map[K, V]) Ceil(key K) (K, V, bool) { return index.Ceil((*index.Index[K, V])(m), key) }

// Min returns the entry with the least key, and false if the map is empty.
func (m *Map[K, V]) Min() (K, V, bool) { return index.First(indexOf(m), order.Bound[K]{}, order.Up) }

// Max returns the entry with the greatest key, and false if the map is empty.
func (m *Map[K, V]) Max() (K, V, bool) { return index.First(indexOf(m), order.Bound[K]{}, order.Down) }

// Nth returns the entry that has i keys below it. It panics unless
// 0 <= i < m.Len().
func (m *Map[K, V]) Nth(i int) (K, V) {
	checkRank(i, m.Len())
	return index.Select(indexOf(m), i)
}

// Index returns the number of keys below key, or -1 if key is absent.
func (m *Map[K, V]) Index(key K) int { return index.Rank(indexOf(m), key) }

// Clone returns a copy of the map in constant time. The two share their nodes
// until either writes, and are independent, across goroutines too. Values are
// copied as by assignment.
func (m *Map[K, V]) Clone() *Map[K, V] {
	clone := new(Map[K, V])
	coreOf(clone).CloneOf(coreOf(m))
	return clone
}

// String returns the entries in order, as in {1: a, 2: b}.
func (m *Map[K, V]) String() string { return MapSpan[K, V]{m: m}.String() }
