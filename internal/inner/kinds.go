package inner

import (
	"cmp"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// This file chooses, for each step that depends on the kind of key, the code for that kind. Every
// search needs a tree that is not empty.

// separator lies between two subtrees: above every key on its left, and not above
// any on its right. Each kind uses one of its fields.
type separator struct {
	norm     int64
	encoding string
	key      order.Key // points into a leaf or a node, and is valid until that changes
}

// Seek sets pos to the position of a key of any natural order, and returns its payload or nil.
func (t *Tree) Seek(key order.Key, pos *kernel.Position) gapped.Payload {
	if t.encoded {
		return t.SeekEncoded(key, pos, false)
	}
	return t.SeekNumber(t.layout.Normalize(key), pos)
}

// SeekToDelete returns the payload of a key of a natural order, or nil, and if it is present
// sets pos to its slot.
func (t *Tree) SeekToDelete(key order.Key, pos *kernel.Position) gapped.Payload {
	if t.encoded {
		return t.seekEncodedToDelete(key, pos)
	}
	return t.SeekNumber(t.layout.Normalize(key), pos)
}

// FindBatch finds up to kernel.BatchSize keys of a natural order, with their cache
// misses overlapped.
func (t *Tree) FindBatch(keys gapped.Column, values *kernel.Batch) {
	if t.encoded {
		t.findEncodedBatch(keys, values)
		return
	}
	var norms [kernel.BatchSize]int64
	t.layout.NormalizeAll(keys, norms[:keys.Len])
	t.findNumbers(norms[:keys.Len], values)
}

// PrefetchWrites starts to load what a write of each of up to kernel.BatchSize keys will touch.
func (t *Tree) PrefetchWrites(keys gapped.Column) {
	if t.encoded {
		t.prefetchEncoded(keys)
	} else if t.numeric {
		var norms [kernel.BatchSize]int64
		t.layout.NormalizeAll(keys, norms[:keys.Len])
		kernel.PrefetchWrites(&t.root, norms[:keys.Len])
	}
}

// separatorBetween returns a separator between a leaf and the one before it, which may
// be nil.
func (t *Tree) separatorBetween(before, leaf *gapped.Leaf) (s separator) {
	switch first := int(leaf.Header().First); t.layout.Kind() {
	case order.Number:
		s.norm = t.layout.NumberAt(leaf, first)
	case order.Compared:
		s.key = t.layout.KeyAt(leaf, first)
	default:
		s.encoding = t.encodedSeparator(before, leaf)
	}
	return s
}

// compareTo returns a negative number, 0 or a positive one as the key in a slot is below, equal to
// or above the separator.
func (t *Tree) compareTo(leaf *gapped.Leaf, slot int, s separator) int {
	switch t.layout.Kind() {
	case order.Number:
		return cmp.Compare(t.layout.NumberAt(leaf, slot), s.norm)
	case order.Compared:
		return t.layout.CompareKeys(t.layout.KeyAt(leaf, slot), s.key)
	}
	var buffer order.Buffer
	defer buffer.Release()
	return cmp.Compare(t.layout.Encode(t.layout.KeyAt(leaf, slot), &buffer), s.encoding)
}

// separator returns the separator between children i and i+1.
func (n *node) separator(i int) (s separator) {
	switch n.kind {
	case order.Number:
		s.norm = n.Seps[i] + 1
	case order.Compared:
		s.key = n.keys.Key(i)
	default:
		s.encoding = n.Encodings[i]
	}
	return s
}

// setSeparator stores separator i. It reports false if s lacks the node's prefix, so that the
// node has to be retrained.
func (n *node) setSeparator(i int, s separator) (indexable bool) {
	switch n.kind {
	case order.Number:
		n.Seps[i] = s.norm - 1
	case order.Compared:
		n.Seps[i] = 0
		n.layout.Keys.Copy(n.keys.Slice(i, i+1), n.layout.Keys.OverKey(s.key))
	default:
		n.Encodings[i] = s.encoding
		return n.normalizeSeparator(i)
	}
	return true
}

// borrowsKey reports whether separator i is, or shares memory with, the first key on its right.
// Such a separator has to be refreshed when that key is deleted or replaced.
func (n *node) borrowsKey(i int) bool {
	return n.kind == order.Compared || n.layout.IsText() && len(n.Encodings[i]) > maxCopiedSeparator
}

// resizeSeparators replaces the separators [at, at+old) by room for count. The caller sets the new
// ones, and then calls updateModel or retrain.
func (n *node) resizeSeparators(at, old, count int) {
	n.unshare()
	n.Seps = resize(n.Seps, at, old, count)
	switch n.kind {
	case order.Number:
	case order.Compared:
		n.resizeKeys(len(n.Seps)-len(padding)+old-count, at, old, count)
	default:
		n.Encodings = resize(n.Encodings, at, old, count)
		if n.Ties != nil {
			n.Ties = resize(n.Ties, at, old, count)
		}
	}
}

// cloneSeparators gives n a copy of the separators [from, to) of source, which may be n.
func (n *node) cloneSeparators(source *node, from, to int) {
	n.Seps = cloneToGrow(source.Seps[from : to+len(padding)])
	copy(n.Seps[to-from:], padding)
	switch n.kind {
	case order.Number:
	case order.Compared:
		n.keys = n.layout.Keys.Clone(source.keys.Slice(from, to), to-from)
	default:
		n.Encodings = cloneToGrow(source.Encodings[from:to])
	}
}

// separatorBytes returns the memory of the separators, apart from Seps.
func (n *node) separatorBytes() (total int) {
	if n.kind == order.Compared {
		return n.keys.Len * n.layout.Keys.Size()
	}
	for i, encoding := range n.Encodings {
		if !n.borrowsKey(i) {
			total += len(encoding)
		}
	}
	return total + len(n.Prefix) + cap(n.Encodings)*sizeOf[string]() + n.tieBytes()
}
