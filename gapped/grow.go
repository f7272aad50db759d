package gapped

import (
	"cmp"
	"math"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
)

// Grow adds an entry that Insert refused, by building one or more new leaves to
// take l's place; it appends them to leaves, and consumes l. If the inserts run
// off an end of the leaf, the room kept for them is at least spareFront or
// spareBack slots.
//
// A rebuild costs a pass over the leaf, so it must buy many inserts. A run of
// inserts therefore gets a stretch of gaps where it is heading, and a leaf that
// got crowded soon after it was built is cut small around that place.
func (l *Leaf[K, V]) Grow(leaves []*Leaf[K, V], spot *kernel.Spot, key K, code int64, value V, spareFront, spareBack int) []*Leaf[K, V] {
	r := borrowRun(l.Len()+1, l.head.Owner, leaves)
	r.gather(l, 0, spot.Below+1)
	rank := len(r.codes)
	r.add(key, code, value)
	r.gather(l, spot.At, int(l.head.Slots))
	if keycode.IsText[K]() {
		r.prefix, r.coded = l.texts.prefix, true
		if rank+1 < len(r.texts) {
			r.texts[rank+1].setLink(untied) // it follows another key now
		}
	}

	n, d := len(r.codes), densitiesOf[K]()
	early := l.Len() < int(l.full) && int(l.heat.inserted) < n/8
	hole, trend := l.heading(spot, code, rank)
	r.retire(l)
	switch {
	case trend == rising:
		r.packRising(hole, early, spareBack)
	case trend == falling:
		r.packFalling(hole, early, spareFront)
	case early:
		lo, hi := widen[K](rank, rank+1, n)
		r.packBefore(lo, true, d.grown)
		r.pack(lo, hi, d.grown)
		r.packAfter(hi, true, d.grown)
	default:
		r.pack(0, n, d.grown)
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
func (l *Leaf[K, V]) heading(spot *kernel.Spot, code int64, rank int) (hole int, _ trend) {
	h, n := l.heat, l.Len()
	up, down := int(h.rising), int(h.falling)
	switch adjacent := spot.Below == int(h.recent) || spot.At == int(h.recent); {
	case n < 2*kernel.GroupSlots || 4*(up+down) <= int(h.inserted):
	case adjacent:
		if l.climbs(spot.Below, spot.At, code) {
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

// anchors is how many keys beyond a run's hole stay in its leaf. They keep the
// hole's key range from going to the next leaf.
const anchors = 2

// widen extends [lo, hi) within [0, n) until it, and what is left on each side
// if anything, is large enough for a leaf.
func widen[K cmp.Ordered](lo, hi, n int) (int, int) {
	least := cutKeys[K]()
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

// carried returns how many of the keys in [lo, hi), which a run has left behind
// it, go into the run's next leaf: all if they fit its line and leave it room,
// or else enough to tell the slope.
func (r *run[K, V]) carried(lo, hi int, early bool) int {
	n, d := hi-lo, densitiesOf[K]()
	if !early && n <= keysIn[K, V](d.hot) && (keycode.IsText[K]() || r.misfit(lo, hi, d.built) == 0) {
		return n
	}
	return min(n, max(n/32, cutKeys[K]()))
}

// packRising makes leaves of the run, with room before the rank hole for keys
// that ascend.
func (r *run[K, V]) packRising(hole int, early bool, spare int) {
	n, d := len(r.codes), densitiesOf[K]()
	lo, hi := widen[K](hole-r.carried(0, hole, early), min(hole+anchors, n), n)
	r.packBefore(lo, early, d.built)

	l, used := r.startHot(lo, hi, hole-lo, spare, hole == n)
	slots := int(l.head.Slots)
	m := fit(r.codes[lo:hole], 0, used, slots)
	l.head.Line = m.Line()
	r.place(l, m, lo, hole, 0, used)
	l.heat.recent = uint16(l.head.End - 1)
	r.place(l, m, hole, hi, slots-(hi-hole), slots)

	r.packAfter(hi, early, d.grown)
}

// packFalling is packRising for keys that descend.
func (r *run[K, V]) packFalling(hole int, early bool, spare int) {
	n, d := len(r.codes), densitiesOf[K]()
	lo, hi := widen[K](max(hole-anchors, 0), hole+r.carried(hole, n, early), n)
	r.packBefore(lo, early, d.grown)

	l, used := r.startHot(lo, hi, hi-hole, spare, hole == 0)
	slots := int(l.head.Slots)
	from := slots - used
	m := fit(r.codes[hole:hi], from, slots, slots)
	l.head.Line = m.Line()
	if l.head.Base == math.MinInt64 && !keycode.IsText[K]() {
		// The line could not reach back as far as asked: too few codes are left
		// down there to need all the room.
		from = max(min(from, m.Predict(r.codes[hole])), hole-lo)
	}
	r.place(l, m, lo, hole, 0, hole-lo)
	r.place(l, m, hole, hi, from, slots)
	l.heat.recent = uint16(l.head.Next(hole - lo))

	r.packAfter(hi, early, d.built)
}

// startHot adds an empty leaf for the entries in [lo, hi) and a run's next
// keys. It returns the slots to spend on the keys behind the run.
func (r *run[K, V]) startHot(lo, hi, behind, spare int, atEnd bool) (_ *Leaf[K, V], used int) {
	n, d := hi-lo, densitiesOf[K]()
	groups, extra := groupsFor(n, d.hot), 0
	if atEnd {
		extra = max(min(spare/kernel.GroupSlots, maxSlots[K, V]()/kernel.GroupSlots-groups), 0)
	}
	l := r.start(lo, hi, groups, extra)
	// Stop where the keys behind the run make one full-size leaf.
	l.full = uint16(max(min(int(l.full), keysIn[K, V](d.built)), min(n+n/8+1, int(l.full))))
	return l, min(behind*100/d.built, int(l.head.Slots)-(n-behind))
}

// taper is how much larger each piece is than the one nearer to a crowded
// place. If the place moves, the next leaf that it crowds is cheap to rebuild.
const taper = 4

// packBefore packs the entries before rank hi, if tapered in pieces that get
// smaller toward it.
func (r *run[K, V]) packBefore(hi int, tapered bool, density int) {
	n := hi
	for ; tapered && n/taper >= 2*cutKeys[K](); n /= taper {
		r.pack(hi-n, hi-n/taper, density)
	}
	r.pack(hi-n, hi, density)
}

// packAfter packs the entries from rank lo on, if tapered in pieces that get
// larger away from it.
func (r *run[K, V]) packAfter(lo int, tapered bool, density int) {
	from, end := lo, len(r.codes)
	for n := taper * cutKeys[K](); tapered && lo+2*n <= end; n *= taper {
		r.pack(from, lo+n, density)
		from = lo + n
	}
	r.pack(from, end, density)
}
