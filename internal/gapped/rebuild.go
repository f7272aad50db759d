package gapped

import (
	"math"

	"github.com/alexmap/alexmap/internal/kernel"
)

// Spare is the room, in slots, to keep for inserts that run off the front or the
// back of a leaf.
type Spare struct{ Front, Back int }

// suits reports whether a leaf with a model would have room for the coming inserts. A run within
// the map gets no spare slots, and would rebuild such a leaf again and again.
func (s Spare) suits(t trend) bool {
	return t == scattered || t == rising && s.Back > 0 || t == falling && s.Front > 0
}

// Overflow is a leaf's entries, and one that it has refused, on their way to new leaves. Only
// generic code can store the new entry, so a rebuild has two steps.
type Overflow struct{ builder *builder }

// Overflow gathers the entries of the leaf at pos around a key that TryInsert has refused. The
// caller stores the payload that it returns, and then calls Rebuild.
func (layout *Layout) Overflow(pos *kernel.Position) (Payload, Overflow) {
	l := LeafOf(pos.Leaf)
	b := layout.newBuilder(l.Len()+1, l.header.Owner, l.copyStats(), nil)
	b.reserve(l.Len() + 1)
	b.gather(l, 0, pos.Below+1)
	b.newRank, b.norms = len(b.norms), append(b.norms, pos.Norm)
	b.gather(l, pos.At, int(l.header.Slots))
	return b.payloads.Slice(b.newRank, b.newRank+1).first, Overflow{b}
}

// Pending reports whether o is more than the zero Overflow.
func (o Overflow) Pending() bool { return o.builder != nil }

// Rebuild appends to leaves one or more to take the place of the leaf at pos, which it consumes.
//
// A rebuild costs a pass over the leaf, so it must buy many inserts. A run therefore gets free
// slots where it is heading, and a leaf that got crowded soon after it was built is cut small
// around that place.
func (o Overflow) Rebuild(leaves []*Leaf, pos *kernel.Position, spare Spare) []*Leaf {
	b, l := o.builder, LeafOf(pos.Leaf)
	n, rank := len(b.norms), b.newRank
	b.leaves = leaves
	b.prefixBits = l.header.PrefixBits()
	if pos.PrefixMismatch {
		b.prefixBits = notNormalized
		b.prefixBits = b.prefixForRun(b.segment(0, n))
	}
	if l.isFlat() {
		l.noteFlatInsert(rank)
		trend, run := l.flatTrend(), l.inserts
		b.roughlySorted, b.earnedRoom = false, 0
		b.recycle(l)
		b.rebuildFlat(trend, run, spare)
		return b.finish()
	}
	// The leaf is not full, and has had few inserts, so those must have crowded into one place.
	early := l.header.Len < l.header.MaxLen && l.inserted() < n/8
	hole, trend := l.modelTrend(pos, rank, b.layout.stride)
	b.roughlySorted = l.edgeTrend() != scattered && l.maxLeap() > runSkip
	b.earnedRoom = 0
	if !early && !b.layout.hasEncodings() {
		b.earnedRoom = earnedRoom(n, l.runLength())
	}
	b.recycle(l)
	b.packForTrend(trend, hole, early, spare)
	return b.finish()
}

// packForTrend makes leaves of all the entries, with room where the next inserts are expected.
// A run expects its next key before the rank hole. early says that the old leaf got crowded
// around the new entry long before it was full.
func (b *builder) packForTrend(t trend, hole int, early bool, spare Spare) {
	n := len(b.norms)
	switch {
	case t == rising:
		b.packRising(hole, early, spare.Back)
	case t == falling:
		b.packFalling(hole, early, spare.Front)
	case early && n > b.flatKeys:
		lo, hi := b.widen(b.newRank, b.newRank+1)
		b.packBefore(lo, true, b.rebuilt)
		b.pack(b.segment(lo, hi), b.rebuilt)
		b.packAfter(hi, true, b.rebuilt)
	default:
		b.pack(b.segment(0, n), b.rebuilt)
	}
}

// trend is the pattern of a leaf's recent inserts.
type trend int

