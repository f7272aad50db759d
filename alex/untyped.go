package alex

import (
	"reflect"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// An untypedMap is a Map without its type parameters. Go compiles each method of a
// generic type again for every K and V, so JSON and files work on this instead.
type untypedMap struct {
	key, value reflect.Type
	core       *index.Core    // nil if the map is
	form       *gapped.Layout // nil if the keys have no order
	unordered  error          // why that is

	// set is Map.Set for a *K and a *V.
	set func(key, value any)
	// read copies the next entries to a []K and a []V, and returns their number.
	read func(keys, values any) int
}

func (m *Map[K, V]) untyped() *untypedMap { return untypedOf(indexOf(m)) }

// untypedOf must not be inlined, which would copy its closures into each caller.
//
//go:noinline
func untypedOf[K, V any](x *index.Index[K, V]) *untypedMap {
	m, c := newUntyped(index.CoreOf(x), (*K)(nil), (*V)(nil)), new(index.Cursor[K, V])
	index.Attach(c, x)
	m.form, m.unordered = index.LayoutOf(x)
	m.set = func(key, value any) { index.Set(x, *key.(*K), *value.(*V)) }
	m.read = func(keys, values any) int { return index.Read(c, keys.([]K), values.([]V)) }
	return m
}

//go:noinline
func newUntyped(core *index.Core, keyPointer, valuePointer any) *untypedMap {
	return &untypedMap{core: core, key: reflect.TypeOf(keyPointer).Elem(), value: reflect.TypeOf(valuePointer).Elem()}
}

// compare is the order of two *K.
func (m *untypedMap) compare(a, b any) int {
	return m.form.CompareKeys(order.KeyOfValue(reflect.ValueOf(a)), order.KeyOfValue(reflect.ValueOf(b)))
}

// replace takes the entries of a saved map, unless that fails.
func (m *untypedMap) replace(r *format.Reader) error {
	var loaded index.Core
	err := loaded.FromChunks(m.form, func(keys, values gapped.Column) (int, error) {
		return r.Next(m.form.Keys.Slice(keys), m.form.Values.Slice(values))
	})
	if err == nil {
		m.core.Replace(&loaded)
	}
	return err
}

// batches yields all the entries in order, as the first n of a []K and a []V of
// the given size, which it reuses. It may be called once.
func (m *untypedMap) batches(size int, yield func(keys, values any, n int) bool) {
	keys, values := m.form.Keys.Slice(m.form.Keys.Make(size)), m.form.Values.Slice(m.form.Values.Make(size))
	for {
		if n := m.read(keys, values); !yield(keys, values, n) || n < size {
			return
		}
	}
}

// batchSize returns how many entries to copy out of the map at a time.
func (m *untypedMap) batchSize() int {
	const mostEntries, mostBytes = 1024, 256 << 10
	return max(min(m.core.Len(), mostEntries, mostBytes/max(int(m.key.Size()+m.value.Size()), 1)), 1)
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
