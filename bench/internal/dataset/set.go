package dataset

import (
	"reflect"

	"github.com/alexmap/alexmap/bench/internal/keyfile"
	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// A Set is the [Keys] of some type.
type Set interface {
	Len() int
	// BytesPerKey is about what a key holds in memory.
	BytesPerKey() int
}

// Keys is at least one distinct key.
type Keys[K any] struct {
	Type    *keytype.Type[K]
	Sorted  []K // ascending
	Arrival []K // the same keys in their order of arrival, or nil if they have none
}

func (k *Keys[K]) Len() int { return len(k.Sorted) }

func (k *Keys[K]) BytesPerKey() int {
	const orders = 2
	return orders*int(reflect.TypeFor[K]().Size()) + k.Type.MeanLength(k.Sorted)
}

func inOrder[K any](t *keytype.Type[K], sorted []K) Set {
	return &Keys[K]{Type: t, Sorted: sorted}
}

func asArrived[K any](t *keytype.Type[K], arrival []K) Set {
	return &Keys[K]{t, t.Sorted(arrival), arrival}
}

// FromFile returns the keys that were read from a file.
func FromFile(file *keyfile.Set) Set {
	switch {
	case file.Uint64 != nil:
		return &Keys[uint64]{keytype.Uint64, file.Uint64.Sorted, file.Uint64.Arrival}
	case file.Int64 != nil:
		return &Keys[int64]{keytype.Int64, file.Int64.Sorted, file.Int64.Arrival}
	case file.Float64 != nil:
		return &Keys[float64]{keytype.Float64, file.Float64.Sorted, file.Float64.Arrival}
	default:
		return &Keys[string]{keytype.String, file.String.Sorted, file.String.Arrival}
	}
}
