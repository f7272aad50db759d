package gapped

import (
	"fmt"
	"math/bits"
	"reflect"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// The images of a leaf's keys all start with the same bits, which their codes
// skip. A slot holds the code, the value and the whole key.
//
// A lookup trusts the skip blindly: it finds the slots with its code, tag
// included, and one comparison of keys settles it. A search for a key's place
// takes all the codes that tie but for their tags, and bisects their keys.

// The skip is kept in the lowest bits of the base of the leaf's line, which are
// too fine to matter to it. So the parent's copy of the line has the skip too.
const maxSkip = 1<<16 - 1

func skipOf(ref *kernel.Ref) int { return int(ref.Base & maxSkip) }

// Lookup is the search for one key, in steps. A batch takes each step for all
// its keys before the next, and each step starts to load what the next reads.
type Lookup struct {
	ref   *kernel.Ref
	code  int64
	slots uint64 // that hold the code, counted from first
	first int
}

// Aim begins a lookup in the leaf that ref describes.
func (k *Lookup) Aim(ref *kernel.Ref, im *keycode.Image) {
	k.ref, k.code = ref, keycode.LeafCode(im.From(skipOf(ref)))|im.Tag()
}

// FetchCodes starts to load what Sieve will compare.
func (f *Form) FetchCodes(k *Lookup) {
	first, groups := 0, int(k.ref.Last)+2
	if k.ref.Slope != 0 {
		first, groups = k.ref.Cell(k.code), kernel.WindowSlots/kernel.GroupSlots
	}
	kernel.PrefetchCodes(k.ref, f.stride, first, groups)
}

// Sieve finds the slots that may hold the key.
func (f *Form) Sieve(k *Lookup) {
	k.slots, k.first = kernel.Sieve(k.ref, f.stride, k.code)
}

func (f *Form) candidate(k *Lookup, slots uint64) Payload {
	return f.payloadAt(k.ref, k.first*kernel.GroupSlots+bits.TrailingZeros64(slots))
}

// FetchEntry starts to load the first entry that Sieve found.
func (f *Form) FetchEntry(k *Lookup) {
	if k.slots != 0 {
		f.prefetchPayload(f.candidate(k, k.slots))
	}
}

// FetchStoredKey starts to load what that entry's key points to.
func (f *Form) FetchStoredKey(k *Lookup) {
	if k.slots != 0 {
		f.FetchKey(f.keyIn(f.candidate(k, k.slots)))
	}
}

// Settle ends a lookup. If it is not sure, the key may lie outside its window,
// and SeekImage has to tell.
func (f *Form) Settle(k *Lookup, key order.Key) (value Payload, sure bool) {
	for slots := k.slots; slots != 0; slots &= slots - 1 {
		if p := f.candidate(k, slots); f.natural.Equal(f.keyIn(p), key) {
			return p, true
		}
	}
	return nil, k.ref.Slope == 0
}

// Image returns the image of a key, as order.Order does.
func (f *Form) Image(key order.Key, buffer *order.Buffer) string { return f.natural.Image(key, buffer) }

// SeekImage sets spot.At to the first entry of spot.Leaf from key on and, if key
// is absent, the rest of spot to its place. It returns key's value or nil. The
// leaf's ref is the copy that is quickest to read.
func (f *Form) SeekImage(ref *kernel.Ref, key order.Key, im *keycode.Image, spot *kernel.Spot) Payload {
	l, skip := At(spot.Leaf), skipOf(ref)
	low := keycode.LeafCode(im.From(skip))
	spot.Code, spot.Stray = low|im.Tag(), false
	lo, hi := f.tied(l, ref, low, spot)
	if lo < hi {
		if value := f.breakTie(l, key, lo, hi, spot); value != nil {
			return value
		}
	}
	if !f.hasPrefix(l, im, skip, spot) {
		if spot.Stray = true; f.natural.Compare(key, f.KeyAt(l, int(l.head.First))) < 0 {
			spot.Below, spot.At = -1, int(l.head.First)
		} else {
			spot.Below, spot.At = int(l.head.End)-1, int(l.head.Slots)
		}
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

// breakTie finds key's place among the entries in the slots [lo, hi), of which
// the first and the last are entries.
func (f *Form) breakTie(l *Leaf, key order.Key, lo, hi int, spot *kernel.Spot) Payload {
	// Bisecting waits for one key after another, so a few are fetched together,
	// and any with the same tag is tried first.
	const few = 32
	if hi-lo <= few {
		f.Prefetch(&l.head.Ref, lo>>3, (hi-1)>>3-lo>>3+1)
		for slot := lo; slot < hi; slot++ {
			if f.CodeAt(l, slot) == spot.Code && f.natural.Equal(f.KeyAt(l, slot), key) {
				spot.At = slot
				return f.payloadAt(&l.head.Ref, slot)
			}
		}
		for slot := lo; f.pointee >= 0 && hi-lo > 1 && slot < hi; slot++ {
			f.FetchKey(f.KeyAt(l, slot))
		}
	}
	for lo < hi { // lo is always an entry
		mid := l.head.Prev((lo + hi) >> 1)
		p := f.payloadAt(&l.head.Ref, mid)
		switch c := f.natural.Compare(f.keyIn(p), key); {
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
func (f *Form) hasPrefix(l *Leaf, im *keycode.Image, skip int, spot *kernel.Spot) bool {
	if shared := im.Head.SharedBits(l.prefix); shared < keycode.HeadBits || skip <= keycode.HeadBits {
		return shared >= skip
	}
	// Any key will do, and the search may have loaded this one.
	var buffer order.Buffer
	near := f.natural.Image(f.KeyAt(l, min(spot.At, int(l.head.End)-1)), &buffer)
	has := sharesBits(near, im.Text, skip)
	buffer.Release()
	return has
}

func sharesBits(a, b string, n int) bool {
	return keycode.SharedBits(a, b) >= min(n, 8*max(len(a), len(b)))
}

// Text returns the bytes of a key, if it is a string or a slice of them.
func (f *Form) Text(key order.Key) (text string, ok bool) {
	if !f.isText {
		return "", false
	}
	return *(*string)(key), true
}

// GroupOf returns the group that the leaf's line predicts for an image.
func GroupOf(ref *kernel.Ref, im *keycode.Image) int {
	return ref.Cell(keycode.LeafCode(im.From(skipOf(ref))))
}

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
	im, skip := keycode.ImageOf(f.Image(f.KeyAt(l, slot), &buffer)), skipOf(&l.head.Ref)
	first := f.Image(f.KeyAt(l, int(l.head.First)), &other)
	switch {
	case before >= 0 && f.natural.Compare(f.KeyAt(l, before), f.KeyAt(l, slot)) >= 0:
		return errOutOfOrder
	case !sharesBits(first, im.Text, skip) || im.Head.SharedBits(l.prefix) < min(skip, keycode.HeadBits):
		return fmt.Errorf("lacks the %d bits that its code skips", skip)
	}
	return checkCode(f.CodeAt(l, slot), keycode.LeafCode(im.From(skip))|im.Tag())
}
