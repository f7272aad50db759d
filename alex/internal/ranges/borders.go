package ranges

import (
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// Borders divide the keys into a few numbered ranges, and never change. Each is the
// least key of its range. The zero Borders have one range.
type Borders struct {
	layout *gapped.Layout
	keys   gapped.Column

	// A natural order is bisected as norms, in fewer instructions than a tree takes,
	// so that the lookup that follows can overlap the next. The greatest norm pads
	// them to a power of two.
	norms   []int64
	numeric bool
	numbers normkey.Numbers
	// Where keys have encodings, a norm is the 8 bytes after the prefix of all borders.
	prefix    string
	encodings []string
}

func bordersOf(layout *gapped.Layout, keys gapped.Column) Borders {
	b := Borders{layout: layout, keys: keys, numeric: layout.Kind() == order.Number, numbers: layout.Numbers}
	if layout.Kind() == order.Compared {
		return b
	}
	b.norms = slices.Repeat([]int64{math.MaxInt64}, 1<<bits.Len(uint(keys.Len)))
	if b.numeric {
		layout.NormalizeAll(keys, b.norms[:keys.Len])
		return b
	}
	var buffer order.Buffer
	defer buffer.Release()
	for i := range keys.Len {
		b.encodings = append(b.encodings, strings.Clone(layout.Encode(keys.Key(i), &buffer)))
	}
	b.prefix = b.encodings[0][:normkey.SharedBytes(b.encodings[0], b.encodings[keys.Len-1])]
	for i, encoding := range b.encodings {
		b.norms[i] = b.normalize(encoding)
	}
	return b
}

func (b *Borders) normalize(encoding string) int64 {
	im := normkey.EncodingOf(encoding)
	return int64(im.BitsFrom(8*len(b.prefix))) ^ math.MinInt64
}

// Range returns the number of borders at or below key.
func Range[K any](b *Borders, key K) int {
	switch {
	case normkey.FitsWord[K]() && b.numeric:
		return b.upTo(b.numbers.Normalize(normkey.Bits(key)))
	case b.norms != nil:
		addressed := key // so that a number stays in its register
		return b.encodedRange(order.KeyOf(&addressed))
	}
	lo, keys := 0, gapped.SliceOf[K](b.keys)
	for hi := len(keys); lo < hi; {
		if mid := (lo + hi) / 2; gapped.Comparison[K](b.layout)(keys[mid], key) <= 0 {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

// upTo returns the number of borders whose norms are at most norm.
func (b *Borders) upTo(norm int64) (passed int) {
	norms := b.norms
	for half := len(norms) >> 1; half > 0; half >>= 1 {
		passed += half & -gapped.BoolToInt(norms[passed+half-1] <= norm)
	}
	return min(passed, b.keys.Len)
}

func (b *Borders) encodedRange(key order.Key) (passed int) {
	var buffer order.Buffer
	encoding := b.layout.Encode(key, &buffer)
	if !strings.HasPrefix(encoding, b.prefix) {
		passed = b.keys.Len * gapped.BoolToInt(encoding > b.prefix)
	} else if norm := b.normalize(encoding); norm == math.MinInt64 {
		passed = b.breakTie(encoding, 0, b.upTo(norm))
	} else if passed = b.upTo(norm); passed > 0 && b.norms[passed-1] == norm {
		passed = b.breakTie(encoding, b.upTo(norm-1), passed)
	}
	buffer.Release()
	return passed
}

// breakTie is Range for an encoding whose norm is that of the borders [lo, hi).
func (b *Borders) breakTie(encoding string, lo, hi int) int {
	for lo < hi {
		if mid := (lo + hi) / 2; b.encodings[mid] <= encoding {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}
