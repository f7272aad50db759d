// Package keytype describes the types of key that the benchmark runs on. Each is a variable of
// type *[Type], such as [Uint64] or [Samples].
package keytype

import (
	"math/rand/v2"
	"slices"

	"github.com/alexmap/alexmap/bench/internal/loop"
)

// A Type is all that the benchmark needs to know about keys of type K.
type Type[K any] struct {
	Name string
	// Compare and Less are the same order, each written out as a user would
	// write it, so that an implementation pays for one indirect call a comparison.
	Compare func(a, b K) int
	Less    func(a, b Entry[K]) bool
	// LessPointers is that order for a B-tree with pointer values. It is nil if the benchmark
	// is not compiled for such maps of K.
	LessPointers func(a, b PointerEntry[K]) bool
	// Between proposes a key above low and below high, which equals low at the
	// end of the keys. There may be no such key, so the caller checks.
	Between func(low, high K, rng *rand.Rand) K
	// Copy gives a key memory of its own, and Length is the size of that
	// memory. Both are nil for a type that holds no string or slice.
	Copy   func(K) K
	Length func(K) int
}

// An Item is a key and its value, as a B-tree that takes a less function stores them.
type Item[K any, V loop.Value] struct {
	Key   K
	Value V
}

// The items for each type of value.
type (
	Entry[K any]        = Item[K, uint64]
	PointerEntry[K any] = Item[K, loop.Pointer]
)

// Unshare replaces each key by a copy that shares no memory with it, as a real caller's keys would
// not. Go compares a string with itself without reading it, which would flatter some
// implementations.
func (t *Type[K]) Unshare(keys []K) []K {
	if t.Copy != nil {
		for i, key := range keys {
			keys[i] = t.Copy(key)
		}
	}
	return keys
}

// MeanLength is the mean number of bytes that a key points to.
func (t *Type[K]) MeanLength(keys []K) int {
	if t.Length == nil || len(keys) == 0 {
		return 0
	}
	var total int64
	for _, key := range keys {
		total += int64(t.Length(key))
	}
	return int(total / int64(len(keys)))
}

// Sorted returns a sorted copy of keys.
func (t *Type[K]) Sorted(keys []K) []K {
	sorted := slices.Clone(keys)
	slices.SortFunc(sorted, t.Compare)
	return sorted
}
