package gapped

import (
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
)

// Repack copies the entries of adjacent leaves into as few new leaves as their
// models allow, and appends those to leaves. It consumes the old leaves that
// owner owns.
func (layout *Layout) Repack(leaves, old []*Leaf, owner uint64) []*Leaf {
	w := old[0].copyStats()
	if old[0].header.Owner != owner {
		w = w.afterCopy()
	}
	n := 0
	for _, l := range old {
		n += l.Len()
	}
	b := layout.newBuilder(n, owner, w, leaves)
	b.reserve(n)
	for _, l := range old {
		b.gather(l, 0, int(l.header.End))
		b.recycle(l)
	}
	density := b.rebuilt
	if len(old) == 1 {
		b.prefixBits = old[0].header.PrefixBits()
		if !old[0].Sparse(0) {
			density = b.packed // it is being cut, not shrunk
		}
	}
	b.pack(b.segment(0, len(b.norms)), density)
	return b.finish()
}

// PackSize returns the number of keys in the largest leaf that Pack builds.
func (layout *Layout) PackSize() int {
	p := layout.policy()
	return p.maxKeys(p.packed)
}

// Pack puts entries with strictly ascending keys into new leaves, and appends
// those to leaves. If own is set, it copies the slices in the keys.
func (layout *Layout) Pack(leaves []*Leaf, keys, values Column, own bool, owner uint64) []*Leaf {
	b := layout.newBuilder(keys.Len, owner, neverCopied, leaves)
	return b.packNew(keys, values, own, b.packed)
}

// PackGrowing puts the entries of a small map that has outgrown its array into new leaves, and
// appends those to leaves.
func (layout *Layout) PackGrowing(leaves []*Leaf, entries Column, owner uint64) []*Leaf {
	b := layout.newBuilder(entries.Len, owner, neverCopied, leaves)
	if layout.kind == order.Number {
		const numberDensity = 40 // room for as many again, since their leaf can only grow by a rebuild
		return b.packNew(entries.field(layout.keyOffset), entries, false, numberDensity)
	}
	b.norms, b.payloads = b.norms[:entries.Len], entries
	return b.packEntries(b.rebuilt)
}

// packNew makes leaves of keys and values that come from no leaf, and finishes the builder. If
// own is set, it copies the slices in the keys.
func (b *builder) packNew(keys, values Column, own bool, density int) []*Leaf {
	layout, n := b.layout, keys.Len
	b.norms = b.norms[:n]
	if layout.kind == order.Number && values.step == layout.payload {
		b.payloads = values.Slice(0, n)
	} else {
		b.reserve(n)
		layout.Values.Copy(b.payloads, values)
	}
	switch {
	case layout.kind == order.Number:
		layout.NormalizeAll(keys, b.norms)
	case layout.bytesAsString:
		for i := range n {
			key := *ValueIn[[]byte](keys.At(i))
			if own {
				layout.natural.CopySlices(order.KeyOf(&key))
			}
			*order.KeyAs[string](b.key(i)) = textOf(key)
		}
	default:
		layout.Keys.Copy(b.payloads.field(layout.keyOffset), keys)
		for i := 0; own && layout.hasSlices && i < n; i++ {
			layout.natural.CopySlices(b.key(i))
		}
	}
	return b.packEntries(density)
}

// packEntries makes leaves of payloads that come from no leaf, and finishes the builder.
func (b *builder) packEntries(density int) []*Leaf {
	if b.layout.hasEncodings() {
		b.computeTags()
	}
	b.pack(b.segment(0, len(b.norms)), density)
	return b.finish()
}

// pack makes leaves of a segment, with density percent of their slots in use. It cuts the
// segment until each part makes one leaf.
func (b *builder) pack(p segment, density int) {
	if p.len() == 0 {
		return
	}
	var cut int
	cut, p.prefixBits = b.plan(p, density)
	if cut == 0 {
		b.build(p, density)
		return
	}
	cut = p.lo + min(max(cut, b.minSplitKeys), p.len()-b.minSplitKeys)
	b.pack(segment{p.lo, cut, p.prefixBits}, density)
	b.pack(segment{cut, p.hi, p.prefixBits}, density)
}

// plan returns how many entries of a segment go before a cut, or 0 if they make one leaf. It may
// normalize their keys again, and returns their prefix bits.
func (b *builder) plan(s segment, density int) (cut, prefixBits int) {
	switch b.layout.kind {
	case order.Number:
		return b.planNumbers(s, density), 0
	case order.Compared:
		return b.splitIfTooLong(s.len(), b.packed), 0
	}
	return b.planEncoded(s, density)
}

