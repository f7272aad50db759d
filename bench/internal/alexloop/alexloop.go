// Package alexloop holds the timed loops of the alex contender.
//
// Generic code is compiled in the package that instantiates it, and what
// inlines there depends on that package's imports. So of the index this package
// imports only alex, as a user's would, and it instantiates every loop itself:
// nothing that it exports is generic.
package alexloop

import "cmp"

// Loops is a store of one key type. The caller asserts the loops that it needs.
type Loops interface {
	Len() int
	Close() error
}

// Makers makes the stores of one key type, each ready for Load.
type Makers struct {
	Map, SyncMap func() Loops
	File         func(path string) Loops
}

// The makers for each key type.
var (
	Uint64  = makersOf[uint64]()
	Int64   = makersOf[int64]()
	Float64 = makersOf[float64]()
	String  = makersOf[string]()
)

func makersOf[K cmp.Ordered]() Makers {
	return Makers{
		Map:     func() Loops { return newMap[K]() },
		SyncMap: func() Loops { return new(syncLoops[K]) },
		File:    func(path string) Loops { return &fileLoops[K]{path: path} },
	}
}
