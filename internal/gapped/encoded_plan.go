package gapped

import (
	"math/bits"
	"sort"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// This file chooses the prefix of each new leaf of encoded keys, and where to cut such keys into
// leaves. Keys that fit a linear model get a leaf as large as numbers do. The rest get flat
// leaves, cut where neighbours share least, so that each has a long prefix and a short separator.
//
// Reading a key's bytes may cost a cache miss, so a segment keeps its normalized keys for as
// long as they tell its keys apart. Numbers and compared keys have no prefix.

const (
	// A prefix must grow by this many bits to be worth reading the keys again for: that of a
	// finished leaf, and that of a segment that may be cut further.
	leafGain, segmentGain = 8, 24
	// slackBits is how much shorter than it could be a prefix is where keys arrive from beyond the
	// leaf's ends. It covers a range about a thousand times as wide as that of the leaf's keys.
	slackBits = 10
	// leastSpan is how far apart a leaf's first and last normalized keys must be for a model's
	// slope to be precise.
	leastSpan = 1 << 36
	// A leaf needs a longer prefix if over 1 key in tieShare ties with the one before.
	tieShare = 16
)

// planEncoded is plan for encoded keys.
func (b *builder) planEncoded(s segment, density int) (cut, prefixBits int) {
	n := s.len()
	if n <= b.flatKeys || n < 2*b.minSplitKeys {
		return 0, b.extendPrefix(s, leafGain)
	}
	// Below this size, a cut at a bend seldom leaves anything that is worth a model.
	large := 4 * b.flatKeys
	cut = b.splitIfTooLong(n, density)
	if cut > large {
		return cut, s.prefixBits
	}
	s.prefixBits = b.extendPrefix(s, segmentGain)
	if cut == 0 {
		if b.fits(s.lo, s.hi, density) {
			return 0, s.prefixBits
		}
		if n > large && countTies(b.norms[s.lo:s.hi]) < n/4 {
			return b.splitAtBend(n, density), s.prefixBits
		}
	}
	margin := max(n/4, b.minSplitKeys)
	return b.splitPoint(s.lo+margin-1, s.hi-margin) - s.lo, s.prefixBits
}

// extendPrefix returns the prefix bits for a segment. If its normalized keys tie often or lie
// close together, and the prefix can grow by gain bits, it normalizes the keys again.
func (b *builder) extendPrefix(s segment, gain int) (prefixBits int) {
	if !b.layout.hasEncodings() {
		return 0
	}
	norms := b.norms[s.lo:s.hi]
	normalized := s.prefixBits != notNormalized
	if normalized && norms[len(norms)-1]-norms[0] >= leastSpan && countTies(norms) <= len(norms)/tieShare {
		return s.prefixBits
	}
	shared := min(b.sharedBits(s.lo, s.hi-1), kernel.MaxPrefixBits)
	if normalized && shared < s.prefixBits+gain {
		return s.prefixBits
	}
	return b.renormalize(s, shared)
}

// prefixForRun returns the prefix bits for a segment that expects keys from well beyond its ends.
// Unless its present prefix is about that long, it normalizes the keys again.
func (b *builder) prefixForRun(s segment) (prefixBits int) {
	if !b.layout.hasEncodings() {
		return 0
	}
	wanted := min(max(b.sharedBits(s.lo, s.hi-1)-slackBits, 0), kernel.MaxPrefixBits)
	if s.prefixBits != notNormalized && s.prefixBits <= wanted && wanted < s.prefixBits+leafGain {
		return s.prefixBits
	}
	return b.renormalize(s, wanted)
}

// renormalize computes a segment's normalized keys for a new prefix, and returns its length.
func (b *builder) renormalize(s segment, prefixBits int) int {
	var buffer order.Buffer
	for i := s.lo; i < s.hi; i++ {
		enc := normkey.EncodingOf(b.layout.Encode(b.key(i), &buffer))
		b.norms[i] = normkey.LeafNorm(enc.BitsFrom(prefixBits)) | b.norms[i]&normkey.TagMask
	}
	buffer.Release()
	return prefixBits
}

// computeTags gives entries that come from no leaf their tags.
func (b *builder) computeTags() {
	const prefetchDistance = 8
	var buffer order.Buffer
	for i := range b.norms {
		b.layout.PrefetchKey(b.key(min(i+prefetchDistance, len(b.norms)-1)))
		enc := normkey.EncodingOf(b.layout.Encode(b.key(i), &buffer))
		b.norms[i] = enc.Tag()
	}
	buffer.Release()
}

// setPrefix records a segment's prefix in its new leaf, whose model is already set.
func (b *builder) setPrefix(l *Leaf, s segment) {
	if !b.layout.hasEncodings() {
		return
	}
	var buffer order.Buffer
	l.header.SetPrefixBits(s.prefixBits)
	l.prefix = normkey.EncodingOf(b.layout.Encode(b.key(s.lo), &buffer)).Head
	buffer.Release()
}

// sharedBits returns how many bits the encodings of two entries have in common at their start.
func (b *builder) sharedBits(i, j int) int {
	var first, second order.Buffer
	shared := normkey.SharedBits(b.layout.Encode(b.key(i), &first), b.layout.Encode(b.key(j), &second))
	first.Release()
	second.Release()
	return shared
}

// splitPoint returns the entry in (first, last] that shares least with the one before it, or
// the middle one if the keys have no encodings.
func (b *builder) splitPoint(first, last int) int {
	if last == first+1 || !b.layout.hasEncodings() {
		return (first + last + 1) / 2
	}
	// The keys ascend, so the first bit in which the ends differ changes exactly once.
	var differs func(i int) bool
	if top := bits.Len64(uint64(b.norms[first] ^ b.norms[last])); top > normkey.TagBits {
		differs = func(i int) bool { return (b.norms[first]^b.norms[i])>>(top-1) != 0 }
	} else {
		shared := b.sharedBits(first, last)
		differs = func(i int) bool { return b.sharedBits(first, i) <= shared }
	}
	return first + 1 + sort.Search(last-first-1, func(i int) bool { return differs(first + 1 + i) })
}

// countTies returns how many normalized keys equal the one before, but for their tags.
func countTies(norms []int64) (ties int) {
	for i := 1; i < len(norms); i++ {
		ties += BoolToInt(norms[i]^norms[i-1] <= normkey.TagMask)
	}
	return ties
}
