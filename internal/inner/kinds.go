package inner

import (
	"cmp"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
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

// Seek is SeekCode or SeekImage, for a key of any natural order.
func (t *Tree) Seek(key order.Key, spot *kernel.Spot) gapped.Payload {
	if t.images {
		return t.SeekImage(key, spot, false)
	}
	return t.SeekCode(t.form.Code(key), spot)
}

// SeekToRemove is Seek for a removal. If the key is absent, spot is of no use.
func (t *Tree) SeekToRemove(key order.Key, spot *kernel.Spot) gapped.Payload {
	var code int64
	if t.numeric {
		code = t.form.Code(key)
	}
	if t.draining {
		leaf := t.edge(false)
		spot.Leaf, spot.Route, spot.At = leaf.Head(), 0, int(leaf.Head().First)
		p := t.form.PayloadAt(leaf, spot.At)
		if t.numeric && t.form.CodeAt(leaf, spot.At) == code || t.images && t.form.Holds(p, key) {
			return p
		}
		t.draining = false
	}
	if t.images {
		return t.seekPresent(key, spot)
	}
	return t.SeekCode(code, spot)
}

// FindBatch finds up to kernel.BatchSize keys of a natural order, with their cache
// misses overlapped.
func (t *Tree) FindBatch(keys gapped.Column, values *kernel.Batch) {
	if t.images {
		t.findImages(keys, values)
		return
	}
	var codes [kernel.BatchSize]int64
	t.form.CodesOf(keys, codes[:keys.Len])
	t.findCodes(codes[:keys.Len], values)
}

// Warm starts to load what a write of each of up to kernel.BatchSize keys will touch.
func (t *Tree) Warm(keys gapped.Column) {
	if t.images {
		t.warmImages(keys)
	} else if t.numeric {
		var codes [kernel.BatchSize]int64
		t.form.CodesOf(keys, codes[:keys.Len])
		kernel.Warm(&t.root, codes[:keys.Len])
	}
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
		s.key = n.keys.Key(i)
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
		n.form.Keys.Copy(n.keys.Slice(i, i+1), n.form.Keys.Over(gapped.Payload(s.key), 1))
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
	n.Seps = resize(n.Seps, at, old, count)
	switch n.kind {
	case order.Number:
	case order.Compared:
		n.resizeKeys(len(n.Seps)-len(padding)+old-count, at, old, count)
	default:
		n.Images = resize(n.Images, at, old, count)
	}
}

// cloneSeparators gives n a copy of the separators [from, to) of source.
func (n *node) cloneSeparators(source *node, from, to int) {
	n.Seps = cloneToGrow(source.Seps[from : to+len(padding)])
	copy(n.Seps[to-from:], padding)
	switch n.kind {
	case order.Number:
	case order.Compared:
		n.keys = n.form.Keys.Clone(source.keys.Slice(from, to), to-from)
	default:
		n.Images = cloneToGrow(source.Images[from:to])
	}
}

// separatorBytes returns the memory of the separators, beside their codes.
func (n *node) separatorBytes() (total int) {
	if n.kind == order.Compared {
		return n.keys.Len * n.form.Keys.Size()
	}
	for _, image := range n.Images {
		if len(image) <= copiedBytes {
			total += len(image)
		}
	}
	return total + len(n.Prefix) + cap(n.Images)*sizeOf[string]()
}
