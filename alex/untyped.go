package alex

import (
	"reflect"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// An untypedMap is a Map without its type parameters. Go compiles each method of a
// generic type again for every K and V, so the marshalers and files work on this
// instead. It reads the map with one cursor, so it serves one call.
type untypedMap struct {
	key, value reflect.Type
	core       *index.Core    // nil for a nil map
	form       *gapped.Layout // nil if the keys have no order
	unordered  error          // the reason, if they have none

	// set stores an entry, given a *K and a *V.
	set func(key, value any)
	// read copies the next entries to a []K and a []V, and returns their number.
	read func(keys, values any) int
}

func (m *Map[K, V]) untyped() *untypedMap { return untypedOf(indexOf(m)) }

// untypedOf returns x, which may be nil, without its types. It must not be inlined,
// which would copy its closures into each caller.
//
//go:noinline
func untypedOf[K, V any](x *index.Index[K, V]) *untypedMap {
	m := newUntyped(index.CoreOf(x), (*K)(nil), (*V)(nil))
	c := new(index.Cursor[K, V])
	index.Attach(c, x)
	m.form, m.unordered = index.LayoutOf(x)
	m.set = func(key, value any) { index.Set(x, *key.(*K), *value.(*V)) }
	m.read = func(keys, values any) int { return index.Read(c, keys.([]K), values.([]V)) }
	return m
}

// newUntyped takes the key and value types from a nil *K and a nil *V.
//
//go:noinline
func newUntyped(core *index.Core, keyPointer, valuePointer any) *untypedMap {
	return &untypedMap{core: core, key: reflect.TypeOf(keyPointer).Elem(), value: reflect.TypeOf(valuePointer).Elem()}
}

// compare compares two keys in the map's order, given a *K for each.
func (m *untypedMap) compare(a, b any) int {
	return m.form.CompareKeys(order.KeyOfValue(reflect.ValueOf(a)), order.KeyOfValue(reflect.ValueOf(b)))
}

// replace puts the entries of a saved map in place of m's. On error m is unchanged.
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
	keys := m.form.Keys.Slice(m.form.Keys.Make(size))
	values := m.form.Values.Slice(m.form.Values.Make(size))
	for {
		n := m.read(keys, values)
		if !yield(keys, values, n) || n < size {
			return
		}
	}
}

// batchSize returns how many entries to copy out of the map at a time.
func (m *untypedMap) batchSize() int {
	const (
		maxEntries = 1024      // enough to make the cost of each batch negligible
		maxBytes   = 256 << 10 // so that a batch of large entries stays in the cache
	)
	entryBytes := max(int(m.key.Size()+m.value.Size()), 1)
	return max(min(m.core.Len(), maxEntries, maxBytes/entryBytes), 1)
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
