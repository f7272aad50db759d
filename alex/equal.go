package alex

import "github.com/alexmap/alexmap/internal/combine"

// Equal reports whether m and other have the same entries in the same order. Keys
// are the same if both maps' orders say so, and values if [reflect.DeepEqual]
// does. A nil map equals an empty one.
//
// It skips the nodes that clones share, unless V is or holds a float, a function or
// an interface: such a value may differ from itself.
//
// DeepEqual of the maps themselves compares their layouts, which equal maps need
// not share. github.com/google/go-cmp calls Equal on a *Map.
func (m *Map[K, V]) Equal(other *Map[K, V]) bool { return combine.Equal(coreOf(m), coreOf(other)) }
