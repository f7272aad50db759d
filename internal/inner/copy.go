package inner

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
)

// IsWritable reports whether the tree owns the leaf at pos, and so the whole path to it.
func (t *Tree) IsWritable(pos *kernel.Position) bool { return pos.Leaf.Owner == t.owner.Load() }

// AllWritable reports whether the tree is known to own every leaf, without a look at any.
func (t *Tree) AllWritable() bool { return t.soleOwner != 0 && t.soleOwner == t.owner.Load() }

// NoteWrite counts an overwrite at pos. A tree that is never cloned does not touch the leaf's
// header for it.
func (t *Tree) NoteWrite(pos *kernel.Position) {
	t.overwrites = min(t.overwrites+1, manyOverwrites)
	if t.hasCopied {
		gapped.LeafOf(pos.Leaf).NoteWrite()
	}
}

// MakeWritable copies the leaf at pos, which a clone shares, and the shared nodes on its path.
// What is copied often for few writes it also cuts smaller, so the caller must search again.
func (t *Tree) MakeWritable(pos *kernel.Position) {
	leaf := gapped.LeafOf(pos.Leaf)
	copiedOften, tooLarge := leaf.CopiedOften()
	t.tookMemory, t.hasCopied = true, true
	t.copyNodesOnPath(pos.Path, copiedOften)
	if tooLarge {
		t.replaceLeaf(pos.Path, t.repack(leaf))
	} else {
		t.CopyPath(pos.Path)
	}
}

// CopyPath copies whatever is shared on a path, and returns the leaf at its end. Every entry
// keeps its path and its slot.
func (t *Tree) CopyPath(path uint64) *gapped.Leaf {
	t.makeRootWritable()
	at := t.root.Top
	for level := t.root.Height - 1; level >= 0; level-- {
		n, i := asNode(at), kernel.ChildIndex(path, level)
		t.makeChildWritable(n, i)
		at = n.Child(i).Node
	}
	return asLeaf(at)
}

// copyNodesOnPath copies the shared inner nodes on a path, and the blocks that it goes through.
func (t *Tree) copyNodesOnPath(path uint64, copiedOften bool) {
	link := &t.root.Top
	for level := t.root.Height - 1; level >= 0; level-- {
		n := t.makeNodeWritable(link, copiedOften)
		i := kernel.ChildIndex(path, level)
		n.ownBlock(i)
		link = &n.Child(i).Node
	}
}

// makeRootWritable copies the root, if it is shared.
func (t *Tree) makeRootWritable() {
	t.nextGeneration()
	if t.root.Height > 0 {
		t.makeNodeWritable(&t.root.Top, false)
	} else if asHeader(t.root.Top).Owner != t.Owner() {
		t.root.Top = leafChild(t.layout.Copy(asLeaf(t.root.Top), t.Owner())).Node
	}
}

// makeChildWritable copies child i of n, if it is shared.
func (t *Tree) makeChildWritable(n *node, i int) {
	if child := n.Child(i).Node; !n.overLeaves {
		n.ownBlock(i)
		t.makeNodeWritable(&n.Child(i).Node, false)
	} else if asHeader(child).Owner != t.Owner() {
		n.setChild(i, leafChild(t.layout.Copy(asLeaf(child), t.Owner())))
	}
}
