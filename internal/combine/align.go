package combine

import (
	"math/bits"
	"sort"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
)

// kinds is a set of the ways in which two maps, a and b, can have a key.
type kinds uint8

const (
	onlyA  kinds = 1 << iota
	onlyB        // equals onlyA << 1, so that onlyA << side is "only on that side"
	both         // both maps have the key, in different leaves
	shared       // both maps have the key, in a leaf that they share
)

// A pair holds a key's slot in a leaf of a (side 0) and in a leaf of b (side 1). At most
// one of them is absent.
type pair [2]int16

// absent is the slot of a key that a map lacks. All its bits are set, so an OR with it
// marks a slot as absent without a branch.
const absent = -1

// side returns 0 if a has the key, and otherwise 1. It reads the sign bit of a's slot.
func (p pair) side() int { return int(uint16(p[0]) >> 15) }

// A batch is a run of keys in ascending order, from one leaf of each map.
type batch struct {
	leaves [2]*gapped.Leaf
	pairs  []pair
}

const (
	// wordSlots is the number of slots that one word of a leaf's bitmap covers.
	wordSlots = 64
	// maxPairs is the most keys in a batch: a word's worth from each leaf. It is a power of
	// two, so an index masked with pairMask needs no bounds check.
	maxPairs = 2 * wordSlots
	pairMask = maxPairs - 1
)

// An aligner walks two trees side by side, and reports the keys of the wanted kinds in
// ascending order. Every key before its two cursors has been reported or passed over.
type aligner struct {
	orders
	wanted kinds
	// entries receives the keys in batches, and returns false to stop the walk.
	entries func(*batch) bool
	// whole receives a subtree in place of its keys, if all are of one of wholeKinds.
	whole      func(inner.Subtree)
	wholeKinds kinds

	cursors [2]*cursor
	stopped bool
	batch   batch
	buffer  [maxPairs]pair // the memory of batch.pairs
}

// align does the walk. Either tree may be nil.
func (w *aligner) align(treeA, treeB *inner.Tree) {
	a, b := newCursor(treeA), newCursor(treeB)
	w.cursors = [2]*cursor{a, b}
	for !w.stopped && !a.done() && !b.done() {
		if n := inCommon(a, b); n > 0 {
			w.reportSubtrees(a, n, shared)
			b.pass(n)
			continue
		}
		firsts := [2]entry{a.first(), b.first()}
		if sign := w.compare(firsts[0], firsts[1]); sign != 0 {
			behind := gapped.BoolToInt(sign > 0)
			w.passBelow(behind, firsts[1-behind])
		} else if c := higher(a, b); c.height != inLeaf {
			c.enter()
		}
		if !w.stopped && a.height == inLeaf && b.height == inLeaf {
			w.interleave(a, b)
		}
	}
	w.reportRest(a, onlyA)
	w.reportRest(b, onlyB)
}

// reportRest reports the keys that one tree has left after the end of the other.
func (w *aligner) reportRest(c *cursor, kind kinds) {
	for w.wanted&kind != 0 && !w.stopped && !c.done() {
		if c.height == inLeaf {
			end := int(c.at.leaf.Header().End)
			w.reportSlots(c.at, end, kind)
			c.passTo(end)
		} else {
			w.reportSubtrees(c, len(c.ahead[c.height]), kind)
		}
	}
}

// passBelow advances the cursor of one side, whose next key is below limit. It reports
// and passes the next entries, or the next subtrees, that lie wholly below limit. If the
// very next subtree reaches limit, it enters that instead.
func (w *aligner) passBelow(side int, limit entry) {
	c := w.cursors[side]
	if c.height == inLeaf {
		leaf, next := c.at.leaf, c.at.slot+1
		end := next + gallop(int(leaf.Header().End)-next, func(i int) bool {
			return w.compare(entryFrom(leaf, next+i), limit) < 0
		})
		w.reportSlots(c.at, end, onlyA<<side)
		c.passTo(end)
		return
	}
	n := gallop(len(c.ahead[c.height]), func(i int) bool {
		return w.compare(lastIn(c.subtree(i).EdgeLeaf(true)), limit) < 0
	})
	if n > 0 {
		w.reportSubtrees(c, n, onlyA<<side)
	} else {
		c.enter()
	}
}

// gallop is an exponential search. below is true for a prefix of the indexes in [0, n), and
// gallop returns the length of that prefix, in time proportional to its logarithm.
func gallop(n int, below func(int) bool) int {
	known, step := 0, 1
	for ; known+step <= n && below(known+step-1); step *= 2 {
		known += step
	}
	return known + sort.Search(min(step-1, n-known), func(i int) bool { return !below(known + i) })
}

// longStreak is how many keys in a row from one side make an exponential search likely to
// take fewer comparisons than a merge. It is the threshold that Timsort starts with.
const longStreak = 7

