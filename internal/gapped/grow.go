package gapped

import (
	"math"

	"github.com/alexmap/alexmap/internal/kernel"
)

// Spare is the room, in slots, to keep for inserts that run off the front or the
// back of a leaf.
type Spare struct{ Front, Back int }

// Overflow is a leaf's entries, and one that it has refused, on their way to new leaves.
type Overflow struct{ run *run }

// Overflow takes an entry that Admit refused. The caller stores its payload, and then calls Grow.
func (f *Form) Overflow(spot *kernel.Spot) (Payload, Overflow) {
	l := At(spot.Leaf)
	r := f.start(l.Len()+1, l.head.Owner, l.wearSoFar(), nil)
	r.reserve(l.Len() + 1)
	r.gather(l, 0, spot.Below+1)
	r.newcomer, r.codes = len(r.codes), append(r.codes, spot.Code)
	r.gather(l, spot.At, int(l.head.Slots))
	return r.payloads.Slice(r.newcomer, r.newcomer+1).first, Overflow{r}
}

// Pending reports whether o is more than the zero Overflow.
func (o Overflow) Pending() bool { return o.run != nil }

// Grow appends to leaves one or more to take the place of the leaf at spot, which it consumes.
//
// A rebuild costs a pass over the leaf, so it must buy many inserts. A run of
// inserts therefore gets a stretch of gaps where it is heading, and a leaf that
// got crowded soon after it was built is cut small around that place.
func (o Overflow) Grow(leaves []*Leaf, spot *kernel.Spot, spare Spare) []*Leaf {
	r, l := o.run, At(spot.Leaf)
	n, rank := len(r.codes), r.newcomer
	r.leaves = leaves
	if spot.Stray {
		r.skip = r.form.planner.loosen(r, r.piece(0, n))
	} else {
		r.skip = l.head.Skip()
	}
	early := l.head.Len < l.head.Full && l.inserted() < n/8
	hole, trend := l.heading(spot, rank, r.form.stride)
	r.ragged = l.drift() != scattered && l.leap() > runSkip
	r.retire(l)
	switch {
	case trend == rising:
		r.packRising(hole, early, spare.Back)
	case trend == falling:
		r.packFalling(hole, early, spare.Front)
	case early && n > r.flatKeys:
		lo, hi := r.widen(rank, rank+1)
		r.packBefore(lo, true, r.grown)
		r.pack(r.piece(lo, hi), r.grown)
		r.packAfter(hi, true, r.grown)
	default:
		r.pack(r.piece(0, n), r.grown)
	}
	return r.finish()
}

type trend int

const (
	scattered trend = iota
	rising
	falling
)

