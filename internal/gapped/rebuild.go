package gapped

import (
	"math"

	"github.com/alexmap/alexmap/internal/kernel"
)

// Spare is the room, in slots, to keep for inserts that run off the front or the
// back of a leaf.
type Spare struct{ Front, Back int }

// Overflow is a leaf's entries, and one that it has refused, on their way to new leaves. Only
// generic code can store the new entry, so a rebuild has two steps.
type Overflow struct{ builder *builder }

// Overflow gathers the entries of the leaf at pos around a key that TryInsert has refused. The
// caller stores the payload that it returns, and then calls Rebuild.
func (f *Layout) Overflow(pos *kernel.Position) (Payload, Overflow) {
	l := LeafOf(pos.Leaf)
	r := f.newBuilder(l.Len()+1, l.header.Owner, l.copyStats(), nil)
	r.reserve(l.Len() + 1)
	r.gather(l, 0, pos.Below+1)
	r.newRank, r.norms = len(r.norms), append(r.norms, pos.Norm)
	r.gather(l, pos.At, int(l.header.Slots))
	return r.payloads.Slice(r.newRank, r.newRank+1).first, Overflow{r}
}

// Pending reports whether o is more than the zero Overflow.
func (o Overflow) Pending() bool { return o.builder != nil }

// Rebuild appends to leaves one or more to take the place of the leaf at pos, which it consumes.
//
// A rebuild costs a pass over the leaf, so it must buy many inserts. A run therefore gets free
// slots where it is heading, and a leaf that got crowded soon after it was built is cut small
// around that place.
func (o Overflow) Rebuild(leaves []*Leaf, pos *kernel.Position, spare Spare) []*Leaf {
	r, l := o.builder, LeafOf(pos.Leaf)
	n, rank := len(r.norms), r.newRank
	r.leaves = leaves
	r.prefixBits = l.header.PrefixBits()
	if pos.PrefixMismatch {
		r.prefixBits = notNormalized
		r.prefixBits = r.prefixForRun(r.segment(0, n))
	}
	if l.isFlat() {
		l.noteFlatInsert(rank)
		trend, run := l.flatTrend(), l.inserts
		r.roughlySorted = false
		r.recycle(l)
		r.rebuildFlat(trend, run, spare)
		return r.finish()
	}
	early := l.header.Len < l.header.MaxLen && l.inserted() < n/8
	hole, trend := l.runDirection(pos, rank, r.layout.stride)
	r.roughlySorted = l.edgeTrend() != scattered && l.maxLeap() > runSkip
	r.recycle(l)
	r.packForTrend(trend, hole, early, spare)
	return r.finish()
}

// packForTrend makes leaves of all the entries, with room where the next inserts are expected.
// A run expects its next key before the rank hole. early says that the old leaf got crowded
// around the new entry long before it was full.
func (r *builder) packForTrend(t trend, hole int, early bool, spare Spare) {
	n := len(r.norms)
	switch {
	case t == rising:
		r.packRising(hole, early, spare.Back)
	case t == falling:
		r.packFalling(hole, early, spare.Front)
	case early && n > r.flatKeys:
		lo, hi := r.widen(r.newRank, r.newRank+1)
		r.packBefore(lo, true, r.rebuilt)
		r.pack(r.segment(lo, hi), r.rebuilt)
		r.packAfter(hi, true, r.rebuilt)
	default:
		r.pack(r.segment(0, n), r.rebuilt)
	}
}

// trend is the pattern of a leaf's recent inserts.
type trend int

const (
	scattered trend = iota // no run
	rising                 // a run of ascending keys
	falling                // a run of descending keys
)

// runDirection says whether the inserts into a leaf with a model form a run, and if so before
// which rank the next one is expected. The refused insert is at pos, with the given rank. It may
// be a late arrival, a little behind the run.
func (l *Leaf) runDirection(pos *kernel.Position, rank int, stride uintptr) (hole int, _ trend) {
	h, n, recent := l.inserts, l.Len(), int(l.header.LastInsert)
	up, down := int(h.rising), int(h.falling)
	switch adjacent := pos.Below == recent || pos.At == recent; {
	case n < 2*kernel.GroupSlots:
	case 4*(up+down) < l.inserted():
		if drift := l.edgeTrend(); drift == rising && rank >= n/2 {
			return n + 1, rising
		} else if drift == falling && rank <= n/2 {
			return 0, falling
		}
	case adjacent:
		if l.ascends(pos, stride) {
			rank++
		}
		if down > 2*up && rank <= n || rank == 0 {
			return rank, falling
		}
		return rank, rising
	case up > 2*down && rank >= n-n/4:
		return n + 1, rising
	case down > 2*up && rank <= n/4:
		return 0, falling
	}
	return 0, scattered
}

// edgeTrend says whether inserts keep passing one end of the leaf, as keys do that come nearly
// in order. Scattered ones pass an end about once in a leaf's life.
func (l *Leaf) edgeTrend() trend {
	switch net, least := int(l.header.EdgeInserts), 4+l.inserted()/256; {
	case net >= least:
		return rising
	case -net >= least:
		return falling
	}
	return scattered
}

// keysPastHole is how many keys beyond the place of a run's next insert stay in its leaf. They
// keep the keys in between from being routed to the neighbouring leaf.
const keysPastHole = 2

// widen extends the range of entries [lo, hi) until it is large enough for a leaf, and so is
// what it leaves on each side, if anything.
func (r *builder) widen(lo, hi int) (int, int) {
	n, least := len(r.norms), r.minSplitKeys
	lo = max(lo-max(least-(hi-lo), 0)/2, 0)
	hi = min(max(hi, lo+least), n)
	lo = max(min(lo, hi-least), 0)
	if lo < least {
		lo = 0
	}
	if n-hi < least {
		hi = n
	}
	return lo, hi
}

