package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
)

// DeleteBetween removes the keys between two divides. A few in one leaf cost no more
// than deleting each. It reports false if it has only copied their leaf, so that
// they must be found again.
func (t *Tree) DeleteBetween(first, end *kernel.Spot) bool {
	if first.Leaf != end.Leaf {
		t.DeleteRange(t.RankAt(first.Route, first.At), t.RankAt(end.Route, end.At), false)
		return true
	}
	leaf, from, to := gapped.At(first.Leaf), first.Leaf.Next(first.At), min(end.At, int(end.Leaf.End))
	if from >= to {
		return true
	}
	if !t.Owns(first) {
		t.Own(first)
		return false
	}
	before, wasFirst := leaf.Len(), from == int(first.Leaf.First)
	low := t.form.RemoveRange(leaf, from, to)
	t.count(first.Route, leaf.Len()-before)
	t.removed(first, wasFirst && first.Route != 0, low)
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
		t.ownTop()
		t.deleteUnder(t.top().child, t.root.Height, from, to, tight)
	}
	t.len -= to - from
	t.settleTop()
	if t.root.Height == 0 && t.wantsRepack(kernel.Child{Node: t.root.Top, Count: t.len}, tight) {
		t.crown(t.leafBranches(nil, t.repack(asLeaf(t.root.Top))), 0)
	}
	t.trimEdges()
}

func (t *Tree) wantsRepack(leaf kernel.Child, tight bool) bool {
	if leaf.Count == 0 {
		return false
	}
	spare := 0
	if tight {
		spare = -int(asHead(leaf.Node).Slots) / 2 // as if each slot cost half as much again
	}
	return asLeaf(leaf.Node).Sparse(spare)
}

// deleteUnder removes some but not all of the keys of a subtree that the tree owns.
func (t *Tree) deleteUnder(at kernel.Child, height, from, to int, tight bool) {
	if height == 0 {
		leaf := asLeaf(at.Node)
		t.form.RemoveRange(leaf, leaf.Select(from), leaf.Select(to-1)+1)
		return
	}
	n := asNode(at.Node)
	first, start := childAt(n.Children, from)
	last, end := childAt(n.Children, to-1)
	if first < last {
		t.deleteInChild(n, height, first, start, n.Children[first].Count, tight)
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
		if t.wantsRepack(n.Children[i], tight) {
			leaves := t.repack(asLeaf(n.Children[i].Node))
			n.replace(i, i+1, t.leafBranches(nil, leaves))
			t.events.Retrains++
			end += len(leaves) - 1
		}
	}
	t.settle(n, first, end)
}

// deleteInChild removes keys from child i. A child that loses all of them only
// gets a count of zero, for settle to drop.
func (t *Tree) deleteInChild(n *node, height, i, from, to int, tight bool) {
	if to-from < n.Children[i].Count {
		t.ownChild(n, i)
		t.deleteUnder(n.Children[i], height-1, from, to, tight)
		if from == 0 && i > 0 && n.lends(i-1) {
			var spot kernel.Spot
			n.renew(i-1, t.separate(nil, t.outermost(n.Children[i], height-1, 0, false, &spot)))
		}
	}
	n.Children[i].Count -= to - from
}
