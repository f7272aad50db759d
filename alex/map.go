package alex

import (
	"cmp"

	"github.com/alexmap/alexmap/inner"
	"github.com/alexmap/alexmap/internal/bound"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
)

// Map is an ordered map from K to V.
//
// The zero Map is empty and ready; do not copy one after use. A nil *Map reads
// as empty, ignores removals and panics on an insert, like a nil built-in map.
//
// Any number of goroutines may read a Map at once, and Clone counts as a read.
// A write needs the map to itself.
type Map[K cmp.Ordered, V any] struct {
	tree     inner.Tree[K, V]
	version  uint64 // changes with every write, for iterators and cursors
	built    bool   // a write has built a leaf since a SyncMap last asked
	updating bool   // a callback that must not write is running
}

// Len returns the number of keys.
func (m *Map[K, V]) Len() int {
	if m == nil {
		return 0
	}
	return m.tree.Len()
}

// Get returns the value of key, and whether key is present.
func (m *Map[K, V]) Get(key K) (value V, ok bool) {
	if m == nil || m.tree.Len() == 0 {
		return value, false
	}
	var p *V
	if keycode.IsText[K]() {
		var spot kernel.Spot
		_, p = m.tree.Descend(key, &spot).Seek(key, &spot)
	} else {
		p = (*V)(kernel.Find(m.tree.Root(), keycode.Order[K](keycode.Bits(key))))
	}
	if p == nil {
		return value, false
	}
	return *p, true
}

// At returns the value of key, or the zero value if key is absent.
func (m *Map[K, V]) At(key K) V {
	value, _ := m.Get(key)
	return value
}

// Contains reports whether key is present.
func (m *Map[K, V]) Contains(key K) bool {
	_, ok := m.Get(key)
	return ok
}

// Floor returns the entry with the greatest key that is at most key.
func (m *Map[K, V]) Floor(key K) (K, V, bool) {
	if !keycode.IsText[K]() && m != nil && m.tree.Len() > 0 {
		if p, code := kernel.Floor(m.tree.Root(), keycode.Order[K](keycode.Bits(key))); p != nil {
			return keycode.Canonical(keycode.FromBits[K](keycode.Order[K](code))), *(*V)(p), true
		}
	}
	return m.first(bound.Including(key), bound.Down, new(kernel.Spot))
}

// Ceil returns the entry with the least key that is at least key.
func (m *Map[K, V]) Ceil(key K) (K, V, bool) {
	if !keycode.IsText[K]() && m != nil && m.tree.Len() > 0 {
		if p, code := kernel.Ceil(m.tree.Root(), keycode.Order[K](keycode.Bits(key))); p != nil {
			return keycode.Canonical(keycode.FromBits[K](keycode.Order[K](code))), *(*V)(p), true
		}
	}
	return m.first(bound.Including(key), bound.Up, new(kernel.Spot))
}

// Min returns the entry with the least key, and false if the map is empty.
func (m *Map[K, V]) Min() (K, V, bool) { return m.first(bound.Bound[K]{}, bound.Up, new(kernel.Spot)) }

// Max returns the entry with the greatest key, and false if the map is empty.
func (m *Map[K, V]) Max() (K, V, bool) {
	return m.first(bound.Bound[K]{}, bound.Down, new(kernel.Spot))
}

// Nth returns the entry that has i keys below it. It panics unless
// 0 <= i < m.Len().
func (m *Map[K, V]) Nth(i int) (K, V) { return m.whole().Nth(i) }

// Index returns the number of keys below key, or -1 if key is absent.
func (m *Map[K, V]) Index(key K) int {
	if m.Len() > 0 {
		if rank, found := m.tree.Rank(key); found {
			return rank
		}
	}
	return -1
}

// Clone returns a copy of the map in constant time. The two share their nodes
// until either writes, and are independent, across goroutines too. Values are
// copied as by assignment.
func (m *Map[K, V]) Clone() *Map[K, V] {
	clone := new(Map[K, V])
	if m != nil {
		m.refuseInCallback()
		m.tree.Share(&clone.tree)
	}
	return clone
}

// String returns the entries in order, as in {1: a, 2: b}.
func (m *Map[K, V]) String() string { return m.whole().String() }
