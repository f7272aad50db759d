package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
)

// Owns reports whether the tree may write to the leaf at spot.
func (t *Tree) Owns(spot *kernel.Spot) bool { return spot.Leaf.Owner == t.owner.Load() }

// OwnsAll reports whether the tree may write to every leaf, if it knows without a look.
func (t *Tree) OwnsAll() bool { return t.sower != 0 && t.sower == t.owner.Load() }

// NoteWrite counts an overwrite. A tree that is never cloned spares the cache line.
func (t *Tree) NoteWrite(spot *kernel.Spot) {
	t.streak = min(t.streak+1, longStreak)
	if t.copies {
		gapped.At(spot.Leaf).NoteWrite()
	}
}

// Own copies whatever is shared on the path to the leaf at spot, which the tree
// does not own. What is copied often for few writes it also cuts smaller, so the
// spot has to be sought again.
func (t *Tree) Own(spot *kernel.Spot) {
	leaf := gapped.At(spot.Leaf)
	churns, tooLarge := leaf.Churns()
	t.built, t.copies = true, true
	overfull := t.ownRoute(spot.Route, churns)
	if tooLarge {
		t.swapLeaf(spot.Route, t.repack(leaf))
	} else if t.OwnWhole(spot.Route); overfull {
		t.swapLeaf(spot.Route, nil)
	}
}

// OwnWhole copies whatever is shared on a route, cuts nothing, and returns the leaf.
func (t *Tree) OwnWhole(route uint64) *gapped.Leaf {
	t.ownTop()
	at := t.root.Top
	for level := t.root.Height - 1; level >= 0; level-- {
		n, i := asNode(at), t.turn(route, level)
		t.ownChild(n, i)
		at = n.Children[i].Node
	}
	return asLeaf(at)
}

// ownRoute copies the shared nodes on a route. It reports whether any has too
// many children now that it churns.
func (t *Tree) ownRoute(route uint64, churns bool) (overfull bool) {
	link := &t.root.Top
	for level := t.root.Height - 1; level >= 0; level-- {
		n := t.ownNode(link, churns)
		link, overfull = &n.Children[t.turn(route, level)].Node, overfull || n.overfull()
	}
	return overfull
}

// ownTop copies the root, if it is shared.
func (t *Tree) ownTop() {
	t.restamp()
	if t.root.Height > 0 {
		t.ownNode(&t.root.Top, false)
	} else if asHead(t.root.Top).Owner != t.Owner() {
		t.root.Top = leafChild(t.form.Copy(asLeaf(t.root.Top), t.Owner())).Node
	}
}

// ownChild copies child i of n, if it is shared.
func (t *Tree) ownChild(n *node, i int) {
	if child := n.Children[i].Node; !n.lowest {
		t.ownNode(&n.Children[i].Node, false)
	} else if asHead(child).Owner != t.Owner() {
		n.setChild(i, leafChild(t.form.Copy(asLeaf(child), t.Owner())))
	}
}