const (
	scattered trend = iota // no run
	rising                 // a run of ascending keys
	falling                // a run of descending keys
)

// modelTrend says whether the inserts into a leaf with a model form a run, and if so before
// which rank the next one is expected. The refused insert is at pos, with the given rank. It may
// be a late arrival, a little behind the run.
func (l *Leaf) modelTrend(pos *kernel.Position, rank int, stride uintptr) (hole int, _ trend) {
	h, n, recent := l.inserts, l.Len(), int(l.header.LastInsert)
	up, down := int(h.rising), int(h.falling)
	switch adjacent := pos.Below == recent || pos.At == recent; {
	case n < 2*kernel.GroupSlots: // too few keys to tell
	case 4*(up+down) < l.inserted(): // few inserts were neighbours, but they may be roughly sorted
		if drift := l.edgeTrend(); drift == rising && rank >= n/2 {
			return n + 1, rising
		} else if drift == falling && rank <= n/2 {
			return 0, falling
		}
	case adjacent: // the refused key continues the run
		if l.ascends(pos, stride) {
			rank++
		}
		if down > 2*up && rank <= n || rank == 0 {
			return rank, falling
		}
		return rank, rising
	case up > 2*down && rank >= n-n/4: // a late key, behind a run at the end
		return n + 1, rising
	case down > 2*up && rank <= n/4: // a late key, behind a run at the front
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
// keep the keys in between, and a run that comes the other way, from going to the next leaf.
const keysPastHole = 2

// widen extends the range of entries [lo, hi) until it is large enough for a leaf, and so is
// what it leaves on each side, if anything.
func (b *builder) widen(lo, hi int) (int, int) {
	n, least := len(b.norms), b.minSplitKeys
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

// earnedRoom returns how many keys of room a run within the map gets in its next leaf. Its old
// leaf has n keys, of which the run has added inserted since that leaf was built.
//
// A young run earns nothing: its one leaf is copied whole as it grows. Once that is too large to
// carry, the keys that the run leaves behind tightly packed pay for room ahead of it. From then on
// each key is copied about once, and the room grows slowly with the run.
func earnedRoom(n, inserted int) (keys int) {
	const maxRoom = 4 * maxCarried
	switch {
	case inserted >= maxCarried/4 && 4*inserted >= 3*n:
		return min(inserted+inserted/8, maxRoom)
	case n > maxCarried && 8*inserted >= n:
		return min(n/3, maxRoom)
	}
	return 0
}

// keysToCarry returns how many of the entries [lo, hi), which a run has passed, go into the
// run's next leaf: all of them if they fit a model and leave it room, or else enough to tell the
// slope.
func (b *builder) keysToCarry(lo, hi int, early bool) int {
	n := hi - lo
	if n <= b.flatKeys-b.minSplitKeys/2 || !early && b.earnedRoom == 0 && n <= min(b.maxKeys(b.run), maxCarried) && b.fits(lo, hi, b.packed) {
		return n
	}
	if b.roughlySorted && !b.layout.hasEncodings() { // the newest numbers are sparse, and alone would give the wrong slope
		return min(n, max(b.maxKeys(b.run)/8, b.minSplitKeys))
	}
	return min(n, max(n/32, b.minSplitKeys))
}

// packRising makes leaves of all the entries, with room before the rank hole for keys that
// ascend.
func (b *builder) packRising(hole int, early bool, spare int) {
	n := len(b.norms)
	lo, hi := b.widen(hole-b.keysToCarry(0, hole, early), min(hole+keysPastHole, n))
	b.packBefore(lo, early, b.packed)

	s := b.runSegment(lo, hi)
	if b.wantsFlatLeaf(s, spare) {
		b.addFlatRunLeaf(s, hole-1, insertStats{rising: minFlatRun})
	} else {
		l, used := b.addRunLeaf(s, hole-lo, spare, hole == n)
		slots := int(l.header.Slots)
		b.fitModel(l, s, lo, hole, 0, used)
		b.placeEntries(l, lo, hole, 0, used)
		l.header.LastInsert = l.header.End - 1
		b.placeEntries(l, hole, hi, slots-(hi-hole), slots)
	}

	b.packAfter(hi, early, b.rebuilt)
}

// packFalling makes leaves of all the entries, with room before the rank hole for keys that descend.
func (b *builder) packFalling(hole int, early bool, spare int) {
	lo, hi := b.widen(max(hole-keysPastHole, 0), hole+b.keysToCarry(hole, len(b.norms), early))
	b.packBefore(lo, early, b.rebuilt)

	s := b.runSegment(lo, hi)
	if b.wantsFlatLeaf(s, spare) {
		b.addFlatRunLeaf(s, hole, insertStats{falling: minFlatRun})
	} else {
		l, used := b.addRunLeaf(s, hi-hole, spare, hole == 0)
		slots := int(l.header.Slots)
		from := slots - used
		b.fitModel(l, s, hole, hi, from, slots)
		if l.header.Base == math.MinInt64 {
			// The model could not reach back as far as asked: too few possible keys are left
			// down there to need all the room.
			from = max(min(from, l.header.Slot(b.norms[hole])), hole-lo)
		}
		b.placeEntries(l, lo, hole, 0, hole-lo)
		b.placeEntries(l, hole, hi, from, slots)
		l.header.LastInsert = int16(l.header.Next(hole - lo))
	}

	b.packAfter(hi, early, b.packed)
}

// runSegment returns the entries [lo, hi), with a prefix that leaves room for a run's next keys.
func (b *builder) runSegment(lo, hi int) segment {
	s := b.segment(lo, hi)
	s.prefixBits = b.prefixForRun(s)
	return s
}

// wantsFlatLeaf reports whether a run should go on from a segment without a model.
func (b *builder) wantsFlatLeaf(s segment, spare int) bool {
	return s.len() <= b.flatKeys && (spare == 0 || !isSmooth(b.norms[s.lo:s.hi]))
}

// addRunLeaf adds an empty leaf, which is to get a model, for a segment and a run's next keys.
// behind is how many of the segment's keys the run has passed, and used is how many slots to spend
// on those. spare counts only if atEnd says that the run is heading past all the builder's entries.
func (b *builder) addRunLeaf(s segment, behind, spare int, atEnd bool) (_ *Leaf, used int) {
	n := s.len()
	groups := b.groupsFor(s, b.run)
	if !atEnd {
		spare = 0
	} else if b.layout.hasEncodings() {
		// A prefix holds only so far beyond the keys that it was chosen for.
		spare = min(spare, 16*n)
	}
	spare = max(spare, b.earnedRoom*100/b.packed)
	groups += max(min(spare/kernel.GroupSlots, b.maxSlots/kernel.GroupSlots-groups), 0)
	l := b.addLeaf(n, groups, false)
	// Stop where the keys behind the run make one full-size leaf.
	full := int(l.header.MaxLen)
	l.header.MaxLen = int16(max(min(full, b.maxKeys(b.packed)), min(n+n/8+1, full)))
	return l, min(behind*100/b.packed, int(l.header.Slots)-(n-behind))
}

// taper is how much larger each leaf is than its neighbour nearer to a crowded place. If the
// place moves, the next leaf that it crowds is cheap to rebuild.
const taper = 4

// packBefore packs the entries before rank hi. If tapered is set, the leaves get smaller toward
// hi.
func (b *builder) packBefore(hi int, tapered bool, density int) {
	n := hi
	for ; tapered && n/taper >= 2*b.minSplitKeys; n /= taper {
		b.pack(b.segment(hi-n, hi-n/taper), density)
	}
	b.pack(b.segment(hi-n, hi), density)
}

// packAfter packs the entries from rank lo on. If tapered is set, the leaves get larger away
// from lo.
func (b *builder) packAfter(lo int, tapered bool, density int) {
	from, end := lo, len(b.norms)
	for n := taper * b.minSplitKeys; tapered && lo+2*n <= end; n *= taper {
		b.pack(b.segment(from, lo+n), density)
		from = lo + n
	}
	b.pack(b.segment(from, end), density)
}
