package inner

import (
	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// Every restructuring, from one split to the join of many trees, first leaves
// nodes too large, too small or empty, and then calls settle on their parents,
// from the bottom up.

// settle brings the children [from, to) of n within their limits. It cannot
// help an only child; that waits until n, being too small, is itself merged.
func (t *Tree[K, V]) settle(n *node[K], from, to int) {
	// Count the children after the range, as that stays true while it changes.
	rest := len(n.Children) - to
	for i := to - 1; i >= from && len(n.Children) > 1; i-- {
		if n.Children[i].Count == 0 {
			n.remove(i, i+1)
		}
	}
	for i := from; i < len(n.Children)-rest; {
		switch size, least := n.childSize(i); {
		case n.Refs == nil && size > limits.Current.MaxChildren:
			i += t.split(n, i)
		case size < least && len(n.Children) > 1:
			var end int
			i, end = n.mergeGroup(i)
			rest = min(rest, len(n.Children)-end)
			t.merge(n, i, end)
		default:
			i++
		}
	}
}

// childSize returns the keys of a leaf or the children of a node, and the least
// that it should have.
func (n *node[K]) childSize(i int) (size, least int) {
	if n.Refs == nil {
		return len(asNode[K](n.Children[i].Node).Children), limits.Current.MinChildren
	}
	if n.Refs[i].Last == 0 {
		return 0, 1 // too few groups for a leaf that has a parent
	}
	return n.Children[i].Count, limits.Current.MergeKeys()
}

// mergeGroup returns the children to merge with child i: as many as make it
// large enough, or all. Of two neighbours it takes the smaller.
func (n *node[K]) mergeGroup(i int) (from, to int) {
	from, to = i, i+1
	total, least := n.childSize(i)
	for total < least && to-from < len(n.Children) {
		next := to
		if to == len(n.Children) || from > 0 && n.Children[from-1].Count < n.Children[to].Count {
			next = from - 1
		}
		size, _ := n.childSize(next)
		from, to, total = min(from, next), max(to, next+1), total+size
	}
	return from, to
}

// merge replaces the children [from, to) of n by one, which may be too large,
// or by as many leaves as their keys need.
func (t *Tree[K, V]) merge(n *node[K], from, to int) {
	t.events.Merges += uint64(to - from - 1)
	if n.Refs != nil {
		old := make([]*gapped.Leaf[K, V], 0, 2)
		for _, child := range n.Children[from:to] {
			old = append(old, asLeaf[K, V](child.Node))
		}
		n.replace(from, to, leafBranches(nil, t.repack(old...)))
		return
	}
	first := asNode[K](n.Children[from].Node)
	merged := first.slice(0, len(first.Children), t.Owner())
	for i := from + 1; i < to; i++ {
		merged.absorb(n.separator(i-1), asNode[K](n.Children[i].Node))
	}
	merged.index()
	t.settle(merged, 0, len(merged.Children))
	n.replace(from, to, []branch[K]{merged.branch(*new(K))})
}

// split divides child i of n, a node with too many children, evenly. It returns
// the number of parts.
func (t *Tree[K, V]) split(n *node[K], i int) int {
	child := asNode[K](n.Children[i].Node)
	size, most := len(child.Children), limits.Current.MaxChildren
	most -= most / 8 // room for the next splits below
	parts := make([]branch[K], (size+most-1)/most)
	for p, from := 0, 0; p < len(parts); p++ {
		to := from + (size-from)/(len(parts)-p)
		part := child.slice(from, to, t.Owner())
		part.index()
		parts[p] = part.branch(child.separator(max(from-1, 0)))
		from = to
	}
	n.replace(i, i+1, parts)
	t.events.Splits += uint64(len(parts) - 1)
	return len(parts)
}

// crown makes a tree of adjacent subtrees of the given height.
func (t *Tree[K, V]) crown(branches []branch[K], height int) {
	if len(branches) == 1 {
		t.setTop(branches[0].child, height)
	} else {
		n := newNode(branches[0], t.Owner())
		n.replace(0, 1, branches)
		t.settle(n, 0, len(branches))
		t.setTop(n.branch(branches[0].low).child, height+1)
	}
	t.settleTop()
}

// settleTop adds levels while the root has too many children, and drops levels
// while it has one.
func (t *Tree[K, V]) settleTop() {
	if t.len == 0 {
		t.root = kernel.Root{}
	}
	for t.root.Height > 0 {
		switch n := asNode[K](t.root.Top); {
		case len(n.Children) == 1:
			t.setTop(n.Children[0], t.root.Height-1)
		case len(n.Children) > limits.Current.MaxChildren:
			above := newNode(t.top(), t.Owner())
			t.split(above, 0)
			t.setTop(above.branch(*new(K)).child, t.root.Height+1)
		default:
			return
		}
	}
}
