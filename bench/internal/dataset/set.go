package dataset

import (
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/loop"
)

// A Set is a *[Keys] of some type. Its methods do all the work that depends on that type.
type Set interface {
	Len() int
	TypeName() string
	// All returns the keys in ascending order. A key's index there is its rank.
	All() loop.List
	// ArrivalRanks returns the ranks in their order of arrival, or nil if the keys have none.
	ArrivalRanks() []uint32
	// BytesPerKey is about what a key holds in memory, and MeanLength what it points to.
	BytesPerKey() int
	MeanLength() int
	// HoldsMemory reports whether the type has a string or a slice, which Detach replaces by a copy.
	HoldsMemory() bool
	Unshare(keys loop.List) loop.List
	// IsAt reports whether a key is the one of a rank.
	IsAt(key any, rank int) bool
	// After returns for each rank an absent key between its key and the next. Where there is no
	// room, it returns the rank's own key, and absent is false.
	After(ranks []uint32, rng *rand.Rand) (keys loop.List, absent []bool)
	// Absent draws keys that are not in the set.
	Absent(count int, rng *rand.Rand) loop.List
}

// Keys is a data set of at least one key, with no duplicates.
type Keys[K any] struct {
	Type    *keytype.Type[K]
	Sorted  []K // ascending
	Arrival []K // the same keys in their order of arrival, or nil if they have none
}

func (k *Keys[K]) Len() int          { return len(k.Sorted) }
func (k *Keys[K]) TypeName() string  { return k.Type.Name }
func (k *Keys[K]) All() loop.List    { return loop.ListOf(k.Sorted) }
func (k *Keys[K]) MeanLength() int   { return k.Type.MeanLength(k.Sorted) }
func (k *Keys[K]) HoldsMemory() bool { return k.Type.Copy != nil }

func (k *Keys[K]) IsAt(key any, rank int) bool { return k.Type.Compare(key.(K), k.Sorted[rank]) == 0 }

func (k *Keys[K]) BytesPerKey() int {
	const orders = 2
	return orders*int(reflect.TypeFor[K]().Size()) + k.MeanLength()
}

func (k *Keys[K]) Unshare(keys loop.List) loop.List {
	k.Type.Unshare(loop.Items[K](keys))
	return keys
}

func (k *Keys[K]) ArrivalRanks() (ranks []uint32) {
	for _, key := range k.Arrival {
		rank, _ := slices.BinarySearchFunc(k.Sorted, key, k.Type.Compare)
		ranks = append(ranks, uint32(rank))
	}
	return ranks
}

func (k *Keys[K]) After(ranks []uint32, rng *rand.Rand) (loop.List, []bool) {
	keys := make([]K, len(ranks))
	absent := make([]bool, len(ranks))
	for i, rank := range ranks {
		keys[i], absent[i] = k.after(int(rank), rng)
		if !absent[i] {
			keys[i] = k.Sorted[rank]
		}
	}
	return loop.ListOf(keys), absent
}

func (k *Keys[K]) Absent(count int, rng *rand.Rand) loop.List {
	// The fallback stands in where the keys leave no room between them. If they are
	// one unbroken run up to the type's maximum, zero is far below them.
	var fallback K
	for rank := k.Len() - 1; rank >= 0; rank-- {
		if key, ok := k.after(rank, rng); ok {
			fallback = key
			break
		}
	}
	const attempts = 4
	keys := make([]K, count)
	for i := range keys {
		keys[i] = fallback
		for range attempts {
			if key, ok := k.after(rng.IntN(k.Len()), rng); ok {
				keys[i] = key
				break
			}
		}
	}
	return loop.ListOf(keys)
}

// after returns a key between the key of a rank and the next, if there is room for one.
func (k *Keys[K]) after(rank int, rng *rand.Rand) (K, bool) {
	last := k.Len() - 1
	low := k.Sorted[rank]
	high := k.Sorted[min(rank+1, last)]
	key := k.Type.Between(low, high, rng)
	return key, k.Type.Compare(key, low) > 0 && (rank == last || k.Type.Compare(key, high) < 0)
}

// inOrder returns a set of ascending keys, which has no order of arrival.
func inOrder[K any](t *keytype.Type[K], sorted []K) Set {
	return &Keys[K]{Type: t, Sorted: sorted}
}

// asArrived returns a set of distinct keys that arrive in the given order.
func asArrived[K any](t *keytype.Type[K], arrival []K) Set {
	return &Keys[K]{t, t.Sorted(arrival), arrival}
}
