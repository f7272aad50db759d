package inner

import (
	"math"
	"slices"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
)

// node is an inner node. Its children are all leaves or all nodes, and between each two is a
// separator. Seps holds each separator's normalized form minus one, so that the index of a key's
// child is the number of Seps below the key. Under a comparison function the separators are in
// keys, and those in Seps are all 0.
//
// While a tree is being restructured a node may have too many children or too few. One with too
// many cannot be searched, nor can a new one before retrain. Both have nil Fences.
type node struct {
	kernel.Node // first, so that a *node is a *kernel.Node

	layout *gapped.Layout
	keys   gapped.Column // the separators under a comparison function, and room for more

	owner        uint64
	changes      int    // separators added and removed since the model was last fitted
	replacements int    // calls of replace since the node was copied; many end copiedOften
	sharedBlocks uint32 // a bit for each block that is also another node's
	resizes      uint8  // see oneResize
	kind         order.Kind
	overLeaves   bool // the children are leaves
	// sharesSeparators says that the separators, table, fences and tie levels are also another
	// node's. Call unshare before changing any of them.
	sharesSeparators bool
	// copiedOften says that the node is copied again and again for few writes. It then
	// keeps its children in separate blocks, and no copy of their models.
	copiedOften bool
}

// branch is a child and the separator before it, ready to be put into a node.
type branch struct {
	low   separator // ignored in the first of several branches
	child kernel.Child
}

// padding follows a node's separators, so that a vector comparison may run past their end.
var padding = slices.Repeat([]int64{kernel.Gap}, kernel.FenceStep)

// newNode returns a node with one child, which is a leaf if overLeaves is set. It cannot be
// searched until it is retrained.
func (t *Tree) newNode(only branch, overLeaves bool) *node {
	n := &node{owner: t.Owner(), kind: t.layout.Kind(), overLeaves: overLeaves, layout: t.layout}
	n.Seps, n.Children = slices.Clone(padding), []kernel.Child{only.child}
	n.Fanout = 1
	n.rebuildBlocks(0)
	n.copyRefs()
	return n
}

// copyRefs gives the node a copy of each leaf's model, if it should have them.
func (n *node) copyRefs() {
	n.Refs = nil
	if n.overLeaves && !n.copiedOften {
		n.Refs = make([]kernel.LeafRef, n.Fanout)
		for i, child := range n.Children {
			n.Refs[i] = asHeader(child.Node).LeafRef
		}
	}
}

// replace puts branches, of which there is at least one, in place of the children [from, to). The
// separators on both sides stay.
func (n *node) replace(from, to int, branches []branch) {
	removed, added := to-from-1, len(branches)-1
	if removed+added == 0 {
		n.setChild(from, branches[0].child)
	} else {
		n.resizeChildren(from, to-from, len(branches))
		n.resizeSeparators(from, removed, added)
		indexable := true
		for i := range branches {
			n.storeChild(from+i, branches[i].child)
			if i > 0 && !n.setSeparator(from+i-1, branches[i].low) {
				indexable = false
			}
		}
		n.rebuildBlocks(from)
		n.updateModel(from, removed, added, indexable)
	}
	n.replacements++
	if n.copiedOften && n.replacements > n.Fanout/2 { // the copying has stopped
		n.copiedOften = false
		n.Children = n.children(0, n.Fanout)
		n.rebuildBlocks(0)
		n.copyRefs()
	}
}

// remove drops the children [from, to), which are not all of them. Each takes the separator before
// it along, or the one after it if from is 0.
func (n *node) remove(from, to int) {
	sep, count := max(from-1, 0), to-from
	n.resizeChildren(from, count, 0)
	n.rebuildBlocks(from)
	n.resizeSeparators(sep, count, 0)
	n.updateModel(sep, count, 0, true)
}

// replaceSeparator changes separator i to one between the same two children.
func (n *node) replaceSeparator(i int, s separator) {
	n.unshare()
	n.updateModel(i, 1, 1, n.setSeparator(i, s))
}

