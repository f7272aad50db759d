package inner

import (
	"strings"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// Where keys have encodings, a separator is the shortest start of an encoding that lies between
// its two subtrees, and one call of a kernel goes from the root to the slot.

// maxCopiedSeparator is the length of the longest separator that is always a copy. Copies lie
// together and stay in cache, but long ones would take too much memory. So a longer separator of
// text is the first key on its right itself, and shares that key's bytes.
const maxCopiedSeparator = 48

// encodedSeparator returns the shortest encoding that separates two leaves. If before is nil,
// or the keys are text and that encoding is over maxCopiedSeparator, it returns the whole of leaf's
// first key.
func (t *Tree) encodedSeparator(before, leaf *gapped.Leaf) string {
	var own, other order.Buffer
	defer own.Release()
	defer other.Release()
	first := t.layout.KeyAt(leaf, int(leaf.Header().First))
	short := t.layout.Encode(first, &own)
	if before != nil {
		below := t.layout.Encode(t.layout.KeyAt(before, int(before.Header().End)-1), &other)
		short = short[:normkey.SharedBytes(below, short)+1]
	}
	if t.layout.IsText() && len(short) > maxCopiedSeparator {
		return order.TextOf(first)
	}
	return strings.Clone(short)
}

// normalizeSeparator sets the normalized form of separator i, and reports whether the separator
// has the node's prefix.
func (n *node) normalizeSeparator(i int) bool {
	enc := normkey.EncodingOf(n.Encodings[i])
	norm, ok := n.Normalize(&enc)
	n.Seps[i] = norm - 1
	return ok
}

// sharedPrefix returns the longest prefix that the node can have.
func (n *node) sharedPrefix() string {
	if len(n.Encodings) < 2 {
		return "" // few keys would start with the whole of a separator
	}
	first, last := n.Encodings[0], n.Encodings[len(n.Encodings)-1]
	return first[:normkey.SharedBytes(first, last)]
}

// renormalize gives the node its longest prefix, and normalizes the separators for it.
func (n *node) renormalize() {
	if prefix := n.sharedPrefix(); prefix != n.Prefix {
		n.SetPrefix(prefix)
	}
	for i := range n.Encodings {
		n.normalizeSeparator(i)
	}
}

// HasEncodings reports whether the keys have a natural order, and are not numbers.
func (t *Tree) HasEncodings() bool { return t.encoded }

// FindEncoded returns the payload of an encoded key, or nil. The commonest types of key each
// have their own case, since one call more would cost a lookup its overlap with the next.
func (t *Tree) FindEncoded(key order.Key) gapped.Payload {
	switch t.fastPath.Family {
	case order.TwoWords:
		var room order.Pair
		if p, absent := kernel.FindEncoded(&t.root, t.fastPath.EncodePair(key, &room)); absent || p != nil && order.SamePair(t.layout.KeyIn(p), key) {
			return p
		}
	case order.Text:
		if p, absent := kernel.FindEncoded(&t.root, order.TextOf(key)); absent || p != nil && order.TextOf(t.layout.KeyIn(p)) == order.TextOf(key) {
			return p
		}
	case order.Time:
		var room order.Pair
		at := order.TimeOf(key)
		p, absent := kernel.FindEncoded(&t.root, order.EncodeTime(at.Unix(), at.Nanosecond(), &room))
		// The same instant is nearly always the same bits.
		if absent || p != nil && (order.IdenticalTime(t.layout.KeyIn(p), key) || t.layout.HasKey(p, key)) {
			return p
		}
	default:
		var buffer order.Buffer
		p, absent := kernel.FindEncoded(&t.root, t.layout.Encode(key, &buffer))
		buffer.Release()
		if absent || p != nil && t.layout.HasKey(p, key) {
			return p
		}
	}
	return t.findEncodedSlow(key)
}

// findEncodedSlow finds a key that is outside its window, or whose tag another has.
func (t *Tree) findEncodedSlow(key order.Key) gapped.Payload {
	var pos kernel.Position
	return t.SeekEncoded(key, &pos, false)
}

// SeekEncoded sets pos to the position of an encoded key, and returns its payload or nil. For a
// scan it starts to load the entries from the key on.
func (t *Tree) SeekEncoded(key order.Key, pos *kernel.Position, scan bool) gapped.Payload {
	var (
		buffer  order.Buffer
		descent kernel.Descent
	)
	encoding := t.layout.Encode(key, &buffer)
	kernel.Descend(&t.root, encoding, &descent)
	pos.Path = descent.Path
	if scan {
		t.PrefetchScan(descent.Path, descent.Ref.Bucket(descent.Norm))
	}
	value := t.layout.SeekEncoded(&descent, key, encoding, pos)
	buffer.Release()
	return value
}

// HasAppendLeaf reports whether TryAppend is worth calling.
func (t *Tree) HasAppendLeaf() bool { return t.encoded && t.appendLeaf != nil }

// TryAppend adds an encoded key that follows all others, if the last leaf has room for it, and
// returns its payload for the caller to store. Otherwise it returns nil.
// Without it a fill with sorted text takes half as long again.
func (t *Tree) TryAppend(key order.Key) (p gapped.Payload) {
	l := t.appendLeaf
	if l.Header().Owner == t.owner.Load() && t.layout.CompareTo(t.layout.PayloadAt(l, int(l.Header().End)-1), key) < 0 {
		p = t.layout.TryAppendEncoded(l, key)
	}
	if p == nil {
		t.appendLeaf = nil
	} else {
		t.addToEdgeCounts(true, 1)
	}
	return p
}

// seekEncodedToDelete returns the payload of an encoded key, or nil, and if it is present sets pos
// to its slot. It tries the key's tag first, which is quicker than a search unless the key is
// absent.
func (t *Tree) seekEncodedToDelete(key order.Key, pos *kernel.Position) gapped.Payload {
	// A queue deletes one first key after another. That takes a third of the time without a descent.
	if t.deletingFirst {
		leaf := t.edgeLeaf(false)
		pos.Leaf, pos.Path, pos.At = leaf.Header(), 0, int(leaf.Header().First)
		if p := t.layout.PayloadAt(leaf, pos.At); t.layout.HasKey(p, key) {
			return p
		}
		t.deletingFirst = false
	}
	var (
		buffer  order.Buffer
		descent kernel.Descent
	)
	encoding := t.layout.Encode(key, &buffer)
	kernel.Descend(&t.root, encoding, &descent)
	pos.Path = descent.Path
	gapped.LeafOf(descent.Leaf).Prefetch()
	if descent.Ref.Slope == 0 && t.outgrowsCache() { // so that the entry arrives with the norms
		t.layout.Prefetch(descent.Ref, 0, int(descent.Ref.Last)+2)
	}
	p := t.layout.MatchTag(&descent, key, pos)
	if p == nil {
		p = t.layout.SeekEncoded(&descent, key, encoding, pos)
	}
	buffer.Release()
	return p
}

// encodedBatch is how many lookups overlap. Each loads up to ten cache lines.
const encodedBatch = 32

// descendBatch descends for len(descents) keys from the given one on, and starts to load the
// normalized keys that each will be compared with.
func (t *Tree) descendBatch(keys gapped.Column, from int, descents []kernel.Descent) {
	var buffer order.Buffer
	layout := t.layout
	for i := 0; layout.HasIndirectKeys() && i < len(descents); i++ {
		layout.PrefetchKey(keys.Key(from + i))
	}
	for i := range descents {
		kernel.Descend(&t.root, layout.Encode(keys.Key(from+i), &buffer), &descents[i])
		layout.PrefetchNorms(&descents[i])
	}
	buffer.Release()
}

// findEncodedBatch takes each step of a lookup for many keys before the next, and each
// step starts to load what the next reads.
func (t *Tree) findEncodedBatch(keys gapped.Column, all *kernel.Batch) {
	var room [encodedBatch]kernel.Descent
	layout := t.layout
	for from := 0; from < keys.Len; from += encodedBatch {
		descents := room[:min(encodedBatch, keys.Len-from)]
		values := all[from:][:len(descents)]
		t.descendBatch(keys, from, descents)
		for i := range descents {
			values[i] = layout.PrefetchCandidate(&descents[i])
		}
		for i := 0; layout.HasIndirectKeys() && i < len(values); i++ {
			if values[i] != nil {
				layout.PrefetchKey(layout.KeyIn(values[i]))
			}
		}
		for i, p := range values {
			if key := keys.Key(from + i); p == nil && descents[i].Ref.Slope != 0 || p != nil && !layout.HasKey(p, key) {
				values[i] = t.findEncodedSlow(key)
			}
		}
	}
}

func (t *Tree) prefetchEncoded(keys gapped.Column) {
	var room [kernel.BatchSize]kernel.Descent
	t.descendBatch(keys, 0, room[:keys.Len])
}