// interleave merges the entries of the two cursors' leaves. It stops at the end of a word
// of either bitmap, or after a long streak from one side.
func (w *aligner) interleave(a, b *cursor) {
	slotsA, baseA := a.word()
	slotsB, baseB := b.word()
	layout, leafA, leafB := w.layout, a.at.leaf, b.at.leaf
	n, slotsA, slotsB := w.matchIdentical(entry{leafA, baseA}, entry{leafB, baseB}, slotsA, slotsB)
	if w.wanted&both == 0 {
		n = 0
	}
	numeric, wanted := layout.Kind() == order.Number, uint(w.wanted)
	streak := 0 // the keys in a row from a if positive, and from b if negative
	for slotsA != 0 && slotsB != 0 && max(streak, -streak) < longStreak {
		slotA, slotB := baseA+bits.TrailingZeros64(slotsA), baseB+bits.TrailingZeros64(slotsB)
		// inA and inB are 1 if that side has the lesser key, or both if the keys are equal.
		// The CPU cannot predict which, so no branch depends on them.
		var inA, inB int
		if numeric { // numbers compare so fast that a streak is not worth counting
			normA, normB := layout.NumberAt(leafA, slotA), layout.NumberAt(leafB, slotB)
			inA, inB = gapped.BoolToInt(normA <= normB), gapped.BoolToInt(normB <= normA)
		} else {
			sign := w.compare(entry{leafA, slotA}, entry{leafB, slotB})
			inA, inB = gapped.BoolToInt(sign <= 0), gapped.BoolToInt(sign >= 0)
			step := inA - inB
			continues := gapped.BoolToInt(streak*step > 0)
			streak = streak&-continues + step
		}
		// The pair is always stored, and kept only if its kind is wanted. For a side that
		// lacks the key, inA-1 or inB-1 equals absent.
		w.buffer[n&pairMask] = pair{int16(slotA | (inA - 1)), int16(slotB | (inB - 1))}
		kindBit := uint(inA+2*inB-1) & 3 // 0 for onlyA, 1 for onlyB, 2 for both
		n += int(wanted >> kindBit & 1)
		slotsA &= slotsA - uint64(inA) // clears the lowest bit if inA is 1
		slotsB &= slotsB - uint64(inB)
	}
	w.report(leafA, leafB, n)
	a.passTo(baseA + bits.TrailingZeros64(slotsA))
	b.passTo(baseB + bits.TrailingZeros64(slotsB))
}

// matchIdentical pairs off the first entries of two bitmap words for as long as their keys
// are identical, which takes no comparison function. It returns the number of pairs that it
// put in the buffer, and the slots that are left. Where one leaf is a copy of the other that
// covers nearly all keys, with a branch that the CPU predicts.
func (w *aligner) matchIdentical(baseA, baseB entry, slotsA, slotsB uint64) (n int, restA, restB uint64) {
	layout := w.layout
	numeric := layout.Kind() == order.Number
	sameSlots := baseA.slot == baseB.slot && slotsA == slotsB
	if numeric && sameSlots && layout.SameNorms(baseA.leaf, baseB.leaf, baseA.slot) {
		for ; slotsA != 0; slotsA &= slotsA - 1 {
			slot := int16(baseA.slot + bits.TrailingZeros64(slotsA))
			w.buffer[n&pairMask] = pair{slot, slot}
			n++
		}
		return n, 0, 0
	}
	for slotsA != 0 && slotsB != 0 {
		slotA, slotB := baseA.slot+bits.TrailingZeros64(slotsA), baseB.slot+bits.TrailingZeros64(slotsB)
		if numeric {
			if layout.NumberAt(baseA.leaf, slotA) != layout.NumberAt(baseB.leaf, slotB) {
				break
			}
		} else if !layout.IdenticalKeys(layout.KeyAt(baseA.leaf, slotA), layout.KeyAt(baseB.leaf, slotB)) {
			break
		}
		w.buffer[n&pairMask] = pair{int16(slotA), int16(slotB)}
		n++
		slotsA &= slotsA - 1
		slotsB &= slotsB - 1
	}
	return n, slotsA, slotsB
}

// minWholeLeaves is the least that is reported as whole subtrees, counted in the smallest
// leaves that a split makes. Fewer keys are better copied: to share them would cut short
// the new leaves on both sides.
const minWholeLeaves = 4

// reportSubtrees reports the next n subtrees of c, whose keys are all of one kind, and passes them.
func (w *aligner) reportSubtrees(c *cursor, n int, kind kinds) {
	defer c.pass(n)
	if w.wanted&kind == 0 {
		return
	}
	keys, minKeys := 0, minWholeLeaves*limits.Current.MinSplitKeys
	for i := 0; i < n && keys < minKeys; i++ {
		keys += c.subtree(i).Count
	}
	asWhole := w.wholeKinds&kind != 0 && keys >= minKeys
	for i := 0; i < n && !w.stopped; i++ {
		if asWhole {
			w.whole(c.subtree(i))
			continue
		}
		eachLeaf(c.subtree(i), func(leaf *gapped.Leaf) bool {
			w.reportSlots(firstIn(leaf), int(leaf.Header().End), kind)
			return !w.stopped
		})
	}
}

// reportSlots reports the entries of one leaf, from the given one up to the slot end.
func (w *aligner) reportSlots(from entry, end int, kind kinds) {
	if w.wanted&kind == 0 {
		return
	}
	lacksA := int16(absent * gapped.BoolToInt(kind == onlyB))
	lacksB := int16(absent * gapped.BoolToInt(kind == onlyA))
	for base := from.slot &^ (wordSlots - 1); base < end && !w.stopped; base += wordSlots {
		const all = ^uint64(0)
		slots := *from.leaf.Header().Word(base)
		slots &= all << max(from.slot-base, 0) // drops the slots before from
		slots &^= all << (end - base)          // and those from end on
		n := 0
		for ; slots != 0; slots &= slots - 1 {
			slot := int16(base + bits.TrailingZeros64(slots))
			w.buffer[n&pairMask] = pair{slot | lacksA, slot | lacksB}
			n++
		}
		w.report(from.leaf, from.leaf, n)
	}
}

// report passes the first n pairs in the buffer to the entries callback.
func (w *aligner) report(a, b *gapped.Leaf, n int) {
	if n > 0 {
		w.batch = batch{[2]*gapped.Leaf{a, b}, w.buffer[:n]}
		w.stopped = !w.entries(&w.batch)
	}
}
