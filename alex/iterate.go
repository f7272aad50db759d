package alex

import (
	"iter"

	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// All iterates over the entries in ascending order. The loop's body may change
// the map.
func (m *Map[K, V]) All() iter.Seq2[K, V] {
	return index.Iterate(indexOf(m), order.Bound[K]{}, order.Bound[K]{}, order.Up)
}

// Backward iterates over the entries in descending order.
func (m *Map[K, V]) Backward() iter.Seq2[K, V] {
	return index.Iterate(indexOf(m), order.Bound[K]{}, order.Bound[K]{}, order.Down)
}

// Keys iterates over the keys in ascending order.
func (m *Map[K, V]) Keys() iter.Seq[K] {
	return func(yield func(K) bool) { m.All()(func(key K, _ V) bool { return yield(key) }) }
}

// keysBackward iterates over the keys of m in descending order.
func keysBackward[K, V any](m *Map[K, V]) iter.Seq[K] {
	return func(yield func(K) bool) { m.Backward()(func(key K, _ V) bool { return yield(key) }) }
}

// Values iterates over the values in the order of their keys.
func (m *Map[K, V]) Values() iter.Seq[V] {
	return func(yield func(V) bool) { m.All()(func(_ K, value V) bool { return yield(value) }) }
}
