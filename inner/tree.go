// Package inner implements the inner nodes of an alex map, and the balanced
// tree that they form over gapped leaves: routing, key counts, splits and
// merges, and copy-on-write.
//
// It is a layer of package alex, which is the one that programs should import.
// Its methods trust their arguments.
//
// A node routes in two steps. Its linear model picks a cell of a small table,
// which names the first candidate child, and one vector comparison of the next
// eight separators finishes the job. Where separators crowd into one cell, two
// levels of fences take the table's place. Either way the separators decide.
package inner

import (
	"cmp"
	"slices"
	"sync/atomic"

	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/internal/census"
	"github.com/alexmap/alexmap/internal/kernel"
)

// Tree is a balanced tree of leaves. The zero Tree is empty.
//
// Every node names the one tree that may write to it; others copy it first.
// Nodes are copied from the root down, so a tree that owns a leaf owns the
// whole path to it.
type Tree[K cmp.Ordered, V any] struct {
	root   kernel.Root
	len    int
	owner  atomic.Uint64 // 0, which no node has, until the next write
	events census.Events
	run    uint64 // one more than the route of the last insert, if that was in a run
}

var lastOwner atomic.Uint64

// Owner returns the mark of the leaves that the tree may write to.
func (t *Tree[K, V]) Owner() uint64 {
	if t.owner.Load() == 0 {
		t.owner.Store(lastOwner.Add(1))
	}
	return t.owner.Load()
}

// Root returns the tree as the search kernels read it.
func (t *Tree[K, V]) Root() *kernel.Root { return &t.root }

// Len returns the number of keys.
func (t *Tree[K, V]) Len() int { return t.len }

// Share makes into a copy of t, in constant time. It counts as a read of t.
func (t *Tree[K, V]) Share(into *Tree[K, V]) {
	if t.owner.Load() != 0 {
		t.owner.Store(0)
	}
	into.root, into.len = t.root, t.len
	into.owner.Store(0)
}

// Take moves the entries of from, which is left empty, into t in place of its own.
func (t *Tree[K, V]) Take(from *Tree[K, V]) {
	t.root, t.len = from.root, from.len
	t.owner.Store(from.owner.Swap(0))
	from.root, from.len = kernel.Root{}, 0
}

// Plant fills an empty tree with leaves, given in order, that bear its Owner.
// It builds the levels above them from the bottom up.
func (t *Tree[K, V]) Plant(leaves []*gapped.Leaf[K, V]) {
	if len(leaves) == 0 {
		return
	}
	events := t.events
	t.crown(leafBranches(make([]branch[K], 0, len(leaves)), leaves), 0)
	t.events = events
}

// Join fills an empty tree with the entries of parts, which hold ascending key
// ranges. It shares their nodes, and copies only those along the seams.
func (t *Tree[K, V]) Join(parts []*Tree[K, V]) {
	parts = slices.DeleteFunc(slices.Clone(parts), func(part *Tree[K, V]) bool { return part.len == 0 })
	if len(parts) == 0 {
		return
	}
	shared, height := make([]Tree[K, V], len(parts)), 0
	for i, part := range parts {
		part.Share(&shared[i])
		if i > 0 {
			shared[i].trimEdge(false, 0)
		}
		if i < len(parts)-1 {
			shared[i].trimEdge(true, 0)
		}
		height = max(height, shared[i].root.Height)
	}
	// A short part is raised on nodes of one child, which crown then merges away.
	branches := make([]branch[K], len(parts))
	for i := range shared {
		var spot kernel.Spot
		leaf, b := shared[i].Edge(false, &spot), shared[i].top()
		b.low, _ = leaf.Entry(int(spot.Leaf.First))
		for range height - shared[i].root.Height {
			b = newNode(b, t.Owner()).branch(b.low)
		}
		branches[i] = b
	}
	t.crown(branches, height)
}

// top returns the whole tree as a branch.
func (t *Tree[K, V]) top() branch[K] {
	b := branch[K]{child: kernel.Child{Node: t.root.Top, Count: t.len}}
	if t.root.Height == 0 {
		b.ref = asHead(t.root.Top).Ref
	}
	return b
}

func leafBranches[K cmp.Ordered, V any](branches []branch[K], leaves []*gapped.Leaf[K, V]) []branch[K] {
	for _, leaf := range leaves {
		branches = append(branches, leafBranch(leaf))
	}
	return branches
}
