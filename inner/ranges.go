package inner

import "github.com/alexmap/alexmap/internal/kernel"

// DeleteRange removes the keys whose ranks are in [from, to). It drops whole
// subtrees, and touches only the nodes along the range's two borders.
//
// The leaves on the borders are repacked if they are sparse. If tight, they are
// held to the density of a tree that never had the keys.
func (t *Tree[K, V]) DeleteRange(from, to int, tight bool) {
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
		t.crown(leafBranches(nil, t.repack(asLeaf[K, V](t.root.Top))), 0)
	}
	t.trimEdges()
}

func (t *Tree[K, V]) wantsRepack(leaf kernel.Child, tight bool) bool {
	if leaf.Count == 0 {
		return false
	}
	spare := 0
	if tight {
		spare = -int(asHead(leaf.Node).Slots) / 2 // as if each slot cost half as much again
	}
	return asLeaf[K, V](leaf.Node).Sparse(spare)
}

// deleteUnder removes some but not all of the keys of a subtree that the tree owns.
func (t *Tree[K, V]) deleteUnder(at kernel.Child, height, from, to int, tight bool) {
	if height == 0 {
		leaf := asLeaf[K, V](at.Node)
		leaf.RemoveRange(leaf.Select(from), leaf.Select(to-1)+1)
		return
	}
	n := asNode[K](at.Node)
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
			leaves := t.repack(asLeaf[K, V](n.Children[i].Node))
			n.replace(i, i+1, leafBranches(nil, leaves))
			t.events.Retrains++
			end += len(leaves) - 1
		}
	}
	t.settle(n, first, end)
}

// deleteInChild removes keys from child i. A child that loses all of them only
// gets a count of zero, for settle to drop.
func (t *Tree[K, V]) deleteInChild(n *node[K], height, i, from, to int, tight bool) {
	if from == 0 {
		n.detach(i)
	}
	if to-from < n.Children[i].Count {
		t.ownChild(n, i)
		t.deleteUnder(n.Children[i], height-1, from, to, tight)
	}
	n.Children[i].Count -= to - from
}
