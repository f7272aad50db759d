package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
)

// This file serves package btree, whose trees may be ordered by a less function. Such a tree is
// stored as one under a comparison function is. It has its own search, because a three-way
// comparison would cost up to two calls of less.

// SeekLess sets pos to where key is or belongs, in a tree that is not empty, and whose keys are
// ordered by less and have no values. It returns the stored key that equals key, or nil.
func SeekLess[K any](t *Tree, less func(a, b K) bool, key K, pos *kernel.Position) *K {
	at, path := t.root.Top, uint64(0)
	for range t.root.Height {
		n := asNode(at)
		separators := gapped.SliceOf[K](n.keys)[:n.Fanout-1]
		lo, hi := 0, len(separators)
		for lo < hi {
			mid := int(uint(lo+hi) >> 1)
			if less(key, separators[mid]) {
				hi = mid
			} else {
				lo = mid + 1
			}
		}
		at = n.Child(lo).Node
		path = path<<kernel.PathBits | uint64(lo)
		if n.overLeaves && t.outgrowsCache() {
			t.prefetchLeaf(&n.Node, lo, 0, kernel.FlatGroups*kernel.GroupSlots)
		}
	}
	pos.Leaf, pos.Path = asHeader(at), path
	return gapped.SeekLess(less, key, pos)
}