// dropsPerCopy is how many first elements are dropped from a slice, which moves nothing, before
// it is copied to free their memory. A queue drops one first child after another.
const dropsPerCopy = 256

// resize replaces the elements [at, at+old) of s by room for n, which may hold stale values. It
// may write to s. It keeps the unused capacity small, and clears it so that it keeps nothing alive.
func resize[T any](s []T, at, old, n int) []T {
	size := len(s) + n - old
	dropsFirst := at == 0 && old == 1 && n == 0
	switch {
	case n == old:
		return s
	case dropsFirst && size%dropsPerCopy != 0:
		clear(s[:1])
		return s[1:]
	case dropsFirst || size > cap(s) || 2*size+8 < cap(s):
		room := size + size/4
		if size > cap(s) { // double, but stop at what a node needs to overflow
			room = max(min(2*size, limits.Current.MaxChildren+2*len(padding)), size+size/32)
		}
		moved := make([]T, size, room)
		copy(moved, s[:at])
		copy(moved[at+n:], s[at+old:])
		return moved
	}
	tail := s[at+old:]
	copy(s[at+n:size], tail)
	if size < len(s) {
		clear(s[size:])
	}
	return s[:size]
}

// slice returns a new node with the children [from, to). It cannot be searched until it is
// retrained.
func (n *node) slice(from, to int, owner uint64) *node {
	part := &node{owner: owner, layout: n.layout, kind: n.kind, overLeaves: n.overLeaves, copiedOften: n.copiedOften}
	part.Children = slices.Clone(n.children(from, to))
	part.Fanout = to - from
	part.rebuildBlocks(0)
	part.cloneSeparators(n, from, to-1)
	if n.Refs != nil {
		part.Refs = slices.Clone(n.Refs[from:to])
	}
	return part
}

// copy returns an equal node for owner. Most writes change no separator, so the two share those,
// and any separate blocks.
func (n *node) copy(owner uint64, copiedOften bool) *node {
	c := new(*n)
	c.owner = owner
	c.replacements = 0
	c.sharesSeparators = true
	c.Blocks = slices.Clone(n.Blocks)
	c.Children = cloneToGrow(n.Children)
	switch {
	case n.Children == nil:
		c.sharedBlocks = math.MaxUint32
	case n.copiedOften || copiedOften:
		c.copiedOften = true
		c.Refs = nil
		c.rebuildBlocks(0)
	default:
		c.Refs = cloneToGrow(n.Refs)
	}
	c.resizes /= 2
	return c
}

// cloneToGrow leaves room for the split that often follows a copy, which would
// otherwise copy everything again.
func cloneToGrow[T any](s []T) []T {
	const room = 4
	if s == nil {
		return nil
	}
	clone := make([]T, len(s)+room)
	copy(clone, s)
	return clone[:len(s)]
}

// unshare gives the node its own separators, table, fences and tie levels, before a change to them.
func (n *node) unshare() {
	if n.sharesSeparators {
		n.sharesSeparators = false
		n.Table = slices.Clone(n.Table)
		if n.Fences != nil && n.Fences != &noFences {
			n.Fences = new(*n.Fences)
		}
		n.Ties = cloneTies(n.Ties)
		n.cloneSeparators(n, 0, len(n.Seps)-len(padding))
	}
}

// appendNode appends a separator and the children of next. The node must then be retrained.
func (n *node) appendNode(between separator, next *node) {
	at := n.Fanout
	n.resizeChildren(at, 0, next.Fanout)
	n.resizeSeparators(at-1, 0, next.Fanout)
	for i := range next.Fanout {
		n.storeChild(at+i, next.child(i))
		n.setSeparator(at+i-1, between)
		if i < next.Fanout-1 {
			between = next.separator(i)
		}
	}
	n.rebuildBlocks(at)
}

// overfull reports whether the node has to be split.
func (n *node) overfull() bool { return n.Fanout > limits.Current.MaxChildren }
