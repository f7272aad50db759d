package inner

import (
	"cmp"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/limits"
)

// node is an inner node. Its children are all leaves or all nodes, and between
// each two is a separator: a key above all on its left and not above any on its
// right. Seps holds each separator's code less one.
//
// While a tree is being restructured a node may have too many children or too
// few; one with too many is not indexed, and cannot route.
type node[K cmp.Ordered] struct {
	kernel.Node // first, so that a *node is a *kernel.Node

	texts   []string // the separators, for string keys
	prefix  string   // what their codes skip
	owner   uint64
	changes int // of children, since the model was fitted
}

// branch is a child on its way into a node.
type branch[K cmp.Ordered] struct {
	low   K // the separator before it
	child kernel.Child
	ref   kernel.Ref // if it is a leaf
}

var padding = slices.Repeat([]int64{kernel.Gap}, kernel.FenceStep)

// newNode returns a node with one child, not yet indexed.
func newNode[K cmp.Ordered](only branch[K], owner uint64) *node[K] {
	n := &node[K]{owner: owner}
	n.Seps, n.Children = slices.Clone(padding), []kernel.Child{only.child}
	if only.ref.Codes != nil {
		n.Refs = []kernel.Ref{only.ref}
	}
	return n
}

// route returns the index of the child that covers key.
func (n *node[K]) route(key K) int {
	if !keycode.IsText[K]() {
		return kernel.Route(&n.Node, keycode.Order[K](keycode.Bits(key)))
	}
	text := keycode.Text(key)
	code := keycode.OfText(text, n.prefix)
	hi := kernel.Route(&n.Node, code)
	if hi == 0 || n.Seps[hi-1] != code-1 {
		return hi
	}
	// The separators in [lo, hi) share the key's code, so the strings decide.
	lo, skip := kernel.Route(&n.Node, code-1), len(n.prefix)
	if keycode.MayLackPrefix(code) {
		skip = 0
	}
	for text = text[skip:]; lo < hi; {
		if mid := int(uint(lo+hi) >> 1); n.texts[mid][skip:] <= text {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

// separator returns the separator between children i and i+1.
func (n *node[K]) separator(i int) K {
	if keycode.IsText[K]() {
		return keycode.FromText[K](n.texts[i])
	}
	return keycode.Number[K](n.Seps[i] + 1)
}

// sepCode returns what Seps holds for a separator.
func (n *node[K]) sepCode(key K) int64 {
	if keycode.IsText[K]() {
		return keycode.OfText(keycode.Text(key), n.prefix) - 1
	}
	return keycode.Of(key) - 1
}

// detach gives the separator before child i its own bytes. A long separator
// starts as a key in the map, and must not keep it alive once it is deleted.
func (n *node[K]) detach(i int) {
	if keycode.IsText[K]() && i > 0 && len(n.texts[i-1]) > keycode.CompactBytes {
		n.texts[i-1] = strings.Clone(n.texts[i-1])
	}
}

// replace puts branches, of which there is at least one, in place of the
// children [from, to). The separators on both sides stay.
func (n *node[K]) replace(from, to int, branches []branch[K]) {
	removed, added := to-from-1, len(branches)-1
	n.Children = resize(n.Children, from, to-from, len(branches))
	n.Seps = resize(n.Seps, from, removed, added)
	if n.Refs != nil {
		n.Refs = resize(n.Refs, from, to-from, len(branches))
	}
	if keycode.IsText[K]() {
		n.texts = resize(n.texts, from, removed, added)
	}
	for i, b := range branches {
		n.Children[from+i] = b.child
		if n.Refs != nil {
			n.Refs[from+i] = b.ref
		}
		if i == 0 {
			continue
		}
		n.Seps[from+i-1] = n.sepCode(b.low)
		if keycode.IsText[K]() {
			n.texts[from+i-1] = keycode.Compact(keycode.Text(b.low))
		}
	}
	n.reindex(from, removed, added)
}

// remove drops the children [from, to), which are not all of them.
func (n *node[K]) remove(from, to int) {
	sep, count := max(from-1, 0), to-from
	n.Children, n.Seps = resize(n.Children, from, count, 0), resize(n.Seps, sep, count, 0)
	if n.Refs != nil {
		n.Refs = resize(n.Refs, from, count, 0)
	}
	if keycode.IsText[K]() {
		n.texts = resize(n.texts, sep, count, 0)
	}
	n.reindex(sep, count, 0)
}

// resize turns the old elements at s[at:] into room for n. It keeps the unused
// capacity in proportion, and zero.
func resize[T any](s []T, at, old, n int) []T {
	size := len(s) + n - old
	// A queue drops one first child after another. That moves nothing, but for a
	// copy now and then to free the dropped part.
	const dropsPerCopy = 256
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

// slice returns a new node, not yet indexed, with the children [from, to).
func (n *node[K]) slice(from, to int, owner uint64) *node[K] {
	part := &node[K]{owner: owner}
	part.Children = slices.Clone(n.Children[from:to])
	part.Seps = slices.Concat(n.Seps[from:to-1], padding)
	if n.Refs != nil {
		part.Refs = slices.Clone(n.Refs[from:to])
	}
	if keycode.IsText[K]() {
		part.texts = slices.Clone(n.texts[from : to-1])
	}
	return part
}

// copy returns an equal node for owner.
func (n *node[K]) copy(owner uint64) *node[K] {
	c := n.slice(0, len(n.Children), owner)
	c.Line, c.Table, c.Coarse, c.Fine = n.Line, slices.Clone(n.Table), n.Coarse, n.Fine
	c.prefix, c.changes = n.prefix, n.changes
	return c
}

// absorb appends a separator and the children of next, and leaves n in need of
// indexing.
func (n *node[K]) absorb(separator K, next *node[K]) {
	n.Seps = append(append(n.Seps[:len(n.Children)-1], n.sepCode(separator)), next.Seps...)
	n.Children = append(n.Children, next.Children...)
	n.Refs = append(n.Refs, next.Refs...)
	if keycode.IsText[K]() {
		n.texts = append(append(n.texts, keycode.Text(separator)), next.texts...)
	}
}

// keysIn returns the number of keys under children.
func keysIn(children []kernel.Child) (sum int) {
	for i := range children {
		sum += children[i].Count
	}
	return sum
}
