package inner

import (
	"math/bits"
	"unsafe"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// A child is an untyped pointer, so that assembly can follow it. Its level says
// whether it is a leaf or a node, and each starts with its kernel struct.

func asNode(child unsafe.Pointer) *node { return (*node)(child) }

func asLeaf(child unsafe.Pointer) *gapped.Leaf { return (*gapped.Leaf)(child) }

func asHead(child unsafe.Pointer) *kernel.Leaf { return (*kernel.Leaf)(child) }

func sizeOf[T any]() int { return int(unsafe.Sizeof(*new(T))) }

func (n *node) branch(low separator) branch {
	return branch{low, kernel.Child{Node: unsafe.Pointer(n), Count: keysIn(n.Children)}}
}

// ownNode replaces the node that link points to by a copy, if it is shared.
func (t *Tree) ownNode(link *unsafe.Pointer, churns bool) *node {
	n := asNode(*link)
	if owner := t.Owner(); n.owner != owner {
		n = n.copy(owner, churns)
		*link = unsafe.Pointer(n)
	}
	return n
}

func leafChild(leaf *gapped.Leaf) kernel.Child {
	return kernel.Child{Node: unsafe.Pointer(leaf), Count: leaf.Len()}
}

// setTop makes a subtree of the given height the whole tree.
func (t *Tree) setTop(top kernel.Child, height int) {
	t.restamp()
	payload, stride := t.form.Sizes()
	t.root = kernel.Root{Top: top.Node, Height: height, Stride: stride, Value: payload}
	t.len, t.root.TurnBits, t.run = top.Count, kernel.RouteBits, 0
	if height > kernel.MaxRouteHeight { // only with the small nodes of a test
		t.root.TurnBits = uint64(bits.Len(uint(limits.Current.MaxChildren - 1)))
	}
}

func (n *node) bytes() int {
	return sizeOf[node]() + 2*cap(n.Table) + 8*cap(n.Seps) + n.separatorBytes() +
		cap(n.Refs)*sizeOf[kernel.Ref]() + cap(n.Children)*sizeOf[kernel.Child]()
}
