package gapped

import (
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
	"github.com/alexmap/alexmap/model"
)

// Repack copies the entries of adjacent leaves into as few new leaves as their
// models allow, and appends those to leaves. It consumes the old leaves that
// owner owns.
func (f *Form) Repack(leaves, old []*Leaf, owner uint64) []*Leaf {
	w := old[0].wearSoFar()
	if old[0].head.Owner != owner {
		w = w.afterCopy()
	}
	n := 0
	for _, l := range old {
		n += l.Len()
	}
	r := f.start(n, owner, w, leaves)
	r.reserve(n)
	for _, l := range old {
		r.gather(l, 0, int(l.head.End))
		r.retire(l)
	}
	density := r.grown
	if len(old) == 1 {
		r.skip = old[0].head.Skip()
		if !old[0].Sparse(0) {
			density = r.built // it is being cut, not shrunk
		}
	}
	r.pack(r.piece(0, len(r.codes)), density)
	return r.finish()
}

// PackSize returns the number of keys in the largest leaf that Pack builds.
func (f *Form) PackSize() int {
	p := f.planner.policy(f.payload)
	return p.keysIn(p.built)
}

// Pack puts entries with strictly ascending keys into new leaves, and appends
// those to leaves. If own is set, it copies the slices in the keys.
func (f *Form) Pack(leaves []*Leaf, keys, values Column, own bool, owner uint64) []*Leaf {
	r := f.start(keys.Len, owner, unworn, leaves)
	return r.packNew(keys, values, own, r.built)
}

// Sprout is Pack for the entries of a growing map. If they are few it leaves room for
// as many again.
func (f *Form) Sprout(leaves []*Leaf, entries Column, owner uint64) []*Leaf {
	r := f.start(entries.Len, owner, unworn, leaves)
	density := r.grown
	if entries.Len <= 2*limits.Current.FewKeys {
		density = 40
	}
	if f.kind == order.Number {
		return r.packNew(entries.field(f.keyOffset), entries, false, density)
	}
	r.codes, r.payloads = r.codes[:entries.Len], entries
	return r.packEntries(density)
}

// packNew makes leaves of keys and values that come from no leaf, and finishes the run.
func (r *run) packNew(keys, values Column, own bool, density int) []*Leaf {
	f, n := r.form, keys.Len
	r.codes = r.codes[:n]
	if f.kind == order.Number && values.step == f.payload {
		r.payloads = values.Slice(0, n)
	} else {
		r.reserve(n)
		f.Values.Copy(r.payloads, values)
	}
	switch {
	case f.kind == order.Number:
		f.CodesOf(keys, r.codes)
	case f.narrow:
		for i := range n {
			key := *(*[]byte)(keys.At(i))
			if own {
				f.natural.Own(order.Key(&key))
			}
			*(*string)(r.key(i)) = textOf(key)
		}
	default:
		f.Keys.Copy(r.payloads.field(f.keyOffset), keys)
		for i := 0; own && f.hasSlices && i < n; i++ {
			f.natural.Own(r.key(i))
		}
	}
	return r.packEntries(density)
}

// packEntries makes leaves of a run that has just got its payloads, and finishes it.
func (r *run) packEntries(density int) []*Leaf {
	r.form.planner.prepare(r)
	r.pack(r.piece(0, len(r.codes)), density)
	return r.finish()
}

// pack makes leaves of a piece. It cuts it until each part makes one leaf.
func (r *run) pack(p piece, density int) {
	if p.len() == 0 {
		return
	}
	var cut int
	cut, p.skip = r.form.planner.plan(r, p, density)
	if cut == 0 {
		r.build(p, density)
		return
	}
	cut = p.lo + min(max(cut, r.cutKeys), p.len()-r.cutKeys)
	r.pack(piece{p.lo, cut, p.skip}, density)
	r.pack(piece{cut, p.hi, p.skip}, density)
}

// excess returns 0 if n entries are few enough for one leaf, or else how many of
// them should go before a cut.
func (r *run) excess(n, density int) (cut int) {
	switch most := r.keysIn(density); {
	case n > most+max(most/4, r.cutKeys):
		return most // a full-size leaf, which can take over the memory of the last
	case n > most:
		return n / 2
	}
	return 0
}

