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
	onlyB        // is onlyA << 1, so that a side picks one
	both         // in different leaves
	shared       // in one leaf
)

// pair has a key's slot in the leaf of a and in that of b. It is absent in at most one.
type pair [2]int16

const absent = -1

// side returns the first map that has the key.
func (p pair) side() int { return int(uint16(p[0]) >> 15) }

// batch is neighbouring keys, from one leaf of each map.
type batch struct {
	leaves [2]*gapped.Leaf
	pairs  []pair
}

// aligner goes through two trees side by side, and reports the keys of some kinds in order.
type aligner struct {
	orders
	wanted kinds
	// entries takes keys, and reports whether to go on.
	entries func(*batch) bool
	// whole takes in their place the subtrees whose keys are all of one of wholeKinds.
	whole      func(inner.Subtree)
	wholeKinds kinds

	cursors [2]*cursor
	stopped bool
	batch   batch
	room    [128]pair // for a word of each bitmap
}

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
			side := gapped.BoolToInt(sign > 0)
			w.passBelow(side, firsts[1-side])
		} else if c := higher(a, b); c.height != inLeaf {
			c.enter()
		}
		if !w.stopped && a.height == inLeaf && b.height == inLeaf {
			w.interleave(a, b)
		}
	}
	for side, c := range w.cursors {
		for kind := onlyA << side; w.wanted&kind != 0 && !w.stopped && !c.done(); {
			if c.height == inLeaf {
				w.reportSlots(c.at, int(c.at.leaf.Header().End), kind)
				c.passTo(int(c.at.leaf.Header().End))
			} else {
				w.reportSubtrees(c, len(c.ahead[c.height]), kind)
			}
		}
	}
}

// passBelow moves one side past the subtrees or the entries that come next and lie below
// limit, as its first key does. If the next subtree holds more than that, it enters it.
func (w *aligner) passBelow(side int, limit entry) {
	c := w.cursors[side]
	if at := c.at; c.height == inLeaf {
		end := at.slot + 1 + gallop(int(at.leaf.Header().End)-at.slot-1, func(i int) bool {
			return w.compare(entryFrom(at.leaf, at.slot+1+i), limit) < 0
		})
		w.reportSlots(at, end, onlyA<<side)
		c.passTo(end)
	} else if n := gallop(len(c.ahead[c.height]), func(i int) bool {
		return w.compare(lastIn(c.subtree(i).EdgeLeaf(true)), limit) < 0
	}); n > 0 {
		w.reportSubtrees(c, n, onlyA<<side)
	} else {
		c.enter()
	}
}

// gallop returns for how many of the indexes from 0 to n below is true. It takes time
// in proportion to the logarithm of its answer.
func gallop(n int, below func(int) bool) int {
	known, step := 0, 1
	for ; known+step <= n && below(known+step-1); step *= 2 {
		known += step
	}
	return known + sort.Search(min(step-1, n-known), func(i int) bool { return !below(known + i) })
}

// longStreak is how many keys in a row from one side make a gallop the better bet.
const longStreak = 7

// interleave merges the entries of two leaves, up to the end of a word of either bitmap.
func (w *aligner) interleave(a, b *cursor) {
	slotsA, baseA := a.word()
	slotsB, baseB := b.word()
	layout, leafA, leafB, wanted := w.layout, a.at.leaf, b.at.leaf, uint(w.wanted)
	n, slotsA, slotsB := w.matching(entry{leafA, baseA}, entry{leafB, baseB}, slotsA, slotsB)
	if w.wanted&both == 0 {
		n = 0
	}
	for numeric, streak := layout.Kind() == order.Number, 0; slotsA != 0 && slotsB != 0 && max(streak, -streak) < longStreak; {
		slotA, slotB := baseA+bits.TrailingZeros64(slotsA), baseB+bits.TrailingZeros64(slotsB)
		// Which side comes next cannot be predicted, so no branch depends on it.
		var inA, inB int
		if numeric {
			codeA, codeB := layout.NormAt(leafA, slotA), layout.NormAt(leafB, slotB)
			inA, inB = gapped.BoolToInt(codeA <= codeB), gapped.BoolToInt(codeB <= codeA)
		} else {
			sign := w.compare(entry{leafA, slotA}, entry{leafB, slotB})
			inA, inB = gapped.BoolToInt(sign <= 0), gapped.BoolToInt(sign >= 0)
			streak = streak&-gapped.BoolToInt(streak*(inA-inB) > 0) + inA - inB
		}
		w.room[n&127] = pair{int16(slotA | (inA - 1)), int16(slotB | (inB - 1))}
		n += int(wanted >> (uint(inA+2*inB-1) & 3) & 1)
		slotsA, slotsB = slotsA&(slotsA-uint64(inA)), slotsB&(slotsB-uint64(inB))
	}
	w.report(leafA, leafB, n)
	a.passTo(baseA + bits.TrailingZeros64(slotsA))
	b.passTo(baseB + bits.TrailingZeros64(slotsB))
}

