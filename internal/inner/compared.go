package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
)

// Under a comparison function a node bisects its separators. Each is the very
// key that comes first on its right: a key that has been deleted may be changed
// by its owner, and must not be compared again.

// resizeKeys replaces the separators [at, at+old) by room for count. used is how many of n.keys
// are separators before the call. It clears the keys that fall out of use, to keep none alive.
func (n *node) resizeKeys(used, at, old, count int) {
	keys, size := n.layout.Keys, used+count-old
	tail := n.keys.Slice(at+old, used)
	switch {
	case at == 0 && old == 1 && count == 0 && size%dropsPerCopy != 0:
		keys.Clear(n.keys.Slice(0, 1))
		n.keys = n.keys.Slice(1, n.keys.Len)
	case size > n.keys.Len || 2*size+8 < n.keys.Len:
		n.keys = keys.Clone(n.keys.Slice(0, at), size+size/4)
		keys.Copy(n.keys.Slice(at+count, size), tail)
	default:
		keys.Copy(n.keys.Slice(at+count, size), tail)
		keys.Clear(n.keys.Slice(size, max(size, used)))
	}
}

// SeekCompared searches a tree that has a comparison function. It sets pos to key's position,
// and returns key's payload or nil.
func SeekCompared[K, V any](t *Tree, key K, pos *kernel.Position) gapped.Payload {
	compare := gapped.Comparison[K](t.layout)
	at, path := t.root.Top, uint64(0)
	for range t.root.Height {
		n := asNode(at)
		keys := gapped.SliceOf[K](n.keys)[:n.Fanout-1]
		lo, hi := 0, len(keys)
		for lo < hi {
			if mid := int(uint(lo+hi) >> 1); compare(keys[mid], key) <= 0 {
				lo = mid + 1
			} else {
				hi = mid
			}
		}
		at, path = n.Child(lo).Node, path<<kernel.PathBits|uint64(lo)
		if n.overLeaves && t.outgrowsCache() {
			t.prefetchLeaf(&n.Node, lo, 0, kernel.FlatGroups*kernel.GroupSlots)
		}
	}
	pos.Leaf, pos.Path = asHeader(at), path
	return gapped.SeekCompared[K, V](compare, key, pos)
}
