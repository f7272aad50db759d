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

	// Under a natural order, norms holds the normalized key of each border, padded with
	// the greatest int64 to a power of two. A binary search of those takes fewer
	// instructions than a tree, so the CPU can overlap consecutive lookups.
	norms   []int64
	numeric bool
	numbers normkey.Numbers
	// For keys that are not numbers: the key encoding of each border, and the prefix that
	// all of those share. The normalized key is the 8 bytes after the prefix.
	prefix    string
	encodings []string
}

// bordersOf returns the borders at one or more ascending keys, which it keeps.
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

// normalize returns the normalized key of an encoding that starts with b.prefix. Flipping the
// top bit makes signed comparison follow the order of the bytes.
func (b *Borders) normalize(encoding string) int64 {
	padded := normkey.EncodingOf(encoding)
	return int64(padded.BitsFrom(8*len(b.prefix))) ^ math.MinInt64
}

// Range returns the number of borders at or below key.
func Range[K any](b *Borders, key K) int {
	switch {
	case normkey.FitsWord[K]() && b.numeric:
		return b.upTo(b.numbers.Normalize(normkey.Bits(key)))
	case b.norms != nil:
		addressed := key // taking the address of key itself would move a number out of its register
		return b.encodedRange(order.KeyOf(&addressed))
	}
	keys := gapped.SliceOf[K](b.keys)
	lo, hi := 0, len(keys)
	for lo < hi {
		mid := (lo + hi) / 2
		if gapped.Comparison[K](b.layout)(keys[mid], key) <= 0 {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

// upTo returns the number of borders whose normalized keys are at most norm. It has no
// branch that depends on them.
func (b *Borders) upTo(norm int64) (passed int) {
	norms := b.norms
	for half := len(norms) >> 1; half > 0; half >>= 1 {
		passed += half & -gapped.BoolToInt(norms[passed+half-1] <= norm)
	}
	return min(passed, b.keys.Len)
}

// encodedRange returns the number of borders at or below a key that has a key encoding.
func (b *Borders) encodedRange(key order.Key) (passed int) {
	var buffer order.Buffer
	encoding := b.layout.Encode(key, &buffer)
	if strings.HasPrefix(encoding, b.prefix) {
		norm := b.normalize(encoding)
		passed = b.upTo(norm)
		if passed > 0 && b.norms[passed-1] == norm {
			passed = b.breakTie(encoding, b.below(norm), passed)
		}
	} else if encoding > b.prefix {
		passed = b.keys.Len
	}
	buffer.Release()
	return passed
}

// below returns the number of borders whose normalized keys are less than norm.
func (b *Borders) below(norm int64) int {
	if norm == math.MinInt64 {
		return 0
	}
	return b.upTo(norm - 1)
}

// breakTie returns the number of borders at or below a key encoding, given that the
// borders in [lo, hi) have the same normalized key as it.
func (b *Borders) breakTie(encoding string, lo, hi int) int {
	for lo < hi {
		mid := (lo + hi) / 2
		if b.encodings[mid] <= encoding {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}