// matching lists the keys that two words of slots start with, as long as they are plainly
// the same, and returns their number and the slots left. Where one leaf was copied from the
// other that is nearly all of them, and the branch is predicted.
func (w *aligner) matching(baseA, baseB entry, slotsA, slotsB uint64) (n int, restA, restB uint64) {
	layout := w.layout
	if layout.Kind() == order.Number && baseA.slot == baseB.slot && slotsA == slotsB && layout.SameNorms(baseA.leaf, baseB.leaf, baseA.slot) {
		for ; slotsA != 0; n, slotsA = n+1, slotsA&(slotsA-1) {
			slot := int16(baseA.slot + bits.TrailingZeros64(slotsA))
			w.room[n&127] = pair{slot, slot}
		}
		return n, 0, 0
	}
	for numeric := layout.Kind() == order.Number; slotsA != 0 && slotsB != 0; slotsA, slotsB = slotsA&(slotsA-1), slotsB&(slotsB-1) {
		slotA, slotB := baseA.slot+bits.TrailingZeros64(slotsA), baseB.slot+bits.TrailingZeros64(slotsB)
		if numeric {
			if layout.NormAt(baseA.leaf, slotA) != layout.NormAt(baseB.leaf, slotB) {
				break
			}
		} else if !layout.IdenticalKeys(layout.KeyAt(baseA.leaf, slotA), layout.KeyAt(baseB.leaf, slotB)) {
			break
		}
		w.room[n&127] = pair{int16(slotA), int16(slotB)}
		n++
	}
	return n, slotsA, slotsB
}

// reportSubtrees reports the next n subtrees of c, and passes them.
func (w *aligner) reportSubtrees(c *cursor, n int, kind kinds) {
	defer c.pass(n)
	if w.wanted&kind == 0 {
		return
	}
	// A few keys are better copied: the leaves on both sides would be cut short for them.
	keys, few := 0, 4*limits.Current.MinSplitKeys
	for i := 0; i < n && keys < few; i++ {
		keys += c.subtree(i).Count
	}
	for i := 0; i < n && !w.stopped; i++ {
		if w.wholeKinds&kind != 0 && keys >= few {
			w.whole(c.subtree(i))
			continue
		}
		eachLeaf(c.subtree(i), func(leaf *gapped.Leaf) bool {
			w.reportSlots(firstIn(leaf), int(leaf.Header().End), kind)
			return !w.stopped
		})
	}
}

// reportSlots reports the entries of one leaf, from the given one up to a slot.
func (w *aligner) reportSlots(from entry, end int, kind kinds) {
	if w.wanted&kind == 0 {
		return
	}
	lacksA, lacksB := int16(absent*gapped.BoolToInt(kind == onlyB)), int16(absent*gapped.BoolToInt(kind == onlyA))
	for base := from.slot &^ 63; base < end && !w.stopped; base += 64 {
		const all = ^uint64(0)
		n, slots := 0, *from.leaf.Header().Word(base)&(all<<max(from.slot-base, 0))&^(all<<(end-base))
		for ; slots != 0; n, slots = n+1, slots&(slots-1) {
			slot := int16(base + bits.TrailingZeros64(slots))
			w.room[n&127] = pair{slot | lacksA, slot | lacksB}
		}
		w.report(from.leaf, from.leaf, n)
	}
}

// report hands on the first n pairs in room.
func (w *aligner) report(a, b *gapped.Leaf, n int) {
	if n > 0 {
		w.batch = batch{[2]*gapped.Leaf{a, b}, w.room[:n]}
		w.stopped = !w.entries(&w.batch)
	}
}
