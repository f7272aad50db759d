// Package alexloop holds the timed loops of alex. [ByType] has the constructors, and package loop
// says what each loop must do.
//
// Generic code is compiled in the package that instantiates it, and what inlines there depends on
// that package's imports. So this package imports only alex and gapped from the library, as a
// user's would, and instantiates every loop itself: nothing that it exports is generic.
package alexloop

import (
	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/loop"
)

// Constructors makes empty maps for one type of key and value, each ready for Load. A constructor
// is nil if it is not compiled for that type.
type Constructors struct {
	Map, SyncMap func() loop.Map
	// NewMap and NewSyncMap are ordered by a comparison function.
	NewMap, NewSyncMap func() loop.Map
	File               func(path string) loop.Map
}

// ByType has the constructors for each type of map. Every entry adds seconds to the build.
var ByType = map[loop.MapType]Constructors{}

func init() {
	add(keytype.Uint64)
	add(keytype.Int64)
	add(keytype.Float64)
	add(keytype.String)
	add(keytype.Bytes)
	add(keytype.Bytes16)
	add(keytype.Time)
	add(keytype.Address)
	add(keytype.Samples)
	add(keytype.Readings)
	add(keytype.Deadlines)
	add(keytype.Versions)
	add(keytype.TaggedNumbers)
	add(keytype.Rows)

	addPointers(keytype.Uint64, func() loop.Map { return new(syncLoops[uint64, loop.Pointer]) })
	addPointers(keytype.Float64, nil)
	addPointers(keytype.String, nil)
	addPointers(keytype.Samples, nil)
	addPointers(keytype.Readings, nil)
}

// add registers the maps from K to uint64.
func add[K any](t *keytype.Type[K]) {
	byFunction := ordering[K, uint64](t.Compare)
	ByType[loop.MapType{Keys: t.Name}] = Constructors{
		Map:        func() loop.Map { return newMap[K, uint64](nil) },
		SyncMap:    func() loop.Map { return new(syncLoops[K, uint64]) },
		NewMap:     func() loop.Map { return newMap(byFunction) },
		NewSyncMap: func() loop.Map { return &syncLoops[K, uint64]{order: byFunction} },
		File:       func(path string) loop.Map { return &fileLoops[K]{path: path} },
	}
}

// addPointers registers the maps from K to pointers. syncMap may be nil.
func addPointers[K any](t *keytype.Type[K], syncMap func() loop.Map) {
	ByType[loop.MapType{Keys: t.Name, Pointers: true}] = Constructors{
		Map:     func() loop.Map { return newMap[K, loop.Pointer](nil) },
		NewMap:  func() loop.Map { return newMap[K, loop.Pointer](t.Compare) },
		SyncMap: syncMap,
	}
}

// An ordering is a comparison function, or nil for the natural order.
type ordering[K, V any] func(a, b K) int

func (o ordering[K, V]) empty() *alex.Map[K, V] {
	if o == nil {
		return new(alex.Map[K, V])
	}
	return alex.NewMap[K, V](o)
}

// built returns a map of ascending keys. Under a comparison function it uses SetBatch, since
// FromSorted takes none.
func (o ordering[K, V]) built(keys []K, values []V) (*alex.Map[K, V], error) {
	if o == nil {
		return alex.FromSorted(keys, values)
	}
	m := o.empty()
	m.SetBatch(keys, values)
	return m, nil
}