// maxCarried is the most keys that a run copies again and again as its leaf grows.
const maxCarried = 512

// keysToCarry returns how many of the entries [lo, hi), which a run has passed, go into the
// run's next leaf: all of them if they fit a model and leave it room, or else enough to tell the
// slope.
func (r *builder) keysToCarry(lo, hi int, early bool) int {
	n := hi - lo
	if n <= r.flatKeys-r.minSplitKeys/2 || !early && n <= min(r.maxKeys(r.run), maxCarried) && r.fits(lo, hi, r.packed) {
		return n
	}
	if r.roughlySorted && !r.layout.hasEncodings() { // the newest numbers are sparse, and alone would give the wrong slope
		return min(n, max(r.maxKeys(r.run)/8, r.minSplitKeys))
	}
	return min(n, max(n/32, r.minSplitKeys))
}

// packRising makes leaves of all the entries, with room before the rank hole for keys that
// ascend.
func (r *builder) packRising(hole int, early bool, spare int) {
	n := len(r.norms)
	lo, hi := r.widen(hole-r.keysToCarry(0, hole, early), min(hole+keysPastHole, n))
	r.packBefore(lo, early, r.packed)

	s := r.runSegment(lo, hi)
	if r.wantsFlatLeaf(s) {
		r.addFlatRunLeaf(s, hole-1, insertStats{rising: minFlatRun})
	} else {
		l, used := r.addRunLeaf(s, hole-lo, spare, hole == n)
		slots := int(l.header.Slots)
		r.fitModel(l, s, lo, hole, 0, used)
		r.placeEntries(l, lo, hole, 0, used)
		l.header.LastInsert = l.header.End - 1
		r.placeEntries(l, hole, hi, slots-(hi-hole), slots)
	}

	r.packAfter(hi, early, r.rebuilt)
}

// packFalling makes leaves of all the entries, with room before the rank hole for keys that descend.
func (r *builder) packFalling(hole int, early bool, spare int) {
	lo, hi := r.widen(max(hole-keysPastHole, 0), hole+r.keysToCarry(hole, len(r.norms), early))
	r.packBefore(lo, early, r.rebuilt)

	s := r.runSegment(lo, hi)
	if r.wantsFlatLeaf(s) {
		r.addFlatRunLeaf(s, hole, insertStats{falling: minFlatRun})
	} else {
		l, used := r.addRunLeaf(s, hi-hole, spare, hole == 0)
		slots := int(l.header.Slots)
		from := slots - used
		r.fitModel(l, s, hole, hi, from, slots)
		if l.header.Base == math.MinInt64 {
			// The model could not reach back as far as asked: too few possible keys are left
			// down there to need all the room.
			from = max(min(from, l.header.Slot(r.norms[hole])), hole-lo)
		}
		r.placeEntries(l, lo, hole, 0, hole-lo)
		r.placeEntries(l, hole, hi, from, slots)
		l.header.LastInsert = int16(l.header.Next(hole - lo))
	}

	r.packAfter(hi, early, r.packed)
}

// runSegment returns the entries [lo, hi), with a prefix that leaves room for a run's next keys.
func (r *builder) runSegment(lo, hi int) segment {
	s := r.segment(lo, hi)
	s.prefixBits = r.prefixForRun(s)
	return s
}

// wantsFlatLeaf reports whether a run should go on from a segment without a model.
func (r *builder) wantsFlatLeaf(s segment) bool {
	return s.len() <= r.flatKeys && !isSmooth(r.norms[s.lo:s.hi])
}

// addRunLeaf adds an empty leaf for a segment and a run's next keys. behind of the segment's
// keys lie behind the run, and it returns how many slots to spend on those.
func (r *builder) addRunLeaf(s segment, behind, spare int, atEnd bool) (_ *Leaf, used int) {
	n := s.len()
	groups := r.groupsFor(s, r.run)
	if atEnd {
		if r.layout.hasEncodings() {
			// A prefix holds only so far beyond the keys that it was chosen for.
			spare = min(spare, 16*n)
		}
		groups += max(min(spare/kernel.GroupSlots, r.maxSlots/kernel.GroupSlots-groups), 0)
	}
	l := r.addLeaf(n, groups, false)
	// Stop where the keys behind the run make one full-size leaf.
	full := int(l.header.MaxLen)
	l.header.MaxLen = int16(max(min(full, r.maxKeys(r.packed)), min(n+n/8+1, full)))
	return l, min(behind*100/r.packed, int(l.header.Slots)-(n-behind))
}

// taper is how much larger each leaf is than its neighbour nearer to a crowded place. If the
// place moves, the next leaf that it crowds is cheap to rebuild.
const taper = 4

// packBefore packs the entries before rank hi. If tapered is set, the leaves get smaller toward
// hi.
func (r *builder) packBefore(hi int, tapered bool, density int) {
	n := hi
	for ; tapered && n/taper >= 2*r.minSplitKeys; n /= taper {
		r.pack(r.segment(hi-n, hi-n/taper), density)
	}
	r.pack(r.segment(hi-n, hi), density)
}

// packAfter packs the entries from rank lo on. If tapered is set, the leaves get larger away
// from lo.
func (r *builder) packAfter(lo int, tapered bool, density int) {
	from, end := lo, len(r.norms)
	for n := taper * r.minSplitKeys; tapered && lo+2*n <= end; n *= taper {
		r.pack(r.segment(from, lo+n), density)
		from = lo + n
	}
	r.pack(r.segment(from, end), density)
}
