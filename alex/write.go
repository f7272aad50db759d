package alex

import (
	"iter"

	"github.com/alexmap/alexmap/internal/index"
)

// Set stores value under key. It returns the value that it replaced, or true if
// key is new. Mind that the boolean means "added", where that of google/btree
// and tidwall/btree means "replaced".
//
// In the natural order the map copies any slices in a new key, so the caller may
// reuse them. Set panics if K has no natural order.
func (m *Map[K, V]) Set(key K, value V) (old V, added bool) {
	return index.Set((*index.Index[K, V])(m), key, value)
}

// Replace stores value under key, and returns what [Map.Set] would. Where an equal
// key is present, Set keeps that key. Replace stores the given one and lets go of
// the old, which matters if a key points into its value, or if equal keys can differ.
func (m *Map[K, V]) Replace(key K, value V) (old V, added bool) {
	return index.Replace((*index.Index[K, V])(m), key, value)
}

// Update stores what f returns under key, and returns it too, with one search.
// f is called once, with the key's value and whether the key is present.
//
// f may read the map; writing to it or cloning it there panics. If f panics the
// map is unchanged.
func (m *Map[K, V]) Update(key K, f func(old V, ok bool) V) V {
	return index.Update(indexOf(m), key, f)
}

// Delete removes key. It returns the key's value, and whether it was present.
func (m *Map[K, V]) Delete(key K) (old V, ok bool) { return index.Delete((*index.Index[K, V])(m), key) }

// PopMin removes and returns the entry with the least key, or returns false if
// the map is empty.
func (m *Map[K, V]) PopMin() (K, V, bool) { return index.Pop((*index.Index[K, V])(m), false) }

// PopMax removes and returns the entry with the greatest key, or returns false
// if the map is empty.
func (m *Map[K, V]) PopMax() (K, V, bool) { return index.Pop((*index.Index[K, V])(m), true) }

// Clear removes every key.
func (m *Map[K, V]) Clear() { coreOf(m).Clear() }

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
	before := m.Len()
	for c := m.Cursor(); c.Next(); {
		if del(c.Key(), c.Value()) {
			m.Delete(c.Key())
		}
	}
	return m.Len() != before
}
