package inner

import (
	"cmp"
	"slices"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// This file is the seam between the tree and the kinds of key. Every search needs
// a tree that is not empty.

// separator lies between two subtrees: above every key on its left, and not above
// any on its right. Each kind uses one of its fields.
type separator struct {
	code  int64
	image string
	key   order.Key // in a leaf or a node, so it is good until that changes
}

// Init sets the form of an empty tree, and returns the tree.
func Init[K any](t *Tree, form *gapped.Form) *Tree {
	t.form, t.numbers, t.numeric = form, form.Numbers, form.Kind() == order.Number
	t.integer = t.numeric && t.numbers.AreIntegers()
	if t.images = !t.numeric && form.Kind() != order.Compared; t.images {
		t.shortcut = form.Shortcut()
	}
	t.plain, t.noKeys = form.HasPlainWords(), (*column[K])(nil)
	return t
}

// Find returns the address of key's value, or nil.
func Find[K, V any](t *Tree, key K) *V {
	switch {
	case IsNumeric[K](t):
		return (*V)(t.FindCode(t.Code(keycode.Bits(key))))
	case t.images:
		return (*V)(t.FindKey(order.Key(&key)))
	}
	var spot kernel.Spot
	return seekCompared[K, V](t, key, &spot)
}

// FindBatch is Find for up to kernel.BatchSize keys, with their cache misses
// overlapped where the order allows.
func FindBatch[K, V any](t *Tree, keys []K, values *kernel.Batch) {
	switch {
	case IsNumeric[K](t):
		var codes [kernel.BatchSize]int64
		t.findCodes(codesOf(t.numbers, keys, &codes), values)
	case t.form.Kind() == order.Compared:
		for i := range keys {
			values[i] = gapped.Payload(Find[K, V](t, keys[i]))
		}
	default:
		t.findImages(gapped.KeysOf(keys), values)
	}
}

// Warm starts to load what a write of each of up to kernel.BatchSize keys will touch.
func Warm[K any](t *Tree, keys []K) {
	switch {
	case IsNumeric[K](t):
		var codes [kernel.BatchSize]int64
		kernel.Warm(&t.root, codesOf(t.numbers, keys, &codes))
	case t.form.Kind() != order.Compared:
		t.warmImages(gapped.KeysOf(keys))
	}
}

// Seek sets spot to key's place, and returns its value or nil. It leaves
// spot.Parent alone. For a scan it starts to load the entries from key on.
func Seek[K, V any](t *Tree, key K, spot *kernel.Spot, scan bool) (value *V) {
	switch {
	case IsNumeric[K](t):
		value = (*V)(t.seekCode(t.Code(keycode.Bits(key)), spot))
	case t.form.Kind() == order.Compared:
		value = seekCompared[K, V](t, key, spot)
	default:
		return (*V)(t.seekImage(order.Key(&key), spot, scan))
	}
	if scan {
		t.PrefetchScan(spot.Route, spot.Leaf.Cell(spot.Code))
	}
	return value
}

// separate returns a separator between a leaf and the one before it, which may
// be nil.
func (t *Tree) separate(before, leaf *gapped.Leaf) (s separator) {
	switch first := int(leaf.Head().First); t.form.Kind() {
	case order.Number:
		s.code = t.form.CodeAt(leaf, first)
	case order.Compared:
		s.key = t.form.KeyAt(leaf, first)
	default:
		s.image = t.separateImages(before, leaf)
	}
	return s
}

// compareTo returns the sign of the key in a slot less the separator.
func (t *Tree) compareTo(leaf *gapped.Leaf, slot int, s separator) int {
	switch t.form.Kind() {
	case order.Number:
		return cmp.Compare(t.form.CodeAt(leaf, slot), s.code)
	case order.Compared:
		return t.form.CompareKeys(t.form.KeyAt(leaf, slot), s.key)
	}
	var buffer order.Buffer
	defer buffer.Release()
	return cmp.Compare(t.form.Image(t.form.KeyAt(leaf, slot), &buffer), s.image)
}

// separator returns the separator between children i and i+1.
func (n *node) separator(i int) (s separator) {
	switch n.kind {
	case order.Number:
		s.code = n.Seps[i] + 1
	case order.Compared:
		s.key = n.keys.at(i)
	default:
		s.image = n.Images[i]
	}
	return s
}

// setSeparator reports false if the node has to be indexed afresh to route by s.
func (n *node) setSeparator(i int, s separator) (indexable bool) {
	switch n.kind {
	case order.Number:
		n.Seps[i] = s.code - 1
	case order.Compared:
		n.Seps[i] = 0
		n.keys.set(i, s.key)
	default:
		n.Images[i] = s.image
		return n.codeImage(i)
	}
	return true
}

// lends reports whether separator i is, or shares memory with, the first key on
// its right. It has to be renewed when that key goes.
func (n *node) lends(i int) bool {
	return n.kind == order.Compared || n.kind != order.Number && len(n.Images[i]) > copiedBytes
}

// resizeSeparators turns old separators at the given index into room for count.
func (n *node) resizeSeparators(at, old, count int) {
	n.unshare()
	switch n.Seps = resize(n.Seps, at, old, count); n.kind {
	case order.Number:
	case order.Compared:
		n.keys = n.keys.resize(at, old, count)
	default:
		n.Images = resize(n.Images, at, old, count)
	}
}

// cloneSeparators gives n a copy of the separators [from, to) of source.
func (n *node) cloneSeparators(source *node, from, to int) {
	switch n.Seps = slices.Concat(source.Seps[from:to], padding); n.kind {
	case order.Number:
	case order.Compared:
		n.keys = source.keys.clone(from, to)
	default:
		n.Images = slices.Clone(source.Images[from:to])
	}
}

// separatorBytes returns the memory of the separators, beside their codes.
func (n *node) separatorBytes() (total int) {
	if n.kind == order.Compared {
		return n.keys.bytes()
	}
	for _, image := range n.Images {
		if len(image) <= copiedBytes {
			total += len(image)
		}
	}
	return total + len(n.Prefix) + cap(n.Images)*sizeOf[string]()
}
