package inner

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/order"
)

// Sorted input becomes a tree from the bottom up: it is cut into chunks, every core packs
// chunks into leaves, and BulkLoad builds the nodes above those. The result does not depend on the number of cores.

// chunkSize returns the number of entries that one worker packs at a time:
// whole leaves, and few enough to stay in its cache.
func chunkSize(layout *gapped.Layout) int {
	const mostEntries, mostBytes = 1 << 13, 1 << 20
	leaf := layout.PackSize()
	payload, _ := layout.Sizes()
	return leaf * min(max(min(mostEntries, mostBytes/max(int(payload), 1))/leaf, 1), 32)
}

// FromSorted fills an empty tree with a copy of the entries. Unless the keys
// ascend strictly and there is a value for each, it leaves the tree empty and
// returns an error that names the first bad index.
func FromSorted(tree *Tree, keys, values gapped.Column) error {
	layout := tree.Layout()
	if pairs := min(keys.Len, values.Len); keys.Len != values.Len {
		return cmp.Or(orderError(layout, keys.Slice(0, pairs)), fmt.Errorf("%d keys but %d values: index %d has no partner", keys.Len, values.Len, pairs))
	}
	size, owner := chunkSize(layout), tree.Owner()
	chunks := make([][]*gapped.Leaf, (keys.Len+size-1)/size)
	var (
		next     atomic.Int64
		unsorted atomic.Bool
	)
	work := func() {
		for i := int(next.Add(1) - 1); i < len(chunks) && !unsorted.Load(); i = int(next.Add(1) - 1) {
			from, to := i*size, min((i+1)*size, keys.Len)
			if layout.FirstUnsorted(keys.Slice(max(from-1, 0), to)) > 0 {
				unsorted.Store(true)
				return
			}
			chunks[i] = layout.Pack(nil, keys.Slice(from, to), values.Slice(from, to), true, owner)
		}
	}
	cores := runtime.GOMAXPROCS(0)
	if layout.Kind() == order.Compared { // the user's function may have state, or panic
		cores = 1
	}
	var workers sync.WaitGroup
	for range min(cores, len(chunks)) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	if unsorted.Load() {
		return orderError(layout, keys)
	}
	tree.BulkLoad(slices.Concat(chunks...))
	return nil
}

func orderError(layout *gapped.Layout, keys gapped.Column) error {
	if i := layout.FirstUnsorted(keys); i > 0 {
		return fmt.Errorf("keys must ascend strictly, but index %d has %v after %v", i, layout.Keys.Value(keys.At(i)), layout.Keys.Value(keys.At(i-1)))
	}
	return nil
}
