package bulk

import (
	"iter"
	"reflect"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/internal/combine"
	"github.com/alexmap/alexmap/internal/index"
)

// Union returns a map of the keys that are in a or in b.
//
// merge gives the value of each key that both have. It is called once for each, in
// order, and in shared nodes too. A nil merge means b's value, and lets Union skip those
// nodes. Where equal keys can be told apart, as times in two zones can, a's is kept.
func Union[K, V any](a, b *alex.Map[K, V], merge func(key K, a, b V) V) *alex.Map[K, V] {
	return combined(a, b, combine.Union, merge)
}

// Intersection returns a map of the keys that are in both a and b. merge gives their
// values, as for [Union].
func Intersection[K, V any](a, b *alex.Map[K, V], merge func(key K, a, b V) V) *alex.Map[K, V] {
	return combined(a, b, combine.Intersection, merge)
}

// Difference returns a map of the entries of a whose keys are not in b.
func Difference[K, V any](a, b *alex.Map[K, V]) *alex.Map[K, V] {
	return combined(a, b, combine.Difference, nil)
}

// combined returns a new map of the keys of a and b that op keeps.
func combined[K, V any](a, b *alex.Map[K, V], op combine.Op, merge func(key K, a, b V) V) *alex.Map[K, V] {
	result := new(index.Index[K, V])
	combine.Into(result, (*index.Index[K, V])(a), (*index.Index[K, V])(b), op, merge)
	return (*alex.Map[K, V])(result)
}

// Change is how two maps differ at one key. A value is zero where its map lacks the key.
type Change[V any] struct {
	Old, New     V
	InOld, InNew bool
}

// Diff yields, in order, the keys that were added, removed or changed from old to new.
// equal compares the values of a key that both have; nil means [reflect.DeepEqual].
//
// Entries in nodes that the maps share count as equal, and are not read. So between two
// versions of a map, one a clone of the other, the time depends on the changes and hardly
// on the size. Each loop sees the maps as they are when it starts.
func Diff[K, V any](old, new *alex.Map[K, V], equal func(a, b V) bool) iter.Seq2[K, Change[V]] {
	if equal == nil {
		equal = func(a, b V) bool { return reflect.DeepEqual(a, b) }
	}
	return func(yield func(K, Change[V]) bool) {
		combine.Diff((*index.Index[K, V])(old), (*index.Index[K, V])(new), equal, func(key K, before, after *V) bool {
			change := Change[V]{InOld: before != nil, InNew: after != nil}
			if change.InOld {
				change.Old = *before
			}
			if change.InNew {
				change.New = *after
			}
			return yield(key, change)
		})
	}
}
