package keycode

import (
	"math"
	"math/bits"
	"strings"
)

// The codes of strings stop short of both ends of int64, so that a caller can
// step one code up or down, and none looks like a gap.
const (
	lowestText  = math.MinInt64 + 1
	highestText = math.MaxInt64 - 2
)

// OfText returns the code of text in a node whose keys start with prefix: the
// eight bytes that follow it. Strings without the prefix get an extreme code,
// so codes never decrease as strings ascend.
func OfText(text, prefix string) int64 {
	n := len(prefix)
	if n > 0 && (len(text) < n || text[:n] != prefix) {
		if text < prefix {
			return lowestText
		}
		return highestText
	}
	return OfSuffix(text, n)
}

// MayLackPrefix reports whether code is one that OfText gives to strings
// without the prefix.
func MayLackPrefix(code int64) bool { return code == lowestText || code == highestText }

// OfSuffix is OfText for a string that is known to have the n-byte prefix.
func OfSuffix(text string, n int) int64 {
	var word uint64
	switch rest := text[n:]; {
	case len(rest) >= 8:
		word = bigEndian64(rest)
	case len(text) >= 8:
		word = bigEndian64(text[len(text)-8:]) << (64 - 8*uint(len(rest)))
	case len(rest) >= 4:
		word = bigEndian32(rest)<<32 | bigEndian32(rest[len(rest)-4:])<<(64-8*uint(len(rest)))
	default:
		for i := range len(rest) {
			word |= uint64(rest[i]) << (56 - 8*uint(i))
		}
	}
	return min(max(int64(word)^math.MinInt64, lowestText), highestText)
}

// CommonPrefix returns the longest prefix of a that b has too.
func CommonPrefix(a, b string) string {
	n, limit := 0, min(len(a), len(b))
	const block = 128 // worth a call to the runtime's vector comparison
	for n+block <= limit && a[n:n+block] == b[n:n+block] {
		n += block
	}
	for ; n+8 <= limit; n += 8 {
		if diff := bigEndian64(a[n:]) ^ bigEndian64(b[n:]); diff != 0 {
			n += bits.LeadingZeros64(diff) / 8
			break
		}
	}
	for n < limit && a[n] == b[n] {
		n++
	}
	if n == 0 {
		return "" // an empty slice of a would still point at it
	}
	return a[:n]
}

// CompactBytes is the length of the longest string that Compact copies.
const CompactBytes = 160

// Compact returns a copy of a short prefix or separator. The keys that these
// come from are scattered over the heap, while the copies lie together and stay
// in cache. A long one would take too much memory, and is returned as it is.
func Compact(text string) string {
	if len(text) > CompactBytes {
		return text
	}
	return strings.Clone(text)
}

// CopiedBytes returns the memory that Compact takes for text.
func CopiedBytes(text string) int {
	if len(text) > CompactBytes {
		return 0
	}
	return (len(text) + 15) &^ 15
}

func bigEndian64(s string) uint64 {
	_ = s[7]
	return uint64(s[7]) | uint64(s[6])<<8 | uint64(s[5])<<16 | uint64(s[4])<<24 |
		uint64(s[3])<<32 | uint64(s[2])<<40 | uint64(s[1])<<48 | uint64(s[0])<<56
}

func bigEndian32(s string) uint64 {
	_ = s[3]
	return uint64(uint32(s[3]) | uint32(s[2])<<8 | uint32(s[1])<<16 | uint32(s[0])<<24)
}
