package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// Admit adds a key that is absent at spot, in a leaf that the tree owns. The caller
// stores its payload, and then calls Grow if the overflow is pending.
func (t *Tree) Admit(spot *kernel.Spot) (gapped.Payload, gapped.Overflow) {
	t.count(spot.Route, 1)
	t.streak = 0
	if p := t.form.Admit(spot); p != nil {
		t.noteRun(spot)
		return p, gapped.Overflow{}
	}
	return t.form.Overflow(spot)
}

// Grow finishes an insert that the leaf at spot has refused.
func (t *Tree) Grow(spot *kernel.Spot, overflow gapped.Overflow) {
	t.built, t.run = true, 0
	t.swapLeaf(spot.Route, overflow.Grow(nil, spot, t.spareAt(spot)))
}

// noteRun remembers the route of an insert, if that was in a run.
func (t *Tree) noteRun(spot *kernel.Spot) {
	if spot.Leaf.RunAt != 0 {
		t.run = spot.Route + 1
		if spot.Leaf.RunAt == spot.Leaf.Slots && t.isLast(spot) {
			t.tail = gapped.At(spot.Leaf)
		}
	} else if t.run != 0 {
		t.run = 0
	}
}

// OpenEdge owns and counts off the first entry or the last. The caller reads it, removes
// it from its leaf, and calls ShrinkEdge if that leaves the leaf low.
func (t *Tree) OpenEdge(last bool) (_ *gapped.Leaf, slot int) {
	if !t.OwnsAll() && t.edge(last).Head().Owner != t.owner.Load() {
		t.ownEdge(last)
	}
	leaf := t.countAtEdge(last, -1)
	if last {
		return leaf, int(leaf.Head().End) - 1
	}
	return leaf, int(leaf.Head().First)
}

// edge returns the first leaf or the last.
func (t *Tree) edge(last bool) *gapped.Leaf {
	at, end := t.root.Top, -gapped.Count(last)
	for range t.root.Height {
		children := (*kernel.Node)(at).Children
		at = children[(len(children)-1)&end].Node
	}
	return asLeaf(at)
}

// countAtEdge adds delta to the counts above the first leaf or the last, and returns that.
func (t *Tree) countAtEdge(last bool, delta int) *gapped.Leaf {
	at, end := t.root.Top, -gapped.Count(last)
	t.len += delta
	for range t.root.Height {
		children := (*kernel.Node)(at).Children
		child := &children[(len(children)-1)&end]
		child.Count += delta
		at = child.Node
	}
	return asLeaf(at)
}

func (t *Tree) ownEdge(last bool) {
	var spot kernel.Spot
	for t.Edge(last, &spot); !t.Owns(&spot); t.Edge(last, &spot) {
		t.Own(&spot)
	}
}

// ShrinkEdge deals with the first leaf or the last, which a removal has left low.
func (t *Tree) ShrinkEdge(last bool, leaf *gapped.Leaf) {
	if t.affordsAtEdge(leaf) {
		return
	}
	var spot kernel.Spot
	t.Edge(last, &spot)
	t.removed(&spot, last && leaf.Len() == 0, true)
}

// Remove deletes the entry at spot.At, in a leaf that the tree owns.
func (t *Tree) Remove(spot *kernel.Spot) {
	wasFirst := spot.At == int(spot.Leaf.First)
	t.draining = wasFirst && spot.Route == 0
	t.count(spot.Route, -1)
	lent := wasFirst && spot.Route != 0 && !t.numeric // a code lends nothing
	if low := t.form.Remove(gapped.At(spot.Leaf), spot.At); low || lent {
		t.removed(spot, lent, low)
	}
}

// removed follows up a removal from the leaf at spot.
func (t *Tree) removed(spot *kernel.Spot, first, low bool) {
	if first {
		t.renewBefore(spot)
	}
	if low {
		t.shrink(spot)
	}
}

// renewBefore renews the separator before the leaf at spot, if that lends from
// the key that the leaf has lost.
func (t *Tree) renewBefore(spot *kernel.Spot) {
	var (
		holder *node
		sep    int
	)
	at := t.root.Top
	for level := t.root.Height - 1; level >= 0; level-- {
		n, i := asNode(at), t.turn(spot.Route, level)
		at = n.Children[i].Node
		if i > 0 {
			holder, sep = n, i-1
		}
	}
	if holder == nil || !holder.lends(sep) {
		return
	}
	leaf := gapped.At(spot.Leaf)
	if leaf.Len() == 0 {
		if holder.lowest {
			return // the separator goes with the leaf
		}
		leaf = asLeaf(t.Parent(spot.Route).Children[1].Node)
	}
	holder.renew(sep, t.separate(nil, leaf))
}

