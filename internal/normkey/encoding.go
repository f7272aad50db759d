package normkey

import (
	"encoding/binary"
	"math/bits"
	"strings"
)

var bigEndian = binary.BigEndian

// In a leaf, the normalized key of an encoded key has three parts, from the top:
//
//	4 bits   zero, which leaves the model of a small leaf enough precision in its slope
//	52 bits  of the encoding, after the prefix that the leaf's keys share
//	8 bits   the tag, a hash of the whole encoding
//
// The tag lets a lookup pick its key out of those whose 52 bits tie. It takes no part in
// the order, so tied normalized keys need not ascend.
const (
	// TagBits is the width of the tag, and TagMask selects it.
	TagBits = 8
	TagMask = 1<<TagBits - 1

	// OrderedBits is how many bits of an encoding a leaf's normalized key covers.
	OrderedBits = 52
	// HeadBits is how many bits of an encoding its Head covers.
	HeadBits = 128
)

// Encoding reads a key's encoding as a string of bits that zeros follow without end. Head
// is always the start of Text.
//
// An encoding that order.Buffer holds is a whole number of words, and is read only in
// aligned words. A load that spans two recent stores would wait for all earlier cache
// misses, and so keep lookups from overlapping.
type Encoding struct {
	Text string
	Head Head
}

// Head is the first HeadBits bits of an encoding, as two big-endian words.
type Head struct{ High, Low uint64 }

// EncodingOf returns the Encoding whose bytes are text. It reads a short text with loads
// that overlap, so that it needs no loop and stays inside the text.
func EncodingOf(text string) Encoding {
	switch n := len(text); {
	case n >= 16:
		return Encoding{text, Head{load(text, 0), load(text, 8)}}
	case n >= 8:
		return Encoding{text, Head{load(text, 0), load(text, n-8) << 8 << (uint(120-8*n) & 63)}}
	case n >= 4:
		return Encoding{text, Head{High: load32(text, 0)<<32 | load32(text, n-4)<<(uint(64-8*n)&63)}}
	case n > 0:
		return Encoding{text, Head{High: uint64(text[0])<<56 | uint64(text[n/2])<<(56-n/2*8) | uint64(text[n-1])<<(64-8*n)}}
	}
	return Encoding{}
}

// word returns the encoding's i-th 64-bit word. i must be at least 1.
func (enc *Encoding) word(i int) uint64 {
	switch over := 8*i + 8 - len(enc.Text); {
	case over <= 0:
		return load(enc.Text, 8*i)
	case over < 8:
		return load(enc.Text, len(enc.Text)-8) << (uint(8*over) & 63)
	}
	return 0
}

// BitsFrom returns the 64 bits of the encoding that start at a bit offset.
func (enc *Encoding) BitsFrom(offset int) uint64 {
	high, low := enc.Head.High, enc.Head.Low
	if offset >= 64 {
		high, low = enc.pair(offset >> 6)
	}
	return high<<(offset&63) | low>>1>>(^offset&63) // low shifts in two steps, so that it can shift by 64
}

// pair returns words i and i+1. It is a separate function so that BitsFrom stays small.
func (enc *Encoding) pair(i int) (high, low uint64) { return enc.word(i), enc.word(i + 1) }

// The constants of the tag's hash. The kernels' assembly has copies of them.
const (
	// mixA and mixB are arbitrary, with about half of their bits set. They keep a word
	// of zeros from making a product zero.
	mixA, mixB = 0xA0761D6478BD642F, 0xE7037ED1A0B428DB
	// goldenRatio is 2^32 over the golden ratio. Multiplying by it carries every bit
	// into the top ones.
	goldenRatio = 0x9E3779B9
)

// Tag returns a hash of the whole encoding, of TagBits bits.
func (enc *Encoding) Tag() int64 {
	n := len(enc.Text)
	hash := mix(enc.Head.High+uint64(n), enc.Head.Low)
	if n > 16 {
		// No product depends on the one before, so the CPU can overlap them.
		for i := 16; i < n-16; i += 16 {
			hash += mix(load(enc.Text, i)+uint64(i), load(enc.Text, i+8))
		}
		hash += mix(load(enc.Text, n-8), load(enc.Text, n-16))
	}
	return int64(uint32(hash^hash>>32) * goldenRatio >> (32 - TagBits))
}

// mix hashes two words into one, by folding their 128-bit product.
func mix(a, b uint64) uint64 {
	high, low := bits.Mul64(a^mixA, b^mixB)
	return high ^ low
}

// LeafNorm returns the normalized key, with a tag of 0, for a result of
// [Encoding.BitsFrom].
func LeafNorm(word uint64) int64 { return int64(word >> (64 - OrderedBits) << TagBits) }

// SharedBits returns how many bits two encodings have in common at their start. It reads
// the shorter as if zeros followed it, up to the end of the longer.
func SharedBits(a, b string) int {
	if len(a) > len(b) {
		a, b = b, a
	}
	n := SharedBytes(a, b)
	if n < len(a) {
		return 8*n + bits.LeadingZeros8(a[n]^b[n])
	}
	if rest := strings.TrimLeft(b[n:], "\x00"); rest != "" {
		return 8*(len(b)-len(rest)) + bits.LeadingZeros8(rest[0])
	}
	return 8 * len(b)
}

// SharedBytes returns the length of the longest prefix of both a and b.
func SharedBytes(a, b string) int {
	n, limit := 0, min(len(a), len(b))
	const block = 128 // worth a call to the runtime's vector comparison
	for n+block <= limit && a[n:n+block] == b[n:n+block] {
		n += block
	}
	for ; n+8 <= limit; n += 8 {
		if diff := load(a, n) ^ load(b, n); diff != 0 {
			return n + bits.LeadingZeros64(diff)/8
		}
	}
	for n < limit && a[n] == b[n] {
		n++
	}
	return n
}

// SharedBits returns how many bits two heads have in common at their start.
func (h Head) SharedBits(other Head) int {
	if h.High != other.High {
		return bits.LeadingZeros64(h.High ^ other.High)
	}
	return 64 + bits.LeadingZeros64(h.Low^other.Low)
}
