package alex

import (
	"reflect"

	"github.com/alexmap/alexmap/internal/gapped"
)

// Equal reports whether m and other have the same entries in the same order. Keys
// are the same if both maps' orders say so, and values if [reflect.DeepEqual]
// does. A nil map equals an empty one.
//
// DeepEqual of the maps themselves compares their layouts, which equal maps need
// not share. github.com/google/go-cmp calls Equal on a *Map.
func (m *Map[K, V]) Equal(other *Map[K, V]) bool {
	if m.Len() != other.Len() {
		return false
	}
	if m == other || m.Len() == 0 {
		return true
	}
	// A map that has keys has an order.
	ourOrder, theirOrder := m.core().Form(), other.core().Form()
	for ours, theirs := m.Cursor(), other.Cursor(); ours.Next() && theirs.Next(); {
		a, b := &ours.at, &theirs.at
		// Values are compared through pointers, which spares boxing each one.
		if gapped.Compare(ourOrder, a.Key, b.Key) != 0 || gapped.Compare(theirOrder, a.Key, b.Key) != 0 || !reflect.DeepEqual(&a.Value, &b.Value) {
			return false
		}
	}
	return true
}
