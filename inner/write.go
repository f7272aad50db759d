package inner

import (
	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/limits"
)

// Owns reports whether the tree may write to the leaf at spot.
func (t *Tree[K, V]) Owns(spot *kernel.Spot) bool { return spot.Leaf.Owner == t.owner.Load() }

// Own copies whatever is shared on the path to key. Entries keep their slots,
// so spot, whose Leaf it updates, stays valid.
func (t *Tree[K, V]) Own(key K, spot *kernel.Spot) *gapped.Leaf[K, V] {
	t.ownTop()
	at := t.root.Top
	for range t.root.Height {
		n := asNode[K](at)
		i := n.route(key)
		t.ownChild(n, i)
		at = n.Children[i].Node
	}
	spot.Leaf = asHead(at)
	return asLeaf[K, V](at)
}

func (t *Tree[K, V]) ownTop() { t.root.Top = t.owned(t.top()).child.Node }

func (t *Tree[K, V]) ownChild(n *node[K], i int) {
	b := branch[K]{child: n.Children[i]}
	if n.Refs == nil {
		n.Children[i] = t.owned(b).child
		return
	}
	b.ref = n.Refs[i]
	b = t.owned(b)
	n.Children[i], n.Refs[i] = b.child, b.ref
}

// owned returns b, or a copy if the tree does not own it.
func (t *Tree[K, V]) owned(b branch[K]) branch[K] {
	owner := t.Owner()
	if b.ref.Codes == nil {
		if n := asNode[K](b.child.Node); n.owner != owner {
			return n.copy(owner).branch(b.low)
		}
	} else if asHead(b.child.Node).Owner != owner {
		return leafBranch(asLeaf[K, V](b.child.Node).Copy(owner))
	}
	return b
}

// Insert adds a key that is absent at spot, in a leaf that the tree owns. It
// reports whether it had to rebuild the leaf.
func (t *Tree[K, V]) Insert(spot *kernel.Spot, key K, code int64, value V) (rebuilt bool) {
	t.count(key, spot.Route, 1)
	if !leafAt[K, V](spot).Insert(spot, key, code, value) {
		t.grow(spot, key, code, value)
		return true
	}
	if t.run = 0; spot.Leaf.RunAt != 0 {
		t.run = spot.Route + 1
	}
	return false
}

// Remove deletes key, which is at spot.At.
func (t *Tree[K, V]) Remove(spot *kernel.Spot, key K) {
	if !t.Owns(spot) {
		t.Own(key, spot)
	}
	if keycode.IsText[K]() && spot.At == int(spot.Leaf.First) && len(keycode.Text(key)) > keycode.CompactBytes {
		t.detachSeparator(key)
	}
	t.count(key, spot.Route, -1)
	if leafAt[K, V](spot).Remove(spot.At) {
		t.shrink(spot, key)
	}
}

// count adds delta to the counts on the path to key.
func (t *Tree[K, V]) count(key K, route uint64, delta int) {
	t.len += delta
	at, height := t.root.Top, t.root.Height
	if height > kernel.MaxRouteHeight {
		t.visit(key, func(n *node[K], i int) { n.Children[i].Count += delta })
		return
	}
	for level := height - 1; level >= 0; level-- {
		child := &(*kernel.Node)(at).Children[kernel.ChildOn(route, level)]
		child.Count += delta
		at = child.Node
	}
}

// visit calls f with each node on the path to key, and the child that it takes.
func (t *Tree[K, V]) visit(key K, f func(n *node[K], i int)) {
	at := t.root.Top
	for range t.root.Height {
		n := asNode[K](at)
		i := n.route(key)
		f(n, i)
		at = n.Children[i].Node
	}
}

func (t *Tree[K, V]) detachSeparator(key K) {
	t.visit(key, func(n *node[K], i int) {
		if i > 0 && n.separator(i-1) == key {
			n.detach(i)
		}
	})
}

