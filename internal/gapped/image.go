package gapped

import (
	"fmt"
	"math/bits"
	"reflect"
	"strings"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// The images of a leaf's keys all start with the same bits, which their codes
// skip. A slot holds the code, the value and the whole key.
//
// A lookup trusts the skip blindly: it finds the slots with its code, tag
// included, and one comparison of keys settles it. A search for a key's place
// takes all the codes that tie but for their tags, and compares their keys.

// FetchCodes starts to load what FetchCandidate will compare.
func (f *Form) FetchCodes(at *kernel.Landing) {
	first, groups := 0, int(at.Ref.Last)+2
	if at.Ref.Slope != 0 {
		first, groups = at.Ref.Cell(at.Code), kernel.WindowSlots/kernel.GroupSlots
	}
	kernel.PrefetchCodes(at.Ref, f.stride, first, groups)
}

// FetchCandidate returns what kernel.FindImage would, and starts to load it.
func (f *Form) FetchCandidate(at *kernel.Landing) Payload {
	slots, group := kernel.Sieve(at.Ref, f.stride, at.Code)
	if slots == 0 {
		return nil
	}
	p := f.payloadAt(at.Ref, group*kernel.GroupSlots+bits.TrailingZeros64(slots))
	f.prefetchPayload(p)
	return p
}

// Holds reports whether a payload has the given key.
func (f *Form) Holds(p Payload, key order.Key) bool {
	if f.isText {
		return f.TextIn(p) == *(*string)(key)
	}
	return f.natural.Equal(f.KeyIn(p), key)
}

// CompareTo compares the key in a payload with another.
func (f *Form) CompareTo(p Payload, key order.Key) int {
	if f.isText {
		return strings.Compare(f.TextIn(p), *(*string)(key))
	}
	return f.natural.Compare(f.KeyIn(p), key)
}

// Shortcut is that of the form's order.
func (f *Form) Shortcut() order.Shortcut { return f.natural.Shortcut() }

// HasPointees reports whether FetchKey has anything to do.
func (f *Form) HasPointees() bool { return f.pointee >= 0 }

// Image returns the image of a key, as order.Order does.
func (f *Form) Image(key order.Key, buffer *order.Buffer) string {
	if f.isText {
		return *(*string)(key)
	}
	return f.natural.Image(key, buffer)
}

// SeekImage sets spot.Leaf, spot.At to the first entry from key on and, if key is
// absent, the rest of spot to its place. It returns key's payload or nil.
func (f *Form) SeekImage(at *kernel.Landing, key order.Key, image string, spot *kernel.Spot) Payload {
	l := At(at.Leaf)
	spot.Leaf, spot.Code, spot.Stray = at.Leaf, at.Code, false
	lo, hi := f.tied(l, at.Ref, at.Code&^keycode.TagMask, spot)
	if hi-lo > 1 { // the first with the same tag spares reading the others
		if p := f.Sift(at, key, spot); p != nil {
			return p
		}
	}
	if !f.hasPrefix(l, at.Head, image, lo) {
		spot.Stray = true
		if f.natural.Compare(key, f.KeyAt(l, int(l.head.First))) < 0 {
			spot.Below, spot.At = -1, int(l.head.First)
		} else {
			spot.Below, spot.At = int(l.head.End)-1, int(l.head.Slots)
		}
		return nil
	}
	if lo >= hi {
		return nil
	}
	if f.isText && l.head.Slots <= flatSlots {
		return f.passTies(l, *(*string)(key), lo, hi, spot)
	}
	return f.bisectTies(l, key, lo, hi, spot)
}

// AppendImage is Append for a key that follows all those of a leaf.
func (f *Form) AppendImage(l *Leaf, key order.Key) (p Payload) {
	var (
		buffer  order.Buffer
		landing kernel.Landing
	)
	image := f.Image(key, &buffer)
	kernel.Land(&kernel.Root{Top: Payload(l)}, image, &landing)
	if f.hasPrefix(l, landing.Head, image, int(l.head.End)) {
		p = f.Append(l, landing.Code)
	}
	buffer.Release()
	return p
}

// Sift returns the payload of a key, and sets spot.At to its slot, if the first
// slot with its code has it.
func (f *Form) Sift(at *kernel.Landing, key order.Key, spot *kernel.Spot) Payload {
	slots, group := kernel.Sieve(at.Ref, f.stride, at.Code)
	if slots == 0 {
		return nil
	}
	spot.Leaf, spot.At = at.Leaf, group*kernel.GroupSlots+bits.TrailingZeros64(slots)
	if p := f.payloadAt(at.Ref, spot.At); f.Holds(p, key) {
		return p
	}
	return nil
}

// tied sets spot to the place of the untagged code low, and returns the slots
// from the first entry that ties with it to past the last.
func (f *Form) tied(l *Leaf, ref *kernel.Ref, low int64, spot *kernel.Spot) (lo, hi int) {
	high := low + 1<<keycode.TagBits
	if ref.Last+2 <= kernel.FlatGroups {
		below, upTo := kernel.Divide(ref, f.stride, low, high)
		spot.Below, spot.At = bits.Len64(below)-1, min(bits.TrailingZeros64(l.words[0]&^below), int(l.head.Slots))
		return spot.At, bits.Len64(upTo)
	}
	root := kernel.Root{Stride: f.stride}
	f.Prefetch(ref, ref.Cell(low), kernel.WindowSlots/kernel.GroupSlots)
	kernel.Probe(&root, low, spot)
	if at := spot.At; at >= int(l.head.End) || f.CodeAt(l, at) >= high {
		return at, at
	}
	end := kernel.Spot{Leaf: spot.Leaf}
	kernel.Probe(&root, high, &end)
	return spot.At, end.Below + 1
}

// passTies is bisectTies for text in a small leaf.
func (f *Form) passTies(l *Leaf, text string, lo, hi int, spot *kernel.Spot) Payload {
	texts := kernel.Texts{First: Payload(f.KeyAt(l, 0)), Stride: f.stride, Payload: f.payload}
	used := l.words[0]
	tied := used &^ (1<<lo - 1) & (1<<hi - 1)
	left, equal := kernel.PassTexts(&texts, tied, text, (l.head.Skip()+keycode.OrderedBits)/8)
	from := used&^(1<<hi-1) | left
	spot.Below, spot.At = bits.Len64(used&^from)-1, min(bits.TrailingZeros64(from), int(l.head.Slots))
	if equal {
		return f.PayloadAt(l, spot.At)
	}
	return nil
}

// bisectTies finds key's place among the entries in the slots [lo, hi), of which
// the first and the last are entries.
func (f *Form) bisectTies(l *Leaf, key order.Key, lo, hi int, spot *kernel.Spot) Payload {
	// Bisecting waits for one key after another, so a few are fetched together first.
	const few = 32
	if f.pointee >= 0 && hi-lo > 1 && hi-lo <= few {
		f.touchKeys(l, lo, hi)
	}
	for lo < hi { // lo is always an entry
		mid := l.head.Prev((lo + hi) >> 1)
		p := f.payloadAt(&l.head.Ref, mid)
		switch c := f.CompareTo(p, key); {
		case c < 0:
			spot.Below, lo = mid, l.head.Next(mid+1)
		case c > 0:
			hi = mid
		default:
			spot.At = mid
			return p
		}
	}
	spot.At = lo
	return nil
}

// hasPrefix reports whether an image starts with the bits that l's codes skip.
func (f *Form) hasPrefix(l *Leaf, head keycode.Head, image string, near int) bool {
	skip := l.head.Skip()
	if shared := head.SharedBits(l.prefix); shared < keycode.HeadBits || skip <= keycode.HeadBits {
		return shared >= skip
	}
	// Any key will do, and a search may have loaded the one in the slot near.
	var buffer order.Buffer
	has := sharesBits(f.Image(f.KeyAt(l, min(near, int(l.head.End)-1)), &buffer), image, skip)
	buffer.Release()
	return has
}

func sharesBits(a, b string, n int) bool {
	if whole := n / 8; whole < min(len(a), len(b)) {
		return (a[whole]^b[whole])>>(8-n%8) == 0 && a[:whole] == b[:whole]
	}
	return keycode.SharedBits(a, b) >= min(n, 8*max(len(a), len(b)))
}

// TextIn returns the key of an entry, if the form IsText.
func (f *Form) TextIn(entry Payload) string { return *(*string)(f.KeyIn(entry)) }

// firstPointee returns the offset of the first string or slice in a key, or -1.
func firstPointee(t reflect.Type) int {
	switch t.Kind() {
	case reflect.String, reflect.Slice:
		return 0
	case reflect.Array:
		if t.Len() > 0 {
			return firstPointee(t.Elem())
		}
	case reflect.Struct:
		for field := range t.Fields() {
			if within := firstPointee(field.Type); within >= 0 {
				return int(field.Offset) + within
			}
		}
	}
	return -1
}

func (imagePlanner) check(f *Form, l *Leaf, before, slot int) error {
	var buffer, other order.Buffer
	defer buffer.Release()
	defer other.Release()
	im, skip := keycode.ImageOf(f.Image(f.KeyAt(l, slot), &buffer)), l.head.Skip()
	first := f.Image(f.KeyAt(l, int(l.head.First)), &other)
	switch {
	case before >= 0 && f.natural.Compare(f.KeyAt(l, before), f.KeyAt(l, slot)) >= 0:
		return errOutOfOrder
	case !sharesBits(first, im.Text, skip) || im.Head.SharedBits(l.prefix) < min(skip, keycode.HeadBits):
		return fmt.Errorf("lacks the %d bits that its code skips", skip)
	}
	return checkCode(f.CodeAt(l, slot), keycode.LeafCode(im.From(skip))|im.Tag())
}
