package inner

import (
	"cmp"

	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/internal/census"
	leaves "github.com/alexmap/alexmap/internal/gapped"
	engine "github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// Tree is a balanced tree of leaves. The zero Tree is empty.
//
// Every node names the one tree that may write to it; others copy it first. The
// methods that search or take a spot need a tree that is not empty.
//
// Deprecated: Use the Map of package alex.
type Tree[K cmp.Ordered, V any] engine.Tree

func (t *Tree[K, V]) tree() *engine.Tree { return (*engine.Tree)(t) }

// empty returns the tree, which is empty, ready to be filled.
func (t *Tree[K, V]) empty() *engine.Tree {
	return t.tree().Init(leaves.OrderedLayout[K, V]())
}

// leafAt stores pos and its leaf's parent in spot, and returns the leaf.
func (t *Tree[K, V]) leafAt(spot *kernel.Spot, pos *kernel.Position) *gapped.Leaf[K, V] {
	kernel.SetSpot(spot, pos)
	if t.Root().Height > 0 {
		spot.Parent = t.tree().Parent(pos.Path)
	}
	return (*gapped.Leaf[K, V])(leaves.LeafOf(spot.Leaf))
}

// Owner returns the owner id of the leaves that the tree may write to.
func (t *Tree[K, V]) Owner() uint64 { return t.tree().Owner() }

// Root returns the tree as the search kernels read it.
func (t *Tree[K, V]) Root() *kernel.Root { return t.tree().Root() }

// Len returns the number of keys.
func (t *Tree[K, V]) Len() int { return t.tree().Len() }

// Share makes into a copy of t, in constant time. It counts as a read of t.
func (t *Tree[K, V]) Share(into *Tree[K, V]) { t.tree().CloneInto(into.tree()) }

// Take moves the entries of from, which is left empty, into t in place of its own.
func (t *Tree[K, V]) Take(from *Tree[K, V]) { t.tree().MoveFrom(from.tree()) }

// Plant fills an empty tree with leaves, given in order, that have its Owner.
func (t *Tree[K, V]) Plant(given []*gapped.Leaf[K, V]) {
	planted := make([]*leaves.Leaf, len(given))
	for i, l := range given {
		planted[i] = (*leaves.Leaf)(l)
	}
	t.empty().BulkLoad(planted)
}

// Join fills an empty tree with the entries of parts, which hold ascending key
// ranges. It shares their nodes, and copies only those along the seams.
func (t *Tree[K, V]) Join(parts []*Tree[K, V]) {
	trees := make([]*engine.Tree, len(parts))
	for i, part := range parts {
		trees[i] = part.tree()
	}
	t.empty().Join(trees)
}

// Descend returns the leaf that covers key, and sets spot to it.
func (t *Tree[K, V]) Descend(key K, spot *kernel.Spot) *gapped.Leaf[K, V] {
	t.Seek(key, spot)
	return t.leafAt(spot, kernel.PositionOf(spot))
}

// Seek finds key's spot for a write. It returns the normalized key, and its value or nil.
func (t *Tree[K, V]) Seek(key K, spot *kernel.Spot) (code int64, value *V) {
	pos := kernel.PositionOf(spot)
	value = leaves.ValueIn[V](t.tree().Seek(order.KeyOf(&key), pos))
	kernel.SetSpot(spot, pos)
	return pos.Norm, value
}

// Edge returns the first leaf or the last, and sets spot to it.
func (t *Tree[K, V]) Edge(last bool, spot *kernel.Spot) *gapped.Leaf[K, V] {
	pos := kernel.PositionOf(spot)
	t.tree().SeekEdgeLeaf(last, pos)
	return t.leafAt(spot, pos)
}

// Beside moves spot to the next leaf, if step is 1, or the previous, if it is
// -1. It returns nil if there is none.
func (t *Tree[K, V]) Beside(step int, spot *kernel.Spot) *gapped.Leaf[K, V] {
	pos := kernel.PositionOf(spot)
	if t.tree().Neighbor(step, pos) == nil {
		return nil
	}
	return t.leafAt(spot, pos)
}

// Follow returns the leaf at the end of a path taken since the last write.
func (t *Tree[K, V]) Follow(route uint64) *gapped.Leaf[K, V] {
	return (*gapped.Leaf[K, V])(t.tree().LeafAt(route))
}

// Prefetch starts to load what an ascending scan from key will read first.
func (t *Tree[K, V]) Prefetch(_ K, spot *kernel.Spot) {
	t.tree().PrefetchScan(spot.Route, spot.Leaf.Bucket(spot.Code))
}

// Rank returns the number of keys below key, and whether key is present.
func (t *Tree[K, V]) Rank(key K) (rank int, found bool) {
	var spot kernel.Spot
	_, value := t.Seek(key, &spot)
	return t.tree().RankAt(spot.Route, spot.At), value != nil
}

// Select returns the entry with the given rank.
func (t *Tree[K, V]) Select(rank int) (K, *V) {
	leaf, slot := t.tree().Select(rank)
	return leaves.EntryAt[K, V](t.tree().Layout(), leaf, slot)
}

// Owns reports whether the tree may write to the leaf at spot.
func (t *Tree[K, V]) Owns(spot *kernel.Spot) bool {
	return t.tree().IsWritable(kernel.PositionOf(spot))
}

// Own copies whatever is shared on the path to key. Entries keep their slots,
// so spot, whose Leaf it updates, stays valid.
func (t *Tree[K, V]) Own(key K, spot *kernel.Spot) *gapped.Leaf[K, V] {
	var found kernel.Spot
	t.Seek(key, &found)
	pos := kernel.PositionOf(spot)
	pos.Leaf, pos.Path = t.tree().CopyPath(found.Route).Header(), found.Route
	return t.leafAt(spot, pos)
}

// Insert adds a key that is absent at spot, in a leaf that the tree owns. It
// reports whether it had to rebuild the leaf.
func (t *Tree[K, V]) Insert(spot *kernel.Spot, key K, code int64, value V) (rebuilt bool) {
	t.tree().TookMemory()
	spot.Code = code
	pos := kernel.PositionOf(spot)
	p, overflow := t.tree().Insert(pos)
	leaves.Store(t.tree().Layout(), p, key, value)
	if overflow.Pending() {
		t.tree().RebuildLeaf(pos, overflow)
	}
	return t.tree().TookMemory()
}

// Remove deletes key, which is at spot.At.
func (t *Tree[K, V]) Remove(_ *kernel.Spot, key K) {
	var spot kernel.Spot
	if _, value := t.Seek(key, &spot); value != nil {
		t.Own(key, &spot)
		t.tree().Delete(kernel.PositionOf(&spot))
	}
}

// DeleteRange removes the keys whose ranks are in [from, to). The leaves on the
// borders are repacked if they are sparse. If tight, they are held to the density
// of a tree that never had the keys.
func (t *Tree[K, V]) DeleteRange(from, to int, tight bool) { t.tree().DeleteRange(from, to, tight) }

// Check verifies every invariant of the tree. Its error names the path to the
// first fault.
func (t *Tree[K, V]) Check() error { return t.tree().Check() }

// Measure adds the tree's sizes, model errors and restructurings to totals.
func (t *Tree[K, V]) Measure(totals *census.Totals) { t.tree().Measure(totals) }
