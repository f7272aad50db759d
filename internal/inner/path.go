package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
)

// A path is the index of each child on the way to a leaf, from the root down, packed into one
// word. It holds until the next restructuring, and paths sort as their leaves do. The methods in
// this file need a tree that is not empty.

// Parent returns the lowest node on a path, in a tree that has nodes.
func (t *Tree) Parent(path uint64) *kernel.Node { return &t.parent(path).Node }

func (t *Tree) parent(path uint64) *node {
	n := asNode(t.root.Top)
	for level := t.root.Height - 1; level > 0; level-- {
		n = asNode(n.Child(kernel.ChildIndex(path, level)).Node)
	}
	return n
}

// LeafAt returns the leaf at the end of a path.
func (t *Tree) LeafAt(path uint64) *gapped.Leaf {
	at := t.root.Top
	for level := t.root.Height - 1; level >= 0; level-- {
		at = asNode(at).Child(kernel.ChildIndex(path, level)).Node
	}
	return asLeaf(at)
}

// SeekEdgeLeaf returns the first leaf or the last, and sets pos.Leaf and pos.Path to it.
func (t *Tree) SeekEdgeLeaf(last bool, pos *kernel.Position) *gapped.Leaf {
	return t.descendToEdge(kernel.Child{Node: t.root.Top}, t.root.Height, 0, last, pos)
}

// descendToEdge returns the first leaf or the last of the subtree at the end of a path, and sets
// pos.Leaf and pos.Path to it.
func (t *Tree) descendToEdge(at kernel.Child, height int, path uint64, last bool, pos *kernel.Position) *gapped.Leaf {
	for range height {
		n := asNode(at.Node)
		i := n.edgeChild(last)
		at, path = n.child(i), path<<kernel.PathBits|uint64(i)
	}
	pos.Leaf, pos.Path = asHeader(at.Node), path
	return asLeaf(at.Node)
}

// Neighbor moves pos to the next leaf, if step is 1, or the previous, if it is -1. It returns
// that leaf, or nil if there is none.
func (t *Tree) Neighbor(step int, pos *kernel.Position) *gapped.Leaf {
	// Nodes have no sibling pointers, so find the lowest ancestor that has a child on that side.
	var (
		sibling      kernel.Child
		siblingLevel int
	)
	at := t.root.Top
	for level := t.root.Height - 1; level >= 0; level-- {
		n, i := asNode(at), kernel.ChildIndex(pos.Path, level)
		if uint(i+step) < uint(n.Fanout) {
			sibling, siblingLevel = n.child(i+step), level
		}
		at = n.Child(i).Node
	}
	if sibling.Node == nil {
		return nil
	}
	return t.descendToEdge(sibling, siblingLevel, pos.Path>>(siblingLevel*kernel.PathBits)+uint64(step), step < 0, pos)
}

// outgrowsCache reports whether the tree has nodes, and too many keys to stay in the processor's
// nearer caches. In a smaller one, to load leaves early costs more than it saves.
func (t *Tree) outgrowsCache() bool {
	const cachedKeys = 1 << 16
	return t.len > cachedKeys && t.root.Height > 0
}

// scanSlots is how far ahead of a scan PrefetchScan loads: about a hundred keys.
const scanSlots = 160

// PrefetchScan starts to load what an ascending scan will read first: the leaf at the end of a
// path from a group on, and the next leaves if that one ends soon.
func (t *Tree) PrefetchScan(path uint64, group int) {
	if t.outgrowsCache() {
		t.prefetchScan(path, group)
	}
}

func (t *Tree) prefetchScan(path uint64, group int) {
	parent := t.Parent(path)
	for i, slots := kernel.ChildIndex(path, 0), scanSlots; slots > 0 && i < parent.Fanout; i, group = i+1, 0 {
		slots -= t.prefetchLeaf(parent, i, group, slots)
	}
}

// prefetchLeaf starts to load the header of child i, and up to the given slots
// from the given group on. It returns their number.
func (t *Tree) prefetchLeaf(parent *kernel.Node, i, group, slots int) int {
	ref := parent.Ref(i)
	groups := min((slots+kernel.GroupSlots-1)/kernel.GroupSlots, int(ref.Last)+2-group)
	asLeaf(parent.Child(i).Node).Prefetch()
	t.layout.Prefetch(ref, group, groups)
	return groups * kernel.GroupSlots
}

// RankAt returns the number of keys before a slot of the leaf at the end of a path.
func (t *Tree) RankAt(path uint64, slot int) (rank int) {
	at := t.root.Top
	for level := t.root.Height - 1; level >= 0; level-- {
		n, i := asNode(at), kernel.ChildIndex(path, level)
		rank += n.keysBefore(i)
		at = n.Child(i).Node
	}
	return rank + asLeaf(at).Rank(slot)
}

// leafWith returns the leaf that holds the key of the given rank, the path to that leaf, and the
// key's rank within it.
func (t *Tree) leafWith(rank int) (_ *gapped.Leaf, path uint64, within int) {
	at := t.root.Top
	for range t.root.Height {
		n := asNode(at)
		var i int
		i, rank = n.childAt(rank)
		at = n.Child(i).Node
		path = path<<kernel.PathBits | uint64(i)
	}
	return asLeaf(at), path, rank
}

// SeekRank sets pos to the entry with the given rank, which must exist. It compares no keys.
func (t *Tree) SeekRank(rank int, pos *kernel.Position) {
	leaf, path, within := t.leafWith(rank)
	*pos = kernel.Position{Leaf: leaf.Header(), Path: path, At: leaf.Select(within)}
}

// Select returns the leaf and the slot of the entry with the given rank.
func (t *Tree) Select(rank int) (_ *gapped.Leaf, slot int) {
	leaf, _, within := t.leafWith(rank)
	return leaf, leaf.Select(within)
}

// LeafStart returns the rank of the first key in the leaf that holds the given rank.
func (t *Tree) LeafStart(rank int) int {
	_, _, within := t.leafWith(rank)
	return rank - within
}
