package alex

import (
	"iter"
	"reflect"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/internal/order"
)

// An untypedMap is a Map without its type parameters. Go compiles each method of a
// generic type again for every K and V, so JSON and files work on this instead.
type untypedMap struct {
	key, value reflect.Type
	len        int
	isNil      bool
	compared   bool  // the map has a comparison function
	unordered  error // why the keys have no order

	// compare is the order of two *K.
	compare func(a, b any) int
	// set is Map.Set for a *K and a *V.
	set func(key, value any)
	// batches yields all the entries in order, as the first n of a []K and a []V of
	// the given size, which it reuses.
	batches func(size int, yield func(keys, values any, n int) bool)
	// replace takes the entries of a saved map, unless that fails.
	replace func(*format.Reader) error
}

// untyped must not be inlined, which would copy its closures into each caller.
//
//go:noinline
func (m *Map[K, V]) untyped() *untypedMap {
	o, err := m.ordering()
	return &untypedMap{
		key: reflect.TypeOf((*K)(nil)).Elem(), value: reflect.TypeOf((*V)(nil)).Elem(),
		len: m.Len(), isNil: m == nil, compared: err == nil && o.Kind() == order.Compared, unordered: err,
		compare: func(a, b any) int { return o.Compare(*a.(*K), *b.(*K)) },
		set:     func(key, value any) { m.Set(*key.(*K), *value.(*V)) },
		batches: func(size int, yield func(keys, values any, n int) bool) {
			keys, values, n := make([]K, size), make([]V, size), 0
			var keySlice, valueSlice any = keys, values
			// Through an interface the loop's body is not inlined. If it were, a value over
			// 128 kB would be a variable too large for the stack, and be allocated each time.
			for key, value := range any(m).(interface{ All() iter.Seq2[K, V] }).All() {
				keys[n], values[n] = key, value
				if n++; n == size {
					if n = 0; !yield(keySlice, valueSlice, size) {
						return
					}
				}
			}
			yield(keySlice, valueSlice, n)
		},
		replace: func(r *format.Reader) error {
			loaded := new(Map[K, V]).index()
			err := loaded.FromChunks(func(keys []K, values []V) (int, error) { return r.Next(keys, values) })
			if err == nil {
				m.index().Replace(loaded)
			}
			return err
		},
	}
}

// batchSize returns how many entries to copy out of the map at a time.
func (m *untypedMap) batchSize() int {
	const mostEntries, mostBytes = 1024, 256 << 10
	return max(min(m.len, mostEntries, mostBytes/max(int(m.key.Size()+m.value.Size()), 1)), 1)
}

// each yields addressable copies of the entries, in order.
func (m *untypedMap) each(yield func(key, value reflect.Value) bool) {
	m.batches(m.batchSize(), func(keySlice, valueSlice any, n int) bool {
		keys, values := reflect.ValueOf(keySlice), reflect.ValueOf(valueSlice)
		for i := range n {
			if !yield(keys.Index(i), values.Index(i)) {
				return false
			}
		}
		return true
	})
}
