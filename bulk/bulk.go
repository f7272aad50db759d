// Package bulk builds the tree of an alex map from sorted input, bottom-up: it
// cuts the input into chunks, packs the chunks into leaves on every core, and
// plants the leaves in a tree. The result does not depend on the number of cores.
//
// It is a layer of package alex, which is the one that programs should import.
package bulk

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/inner"
)

// chunkSize returns the number of entries that one worker packs at a time:
// whole leaves, and few enough to stay in its cache.
func chunkSize[K cmp.Ordered, V any]() int {
	const target = 1 << 13
	leaf := gapped.PackSize[K, V]()
	return leaf * min(max(target/leaf, 1), 32)
}

// FromSorted fills an empty tree with a copy of the entries. Unless the keys
// ascend strictly and there is a value for each, it leaves the tree empty and
// returns an error that names the first bad index.
func FromSorted[K cmp.Ordered, V any](tree *inner.Tree[K, V], keys []K, values []V) error {
	if pairs := min(len(keys), len(values)); len(keys) != len(values) {
		return cmp.Or(orderError(keys[:pairs]), fmt.Errorf("%d keys but %d values: index %d has no partner", len(keys), len(values), pairs))
	}
	size, owner := chunkSize[K, V](), tree.Owner()
	chunks := make([][]*gapped.Leaf[K, V], (len(keys)+size-1)/size)
	var (
		next     atomic.Int64
		unsorted atomic.Bool
	)
	work := func() {
		for i := int(next.Add(1) - 1); i < len(chunks) && !unsorted.Load(); i = int(next.Add(1) - 1) {
			from, to := i*size, min((i+1)*size, len(keys))
			if firstDescent(keys[max(from-1, 0):to]) > 0 {
				unsorted.Store(true)
				return
			}
			chunks[i] = gapped.Pack(nil, keys[from:to], values[from:to], owner)
		}
	}
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(chunks)) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	if unsorted.Load() {
		return orderError(keys)
	}
	tree.Plant(slices.Concat(chunks...))
	return nil
}

func orderError[K cmp.Ordered](keys []K) error {
	if i := firstDescent(keys); i > 0 {
		return fmt.Errorf("keys must ascend strictly, but index %d has %v after %v", i, keys[i], keys[i-1])
	}
	return nil
}

// firstDescent returns the index of the first key that is not above the one
// before it, or 0.
func firstDescent[K cmp.Ordered](keys []K) int {
	for i := 1; i < len(keys); i++ {
		if !cmp.Less(keys[i-1], keys[i]) {
			return i
		}
	}
	return 0
}
