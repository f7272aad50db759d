package gapped

import (
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
)

// Repack copies the entries of adjacent leaves into as few new leaves as their
// models allow, and appends those to leaves. It consumes the old leaves that
// owner owns.
func (f *Layout) Repack(leaves, old []*Leaf, owner uint64) []*Leaf {
	w := old[0].copyStats()
	if old[0].header.Owner != owner {
		w = w.afterCopy()
	}
	n := 0
	for _, l := range old {
		n += l.Len()
	}
	r := f.newBuilder(n, owner, w, leaves)
	r.reserve(n)
	for _, l := range old {
		r.gather(l, 0, int(l.header.End))
		r.recycle(l)
	}
	density := r.rebuilt
	if len(old) == 1 {
		r.prefixBits = old[0].header.PrefixBits()
		if !old[0].Sparse(0) {
			density = r.packed // it is being cut, not shrunk
		}
	}
	r.pack(r.segment(0, len(r.norms)), density)
	return r.finish()
}

// PackSize returns the number of keys in the largest leaf that Pack builds.
func (f *Layout) PackSize() int {
	p := f.policy()
	return p.maxKeys(p.packed)
}

// Pack puts entries with strictly ascending keys into new leaves, and appends
// those to leaves. If own is set, it copies the slices in the keys.
func (f *Layout) Pack(leaves []*Leaf, keys, values Column, own bool, owner uint64) []*Leaf {
	r := f.newBuilder(keys.Len, owner, neverCopied, leaves)
	return r.packNew(keys, values, own, r.packed)
}

// PackGrowing puts the entries of a small map that has outgrown its array into new leaves, with
// room for as many again, and appends those to leaves.
func (f *Layout) PackGrowing(leaves []*Leaf, entries Column, owner uint64) []*Leaf {
	r := f.newBuilder(entries.Len, owner, neverCopied, leaves)
	const density = 40
	if f.kind == order.Number {
		return r.packNew(entries.field(f.keyOffset), entries, false, density)
	}
	r.norms, r.payloads = r.norms[:entries.Len], entries
	return r.packEntries(density)
}

// packNew makes leaves of keys and values that come from no leaf, and finishes the builder. If
// own is set, it copies the slices in the keys.
func (r *builder) packNew(keys, values Column, own bool, density int) []*Leaf {
	f, n := r.layout, keys.Len
	r.norms = r.norms[:n]
	if f.kind == order.Number && values.step == f.payload {
		r.payloads = values.Slice(0, n)
	} else {
		r.reserve(n)
		f.Values.Copy(r.payloads, values)
	}
	switch {
	case f.kind == order.Number:
		f.NormalizeAll(keys, r.norms)
	case f.bytesAsString:
		for i := range n {
			key := *ValueIn[[]byte](keys.At(i))
			if own {
				f.natural.CopySlices(order.KeyOf(&key))
			}
			*order.KeyAs[string](r.key(i)) = textOf(key)
		}
	default:
		f.Keys.Copy(r.payloads.field(f.keyOffset), keys)
		for i := 0; own && f.hasSlices && i < n; i++ {
			f.natural.CopySlices(r.key(i))
		}
	}
	return r.packEntries(density)
}

// packEntries makes leaves of payloads that come from no leaf, and finishes the builder.
func (r *builder) packEntries(density int) []*Leaf {
	if r.layout.hasEncodings() {
		r.computeTags()
	} else if r.layout.kind == order.Compared {
		clear(r.norms)
	}
	r.pack(r.segment(0, len(r.norms)), density)
	return r.finish()
}

// pack makes leaves of a segment, with density percent of their slots in use. It cuts the
// segment until each part makes one leaf.
func (r *builder) pack(p segment, density int) {
	if p.len() == 0 {
		return
	}
	var cut int
	cut, p.prefixBits = r.plan(p, density)
	if cut == 0 {
		r.build(p, density)
		return
	}
	cut = p.lo + min(max(cut, r.minSplitKeys), p.len()-r.minSplitKeys)
	r.pack(segment{p.lo, cut, p.prefixBits}, density)
	r.pack(segment{cut, p.hi, p.prefixBits}, density)
}

// plan returns how many entries of a segment go before a cut, or 0 if they make one leaf. It may
// normalize their keys again, and returns their prefix bits.
func (r *builder) plan(s segment, density int) (cut, prefixBits int) {
	switch r.layout.kind {
	case order.Number:
		return r.planNumbers(s, density), 0
	case order.Compared:
		return r.splitIfTooLong(s.len(), r.packed), 0
	}
	return r.planEncoded(s, density)
}

// splitIfTooLong returns 0 if n entries are few enough for one leaf, or else how many of
// them should go before a cut.
func (r *builder) splitIfTooLong(n, density int) (cut int) {
	switch most := r.maxKeys(density); {
	case n > most+max(most/4, r.minSplitKeys):
		return most // a full-size leaf, which can take over the memory of the last
	case n > most:
		return n / 2
	}
	return 0
}

