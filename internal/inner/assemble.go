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

// AsSubtree returns a tree that is not empty as a subtree.
func (t *Tree) AsSubtree() Subtree {
	return Subtree{kernel.Child{Node: t.root.Top, Count: t.len}, t.root.Height}
}

// LeafSubtree returns a leaf as a subtree.
func LeafSubtree(leaf *gapped.Leaf) Subtree { return Subtree{leafChild(leaf), 0} }

// Children returns those of a subtree that is no leaf.
func (s Subtree) Children() []kernel.Child {
	n := asNode(s.Node)
	return n.children(0, n.Fanout)
}

// EdgeLeaf returns the first leaf or the last.
func (s Subtree) EdgeLeaf(last bool) *gapped.Leaf {
	at := s.Node
	for range s.Height {
		n := asNode(at)
		at = n.Child(n.edgeChild(last)).Node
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
		shares = shares || s.Height > 0 || asHeader(s.Node).Owner != t.Owner()
		pieces = t.appendForSeams(pieces, s, i > 0, i < len(subtrees)-1)
	}
	for _, piece := range pieces {
		top = max(top, piece.Height)
	}
	// Neighbours of one height get a parent, which may be too small or too large until
	// its own parent is rebalanced.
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
	t.buildRoot(t.branchesOf(pieces), top)
	t.events, t.soleOwner = events, 0
	if !shares {
		t.soleOwner = t.Owner()
	}
	t.trimEdges()
}

// appendForSeams appends s to pieces. A seam is a border between two of the subtrees being
// assembled. A leaf at an end of its old tree may be too short or too sparse to lie on one, so s
// is taken apart as far as is needed to mend that leaf.
func (t *Tree) appendForSeams(pieces []Subtree, s Subtree, seamBefore, seamAfter bool) []Subtree {
	unfit := func(leaf *gapped.Leaf) bool { return leaf.Sparse(0) || leaf.Len() < limits.Current.MergeKeys() }
	switch {
	case (!seamBefore || !unfit(s.EdgeLeaf(false))) && (!seamAfter || !unfit(s.EdgeLeaf(true))):
	case s.Height > 0:
		children := s.Children()
		for i, child := range children {
			pieces = t.appendForSeams(pieces, Subtree{child, s.Height - 1}, seamBefore && i == 0, seamAfter && i == len(children)-1)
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
			branches[i].low = t.separatorBetween(subtrees[i-1].EdgeLeaf(true), s.EdgeLeaf(false))
		}
	}
	return branches
}

// parentOf returns a new node over adjacent subtrees of the given height. It may have too many
// children or too few, until its own parent is rebalanced.
func (t *Tree) parentOf(branches []branch, height int) kernel.Child {
	n := t.newNode(branches[0], height == 0)
	n.replace(0, 1, branches)
	t.rebalance(n, 0, len(branches))
	return n.branch(separator{}).child
}
