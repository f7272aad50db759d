package alex

import "reflect"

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
	ours, _ := m.comparison()
	theirs, _ := other.comparison()
	var values [2]V // compared through pointers, which spares boxing each one
	c := other.Cursor()
	for key, value := range m.All() {
		c.Next()
		values[0], values[1] = value, c.Value()
		if ours(key, c.Key()) != 0 || theirs(key, c.Key()) != 0 || !reflect.DeepEqual(&values[0], &values[1]) {
			return false
		}
	}
	return true
}

// comparison returns the order of m's keys, or an error if K has none.
func (m *Map[K, V]) comparison() (func(a, b K) int, error) {
	o, err := m.ordering()
	if err != nil {
		return nil, err
	}
	return o.Compare, nil
}
