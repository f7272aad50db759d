package dataset

import (
	"reflect"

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
