package gapped

import (
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// This file builds flat leaves, and splits one that is full.

// runKeysPerSpare is how many keys of a run pay for one spare slot ahead of it. The leaves
// that a run leaves behind are full, which saves more memory than that.
const runKeysPerSpare = 8

// rebuildFlat makes leaves of the entries of a flat leaf and the one that it has refused. They
// become one flat leaf if they fit, go to leaves that may have models if they are evenly spaced,
// and otherwise split into two flat leaves.
func (b *builder) rebuildFlat(t trend, run insertStats, spare Spare) {
	n, rank := len(b.norms), b.newRank
	all := b.segment(0, n)
	if n <= flatCapacity() { // the new key only lacked the leaf's prefix
		b.addFlatRunLeaf(all, rank, run)
		return
	}
	if t == scattered {
		all.prefixBits = b.extendPrefix(all, leafGain)
	} else if spare.suits(t) || countTies(b.norms) > n/tieShare {
		all.prefixBits = b.prefixForRun(all)
	}
	b.prefixBits = all.prefixBits
	if b.layout.hasEncodings() && spare.suits(t) && isSmooth(b.norms) {
		b.packForTrend(t, rank+BoolToInt(t == rising), false, spare)
		return
	}

	lo, hi := splitRange(n, rank, t, limits.Current.MergeKeys())
	cut := b.splitPoint(lo-1, hi)
	for _, half := range [...]segment{b.segment(0, cut), b.segment(cut, n)} {
		if t != scattered && half.lo <= rank && rank < half.hi {
			b.addFlatRunLeaf(half, rank, run)
			continue
		}
		half.prefixBits = b.extendPrefix(half, leafGain)
		if t == scattered {
			b.addFlatLeaf(half, b.flatGroups(half.len(), half.prefixBits, 0))
		} else { // the run has moved on, and needs no room here
			b.addFlatLeaf(half, groupsHolding(half.len()))
		}
	}
}

// splitRange returns the fewest and the most of n entries that may go to the left of a split.
// The newest entry has the given rank, and each side must get at least minKeys.
//
// Scattered inserts split a leaf near its middle. A run splits it where the run is heading,
// so the keys that it has passed stay together and are not copied again.
func splitRange(n, rank int, t trend, minKeys int) (lo, hi int) {
	// What a run leaves behind gets no free cells, so at its largest it fills whole groups.
	maxKeys := max((n-minKeys)&^(kernel.GroupSlots-1), n-n/2)
	switch t {
	case rising:
		cut := min(max(rank+1, minKeys), maxKeys)
		return cut, cut
	case falling:
		// The key below the run stays with it. Otherwise the separator would be the run's
		// newest key, and would send the next to the other leaf.
		cut := min(max(rank-1, n-maxKeys), n-minKeys)
		return cut, cut
	}
	margin := max(n/3, minKeys)
	return margin, n - margin
}

// isSmooth reports whether a few samples of some normalized keys lie near the line between
// the first and the last. About half of all sets of 64 uniformly random keys pass, and few
// sets of words, so it tells cheaply when a flat leaf is worth a model.
func isSmooth(norms []int64) bool {
	const samples, tolerance = 8, 5 // in keys
	last := len(norms) - 1
	if last < samples || norms[last]-norms[0] < leastSpan {
		return false
	}
	step := (norms[last] - norms[0]) / int64(last)
	for s := 1; s < samples; s++ {
		i := s * last / samples
		if miss := norms[i] - norms[0] - int64(i)*step; max(miss, -miss) > tolerance*step {
			return false
		}
	}
	return countTies(norms) == 0
}

// groupsHolding returns the fewest groups that a leaf of n entries can have.
func groupsHolding(n int) int {
	return max((n+kernel.GroupSlots-1)/kernel.GroupSlots, kernel.MinGroups)
}

// flatGroups returns the number of groups for a flat leaf that has n entries and expects more.
// spare is how many more entries it may be sized for.
func (b *builder) flatGroups(n, prefixBits, spare int) int {
	return min(b.affordableGroups(n, prefixBits, spare), kernel.FlatGroups)
}

// addFlatLeaf adds a flat leaf with the entries of a segment to the output.
func (b *builder) addFlatLeaf(s segment, groups int) *Leaf {
	l := b.addLeaf(s.len(), groups, true)
	copy(l.order(), identityOrder[:])
	payloads := b.payloads.Slice(s.lo, s.hi)
	if b.alloc.hasNorms {
		b.alloc.scatter(l, b.norms[s.lo:s.hi], payloads.first, identitySlots[:s.len()])
	} else {
		b.alloc.Move(b.alloc.firstCell(l), payloads.first, s.len())
	}
	l.setFlatLen(s.len())
	b.setPrefix(l, s)
	return l
}

// addFlatRunLeaf adds a flat leaf in which a run goes on from the entry with the given rank.
func (b *builder) addFlatRunLeaf(s segment, rank int, run insertStats) {
	spare := int(max(run.rising, run.falling)) / runKeysPerSpare
	l := b.addFlatLeaf(s, b.flatGroups(s.len(), s.prefixBits, spare))
	l.inserts = run
	l.header.LastInsert = int16(rank - s.lo)
}

// identitySlots lists the cells of a flat leaf, in the form that scatter takes.
var identitySlots = func() (slots [flatSlots]int32) {
	for i := range slots {
		slots[i] = int32(i)
	}
	return slots
}()
