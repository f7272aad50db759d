package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// Every restructuring, from one split to the join of many trees, first leaves
// nodes too large, too small or empty, and then calls rebalance on their parents,
// from the bottom up.

// rebalance brings the children [from, to) of n within their limits: it drops the empty ones,
// splits the overfull and merges the underfull. It cannot help an only child, which waits until
// n, being too small, is itself merged.
func (t *Tree) rebalance(n *node, from, to int) {
	// Count the children after the range, as that stays true while it changes.
	rest := n.Fanout - to
	for i := to - 1; i >= from && n.Fanout > 1; i-- {
		if n.Child(i).Count == 0 {
			n.remove(i, i+1)
		}
	}
	for i := from; i < n.Fanout-rest; {
		switch size, least := n.childSize(i); {
		case !n.overLeaves && asNode(n.Child(i).Node).overfull():
			i += t.split(n, i)
		case size < least && n.Fanout > 1:
			var end int
			i, end = n.mergeGroup(i)
			rest = min(rest, n.Fanout-end)
			t.merge(n, i, end)
		default:
			i++
		}
	}
}

// childSize returns the keys of a leaf or the children of a node, and the least
// that it should have.
func (n *node) childSize(i int) (size, least int) {
	if !n.overLeaves {
		return asNode(n.Child(i).Node).Fanout, limits.Current.MinChildren
	}
	return n.Child(i).Count, limits.Current.MergeKeys()
}

// mergeGroup returns the children to merge with child i: as many as make it
// large enough, or all. Of two neighbours it takes the smaller.
func (n *node) mergeGroup(i int) (from, to int) {
	from, to = i, i+1
	total, least := n.childSize(i)
	for total < least && to-from < n.Fanout {
		next := to
		if to == n.Fanout || from > 0 && n.Child(from-1).Count < n.Child(to).Count {
			next = from - 1
		}
		size, _ := n.childSize(next)
		from, to, total = min(from, next), max(to, next+1), total+size
	}
	return from, to
}

// merge replaces the children [from, to) of n by one, which may be too large,
// or by as many leaves as their keys need.
func (t *Tree) merge(n *node, from, to int) {
	t.events.Merges += uint64(to - from - 1)
	if n.overLeaves {
		old := make([]*gapped.Leaf, 0, 2)
		for _, child := range n.children(from, to) {
			old = append(old, asLeaf(child.Node))
		}
		n.replace(from, to, t.leafBranches(nil, t.repack(old...)))
		return
	}
	first := asNode(n.Child(from).Node)
	merged := first.slice(0, first.Fanout, t.Owner())
	for i := from + 1; i < to; i++ {
		merged.appendNode(n.separator(i-1), asNode(n.Child(i).Node))
	}
	merged.retrain()
	t.rebalance(merged, 0, merged.Fanout)
	n.replace(from, to, []branch{merged.branch(separator{})})
}

// split divides child i of n, a node with too many children, evenly. It returns
// the number of parts.
func (t *Tree) split(n *node, i int) int {
	child := asNode(n.Child(i).Node)
	// Each part keeps room for the next splits below it.
	most := limits.Current.MaxChildren - limits.Current.MaxChildren/8
	count := (child.Fanout + most - 1) / most
	size, parts := child.Fanout, make([]branch, count)
	for p, from := 0, 0; p < len(parts); p++ {
		to := from + (size-from)/(len(parts)-p)
		part := child.slice(from, to, t.Owner())
		part.retrain()
		parts[p] = part.branch(child.separator(max(from-1, 0)))
		from = to
	}
	n.replace(i, i+1, parts)
	t.events.Splits += uint64(len(parts) - 1)
	return len(parts)
}

// buildRoot makes the tree consist of adjacent subtrees of the given height.
func (t *Tree) buildRoot(branches []branch, height int) {
	if len(branches) == 1 {
		t.setRoot(branches[0].child, height)
	} else {
		t.setRoot(t.parentOf(branches, height), height+1)
	}
	t.rebalanceRoot()
}

// rebalanceRoot adds levels while the root has too many children, and drops levels
// while it has one.
func (t *Tree) rebalanceRoot() {
	t.nextGeneration()
	if t.len == 0 {
		t.root = kernel.Root{}
	}
	for t.root.Height > 0 {
		switch n := asNode(t.root.Top); {
		case n.Fanout == 1:
			t.setRoot(n.child(0), t.root.Height-1)
		case n.overfull() && n.owner == t.Owner():
			above := t.newNode(t.rootBranch(), false)
			t.split(above, 0)
			t.setRoot(above.branch(separator{}).child, t.root.Height+1)
		default:
			return
		}
	}
}
