package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
)

// DeleteBetween removes the keys between two boundaries. A few in one leaf cost no more than
// deleting each. It reports false if it has only copied their shared leaf, so that the caller
// must search again.
func (t *Tree) DeleteBetween(first, end *kernel.Position) bool {
	if first.Leaf != end.Leaf {
		t.DeleteRange(t.RankAt(first.Path, first.At), t.RankAt(end.Path, end.At), false)
		return true
	}
	leaf, from, to := gapped.LeafOf(first.Leaf), first.Leaf.Next(first.At), min(end.At, int(end.Leaf.End))
	if from >= to {
		return true
	}
	if !t.IsWritable(first) {
		t.MakeWritable(first)
		return false
	}
	before, wasFirst := leaf.Len(), from == int(first.Leaf.First)
	low := t.layout.DeleteRange(leaf, from, to)
	t.addToCounts(first.Path, leaf.Len()-before)
	t.afterDelete(first, wasFirst && first.Path != 0, low)
	return true
}

// DeleteRange removes the keys whose ranks are in [from, to). It drops whole
// subtrees, and touches only the nodes along the range's two borders.
//
// The leaves on the borders are repacked if they are sparse. If tight, they are
// held to the density of a tree that never had the keys.
func (t *Tree) DeleteRange(from, to int, tight bool) {
	if from >= to {
		return
	}
	if to-from < t.len {
		t.makeRootWritable()
		t.deleteUnder(t.rootBranch().child, t.root.Height, from, to, tight)
	}
	t.len -= to - from
	t.rebalanceRoot()
	if t.root.Height == 0 && t.wantsRepack(kernel.Child{Node: t.root.Top, Count: t.len}, tight) {
		t.buildRoot(t.leafBranches(nil, t.repack(asLeaf(t.root.Top))), 0)
	}
	t.trimEdges()
}

// wantsRepack reports whether a leaf on the border of a deleted range is too sparse. See
// DeleteRange for tight.
func (t *Tree) wantsRepack(leaf kernel.Child, tight bool) bool {
	if leaf.Count == 0 {
		return false
	}
	spare := 0
	if tight {
		spare = -int(asHeader(leaf.Node).Slots) / 2 // as if each slot cost half as much again
	}
	return asLeaf(leaf.Node).Sparse(spare)
}

// deleteUnder removes some but not all of the keys of a subtree that the tree owns.
func (t *Tree) deleteUnder(at kernel.Child, height, from, to int, tight bool) {
	if height == 0 {
		leaf := asLeaf(at.Node)
		t.layout.DeleteRange(leaf, leaf.Select(from), leaf.Select(to-1)+1)
		return
	}
	n := asNode(at.Node)
	first, start := n.childAt(from)
	last, end := n.childAt(to - 1)
	if first < last {
		t.deleteInChild(n, height, first, start, n.Child(first).Count, tight)
		start = 0
	}
	t.deleteInChild(n, height, last, start, end+1, tight)
	if last > first+1 {
		n.remove(first+1, last)
		last = first + 1
	}
	// Last first, because a repack may split and so move the later children.
	end = last + 1
	for i := last; height == 1 && i >= first; i-- {
		if t.wantsRepack(n.child(i), tight) {
			leaves := t.repack(asLeaf(n.Child(i).Node))
			n.replace(i, i+1, t.leafBranches(nil, leaves))
			t.events.Retrains++
			end += len(leaves) - 1
		}
	}
	t.rebalance(n, first, end)
}

// deleteInChild removes the keys with ranks [from, to) within child i. A child that loses all
// its keys only gets a count of zero, for rebalance to drop.
func (t *Tree) deleteInChild(n *node, height, i, from, to int, tight bool) {
	if to-from < n.Child(i).Count {
		t.makeChildWritable(n, i)
		t.deleteUnder(n.child(i), height-1, from, to, tight)
		if from == 0 && i > 0 && n.borrowsKey(i-1) {
			var pos kernel.Position
			n.replaceSeparator(i-1, t.separatorBetween(nil, t.descendToEdge(n.child(i), height-1, 0, false, &pos)))
		}
	}
	n.ownBlock(i)
	n.AddToCount(i, from-to)
}