// heading says whether the leaf's inserts form a run, and if so before which
// rank the next one is expected. The refused insert is at spot, with the given
// rank; it may be a late arrival, a little behind the run.
func (l *Leaf) heading(spot *kernel.Spot, rank int, stride uintptr) (hole int, _ trend) {
	h, n, recent := l.heat, l.Len(), int(l.head.Recent)
	up, down := int(h.rising), int(h.falling)
	switch adjacent := spot.Below == recent || spot.At == recent; {
	case n < 2*kernel.GroupSlots:
	case 4*(up+down) < l.inserted():
		if drift := l.drift(); drift == rising && rank >= n/2 {
			return n + 1, rising
		} else if drift == falling && rank <= n/2 {
			return 0, falling
		}
	case adjacent:
		if l.climbs(spot, stride) {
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

// drift says whether inserts keep passing one end of the leaf, as keys do that come nearly
// in order. Scattered ones pass an end about once in a leaf's life.
func (l *Leaf) drift() trend {
	switch net, least := int(l.head.Drift), 4+l.inserted()/256; {
	case net >= least:
		return rising
	case -net >= least:
		return falling
	}
	return scattered
}

// anchors is how many keys beyond a run's hole stay in its leaf. They keep the
// hole's key range from going to the next leaf.
const anchors = 2

// widen extends [lo, hi) within the run until it, and what is left on each side
// if anything, is large enough for a leaf.
func (r *run) widen(lo, hi int) (int, int) {
	n, least := len(r.codes), r.cutKeys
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

// mostCarried bounds what a run copies again and again as its leaf grows.
const mostCarried = 512

// carried returns how many of the keys in [lo, hi), which a run has left behind
// it, go into the run's next leaf: all if they fit its line and leave it room,
// or else enough to tell the slope.
func (r *run) carried(lo, hi int, early bool) int {
	n := hi - lo
	if n <= r.flatKeys-r.cutKeys/2 || !early && n <= min(r.keysIn(r.hot), mostCarried) && r.fits(lo, hi, r.built) {
		return n
	}
	if r.ragged && r.flatKeys == 0 { // the newest numbers are sparse, and alone would give the wrong slope
		return min(n, max(r.keysIn(r.hot)/8, r.cutKeys))
	}
	return min(n, max(n/32, r.cutKeys))
}

// packRising makes leaves of the run, with room before the rank hole for keys
// that ascend.
func (r *run) packRising(hole int, early bool, spare int) {
	n := len(r.codes)
	lo, hi := r.widen(hole-r.carried(0, hole, early), min(hole+anchors, n))
	r.packBefore(lo, early, r.built)

	l, p, used := r.openHot(lo, hi, hole-lo, spare, hole == n)
	slots := int(l.head.Slots)
	r.aim(l, p, lo, hole, 0, used)
	r.place(l, lo, hole, 0, used)
	l.head.Recent = l.head.End - 1
	r.place(l, hole, hi, slots-(hi-hole), slots)

	r.packAfter(hi, early, r.grown)
}

// packFalling is packRising for keys that descend.
func (r *run) packFalling(hole int, early bool, spare int) {
	lo, hi := r.widen(max(hole-anchors, 0), hole+r.carried(hole, len(r.codes), early))
	r.packBefore(lo, early, r.grown)

	l, p, used := r.openHot(lo, hi, hi-hole, spare, hole == 0)
	slots := int(l.head.Slots)
	from := slots - used
	r.aim(l, p, hole, hi, from, slots)
	if l.head.Base == math.MinInt64 {
		// The line could not reach back as far as asked: too few codes are left
		// down there to need all the room.
		from = max(min(from, l.head.Slot(r.codes[hole])), hole-lo)
	}
	r.place(l, lo, hole, 0, hole-lo)
	r.place(l, hole, hi, from, slots)
	l.head.Recent = int16(l.head.Next(hole - lo))

	r.packAfter(hi, early, r.built)
}

// openHot adds an empty leaf for the entries in [lo, hi) and a run's next keys.
// It returns the slots to spend on the keys behind the run.
func (r *run) openHot(lo, hi, behind, spare int, atEnd bool) (_ *Leaf, p piece, used int) {
	p, n := r.piece(lo, hi), hi-lo
	p.skip = r.form.planner.loosen(r, p)
	groups := r.groupsFor(p, r.hot)
	if atEnd {
		if r.flatKeys > 0 {
			// Such codes hold only so far beyond the keys that they were made for.
			spare = min(spare, 16*n)
		}
		groups += max(min(spare/kernel.GroupSlots, r.maxSlots/kernel.GroupSlots-groups), 0)
	}
	l := r.open(p, groups)
	if full := int(l.head.Full); !l.isFlat() {
		// Stop where the keys behind the run make one full-size leaf.
		l.head.Full = int16(max(min(full, r.keysIn(r.built)), min(n+n/8+1, full)))
	}
	return l, p, min(behind*100/r.built, int(l.head.Slots)-(n-behind))
}

// taper is how much larger each piece is than the one nearer to a crowded
// place. If the place moves, the next leaf that it crowds is cheap to rebuild.
const taper = 4

// packBefore packs the entries before rank hi, if tapered in pieces that get
// smaller toward it.
func (r *run) packBefore(hi int, tapered bool, density int) {
	n := hi
	for ; tapered && n/taper >= 2*r.cutKeys; n /= taper {
		r.pack(r.piece(hi-n, hi-n/taper), density)
	}
	r.pack(r.piece(hi-n, hi), density)
}

// packAfter packs the entries from rank lo on, if tapered in pieces that get
// larger away from it.
func (r *run) packAfter(lo int, tapered bool, density int) {
	from, end := lo, len(r.codes)
	for n := taper * r.cutKeys; tapered && lo+2*n <= end; n *= taper {
		r.pack(r.piece(from, lo+n), density)
		from = lo + n
	}
	r.pack(r.piece(from, end), density)
}