// edgeShare sets the spare slots that the first and the last leaf may each
// have: one for this many keys in the tree. Queues and logs work at the ends,
// and with this room their leaves are copied once rather than again and again.
const edgeShare = 16

const smallTreeSpare = 1024

// isEdge reports whether the leaf at spot is the first, or the last.
func (t *Tree[K, V]) isEdge(spot *kernel.Spot, last bool) bool {
	var edge kernel.Spot
	outermost(kernel.Child{Node: t.root.Top}, t.root.Height, last, &edge)
	return edge.Leaf == spot.Leaf
}

// grow rebuilds the leaf at spot with one more entry.
func (t *Tree[K, V]) grow(spot *kernel.Spot, key K, code int64, value V) {
	var front, back int
	// A small tree can afford to grow faster: its spare slots are few in all.
	spare := max(t.len/edgeShare, min(t.len, smallTreeSpare))
	if t.isEdge(spot, false) {
		front = spare
	}
	if t.isEdge(spot, true) {
		back = spare
	}
	t.swapLeaf(key, leafAt[K, V](spot).Grow(nil, spot, key, code, value, front, back))
}

// shrink deals with a leaf that a removal has left low.
func (t *Tree[K, V]) shrink(spot *kernel.Spot, key K) {
	leaf, spare := leafAt[K, V](spot), 0
	if t.isEdge(spot, false) || t.isEdge(spot, true) {
		spare = t.len / edgeShare
	}
	switch {
	case leaf.Len() > 0 && spare >= int(spot.Leaf.Slots):
		return
	case leaf.Len() == 0 || t.undersized(leaf):
		t.swapLeaf(key, nil)
	case leaf.Sparse(spare):
		t.swapLeaf(key, t.repack(leaf))
	default:
		return
	}
	t.trimEdges()
}

func (t *Tree[K, V]) undersized(leaf *gapped.Leaf[K, V]) bool {
	return leaf.Len() < limits.Current.MergeKeys() && t.root.Height > 0
}

// trimEdges takes back the spare slots that a smaller tree no longer affords.
func (t *Tree[K, V]) trimEdges() {
	if t.len > 0 {
		t.trimEdge(false, t.len/edgeShare)
		t.trimEdge(true, t.len/edgeShare)
	}
}

// trimEdge holds the first or the last leaf to the given spare slots. With none
// it must be fit for the middle of a tree.
func (t *Tree[K, V]) trimEdge(last bool, spare int) {
	var spot kernel.Spot
	if leaf := t.Edge(last, &spot); leaf.Sparse(spare) || spare == 0 && t.undersized(leaf) {
		key, _ := leaf.Entry(int(spot.Leaf.First))
		t.swapLeaf(key, t.repack(t.Own(key, &spot)))
	}
}

func (t *Tree[K, V]) repack(old ...*gapped.Leaf[K, V]) []*gapped.Leaf[K, V] {
	return gapped.Repack(nil, old, t.Owner())
}

// swapLeaf puts leaves, if there are any, in place of the leaf that covers key,
// and then settles each node on the path, from the bottom up.
func (t *Tree[K, V]) swapLeaf(key K, leaves []*gapped.Leaf[K, V]) {
	var room [4]branch[K]
	branches := leafBranches(room[:0], leaves)
	if len(branches) > 0 {
		t.events.Retrains++
		t.events.Splits += uint64(len(branches) - 1)
	}
	switch {
	case t.root.Height > 0:
		t.swapUnder(asNode[K](t.root.Top), key, branches)
		t.settleTop()
	case len(branches) > 0:
		t.crown(branches, 0)
	default:
		t.settleTop()
	}
}

func (t *Tree[K, V]) swapUnder(n *node[K], key K, branches []branch[K]) {
	i := n.route(key)
	switch {
	case n.Refs == nil:
		t.swapUnder(asNode[K](n.Children[i].Node), key, branches)
	case len(branches) > 0:
		n.replace(i, i+1, branches)
	}
	t.settle(n, i, i+1)
}