// fit returns the model for codes that are to fill the slots [from, to) of a
// leaf. It aims each code half a group early, because keys are pushed right.
func fit(codes []int64, from, to, slots int) model.Linear {
	const lead = kernel.GroupSlots / 2
	return model.Fit(codes, from-lead, to-lead, slots-kernel.GroupSlots)
}

// homesFor returns a reused buffer of n slots.
func (r *run) homesFor(n int) []int32 {
	if cap(r.homes) < n {
		r.homes = make([]int32, cap(r.codes))
	}
	return r.homes[:n]
}

// fits reports whether one line would serve the entries in [lo, hi).
func (r *run) fits(lo, hi, density int) bool {
	codes, homes := r.codes[lo:hi], r.homesFor(hi-lo)
	slots := groupsFor(len(codes), density) * kernel.GroupSlots
	fit(codes, 0, slots, slots).PredictAll(codes, homes)
	return fitsWindows(homes, slots)
}

// bend returns how many of the n entries that fits has just refused should go before a cut.
func (r *run) bend(n, density int) int {
	return sharpestBend(r.homes[:n], groupsFor(n, density)*kernel.GroupSlots)
}

// build makes one leaf of a piece.
func (r *run) build(p piece, density int) {
	l := r.open(p, r.groupsFor(p, density))
	slots := int(l.head.Slots)
	if l.isFlat() && p.len() >= r.cutKeys && r.fits(p.lo, p.hi, 100*p.len()/slots) {
		l.head.Slope = 1 // a line spares most lookups the rest of the leaf
	}
	r.aim(l, p, p.lo, p.hi, 0, slots)
	r.place(l, p.lo, p.hi, 0, slots)
}

// groupsFor returns the size of the leaf for a piece.
func (r *run) groupsFor(p piece, density int) int {
	n := p.len()
	groups := groupsFor(n, density)
	if r.flatKeys == 0 {
		return groups
	}
	if n >= r.cutKeys {
		const room = 2 // for the next inserts, whatever it costs
		groups = min(groups, max(affordableGroups(n, p.skip, r.form.stride), (n+room-1)/kernel.GroupSlots+1, kernel.MinGroups))
	}
	if n <= r.flatKeys {
		groups = min(groups, kernel.FlatGroups)
	}
	return groups
}

// open adds an empty leaf for a piece, of about the given groups, to the output.
// Its line is left with a slope of 0 only if it is to be flat.
func (r *run) open(p piece, groups int) *Leaf {
	l := r.stock.take(groups, false)
	if l == nil {
		l = r.store.newLeaf(groups)
	}
	r.form.open(l, r.owner)
	slots, flat := int(l.head.Slots), p.len() <= r.flatKeys && groups <= kernel.FlatGroups
	l.head.Line = (kernel.Line{Last: uint64(slots/kernel.GroupSlots - 2)})
	if !flat {
		l.head.Slope = 1
	}
	l.head.Full, l.head.Low = int16(r.fullKeys(slots, flat)), int16(max(leastKeys(slots), limits.Current.MergeKeys()))
	l.restart(p.len(), r.wear)
	r.leaves = append(r.leaves, l)
	return l
}

// aim fits the line of p's leaf so that the entries [lo, hi) fill the slots
// [from, to).
func (r *run) aim(l *Leaf, p piece, lo, hi, from, to int) {
	if !l.isFlat() {
		l.head.Line = fit(r.codes[lo:hi], from, to, int(l.head.Slots)).Line()
		l.head.Slope = max(l.head.Slope, 1)
	}
	r.form.planner.label(r, l, p)
}

// place puts the entries in [lo, hi) into the slots [from, to), which follow all
// of l's entries: each in the first free slot from its predicted one on, or in a
// flat leaf evenly spread.
func (r *run) place(l *Leaf, lo, hi, from, to int) {
	if lo == hi {
		return
	}
	codes, slots := r.codes[lo:hi], r.homesFor(hi-lo)
	if l.isFlat() {
		spread(slots, from, to)
	} else {
		model.FromLine(l.head.Line).PredictAll(codes, slots)
	}
	assignSlots(slots, from, to, l.head.Words())
	l.mustHave(int(slots[0]))
	l.mustHave(int(slots[len(slots)-1]))
	r.store.scatter(l, codes, r.payloads.Slice(lo, hi).first, slots)
	if l.head.Len == 0 {
		l.head.First = int16(slots[0])
	}
	l.head.Len += int16(len(slots))
	l.head.End = int16(slots[len(slots)-1] + 1)
}
