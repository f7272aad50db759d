package alex

import (
	"iter"

	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/inner"
	"github.com/alexmap/alexmap/internal/kernel"
)

// Set stores value under key. It returns the value that it replaced, or true if
// key is new.
func (m *Map[K, V]) Set(key K, value V) (old V, added bool) {
	m.beginInsert()
	if m.tree.Len() == 0 {
		m.tree.Plant([]*gapped.Leaf[K, V]{gapped.New(key, value, m.tree.Owner())})
		return old, true
	}
	var spot kernel.Spot
	code, p := m.tree.Seek(key, &spot)
	if !m.tree.Owns(&spot) {
		code, p = m.tree.Own(key, &spot).Seek(key, &spot)
		m.built = true
	}
	if p != nil {
		old, *p = *p, value
		return old, false
	}
	if m.tree.Insert(&spot, key, code, value) {
		m.built = true
	}
	return old, true
}

// Update stores what f returns under key, and returns it too, with one search.
// f is called once, with the key's value and whether the key is present.
//
// f may read the map; writing to it or cloning it there panics. If f panics the
// map is unchanged.
func (m *Map[K, V]) Update(key K, f func(old V, ok bool) V) V {
	m.beginInsert()
	var (
		spot  kernel.Spot
		code  int64
		p     *V
		value V
	)
	if m.tree.Len() > 0 {
		if code, p = m.tree.Seek(key, &spot); p != nil {
			value = *p
		}
	}
	m.readOnly(func() { value = f(value, p != nil) })
	m.version++ // f may have moved a cursor
	switch {
	case spot.Leaf == nil || !m.tree.Owns(&spot):
		m.Set(key, value)
	case p != nil:
		*p = value
	case m.tree.Insert(&spot, key, code, value):
		m.built = true
	}
	return value
}

// Delete removes key. It returns the key's value, and whether it was present.
func (m *Map[K, V]) Delete(key K) (old V, ok bool) {
	if !m.beginRemove() {
		return old, false
	}
	var spot kernel.Spot
	_, p := m.tree.Seek(key, &spot)
	if p == nil {
		return old, false
	}
	old = *p
	m.tree.Remove(&spot, key)
	return old, true
}

// PopMin removes and returns the entry with the least key, or returns false if
// the map is empty.
func (m *Map[K, V]) PopMin() (K, V, bool) { return m.pop(false) }

// PopMax removes and returns the entry with the greatest key, or returns false
// if the map is empty.
func (m *Map[K, V]) PopMax() (K, V, bool) { return m.pop(true) }

func (m *Map[K, V]) pop(last bool) (key K, value V, ok bool) {
	if !m.beginRemove() {
		return key, value, false
	}
	var spot kernel.Spot
	leaf := m.tree.Edge(last, &spot)
	if spot.At = int(spot.Leaf.First); last {
		spot.At = int(spot.Leaf.End) - 1
	}
	key, p := leaf.Entry(spot.At)
	value = *p
	m.tree.Remove(&spot, key)
	return key, value, true
}

// Clear removes every key.
func (m *Map[K, V]) Clear() {
	if m.beginRemove() {
		m.tree.Take(new(inner.Tree[K, V]))
	}
}

// replace takes over the entries of with.
func (m *Map[K, V]) replace(with *Map[K, V]) {
	m.beginInsert()
	m.tree.Take(&with.tree)
}

// SetAll calls Set with each pair of seq, and reports whether the map's length
// changed.
func (m *Map[K, V]) SetAll(seq iter.Seq2[K, V]) bool {
	before := m.Len()
	for key, value := range seq {
		m.Set(key, value)
	}
	return m.Len() != before
}

// DeleteAll deletes each key of seq, and reports whether the map's length
// changed.
func (m *Map[K, V]) DeleteAll(seq iter.Seq[K]) bool {
	before := m.Len()
	for key := range seq {
		m.Delete(key)
	}
	return m.Len() != before
}

// DeleteFunc deletes the entries for which del returns true, in order, and
// reports whether the map's length changed. del may change the map, as a loop's
// body may.
func (m *Map[K, V]) DeleteFunc(del func(K, V) bool) bool {
	return m.DeleteAll(func(yield func(K) bool) {
		for key, value := range m.All() {
			if del(key, value) && !yield(key) {
				return
			}
		}
	})
}

func (m *Map[K, V]) beginInsert() {
	if m == nil {
		panic("alex: insert into a nil Map")
	}
	m.refuseInCallback()
	m.version++
}

// beginRemove reports whether there is anything to remove.
func (m *Map[K, V]) beginRemove() bool {
	if m == nil {
		return false
	}
	m.refuseInCallback()
	m.version++
	return m.tree.Len() > 0
}

// readOnly calls f, during which a write or a clone panics.
func (m *Map[K, V]) readOnly(f func()) {
	m.updating = true
	defer func() { m.updating = false }()
	f()
}

func (m *Map[K, V]) refuseInCallback() {
	if m.updating {
		panic("alex: map written or cloned inside a callback that may only read it")
	}
}