// splitIfTooLong returns 0 if n entries are few enough for one leaf, or else how many of
// them should go before a cut.
func (b *builder) splitIfTooLong(n, density int) (cut int) {
	switch most := b.maxKeys(density); {
	case n > most+max(most/4, b.minSplitKeys):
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
func (b *builder) predictedBuffer(n int) []int32 {
	if cap(b.predicted) < n {
		b.predicted = make([]int32, cap(b.norms))
	}
	return b.predicted[:n]
}

// fits reports whether one model would serve the entries [lo, hi). It leaves their predicted
// slots in the builder, for splitAtBend.
func (b *builder) fits(lo, hi, density int) bool {
	norms, predicted := b.norms[lo:hi], b.predictedBuffer(hi-lo)
	slots := groupsFor(len(norms), density) * kernel.GroupSlots
	m := fit(norms, 0, slots, slots)
	kernel.Predict(&m, norms, predicted)
	return fitsWindows(predicted, slots)
}

// splitAtBend returns how many of the n entries that fits has just refused should go before a cut.
func (b *builder) splitAtBend(n, density int) int {
	return sharpestBend(b.predicted[:n], groupsFor(n, density)*kernel.GroupSlots)
}

// build makes one leaf of a segment.
func (b *builder) build(s segment, density int) {
	groups := b.groupsFor(s, density)
	if s.len() <= b.flatKeys && !b.deservesModel(s, groups, density) {
		b.addFlatLeaf(s, min(groups, kernel.FlatGroups))
		return
	}
	l := b.addLeaf(s.len(), groups, false)
	slots := int(l.header.Slots)
	b.fitModel(l, s, s.lo, s.hi, 0, slots)
	b.placeEntries(l, s.lo, s.hi, 0, slots)
}

// deservesModel reports whether a segment that is short enough for a flat leaf should get a model
// even so. That spares lookups most of the leaf and slows inserts, so it is for sorted input only.
func (b *builder) deservesModel(s segment, groups, density int) bool {
	slots := groups * kernel.GroupSlots
	return density == b.packed && b.layout.hasEncodings() && b.minSplitKeys <= s.len() && s.len() < b.maxLen(slots) &&
		b.fits(s.lo, s.hi, 100*s.len()/slots)
}

// groupsFor returns the size of the leaf for a segment.
func (b *builder) groupsFor(s segment, density int) int {
	n := s.len()
	groups := max(groupsFor(n, density), groupsHolding(n))
	if b.layout.kind == order.Number || n < b.minSplitKeys {
		return groups
	}
	return min(groups, b.affordableGroups(n, s.prefixBits, 0))
}

// newLeaf returns an empty leaf of about the given size, which is flat until it gets a model.
func (b *builder) newLeaf(groups int) *Leaf {
	l := b.free.take(groups, false)
	if l == nil {
		l = b.alloc.newLeaf(groups)
	}
	b.layout.initLeaf(l, b.owner)
	l.header.LinearModel = kernel.LinearModel{Last: uint64(l.groups() - 2)}
	return l
}

// setLimits sets the lengths at which a leaf is too full and too empty.
func (b *builder) setLimits(l *Leaf, flat bool) {
	slots := int(l.header.Slots)
	l.header.MinLen = int16(max(minLen(slots), limits.Current.MergeKeys()))
	if flat { // a key is found wherever it lies, so the leaf may fill up
		l.header.MaxLen = int16(min(slots, flatCapacity()))
	} else {
		l.header.MaxLen = int16(b.maxLen(slots))
	}
}

// addLeaf adds an empty leaf for n entries, of about the given size, to the output.
func (b *builder) addLeaf(n, groups int, flat bool) *Leaf {
	l := b.newLeaf(groups)
	b.setLimits(l, flat)
	l.resetStats(n, b.copies)
	b.leaves = append(b.leaves, l)
	return l
}

// fitModel gives the leaf of a segment its prefix, and a model under which the entries [lo, hi)
// fill the slots [from, to).
func (b *builder) fitModel(l *Leaf, p segment, lo, hi, from, to int) {
	l.header.LinearModel = fit(b.norms[lo:hi], from, to, int(l.header.Slots))
	l.header.Slope = max(l.header.Slope, 1) // 0 would mark the leaf as flat
	b.setPrefix(l, p)
}

// placeEntries puts the entries [lo, hi) into the slots [from, to), which follow all of l's
// entries. Each takes the first free slot from its predicted one on.
func (b *builder) placeEntries(l *Leaf, lo, hi, from, to int) {
	if lo == hi {
		return
	}
	norms, slots := b.norms[lo:hi], b.predictedBuffer(hi-lo)
	kernel.Predict(&l.header.LinearModel, norms, slots)
	assignSlots(slots, from, to, l.header.Words())
	l.checkSlot(int(slots[0]))
	l.checkSlot(int(slots[len(slots)-1]))
	b.alloc.scatter(l, norms, b.payloads.Slice(lo, hi).first, slots)
	if l.header.Len == 0 {
		l.header.First = int16(slots[0])
	}
	l.header.Len += int16(len(slots))
	l.header.End = int16(slots[len(slots)-1] + 1)
}
