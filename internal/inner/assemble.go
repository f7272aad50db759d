package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// Subtree is a node or a leaf, with all that is under it.
type Subtree struct {
	kernel.Child
	Height int // 0 for a leaf
}

// Whole returns a tree that is not empty as a subtree.
func (t *Tree) Whole() Subtree { return Subtree{t.top().child, t.root.Height} }

// LeafSubtree returns a leaf as a subtree.
func LeafSubtree(leaf *gapped.Leaf) Subtree { return Subtree{leafChild(leaf), 0} }

// Children returns those of a subtree that is no leaf.
func (s Subtree) Children() []kernel.Child { return asNode(s.Node).Children }

// Edge returns the first leaf or the last.
func (s Subtree) Edge(last bool) *gapped.Leaf {
	at := s.Node
	for range s.Height {
		children := asNode(at).Children
		at = children[gapped.Count(last)*(len(children)-1)].Node
	}
	return asLeaf(at)
}

// Assemble fills an empty tree with subtrees of any heights, which hold ascending key
// ranges. No other tree may own any of their nodes. It copies only those on the seams.
func (t *Tree) Assemble(subtrees []Subtree) {
	if len(subtrees) == 0 {
		return
	}
	events, top, shares := t.events, 0, false
	pieces := make([]Subtree, 0, len(subtrees))
	for i, s := range subtrees {
		shares = shares || s.Height > 0 || asHead(s.Node).Owner != t.Owner()
		pieces = t.appendFit(pieces, s, i > 0, i < len(subtrees)-1)
	}
	for _, piece := range pieces {
		top = max(top, piece.Height)
	}
	// Neighbours of one height get a parent, which may be too small or too large until
	// its own parent settles it.
	for height := range top {
		raised := pieces[:0]
		for from, to := 0, 0; from < len(pieces); from = to {
			to++
			if pieces[from].Height != height {
				raised = append(raised, pieces[from])
				continue
			}
			for to < len(pieces) && pieces[to].Height == height {
				to++
			}
			raised = append(raised, Subtree{t.parentOf(t.branchesOf(pieces[from:to]), height), height + 1})
		}
		pieces = raised
	}
	t.crown(t.branchesOf(pieces), top)
	t.events, t.sower = events, 0
	if !shares {
		t.sower = t.Owner()
	}
	t.trimEdges()
}

// appendFit appends s, in pieces if one of its ends was an end of its tree and is to
// be on a seam: a leaf there may be too short or too sparse for the middle.
func (t *Tree) appendFit(pieces []Subtree, s Subtree, seamBefore, seamAfter bool) []Subtree {
	unfit := func(leaf *gapped.Leaf) bool { return leaf.Sparse(0) || leaf.Len() < limits.Current.MergeKeys() }
	switch {
	case (!seamBefore || !unfit(s.Edge(false))) && (!seamAfter || !unfit(s.Edge(true))):
	case s.Height > 0:
		children := s.Children()
		for i, child := range children {
			pieces = t.appendFit(pieces, Subtree{child, s.Height - 1}, seamBefore && i == 0, seamAfter && i == len(children)-1)
		}
		return pieces
	case asLeaf(s.Node).Sparse(0):
		for _, leaf := range t.repack(asLeaf(s.Node)) {
			pieces = append(pieces, LeafSubtree(leaf))
		}
		return pieces
	}
	return append(pieces, s)
}

// branchesOf gives separators to adjacent subtrees, but for the first.
func (t *Tree) branchesOf(subtrees []Subtree) []branch {
	branches := make([]branch, len(subtrees))
	for i, s := range subtrees {
		branches[i].child = s.Child
		if i > 0 {
			branches[i].low = t.separate(subtrees[i-1].Edge(true), s.Edge(false))
		}
	}
	return branches
}

// parentOf returns a new node over branches of the given height.
func (t *Tree) parentOf(branches []branch, height int) kernel.Child {
	n := t.newNode(branches[0], height == 0)
	n.replace(0, 1, branches)
	t.settle(n, 0, len(branches))
	return n.branch(separator{}).child
}
