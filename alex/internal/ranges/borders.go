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
	form *gapped.Layout
	keys gapped.Column

	// A natural order is bisected as codes, in fewer instructions than a tree takes,
	// so that the lookup that follows can overlap the next. The greatest code pads
	// them to a power of two.
	codes   []int64
	numeric bool
	numbers normkey.Numbers
	// Where keys have images, a code is the 8 bytes after the prefix of all borders.
	prefix string
	images []string
}

func bordersOf(form *gapped.Layout, keys gapped.Column) Borders {
	b := Borders{form: form, keys: keys, numeric: form.Kind() == order.Number, numbers: form.Numbers}
	if form.Kind() == order.Compared {
		return b
	}
	b.codes = slices.Repeat([]int64{math.MaxInt64}, 1<<bits.Len(uint(keys.Len)))
	if b.numeric {
		form.NormalizeAll(keys, b.codes[:keys.Len])
		return b
	}
	var buffer order.Buffer
	defer buffer.Release()
	for i := range keys.Len {
		b.images = append(b.images, strings.Clone(form.Encode(keys.Key(i), &buffer)))
	}
	b.prefix = b.images[0][:normkey.SharedBytes(b.images[0], b.images[keys.Len-1])]
	for i, image := range b.images {
		b.codes[i] = b.codeOf(image)
	}
	return b
}

func (b *Borders) codeOf(image string) int64 {
	im := normkey.EncodingOf(image)
	return int64(im.BitsFrom(8*len(b.prefix))) ^ math.MinInt64
}

// Range returns the number of borders at or below key.
func Range[K any](b *Borders, key K) int {
	switch {
	case normkey.FitsWord[K]() && b.numeric:
		return b.upTo(b.numbers.Normalize(normkey.Bits(key)))
	case b.codes != nil:
		addressed := key // so that a number stays in its register
		return b.imageRange(order.KeyOf(&addressed))
	}
	lo, keys := 0, gapped.SliceOf[K](b.keys)
	for hi := len(keys); lo < hi; {
		if mid := (lo + hi) / 2; gapped.Comparison[K](b.form)(keys[mid], key) <= 0 {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

// upTo returns the number of borders whose codes are at most code.
func (b *Borders) upTo(code int64) (passed int) {
	codes := b.codes
	for half := len(codes) >> 1; half > 0; half >>= 1 {
		passed += half & -gapped.BoolToInt(codes[passed+half-1] <= code)
	}
	return min(passed, b.keys.Len)
}

func (b *Borders) imageRange(key order.Key) (passed int) {
	var buffer order.Buffer
	image := b.form.Encode(key, &buffer)
	if !strings.HasPrefix(image, b.prefix) {
		passed = b.keys.Len * gapped.BoolToInt(image > b.prefix)
	} else if code := b.codeOf(image); code == math.MinInt64 {
		passed = b.breakTie(image, 0, b.upTo(code))
	} else if passed = b.upTo(code); passed > 0 && b.codes[passed-1] == code {
		passed = b.breakTie(image, b.upTo(code-1), passed)
	}
	buffer.Release()
	return passed
}

// breakTie is Range for an image whose code is that of the borders [lo, hi).
func (b *Borders) breakTie(image string, lo, hi int) int {
	for lo < hi {
		if mid := (lo + hi) / 2; b.images[mid] <= image {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}