// fit returns the model for keys that are to fill the slots [from, to) of a leaf. It aims each
// key half a group early, because keys that collide are pushed right.
func fit(norms []int64, from, to, slots int) kernel.LinearModel {
	const lead = kernel.GroupSlots / 2
	return kernel.FitModel(norms, from-lead, to-lead, slots-kernel.GroupSlots)
}

// predictedBuffer returns a reused buffer of n slots.
func (r *builder) predictedBuffer(n int) []int32 {
	if cap(r.predicted) < n {
		r.predicted = make([]int32, cap(r.norms))
	}
	return r.predicted[:n]
}

// fits reports whether one model would serve the entries [lo, hi). It leaves their predicted
// slots in the builder, for splitAtBend.
func (r *builder) fits(lo, hi, density int) bool {
	norms, predicted := r.norms[lo:hi], r.predictedBuffer(hi-lo)
	slots := groupsFor(len(norms), density) * kernel.GroupSlots
	m := fit(norms, 0, slots, slots)
	kernel.Predict(&m, norms, predicted)
	return fitsWindows(predicted, slots)
}

// splitAtBend returns how many of the n entries that fits has just refused should go before a cut.
func (r *builder) splitAtBend(n, density int) int {
	return sharpestBend(r.predicted[:n], groupsFor(n, density)*kernel.GroupSlots)
}

// build makes one leaf of a segment.
func (r *builder) build(s segment, density int) {
	if s.len() <= r.flatKeys {
		r.addFlatLeaf(s, min(r.groupsFor(s, density), kernel.FlatGroups))
		return
	}
	l := r.addLeaf(s.len(), r.groupsFor(s, density), false)
	slots := int(l.header.Slots)
	r.fitModel(l, s, s.lo, s.hi, 0, slots)
	r.placeEntries(l, s.lo, s.hi, 0, slots)
}

// groupsFor returns the size of the leaf for a segment.
func (r *builder) groupsFor(s segment, density int) int {
	n := s.len()
	groups := max(groupsFor(n, density), groupsHolding(n))
	if r.layout.kind == order.Number || n < r.minSplitKeys {
		return groups
	}
	return min(groups, r.affordableGroups(n, s.prefixBits, 0))
}

// newLeaf returns an empty leaf of about the given size, which is flat until it gets a model.
func (r *builder) newLeaf(groups int) *Leaf {
	l := r.free.take(groups, false)
	if l == nil {
		l = r.alloc.newLeaf(groups)
	}
	r.layout.initLeaf(l, r.owner)
	l.header.LinearModel = kernel.LinearModel{Last: uint64(l.groups() - 2)}
	return l
}

// setLimits sets the lengths at which a leaf is too full and too empty.
func (r *builder) setLimits(l *Leaf, flat bool) {
	slots := int(l.header.Slots)
	l.header.MinLen = int16(max(minLen(slots), limits.Current.MergeKeys()))
	if flat { // a key is found wherever it lies, so the leaf may fill up
		l.header.MaxLen = int16(min(slots, flatCapacity()))
	} else {
		l.header.MaxLen = int16(r.maxLen(slots))
	}
}

// addLeaf adds an empty leaf for n entries, of about the given size, to the output.
func (r *builder) addLeaf(n, groups int, flat bool) *Leaf {
	l := r.newLeaf(groups)
	r.setLimits(l, flat)
	l.resetStats(n, r.copies)
	r.leaves = append(r.leaves, l)
	return l
}

// fitModel gives the leaf of a segment its prefix, and a model under which the entries [lo, hi)
// fill the slots [from, to).
func (r *builder) fitModel(l *Leaf, p segment, lo, hi, from, to int) {
	l.header.LinearModel = fit(r.norms[lo:hi], from, to, int(l.header.Slots))
	l.header.Slope = max(l.header.Slope, 1) // 0 would mark the leaf as flat
	r.setPrefix(l, p)
}

// placeEntries puts the entries [lo, hi) into the slots [from, to), which follow all of l's
// entries. Each takes the first free slot from its predicted one on.
func (r *builder) placeEntries(l *Leaf, lo, hi, from, to int) {
	if lo == hi {
		return
	}
	norms, slots := r.norms[lo:hi], r.predictedBuffer(hi-lo)
	kernel.Predict(&l.header.LinearModel, norms, slots)
	assignSlots(slots, from, to, l.header.Words())
	l.checkSlot(int(slots[0]))
	l.checkSlot(int(slots[len(slots)-1]))
	r.alloc.scatter(l, norms, r.payloads.Slice(lo, hi).first, slots)
	if l.header.Len == 0 {
		l.header.First = int16(slots[0])
	}
	l.header.Len += int16(len(slots))
	l.header.End = int16(slots[len(slots)-1] + 1)
}
