package alex

import (
	"fmt"
	"iter"

	"github.com/alexmap/alexmap/internal/index"
)

// GetBatch looks up keys, given in any order, and returns how many are present.
// It stores each key's value, or the zero value, in values, and whether the key
// is present in found, which may be nil. It panics if the lengths differ.
//
// In a natural order it is several times as fast as a loop of Get on a large
// map, because the lookups wait for memory together.
func (m *Map[K, V]) GetBatch(keys []K, values []V, found []bool) (hits int) {
	checkLength("GetBatch", "values", len(keys), len(values))
	if found != nil {
		checkLength("GetBatch", "found flags", len(keys), len(found))
	}
	return index.GetBatch(indexOf(m), keys, values, found)
}

// SetBatch does what Set does with each key and its value in turn, and returns
// how many keys were new. It panics, before any change, if the lengths differ.
//
// In a natural order it prefetches the memory that the next keys will need.
func (m *Map[K, V]) SetBatch(keys []K, values []V) (added int) {
	checkLength("SetBatch", "values", len(keys), len(values))
	return index.SetBatch(indexOf(m), keys, values)
}

// ContainsAll reports whether every key of seq is present.
//
//go:noinline
func (m *Map[K, V]) ContainsAll(seq iter.Seq[K]) bool {
	for key := range seq {
		if !m.Contains(key) {
			return false
		}
	}
	return true
}

// checkLength panics unless a slice has as many elements as there are keys.
//
//go:noinline
func checkLength(method, what string, keys, others int) {
	if keys != others {
		panic(fmt.Sprintf("alex: %s: %d keys but %d %s", method, keys, others, what))
	}
}
