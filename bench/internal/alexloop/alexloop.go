// Package alexloop holds the timed loops of the alex contender.
//
// Generic code is compiled in the package that instantiates it, and what
// inlines there depends on that package's imports. So this package imports
// only alex, as a user's would, and instantiates every loop itself: its
// constructors are not generic, and are never inlined into their callers.
package alexloop

import "reflect"

// Loops is a store of one key type. The caller asserts the loops that it needs.
type Loops interface {
	Len() int
	Close() error
}

// NewMap returns the loops of an empty alex.Map.
//
//go:noinline
func NewMap(key reflect.Kind) Loops {
	return forKind(key, newMap[uint64](), newMap[int64](), newMap[float64](), newMap[string]())
}

// NewSyncMap returns the loops of an alex.SyncMap, ready for Load.
//
//go:noinline
func NewSyncMap(key reflect.Kind) Loops {
	return forKind(key, new(syncLoops[uint64]), new(syncLoops[int64]), new(syncLoops[float64]), new(syncLoops[string]))
}

// NewFile returns the loops of an alex.File at path, ready for Load or Open.
//
//go:noinline
func NewFile(key reflect.Kind, path string) Loops {
	return forKind(key, &fileLoops[uint64]{path: path}, &fileLoops[int64]{path: path},
		&fileLoops[float64]{path: path}, &fileLoops[string]{path: path})
}

func forKind(key reflect.Kind, unsigned, signed, float, text Loops) Loops {
	switch key {
	case reflect.Uint64:
		return unsigned
	case reflect.Int64:
		return signed
	case reflect.Float64:
		return float
	default:
		return text
	}
}
