package alex

import (
	"fmt"
	"iter"
	"reflect"
)

// FromSorted returns a map with a copy of the entries, built on every core. The
// keys must ascend strictly in their natural order, with a value for each; the
// error names the first index at which they do not.
func FromSorted[K, V any](keys []K, values []V) (*Map[K, V], error) {
	m := new(Map[K, V])
	if err := m.index().FromSorted(keys, values); err != nil {
		return nil, fmt.Errorf("alex: FromSorted: %w", err)
	}
	return m, nil
}

// Collect returns a map of the pairs of seq, in any order; of equal keys the
// last value wins. As long as the keys ascend it streams them into leaves, with
// no second copy, and after that it inserts them one by one.
func Collect[K, V any](seq iter.Seq2[K, V]) *Map[K, V] {
	m := new(Map[K, V])
	m.index().Collect(seq)
	return m
}

// buildFromChunks returns a map of the strictly ascending entries that next
// stores in its buffers until it returns io.EOF.
func buildFromChunks[K, V any](next func(keys []K, values []V) (n int, err error)) (*Map[K, V], error) {
	m := new(Map[K, V])
	if err := m.index().FromChunks(next); err != nil {
		return nil, err
	}
	return m, nil
}

// chunks yields all the entries in order, in buffers that it reuses.
func (m *Map[K, V]) chunks(yield func(keys []K, values []V) bool) {
	const chunkEntries, chunkBytes = 1024, 256 << 10
	entryBytes := int(reflect.TypeFor[K]().Size() + reflect.TypeFor[V]().Size())
	size := min(m.Len(), chunkEntries, 1+chunkBytes/max(entryBytes, 1))
	keys, values := make([]K, 0, size), make([]V, 0, size)
	for key, value := range opaque(m.All()) {
		keys, values = append(keys, key), append(values, value)
		if len(keys) == size {
			if !yield(keys, values) {
				return
			}
			keys, values = keys[:0], values[:0]
		}
	}
	if len(keys) > 0 {
		yield(keys, values)
	}
}

// opaque keeps a loop's body from being inlined into seq. There, a value over
// 128 kB would be a variable too large for the stack, and be allocated each time.
//
//go:noinline
func opaque[K, V any](seq iter.Seq2[K, V]) iter.Seq2[K, V] { return seq }
