package gapped

import (
	"math/bits"
	"sort"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// encodedPlanner cuts keys that have images into leaves. Keys that fit a line get
// a leaf as large as numbers do. The rest get small flat ones, cut where
// neighbours share least, so that each has a long prefix and a short separator.
//
// Reading a key's bytes may cost a cache miss, so codes are kept for as long as
// they tell the keys apart.
type encodedPlanner struct{}

func (encodedPlanner) policy(payloadBytes uintptr) policy { return widePolicy(payloadBytes) }

// widePolicy is denser than that of numbers, since its slots are larger.
func widePolicy(payloadBytes uintptr) policy {
	cut := limits.Current.MinSplitKeys
	return policy{
		densities:    densities{packed: 78, rebuilt: 71, run: 68, full: 86},
		maxSlots:     limits.Current.MaxSlots(payloadBytes),
		minSplitKeys: max(cut*5/8, 1),
		flatKeys:     cut * 13 / 8,
	}
}

const (
	// New codes must skip this many more bits to be worth reading the keys for:
	// in a finished leaf, and in a piece that may be cut again.
	leafGain, pieceGain = 8, 24
	// slackBits is how much less than they could the codes skip, where keys are
	// arriving from beyond the ends.
	slackBits = 10
	// leastSpan is how far apart the ends of a piece's codes must be for a line.
	leastSpan = 1 << 36
)

func (ip encodedPlanner) plan(r *builder, p segment, density int) (cut, skip int) {
	n := p.len()
	if n <= min(r.flatKeys, r.maxKeys(100)) {
		return 0, ip.extendPrefix(r, p, leafGain)
	}
	cut = r.splitIfTooLong(n, density)
	if cut > 4*r.flatKeys {
		return cut, p.prefixBits
	}
	p.prefixBits = ip.extendPrefix(r, p, pieceGain)
	if cut == 0 {
		if r.fits(p.lo, p.hi, density) {
			return 0, p.prefixBits
		}
		if n > 4*r.flatKeys && countTies(r.norms[p.lo:p.hi]) < n/4 {
			return r.splitAtBend(n, density), p.prefixBits
		}
	}
	margin := max(n/4, r.minSplitKeys)
	return ip.splitPoint(r, p.lo+margin-1, p.hi-margin) - p.lo, p.prefixBits
}

// extendPrefix gives a piece finer codes if it needs them, and returns their skip.
func (ip encodedPlanner) extendPrefix(r *builder, p segment, gain int) (skip int) {
	norms := r.norms[p.lo:p.hi]
	if p.prefixBits != notNormalized && norms[len(norms)-1]-norms[0] >= leastSpan && countTies(norms) <= len(norms)/16 {
		return p.prefixBits
	}
	shared := min(ip.sharedBits(r, p.lo, p.hi-1), kernel.MaxPrefixBits)
	if p.prefixBits != notNormalized && shared < p.prefixBits+gain {
		return p.prefixBits
	}
	return ip.renormalize(r, p, shared)
}

func (ip encodedPlanner) shortenPrefix(r *builder, p segment) (skip int) {
	skip = min(max(ip.sharedBits(r, p.lo, p.hi-1)-slackBits, 0), kernel.MaxPrefixBits)
	if p.prefixBits != notNormalized && p.prefixBits <= skip && skip < p.prefixBits+leafGain {
		return p.prefixBits
	}
	return ip.renormalize(r, p, skip)
}

func (encodedPlanner) renormalize(r *builder, p segment, skip int) int {
	var buffer order.Buffer
	for i := p.lo; i < p.hi; i++ {
		enc := normkey.EncodingOf(r.layout.Encode(r.key(i), &buffer))
		r.norms[i] = normkey.LeafNorm(enc.BitsFrom(skip)) | r.norms[i]&normkey.TagMask
	}
	buffer.Release()
	return skip
}

// initNorms gives the entries their tags.
func (encodedPlanner) initNorms(r *builder) {
	const ahead = 8
	var buffer order.Buffer
	for i := range r.norms {
		r.layout.PrefetchKey(r.key(min(i+ahead, len(r.norms)-1)))
		enc := normkey.EncodingOf(r.layout.Encode(r.key(i), &buffer))
		r.norms[i] = enc.Tag()
	}
	buffer.Release()
}

func (encodedPlanner) setPrefix(r *builder, l *Leaf, p segment) {
	var buffer order.Buffer
	l.header.SetPrefixBits(p.prefixBits)
	l.prefix = normkey.EncodingOf(r.layout.Encode(r.key(p.lo), &buffer)).Head
	buffer.Release()
}

// sharedBits returns how many bits two of a run's images start with in common.
func (encodedPlanner) sharedBits(r *builder, i, j int) int {
	var a, b order.Buffer
	shared := normkey.SharedBits(r.layout.Encode(r.key(i), &a), r.layout.Encode(r.key(j), &b))
	a.Release()
	b.Release()
	return shared
}

// splitPoint returns the entry in (first, last] that shares least with the one before it.
func (ip encodedPlanner) splitPoint(r *builder, first, last int) int {
	var differs func(i int) bool
	if top := bits.Len64(uint64(r.norms[first] ^ r.norms[last])); top > normkey.TagBits {
		differs = func(i int) bool { return (r.norms[first]^r.norms[i])>>(top-1) != 0 }
	} else {
		shared := ip.sharedBits(r, first, last)
		differs = func(i int) bool { return ip.sharedBits(r, first, i) <= shared }
	}
	return first + 1 + sort.Search(last-first-1, func(i int) bool { return differs(first + 1 + i) })
}

// countTies returns how many codes equal the one before, but for their tags.
func countTies(norms []int64) (ties int) {
	for i := 1; i < len(norms); i++ {
		if norms[i]^norms[i-1] <= normkey.TagMask {
			ties++
		}
	}
	return ties
}
