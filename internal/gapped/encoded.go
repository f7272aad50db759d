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

// The images of a leaf's keys all start with the same bits, which their codes
// skip. A slot holds the code, the value and the whole key.
//
// A lookup trusts the skip blindly: it finds the slots with its code, tag
// included, and one comparison of keys settles it. A search for a key's place
// takes all the codes that tie but for their tags, and compares their keys.

// PrefetchNorms starts to load what FetchCandidate will compare.
func (f *Layout) PrefetchNorms(at *kernel.Descent) {
	first, groups := 0, int(at.Ref.Last)+2
	if at.Ref.Slope != 0 {
		first, groups = at.Ref.Cell(at.Norm), kernel.WindowSlots/kernel.GroupSlots
	}
	kernel.PrefetchNorms(at.Ref, f.stride, first, groups)
}

// PrefetchCandidate returns what kernel.FindImage would, and starts to load it.
func (f *Layout) PrefetchCandidate(at *kernel.Descent) Payload {
	slots, group := kernel.MatchSlots(at.Ref, f.stride, at.Norm)
	if slots == 0 {
		return nil
	}
	p := f.payloadAt(at.Ref, group*kernel.GroupSlots+bits.TrailingZeros64(slots))
	f.prefetchPayload(p)
	return p
}

// HasKey reports whether a payload has the given key.
func (f *Layout) HasKey(p Payload, key order.Key) bool {
	if f.isText {
		return f.TextIn(p) == order.TextOf(key)
	}
	return f.natural.Equal(f.KeyIn(p), key)
}

// CompareTo compares the key in a payload with another.
func (f *Layout) CompareTo(p Payload, key order.Key) int {
	if f.isText {
		return strings.Compare(f.TextIn(p), order.TextOf(key))
	}
	return f.natural.Compare(f.KeyIn(p), key)
}

// FastPath is that of the form's order.
func (f *Layout) FastPath() order.FastPath { return f.natural.FastPath() }

// HasIndirectKeys reports whether FetchKey has anything to do.
func (f *Layout) HasIndirectKeys() bool { return f.textOffset >= 0 }

// Encode returns the image of a key, as order.Order does.
func (f *Layout) Encode(key order.Key, buffer *order.Buffer) string {
	if f.isText {
		return order.TextOf(key)
	}
	return f.natural.Encode(key, buffer)
}

// SeekEncoded sets spot.Leaf, spot.At to the first entry from key on and, if key is
// absent, the rest of spot to its place. It returns key's payload or nil.
func (f *Layout) SeekEncoded(at *kernel.Descent, key order.Key, encoding string, pos *kernel.Position) Payload {
	l := LeafOf(at.Leaf)
	pos.Leaf, pos.Norm, pos.PrefixMismatch = at.Leaf, at.Norm, false
	lo, hi := f.tiedSlots(l, at.Ref, at.Norm&^normkey.TagMask, pos)
	if hi-lo > 1 { // the first with the same tag spares reading the others
		if p := f.MatchTag(at, key, pos); p != nil {
			return p
		}
	}
	if !f.hasPrefix(l, at.Head, encoding, lo) {
		pos.PrefixMismatch = true
		if f.natural.Compare(key, f.KeyAt(l, int(l.header.First))) < 0 {
			pos.Below, pos.At = -1, int(l.header.First)
		} else {
			pos.Below, pos.At = int(l.header.End)-1, int(l.header.Slots)
		}
		return nil
	}
	if lo >= hi {
		return nil
	}
	if f.isText && l.header.Slots <= flatSlots {
		return f.scanTies(l, order.TextOf(key), lo, hi, pos)
	}
	return f.bisectTies(l, key, lo, hi, pos)
}

// TryAppendEncoded is Append for a key that follows all those of a leaf.
func (f *Layout) TryAppendEncoded(l *Leaf, key order.Key) (p Payload) {
	var (
		buffer  order.Buffer
		descent kernel.Descent
	)
	encoding := f.Encode(key, &buffer)
	kernel.Descend(new(f.asRoot(l)), encoding, &descent)
	if f.hasPrefix(l, descent.Head, encoding, int(l.header.End)) {
		p = f.TryAppend(l, descent.Norm)
	}
	buffer.Release()
	return p
}

// MatchTag returns the payload of a key, and sets spot.At to its slot, if the first
// slot with its code has it.
func (f *Layout) MatchTag(at *kernel.Descent, key order.Key, pos *kernel.Position) Payload {
	slots, group := kernel.MatchSlots(at.Ref, f.stride, at.Norm)
	if slots == 0 {
		return nil
	}
	pos.Leaf, pos.At = at.Leaf, group*kernel.GroupSlots+bits.TrailingZeros64(slots)
	if p := f.payloadAt(at.Ref, pos.At); f.HasKey(p, key) {
		return p
	}
	return nil
}

