package gapped

import (
	"fmt"
	"math/bits"
	"reflect"
	"strings"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// This file searches a leaf whose keys have encodings: any natural order but that of numbers.
//
// The encodings in a leaf all start with the same bits, its prefix. A normalized key has the
// next 52 bits above an 8-bit hash of the whole key, its tag. Keys tie if those 52 bits are equal.
//
// A lookup does not check the prefix. It finds the cells with its normalized key, tag included,
// and one comparison of keys settles it. A search for an absent key's position has to check the
// prefix, and compares the keys of all the entries that tie.

// PrefetchNorms starts to load the normalized keys that PrefetchCandidate will compare.
func (layout *Layout) PrefetchNorms(at *kernel.Descent) {
	first, groups := 0, int(at.Ref.Last)+2
	if at.Ref.Slope != 0 {
		first, groups = at.Ref.Bucket(at.Norm), kernel.WindowSlots/kernel.GroupSlots
	}
	kernel.PrefetchNorms(at.Ref, layout.stride, first, groups)
}

// PrefetchCandidate returns the first payload that has the descent's normalized key, or nil,
// and starts to load it.
func (layout *Layout) PrefetchCandidate(at *kernel.Descent) Payload {
	cells, group := kernel.MatchSlots(at.Ref, layout.stride, at.Norm)
	if cells == 0 {
		return nil
	}
	p := layout.payloadInCell(at.Ref, group*kernel.GroupSlots+bits.TrailingZeros64(cells))
	layout.prefetchPayload(p)
	return p
}

// HasKey reports whether a payload has the given key.
func (layout *Layout) HasKey(p Payload, key order.Key) bool {
	if layout.isText {
		return layout.TextIn(p) == order.TextOf(key)
	}
	return layout.natural.Equal(layout.KeyIn(p), key)
}

// CompareTo compares the key in a payload with another.
func (layout *Layout) CompareTo(p Payload, key order.Key) int {
	if layout.isText {
		return strings.Compare(layout.TextIn(p), order.TextOf(key))
	}
	return layout.natural.Compare(layout.KeyIn(p), key)
}

// FastPath returns the quickest way to encode the layout's keys.
func (layout *Layout) FastPath() order.FastPath { return layout.natural.FastPath() }

// HasIndirectKeys reports whether the keys point to bytes that PrefetchKey can load.
func (layout *Layout) HasIndirectKeys() bool { return layout.textOffset >= 0 }

// Encode returns the encoding of a key, which is valid until buffer is used again or released.
func (layout *Layout) Encode(key order.Key, buffer *order.Buffer) string {
	if layout.isText {
		return order.TextOf(key)
	}
	return layout.natural.Encode(key, buffer)
}

// SeekEncoded searches the leaf at which a descent for key has ended, and returns key's payload
// or nil. It sets pos.At to the first entry from key on. If key is absent, it also sets what an
// insert needs of pos, except the path.
func (layout *Layout) SeekEncoded(at *kernel.Descent, key order.Key, encoding string, pos *kernel.Position) Payload {
	l := LeafOf(at.Leaf)
	pos.Leaf, pos.Norm, pos.PrefixMismatch = at.Leaf, at.Norm, false
	flat := at.Ref.Slope == 0
	if flat {
		if slot, inRun := l.expectedSlot(); inRun && layout.belongsBefore(slot, at, key, encoding) {
			pos.Below, pos.At = slot-1, slot
			return nil
		}
	}
	lo, hi := layout.tiedSlots(at, pos)
	if hi-lo > 1 { // if the key is present, its tag spares reading the others
		if p := layout.MatchTag(at, key, pos); p != nil {
			return p
		}
	}
	switch {
	case !layout.hasPrefix(l, at.Head, encoding, lo):
		// The key is outside the range of the leaf's keys, and its normalized form means nothing.
		pos.PrefixMismatch = true
		pos.Below, pos.At = -1, int(l.header.First)
		if layout.CompareTo(layout.PayloadAt(l, pos.At), key) < 0 {
			pos.Below, pos.At = int(l.header.End)-1, int(l.header.Slots)
		}
		return nil
	case lo >= hi:
		return nil
	case flat:
		return layout.searchFlatTies(l, key, lo, hi, pos)
	}
	return layout.searchGappedTies(l, key, lo, hi, pos)
}

// belongsBefore reports whether key is absent, has the prefix of the flat leaf at which its
// descent has ended, and belongs just before the given slot.
func (layout *Layout) belongsBefore(slot int, at *kernel.Descent, key order.Key, encoding string) bool {
	l := LeafOf(at.Leaf)
	return (slot == 0 || layout.compareSlot(l, slot-1, at.Norm, key) < 0) &&
		(slot == l.Len() || layout.compareSlot(l, slot, at.Norm, key) > 0) &&
		layout.hasPrefix(l, at.Head, encoding, int(l.header.LastInsert))
}

// compareSlot compares the key in a slot with one that has the leaf's prefix. It reads the key
// in the slot only if their normalized forms tie.
func (layout *Layout) compareSlot(l *Leaf, slot int, norm int64, key order.Key) int {
	cell := l.cellOf(slot)
	difference := layout.normInCell(l, cell)>>normkey.TagBits - norm>>normkey.TagBits
	if difference == 0 {
		return layout.CompareTo(layout.payloadInCell(&l.header.LeafRef, cell), key)
	}
	return 1 | int(difference>>63) // -1 or 1, without a branch
}

// MatchTag returns the payload of key, and sets pos.At to its slot, if the first cell with the
// descent's normalized key holds it. A nil result does not prove that key is absent.
func (layout *Layout) MatchTag(at *kernel.Descent, key order.Key, pos *kernel.Position) Payload {
	cells, group := kernel.MatchSlots(at.Ref, layout.stride, at.Norm)
	if cells == 0 {
		return nil
	}
	cell := group*kernel.GroupSlots + bits.TrailingZeros64(cells)
	p := layout.payloadInCell(at.Ref, cell)
	if !layout.HasKey(p, key) {
		return nil
	}
	pos.Leaf, pos.At = at.Leaf, LeafOf(at.Leaf).slotOf(cell)
	return p
}

// tiedSlots returns the slots from the first entry that ties with the descent's key to past the
// last, and sets pos to just before them.
func (layout *Layout) tiedSlots(at *kernel.Descent, pos *kernel.Position) (lo, hi int) {
	low := at.Norm &^ normkey.TagMask
	high := low + 1<<normkey.TagBits
	if at.Ref.Slope == 0 {
		// The cells are in no order, but the number of smaller keys is the slot.
		below, upTo := kernel.SlotsBelow(at.Ref, layout.stride, low, high)
		lo = bits.OnesCount64(below)
		pos.Below, pos.At = lo-1, lo
		return lo, bits.OnesCount64(upTo)
	}
	l := LeafOf(at.Leaf)
	root := kernel.Root{Stride: layout.stride}
	layout.Prefetch(at.Ref, at.Ref.Bucket(low), kernel.WindowSlots/kernel.GroupSlots)
	kernel.SearchLeaf(&root, low, pos)
	if pos.At >= int(l.header.End) || layout.normInCell(l, pos.At) >= high {
		return pos.At, pos.At
	}
	end := kernel.Position{Leaf: pos.Leaf}
	kernel.SearchLeaf(&root, high, &end)
	return pos.At, end.Below + 1
}

// searchFlatTies finds key's position among the slots [lo, hi) of a flat leaf.
func (layout *Layout) searchFlatTies(l *Leaf, key order.Key, lo, hi int, pos *kernel.Position) Payload {
	cells := l.order()[:hi]
	known := 0 // text keys that tie agree in this many bytes, or up to their ends
	if layout.isText {
		known = (l.header.PrefixBits() + normkey.OrderedBits) / 8
	}
	for lo < hi {
		mid := int(uint(lo+hi) >> 1)
		p := layout.payloadInCell(&l.header.LeafRef, int(cells[mid]))
		var c int
		if layout.isText {
			stored, text := layout.TextIn(p), order.TextOf(key)
			same := min(known, len(stored), len(text))
			c = strings.Compare(stored[same:], text[same:])
		} else {
			c = layout.natural.Compare(layout.KeyIn(p), key)
		}
		switch {
		case c < 0:
			lo = mid + 1
		case c > 0:
			hi = mid
		default:
			pos.At = mid
			return p
		}
	}
	pos.Below, pos.At = lo-1, lo
	return nil
}

// searchGappedTies finds key's position among the slots [lo, hi) of a leaf with a model. The
// first and the last of those hold entries.
func (layout *Layout) searchGappedTies(l *Leaf, key order.Key, lo, hi int, pos *kernel.Position) Payload {
	for lo < hi { // lo is always an entry
		mid := l.header.Prev((lo + hi) >> 1)
		p := layout.payloadInCell(&l.header.LeafRef, mid)
		switch c := layout.CompareTo(p, key); {
		case c < 0:
			pos.Below, lo = mid, l.header.Next(mid+1)
		case c > 0:
			hi = mid
		default:
			pos.At = mid
			return p
		}
	}
	pos.At = lo
	return nil
}

// hasPrefix reports whether an encoding, whose first bits are head, starts with l's prefix. The
// leaf keeps only the head of its prefix. The rest is read from any one of its keys, and the
// caller picks one that is likely to be in the cache: near is its slot, or lies past the last entry.
func (layout *Layout) hasPrefix(l *Leaf, head normkey.Head, encoding string, near int) bool {
	prefixBits := l.header.PrefixBits()
	if shared := head.SharedBits(l.prefix); shared < normkey.HeadBits || prefixBits <= normkey.HeadBits {
		return shared >= prefixBits
	}
	var buffer order.Buffer
	stored := layout.Encode(layout.KeyAt(l, min(near, int(l.header.End)-1)), &buffer)
	has := sharesBits(stored, encoding, prefixBits)
	buffer.Release()
	return has
}

// sharesBits reports whether two encodings, each followed by zeros, agree in their first n bits.
func sharesBits(a, b string, n int) bool {
	if whole := n / 8; whole < min(len(a), len(b)) {
		return (a[whole]^b[whole])>>(8-n%8) == 0 && a[:whole] == b[:whole]
	}
	return normkey.SharedBits(a, b) >= min(n, 8*max(len(a), len(b)))
}

// TryAppendEncoded adds a key that follows all those of a leaf, and returns its payload for the
// caller to store. It returns nil, and changes nothing, if the leaf has no room after its last
// entry or the key lacks its prefix.
func (layout *Layout) TryAppendEncoded(l *Leaf, key order.Key) (p Payload) {
	var (
		buffer  order.Buffer
		descent kernel.Descent
	)
	encoding := layout.Encode(key, &buffer)
	root := layout.asRoot(l)
	kernel.Descend(&root, encoding, &descent)
	switch {
	case l.header.Len >= l.header.MaxLen || !layout.hasPrefix(l, descent.Head, encoding, int(l.header.End)):
	case l.isFlat():
		p = layout.insertFlat(l, l.Len(), descent.Norm)
	default:
		p = layout.TryAppend(l, descent.Norm)
	}
	buffer.Release()
	return p
}

// TextIn returns the key of an entry, in a layout that IsText.
func (layout *Layout) TextIn(entry Payload) string { return order.TextOf(layout.KeyIn(entry)) }

// firstTextOffset returns the offset of the first string or slice in a key, or -1.
func firstTextOffset(t reflect.Type) int {
	switch t.Kind() {
	case reflect.String, reflect.Slice:
		return 0
	case reflect.Array:
		if t.Len() > 0 {
			return firstTextOffset(t.Elem())
		}
	case reflect.Struct:
		for field := range t.Fields() {
			if within := firstTextOffset(field.Type); within >= 0 {
				return int(field.Offset) + within
			}
		}
	}
	return -1
}

// checkEncoded verifies that the key in a slot has the leaf's prefix and the right normalized form.
func (layout *Layout) checkEncoded(l *Leaf, slot int) error {
	var buffer, other order.Buffer
	defer buffer.Release()
	defer other.Release()
	enc := normkey.EncodingOf(layout.Encode(layout.KeyAt(l, slot), &buffer))
	first := layout.Encode(layout.KeyAt(l, int(l.header.First)), &other)
	prefixBits := l.header.PrefixBits()
	if !sharesBits(first, enc.Text, prefixBits) || enc.Head.SharedBits(l.prefix) < min(prefixBits, normkey.HeadBits) {
		return fmt.Errorf("lacks the leaf's prefix of %d bits", prefixBits)
	}
	if got, want := layout.NormAt(l, slot), normkey.LeafNorm(enc.BitsFrom(prefixBits))|enc.Tag(); got != want {
		return fmt.Errorf("has norm %#x, not %#x", got, want)
	}
	return nil
}
