package gapped

import (
	"math/bits"
	"sort"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
)

// imagePlanner cuts keys that have images into leaves. Keys that fit a line get
// a leaf as large as numbers do. The rest get small flat ones, cut where
// neighbours share least, so that each has a long prefix and a short separator.
//
// Reading a key's bytes may cost a cache miss, so codes are kept for as long as
// they tell the keys apart.
type imagePlanner struct{}

func (imagePlanner) policy(payloadBytes uintptr) policy { return widePolicy(payloadBytes) }

// widePolicy is denser than that of numbers, since its slots are larger.
func widePolicy(payloadBytes uintptr) policy {
	cut := limits.Current.CutKeys
	return policy{
		densities: densities{built: 78, grown: 71, hot: 68, full: 86},
		maxSlots:  limits.Current.MaxSlots(payloadBytes),
		cutKeys:   max(cut*5/8, 1),
		flatKeys:  cut * 13 / 8,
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

func (ip imagePlanner) plan(r *run, p piece, density int) (cut, skip int) {
	n := p.len()
	if n <= min(r.flatKeys, r.keysIn(100)) {
		return 0, ip.refine(r, p, leafGain)
	}
	cut = r.excess(n, density)
	if cut > 4*r.flatKeys {
		return cut, p.skip
	}
	p.skip = ip.refine(r, p, pieceGain)
	if cut == 0 {
		if r.fits(p.lo, p.hi, density) {
			return 0, p.skip
		}
		if n > 4*r.flatKeys && countTies(r.codes[p.lo:p.hi]) < n/4 {
			return r.bend(n, density), p.skip
		}
	}
	margin := max(n/4, r.cutKeys)
	return ip.seam(r, p.lo+margin-1, p.hi-margin) - p.lo, p.skip
}

// refine gives a piece finer codes if it needs them, and returns their skip.
func (ip imagePlanner) refine(r *run, p piece, gain int) (skip int) {
	codes := r.codes[p.lo:p.hi]
	if p.skip != uncoded && codes[len(codes)-1]-codes[0] >= leastSpan && countTies(codes) <= len(codes)/16 {
		return p.skip
	}
	shared := min(ip.sharedBits(r, p.lo, p.hi-1), kernel.MaxSkip)
	if p.skip != uncoded && shared < p.skip+gain {
		return p.skip
	}
	return ip.recode(r, p, shared)
}

func (ip imagePlanner) loosen(r *run, p piece) (skip int) {
	skip = min(max(ip.sharedBits(r, p.lo, p.hi-1)-slackBits, 0), kernel.MaxSkip)
	if p.skip != uncoded && p.skip <= skip && skip < p.skip+leafGain {
		return p.skip
	}
	return ip.recode(r, p, skip)
}

func (imagePlanner) recode(r *run, p piece, skip int) int {
	var buffer order.Buffer
	for i := p.lo; i < p.hi; i++ {
		im := keycode.ImageOf(r.form.Image(r.key(i), &buffer))
		r.codes[i] = keycode.LeafCode(im.From(skip)) | r.codes[i]&keycode.TagMask
	}
	buffer.Release()
	return skip
}

// prepare gives the entries their tags.
func (imagePlanner) prepare(r *run) {
	const ahead = 8
	var buffer order.Buffer
	for i := range r.codes {
		r.form.FetchKey(r.key(min(i+ahead, len(r.codes)-1)))
		im := keycode.ImageOf(r.form.Image(r.key(i), &buffer))
		r.codes[i] = im.Tag()
	}
	buffer.Release()
}

func (imagePlanner) label(r *run, l *Leaf, p piece) {
	var buffer order.Buffer
	l.head.SetSkip(p.skip)
	l.prefix = keycode.ImageOf(r.form.Image(r.key(p.lo), &buffer)).Head
	buffer.Release()
}

// sharedBits returns how many bits two of a run's images start with in common.
func (imagePlanner) sharedBits(r *run, i, j int) int {
	var a, b order.Buffer
	shared := keycode.SharedBits(r.form.Image(r.key(i), &a), r.form.Image(r.key(j), &b))
	a.Release()
	b.Release()
	return shared
}

// seam returns the entry in (first, last] that shares least with the one before it.
func (ip imagePlanner) seam(r *run, first, last int) int {
	var differs func(i int) bool
	if top := bits.Len64(uint64(r.codes[first] ^ r.codes[last])); top > keycode.TagBits {
		differs = func(i int) bool { return (r.codes[first]^r.codes[i])>>(top-1) != 0 }
	} else {
		shared := ip.sharedBits(r, first, last)
		differs = func(i int) bool { return ip.sharedBits(r, first, i) <= shared }
	}
	return first + 1 + sort.Search(last-first-1, func(i int) bool { return differs(first + 1 + i) })
}

// countTies returns how many codes equal the one before, but for their tags.
func countTies(codes []int64) (ties int) {
	for i := 1; i < len(codes); i++ {
		if codes[i]^codes[i-1] <= keycode.TagMask {
			ties++
		}
	}
	return ties
}