// count adds delta to the counts on a route.
func (t *Tree) count(route uint64, delta int) {
	t.len += delta
	at := t.root.Top
	for level := t.root.Height - 1; level >= 0; level-- {
		child := &(*kernel.Node)(at).Children[t.turn(route, level)]
		child.Count += delta
		at = child.Node
	}
}

// edgeShare sets the spare slots that the first and the last leaf may each
// have: one for this many keys in the tree. Queues and logs work at the ends,
// and with this room their leaves are copied once rather than again and again.
const edgeShare = 16

const smallTreeSpare = 1024

// isLast reports whether the leaf at spot is the last. The first has the route 0.
func (t *Tree) isLast(spot *kernel.Spot) bool { return t.edge(true).Head() == spot.Leaf }

// spareAt returns the room that the leaf at spot may keep for a run of inserts.
func (t *Tree) spareAt(spot *kernel.Spot) (spare gapped.Spare) {
	// A small tree can afford to grow faster: its spare slots are few in all.
	slots := max(t.len/edgeShare, min(t.len, smallTreeSpare))
	if spot.Route == 0 {
		spare.Front = slots
	}
	if t.isLast(spot) {
		spare.Back = slots
	}
	return spare
}

// affordsAtEdge reports whether the first or the last leaf may stay, however low.
func (t *Tree) affordsAtEdge(leaf *gapped.Leaf) bool {
	return leaf.Len() > 0 && t.len/edgeShare >= int(leaf.Head().Slots)
}

// shrink deals with a leaf that a removal has left low.
func (t *Tree) shrink(spot *kernel.Spot) {
	leaf, spare := gapped.At(spot.Leaf), 0
	if spot.Route == 0 || t.isLast(spot) {
		spare = t.len / edgeShare
	}
	switch {
	case spare > 0 && t.affordsAtEdge(leaf):
		return
	case leaf.Len() == 0 || t.undersized(leaf):
		t.swapLeaf(spot.Route, nil)
	case leaf.Sparse(spare):
		t.swapLeaf(spot.Route, t.repack(leaf))
	default:
		return
	}
	t.trimEdges()
}

func (t *Tree) undersized(leaf *gapped.Leaf) bool {
	return leaf.Len() < limits.Current.MergeKeys() && t.root.Height > 0
}

// trimEdges takes back the spare slots that a smaller tree no longer affords.
func (t *Tree) trimEdges() {
	if t.len > 0 {
		t.trimEdge(false, t.len/edgeShare)
		t.trimEdge(true, t.len/edgeShare)
	}
}

// trimEdge holds the first or the last leaf to the given spare slots. With none
// it must be fit for the middle of a tree.
func (t *Tree) trimEdge(last bool, spare int) {
	var spot kernel.Spot
	leaf := t.Edge(last, &spot)
	if !leaf.Sparse(spare) && (spare > 0 || !t.undersized(leaf)) {
		return
	}
	t.ownRoute(spot.Route, false)
	t.swapLeaf(spot.Route, t.repack(leaf))
}

func (t *Tree) repack(old ...*gapped.Leaf) []*gapped.Leaf {
	return t.form.Repack(nil, old, t.Owner())
}

// swapLeaf puts leaves, if there are any, in place of the leaf at the end of a
// route that the tree owns, and then settles each node on it, from the bottom up.
func (t *Tree) swapLeaf(route uint64, leaves []*gapped.Leaf) {
	var room [4]branch
	branches := t.leafBranches(room[:0], leaves)
	if len(branches) > 0 {
		t.events.Retrains++
		t.events.Splits += uint64(len(branches) - 1)
	}
	switch {
	case t.root.Height > 0:
		t.swapUnder(asNode(t.root.Top), t.root.Height-1, route, branches)
		t.settleTop()
	case len(branches) > 0:
		t.crown(branches, 0)
	default:
		t.settleTop()
	}
}

func (t *Tree) swapUnder(n *node, level int, route uint64, branches []branch) {
	i := t.turn(route, level)
	switch {
	case !n.lowest:
		t.swapUnder(asNode(n.Children[i].Node), level-1, route, branches)
	case len(branches) > 0:
		n.replace(i, i+1, branches)
	}
	t.settle(n, i, i+1)
}
