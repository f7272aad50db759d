// Package alexloop holds the timed loops of the alex contender.
//
// Generic code is compiled in the package that instantiates it, and what
// inlines there depends on that package's imports. So of the index this package
// imports only alex, as a user's would, and it instantiates every loop itself:
// nothing that it exports is generic.
package alexloop

import (
	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// Loops is a store of one key type. The caller asserts the loops that it needs.
type Loops = interface {
	Len() int
	Close() error
}

// Makers makes the stores of one key type, each ready for Load.
type Makers struct {
	Map, SyncMap func() Loops
	// NewMap and NewSyncMap are ordered by a comparison function.
	NewMap, NewSyncMap func() Loops
	File               func(path string) Loops
}

// The makers for each key type.
var (
	Uint64        = makersOf(keytype.Uint64)
	Int64         = makersOf(keytype.Int64)
	Float64       = makersOf(keytype.Float64)
	String        = makersOf(keytype.String)
	Bytes         = makersOf(keytype.Bytes)
	Bytes16       = makersOf(keytype.Bytes16)
	Time          = makersOf(keytype.Time)
	Address       = makersOf(keytype.Address)
	Samples       = makersOf(keytype.Samples)
	Deadlines     = makersOf(keytype.Deadlines)
	Versions      = makersOf(keytype.Versions)
	TaggedNumbers = makersOf(keytype.TaggedNumbers)
	Rows          = makersOf(keytype.Rows)
)

func makersOf[K any](t *keytype.Type[K]) Makers {
	byFunction := ordering[K](t.Compare)
	return Makers{
		Map:        func() Loops { return newMap[K](nil) },
		SyncMap:    func() Loops { return new(syncLoops[K]) },
		NewMap:     func() Loops { return newMap(byFunction) },
		NewSyncMap: func() Loops { return &syncLoops[K]{order: byFunction} },
		File:       func(path string) Loops { return &fileLoops[K]{path: path} },
	}
}

// An ordering is a comparison function, or nil for the natural order.
type ordering[K any] func(a, b K) int

func (o ordering[K]) empty() *alex.Map[K, uint64] {
	if o == nil {
		return new(alex.Map[K, uint64])
	}
	return alex.NewMap[K, uint64](o)
}

// built uses SetBatch under a comparison function, which FromSorted does not take.
func (o ordering[K]) built(keys []K, values []uint64) (*alex.Map[K, uint64], error) {
	if o == nil {
		return alex.FromSorted(keys, values)
	}
	m := o.empty()
	m.SetBatch(keys, values)
	return m, nil
}
