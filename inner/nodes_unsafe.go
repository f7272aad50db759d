package inner

import (
	"cmp"
	"unsafe"

	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
)

// A child is an untyped pointer, so that assembly can follow it. Its level says
// whether it is a leaf or a node, and each starts with its kernel struct.

func asNode[K cmp.Ordered](child unsafe.Pointer) *node[K] { return (*node[K])(child) }

func asLeaf[K cmp.Ordered, V any](child unsafe.Pointer) *gapped.Leaf[K, V] {
	return (*gapped.Leaf[K, V])(child)
}

func asHead(child unsafe.Pointer) *kernel.Leaf { return (*kernel.Leaf)(child) }

func leafAt[K cmp.Ordered, V any](spot *kernel.Spot) *gapped.Leaf[K, V] {
	return (*gapped.Leaf[K, V])(unsafe.Pointer(spot.Leaf))
}

func (n *node[K]) branch(low K) branch[K] {
	return branch[K]{low: low, child: kernel.Child{Node: unsafe.Pointer(n), Count: keysIn(n.Children)}}
}

func leafBranch[K cmp.Ordered, V any](leaf *gapped.Leaf[K, V]) branch[K] {
	child := unsafe.Pointer(leaf)
	head := asHead(child)
	low, _ := leaf.Entry(int(head.First))
	return branch[K]{low: low, child: kernel.Child{Node: child, Count: leaf.Len()}, ref: head.Ref}
}

// setTop makes a subtree of the given height the whole tree.
func (t *Tree[K, V]) setTop(top kernel.Child, height int) {
	value := unsafe.Sizeof(*new(V))
	t.root = kernel.Root{Top: top.Node, Height: height, Stride: kernel.GroupSlots * (8 + value), Value: value}
	t.len = top.Count
}

func (n *node[K]) bytes() int {
	return int(unsafe.Sizeof(*n)) + 2*cap(n.Table) + 8*cap(n.Seps) + len(n.prefix) +
		cap(n.Refs)*int(unsafe.Sizeof(kernel.Ref{})) +
		cap(n.Children)*int(unsafe.Sizeof(kernel.Child{})) +
		cap(n.texts)*int(unsafe.Sizeof(""))
}

// prefetchLeaf starts to load a leaf's header, and the given number of slots
// from the given group on.
func (t *Tree[K, V]) prefetchLeaf(leaf unsafe.Pointer, ref *kernel.Ref, group, slots int) {
	t.prefetchHeader(leaf)
	groups := min(slots/kernel.GroupSlots, int(ref.Last)+2-group)
	start := unsafe.Add(ref.Codes, group*int(t.root.Stride)-int(kernel.GroupSlots*t.root.Value))
	kernel.Prefetch(start, min(uintptr(groups)*t.root.Stride, prefetchBytes))
}

// prefetchHeader starts to load a leaf's header, and the line after it, where
// the header of a leaf of strings goes on.
func (t *Tree[K, V]) prefetchHeader(leaf unsafe.Pointer) {
	kernel.Prefetch(leaf, unsafe.Sizeof(gapped.Leaf[K, V]{})+64)
}

// prefetchText starts to load a long key. Each level reads further into it, and
// would otherwise wait for each of its cache lines in turn.
func prefetchText(key string) {
	const short, most, line = 32, 256, 64
	if len(key) > short {
		kernel.Prefetch(unsafe.Pointer(unsafe.StringData(key)), uintptr(min(len(key)+line-1, most)))
	}
}
