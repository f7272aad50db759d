// Package alexloop holds the timed loops of the alex contender.
//
// Generic code is compiled in the package that instantiates it, and what
// inlines there depends on that package's imports. So of the index this package
// imports only alex and gapped, as a user's would, and it instantiates every
// loop itself: nothing that it exports is generic.
package alexloop

import (
	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/loop"
)

// Makers makes the stores of one kind, each ready for Load. Those that it lacks are nil.
type Constructors struct {
	Map, SyncMap func() loop.Map
	// NewMap and NewSyncMap are ordered by a comparison function.
	NewMap, NewSyncMap func() loop.Map
	File               func(path string) loop.Map
}

// Kinds has the makers of each kind of map. Every one adds seconds to the build.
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
	add(keytype.Deadlines)
	add(keytype.Versions)
	add(keytype.TaggedNumbers)
	add(keytype.Rows)

	addPointers(keytype.Uint64, func() loop.Map { return new(syncLoops[uint64, loop.Pointer]) })
	addPointers(keytype.Float64, nil)
	addPointers(keytype.String, nil)
}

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

func addPointers[K any](t *keytype.Type[K], syncMap func() loop.Map) {
	ByType[loop.MapType{Keys: t.Name, Pointers: true}] = Constructors{
		Map:     func() loop.Map { return newMap[K, loop.Pointer](nil) },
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

// built uses SetBatch under a comparison function, which FromSorted does not take.
func (o ordering[K, V]) built(keys []K, values []V) (*alex.Map[K, V], error) {
	if o == nil {
		return alex.FromSorted(keys, values)
	}
	m := o.empty()
	m.SetBatch(keys, values)
	return m, nil
}
