package gapped

import (
	"cmp"
	"sort"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/model"
)

// New returns the smallest leaf that there is, holding one entry.
func New[K cmp.Ordered, V any](key K, value V, owner uint64) *Leaf[K, V] {
	l := newLeaf[K](allocateGroups[V](1)).open(owner)
	var spot kernel.Spot
	code, _ := l.Seek(key, &spot)
	l.Insert(&spot, key, code, value)
	return l
}

// PackSize returns the number of keys in the largest leaf that Pack builds.
func PackSize[K cmp.Ordered, V any]() int { return keysIn[K, V](densitiesOf[K]().built) }

// Pack copies entries with strictly ascending keys into new leaves, and appends
// those to leaves.
func Pack[K cmp.Ordered, V any](leaves []*Leaf[K, V], keys []K, values []V, owner uint64) []*Leaf[K, V] {
	r := borrowRun(len(keys), owner, leaves)
	r.codes = r.codes[:len(keys)]
	if keycode.IsText[K]() {
		for _, key := range keys {
			r.texts = append(r.texts, newText(keycode.Text(key)))
		}
	} else {
		codes := r.codes[:len(keys)]
		for i, key := range keys {
			codes[i] = keycode.Order[K](keycode.Bits(key))
		}
	}
	buffer := r.values
	r.values = values
	r.pack(0, len(keys), densitiesOf[K]().built)
	r.values = buffer
	return r.finish()
}

// Repack copies the entries of adjacent leaves into as few new leaves as their
// models allow, and appends those to leaves. It consumes the old leaves that
// owner owns.
func Repack[K cmp.Ordered, V any](leaves, old []*Leaf[K, V], owner uint64) []*Leaf[K, V] {
	r := borrowRun(0, owner, leaves)
	for _, l := range old {
		r.gather(l, 0, int(l.head.End))
		r.retire(l)
	}
	r.pack(0, len(r.codes), densitiesOf[K]().grown)
	return r.finish()
}

// pack makes leaves of the entries in [lo, hi). It cuts the range until each
// piece fits a line or is too small to cut.
func (r *run[K, V]) pack(lo, hi, density int) {
	n, least := hi-lo, cutKeys[K]()
	cut := 0
	switch most := keysIn[K, V](density); {
	case n == 0:
		return
	case n > most && keycode.IsText[K]():
		cut = textCut(r.texts[lo:hi])
	case n > most+most/4:
		cut = most // a full-size leaf, which can take over the memory of the last
	case n > most:
		cut = n / 2
	case n >= 2*least && !keycode.IsText[K]():
		cut = r.misfit(lo, hi, density)
	}
	if cut == 0 {
		r.build(lo, hi, density)
		return
	}
	cut = lo + min(max(cut, least), n-least)
	r.pack(lo, cut, density)
	r.pack(cut, hi, density)
}

// textCut returns a place in the middle half of texts where neighbours share
// least, so that each side keeps a long prefix.
func textCut(texts []text) int {
	from, to := len(texts)/4, len(texts)-1-len(texts)/4
	n := len(keycode.CommonPrefix(texts[from].String(), texts[to].String()))
	branch := func(i int) string {
		rest := texts[i].String()[n:]
		return rest[:min(1, len(rest))]
	}
	middle := (from + to) / 2
	own := branch(middle)
	before := from + sort.Search(middle-from, func(i int) bool { return branch(from+i) == own })
	after := middle + sort.Search(to+1-middle, func(i int) bool { return branch(middle+i) != own })
	if before > from && (after > to || middle-before < after-middle) {
		return before
	}
	return after
}

// fit returns the model for codes that are to fill the slots [from, to) of a
// leaf. It aims each code half a group early, because keys are pushed right.
func fit(codes []int64, from, to, slots int) model.Linear {
	const lead = kernel.GroupSlots / 2
	return model.Fit(codes, from-lead, to-lead, slots-kernel.GroupSlots)
}

// predict returns the slots that m predicts for codes, in a reused buffer.
func (r *run[K, V]) predict(m model.Linear, codes []int64) []int32 {
	if cap(r.homes) < len(codes) {
		r.homes = make([]int32, cap(r.codes))
	}
	homes := r.homes[:len(codes)]
	m.PredictAll(codes, homes)
	return homes
}

// misfit returns 0 if one leaf would serve the entries in [lo, hi), or else
// how many of them should go before a cut.
func (r *run[K, V]) misfit(lo, hi, density int) int {
	codes := r.codes[lo:hi]
	slots := groupsFor(len(codes), density) * kernel.GroupSlots
	homes := r.predict(fit(codes, 0, slots, slots), codes)
	if fitsWindows(homes, slots) {
		return 0
	}
	return sharpestBend(homes, slots)
}

// build makes one leaf of the entries in [lo, hi).
func (r *run[K, V]) build(lo, hi, density int) {
	groups := groupsFor(hi-lo, density)
	if n := len(r.codes); n <= kernel.GroupSlots && n < limits.Current.MergeKeys() {
		groups = 1 // a tiny map's only leaf, or one about to be merged
	}
	l := r.start(lo, hi, groups, 0)
	slots := int(l.head.Slots)
	m := fit(r.codes[lo:hi], 0, slots, slots)
	l.head.Line = m.Line()
	r.place(l, m, lo, hi, 0, slots)
}

// start adds an empty leaf, for the entries in [lo, hi), to the output. It has
// about the given groups, or as many as its strings can afford, and the extra.
func (r *run[K, V]) start(lo, hi, groups, extra int) *Leaf[K, V] {
	prefix, exact := "", false
	if keycode.IsText[K]() {
		prefix = r.encode(lo, hi)
		most := affordableGroups(hi-lo, keycode.CopiedBytes(prefix)+keycode.CopiedBytes(r.texts[lo].String()))
		if hi-lo >= cutKeys[K]() && roundedUp(groups) > most && most*kernel.GroupSlots > hi-lo {
			groups, exact = max(min(groups, most), kernel.MinGroups), true
		}
	}
	l := r.stock.obtain(groups+extra, exact).open(r.owner)
	if keycode.IsText[K]() {
		l.texts.prefix = prefix
	}
	r.leaves = append(r.leaves, l)
	return l
}

// place puts the entries in [lo, hi) into the slots [from, to), which follow
// all of l's entries: each in the first free slot from its predicted one on.
func (r *run[K, V]) place(l *Leaf[K, V], m model.Linear, lo, hi, from, to int) {
	if lo == hi {
		return
	}
	codes := r.codes[lo:hi]
	values, slots := r.values[lo:hi][:len(codes)], r.predict(m, codes)[:len(codes)]
	assignSlots(slots, from, to, l.head.Words())
	for i, slot := range slots {
		g := l.group(int(slot))
		g.codes[slot&7], g.values[slot&7] = codes[i], values[i]
	}
	if keycode.IsText[K]() {
		for i, t := range r.texts[lo:hi] {
			l.texts.keys[slots[i]] = t
		}
	}
	if l.head.Len == 0 {
		l.head.First = int16(slots[0])
	}
	l.head.Len += int16(len(slots))
	l.head.End = int16(slots[len(slots)-1] + 1)
}