// tiedSlots sets spot to the place of the untagged code low, and returns the slots
// from the first entry that ties with it to past the last.
func (f *Layout) tiedSlots(l *Leaf, ref *kernel.LeafRef, low int64, pos *kernel.Position) (lo, hi int) {
	high := low + 1<<normkey.TagBits
	if ref.Last+2 <= kernel.FlatGroups {
		below, upTo := kernel.SlotsBelow(ref, f.stride, low, high)
		pos.Below, pos.At = bits.Len64(below)-1, min(bits.TrailingZeros64(l.words[0]&^below), int(l.header.Slots))
		return pos.At, bits.Len64(upTo)
	}
	root := kernel.Root{Stride: f.stride}
	f.Prefetch(ref, ref.Cell(low), kernel.WindowSlots/kernel.GroupSlots)
	kernel.SearchLeaf(&root, low, pos)
	if at := pos.At; at >= int(l.header.End) || f.NormAt(l, at) >= high {
		return at, at
	}
	end := kernel.Position{Leaf: pos.Leaf}
	kernel.SearchLeaf(&root, high, &end)
	return pos.At, end.Below + 1
}

// scanTies is bisectTies for text in a small leaf.
func (f *Layout) scanTies(l *Leaf, text string, lo, hi int, pos *kernel.Position) Payload {
	texts := kernel.TextKeys{First: KeyAddress(f.KeyAt(l, 0)), Stride: f.stride, Payload: f.payload}
	used := l.words[0]
	tied := used &^ (1<<lo - 1) & (1<<hi - 1)
	left, equal := kernel.ScanTies(&texts, tied, text, (l.header.PrefixBits()+normkey.OrderedBits)/8)
	from := used&^(1<<hi-1) | left
	pos.Below, pos.At = bits.Len64(used&^from)-1, min(bits.TrailingZeros64(from), int(l.header.Slots))
	if equal {
		return f.PayloadAt(l, pos.At)
	}
	return nil
}

// bisectTies finds key's place among the entries in the slots [lo, hi), of which
// the first and the last are entries.
func (f *Layout) bisectTies(l *Leaf, key order.Key, lo, hi int, pos *kernel.Position) Payload {
	// Bisecting waits for one key after another, so a few are fetched together first.
	const few = 32
	if f.textOffset >= 0 && hi-lo > 1 && hi-lo <= few {
		f.touchKeys(l, lo, hi)
	}
	for lo < hi { // lo is always an entry
		mid := l.header.Prev((lo + hi) >> 1)
		p := f.payloadAt(&l.header.LeafRef, mid)
		switch c := f.CompareTo(p, key); {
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

// hasPrefix reports whether an image starts with the bits that l's codes skip.
func (f *Layout) hasPrefix(l *Leaf, header normkey.Head, encoding string, near int) bool {
	skip := l.header.PrefixBits()
	if shared := header.SharedBits(l.prefix); shared < normkey.HeadBits || skip <= normkey.HeadBits {
		return shared >= skip
	}
	// Any key will do, and a search may have loaded the one in the slot near.
	var buffer order.Buffer
	has := sharesBits(f.Encode(f.KeyAt(l, min(near, int(l.header.End)-1)), &buffer), encoding, skip)
	buffer.Release()
	return has
}

func sharesBits(a, b string, n int) bool {
	if whole := n / 8; whole < min(len(a), len(b)) {
		return (a[whole]^b[whole])>>(8-n%8) == 0 && a[:whole] == b[:whole]
	}
	return normkey.SharedBits(a, b) >= min(n, 8*max(len(a), len(b)))
}

// TextIn returns the key of an entry, if the form IsText.
func (f *Layout) TextIn(entry Payload) string { return order.TextOf(f.KeyIn(entry)) }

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

func (encodedPlanner) check(f *Layout, l *Leaf, before, slot int) error {
	var buffer, other order.Buffer
	defer buffer.Release()
	defer other.Release()
	enc, skip := normkey.EncodingOf(f.Encode(f.KeyAt(l, slot), &buffer)), l.header.PrefixBits()
	first := f.Encode(f.KeyAt(l, int(l.header.First)), &other)
	switch {
	case before >= 0 && f.natural.Compare(f.KeyAt(l, before), f.KeyAt(l, slot)) >= 0:
		return errOutOfOrder
	case !sharesBits(first, enc.Text, skip) || enc.Head.SharedBits(l.prefix) < min(skip, normkey.HeadBits):
		return fmt.Errorf("lacks the %d bits that its code skips", skip)
	}
	return checkNorm(f.NormAt(l, slot), normkey.LeafNorm(enc.BitsFrom(skip))|enc.Tag())
}
