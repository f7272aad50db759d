package inner

import (
	"unsafe"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
)

// A child is an untyped pointer, so that assembly can follow it. Its level says
// whether it is a leaf or a node, and each starts with its kernel struct.

func asNode(child unsafe.Pointer) *node { return (*node)(child) }

func asLeaf(child unsafe.Pointer) *gapped.Leaf { return (*gapped.Leaf)(child) }

func asHeader(child unsafe.Pointer) *kernel.Leaf { return (*kernel.Leaf)(child) }

func sizeOf[T any]() int { return int(unsafe.Sizeof(*new(T))) }

// branch returns the node as a child, with the separator before it.
func (n *node) branch(low separator) branch {
	return branch{low, kernel.Child{Node: unsafe.Pointer(n), Count: keysInBlocks(n.Blocks)}}
}

// makeNodeWritable replaces the node that link points to by a copy, if it is shared.
func (t *Tree) makeNodeWritable(link *unsafe.Pointer, copiedOften bool) *node {
	n := asNode(*link)
	if owner := t.Owner(); n.owner != owner {
		n = n.copy(owner, copiedOften)
		*link = unsafe.Pointer(n)
	}
	return n
}

func leafChild(leaf *gapped.Leaf) kernel.Child {
	return kernel.Child{Node: unsafe.Pointer(leaf), Count: leaf.Len()}
}

// setRoot makes a subtree of the given height the whole tree.
func (t *Tree) setRoot(top kernel.Child, height int) {
	// With 256 children to a node, that height would take over 2^44 keys.
	if height > kernel.MaxHeight {
		panic("alex: the tree is too tall for its paths")
	}
	t.nextGeneration()
	payload, stride := t.layout.Sizes()
	t.root = kernel.Root{Top: top.Node, Height: height, Stride: stride, Value: payload, TurnBits: kernel.PathBits}
	t.len, t.runPath = top.Count, 0
}

func (n *node) bytes() int {
	fences := sizeOf[kernel.Fences]() * gapped.BoolToInt(n.Fences != &noFences)
	return sizeOf[node]() + fences + 2*cap(n.Table) + 8*cap(n.Seps) + n.separatorBytes() +
		cap(n.Refs)*sizeOf[kernel.LeafRef]() + n.childBytes()
}
