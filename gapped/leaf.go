// Package gapped implements one leaf of an alex map: a sorted array with gaps,
// and a linear model that says where in it each key belongs.
//
// It is a layer of package alex, which is the one that programs should import.
// Its methods trust their arguments.
//
// Slots come in groups of eight values followed by their eight codes:
//
//	| v v v v v v v v | 3 5 . 8 9 . . 14 | v v v v v v v v | 15 . 21 . ...
//	                    group 0                              group 1
//
// The model picks a group, and that group and the next are the key's window.
// Keys are placed at or just after their predicted slot, so nearly all lie in
// their window, and a lookup there costs one cache miss.
package gapped

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/limits"
)

// Leaf holds a run of entries in key order.
//
// A slot holds an entry exactly if its bit in the bitmap is set. Any other slot
// has the code kernel.Gap and a zero value and string. The entries' codes
// ascend: strictly for numbers, with ties for strings.
type Leaf[K cmp.Ordered, V any] struct {
	head  kernel.Leaf // first, so that a *Leaf is a *kernel.Leaf
	texts *texts      // nil for numeric keys, which their codes identify
	full  uint16      // an insert at this length rebuilds the leaf
	low   uint16      // a removal below this length calls for a repack
	heat  heat
	words [3]uint64 // the bitmap, if it fits
}

// Len returns the number of entries.
func (l *Leaf[K, V]) Len() int { return int(l.head.Len) }

// Entry returns the entry in a slot.
func (l *Leaf[K, V]) Entry(slot int) (key K, value *V) {
	g := l.group(slot)
	if keycode.IsText[K]() {
		return keycode.FromText[K](l.texts.keys[slot].String()), &g.values[slot&7]
	}
	return keycode.Canonical(keycode.FromBits[K](keycode.Order[K](g.codes[slot&7]))), &g.values[slot&7]
}

// Seek returns key's code in this leaf, and key's value or nil. It sets spot.At
// to the first entry from key on and, if key is absent, spot.Below to the last
// before it.
func (l *Leaf[K, V]) Seek(key K, spot *kernel.Spot) (code int64, value *V) {
	if keycode.IsText[K]() {
		code = keycode.OfText(keycode.Text(key), l.texts.prefix)
		l.prefetchTexts(code)
		spot.Tie = int32(untied)
	} else {
		code = keycode.Order[K](keycode.Bits(key))
	}
	l.probe(code, spot)
	value = l.Match(spot.At, code)
	if keycode.IsText[K]() && value != nil {
		return code, l.breakTie(keycode.Text(key), code, spot)
	}
	return code, value
}

// Rank returns the number of entries in the slots before slot.
func (l *Leaf[K, V]) Rank(slot int) int {
	if slot >= int(l.head.End) {
		return l.Len()
	}
	words := l.head.Words()
	rank := bits.OnesCount64(words[slot>>6] &^ (^uint64(0) << (slot & 63)))
	for _, word := range words[:slot>>6] {
		rank += bits.OnesCount64(word)
	}
	return rank
}

// Select returns the slot of the entry with the given rank.
func (l *Leaf[K, V]) Select(rank int) int {
	words := l.head.Words()
	for w := int(l.head.First >> 6); ; w++ {
		word := words[w]
		if n := bits.OnesCount64(word); rank >= n {
			rank -= n
			continue
		}
		for range rank {
			word &= word - 1
		}
		return w<<6 + bits.TrailingZeros64(word)
	}
}

// Copy returns a leaf with the same entries in the same slots, for owner.
func (l *Leaf[K, V]) Copy(owner uint64) *Leaf[K, V] {
	r := borrowRun[K, V](0, owner, nil)
	c := r.stock.take(len(l.groups()), true)
	r.finish()
	if c == nil {
		c = newLeaf[K](slices.Clone(l.groups()))
	} else {
		copy(c.groups(), l.groups())
	}
	c.head.Line, c.head.Len, c.head.First, c.head.End = l.head.Line, l.head.Len, l.head.First, l.head.End
	c.head.Owner, c.head.RunAt, c.full, c.low, c.heat = owner, 0, l.full, l.low, l.heat
	copy(c.head.Words(), l.head.Words())
	if keycode.IsText[K]() {
		c.texts.prefix = l.texts.prefix
		copy(c.texts.keys, l.texts.keys)
	}
	return c
}

// newLeaf returns a leaf over groups, with all else zero.
func newLeaf[K cmp.Ordered, V any](groups []group[V]) *Leaf[K, V] {
	slots := len(groups) * kernel.GroupSlots
	var l *Leaf[K, V]
	if keycode.IsText[K]() {
		both := &struct { // one allocation, and one cache miss
			leaf  Leaf[K, V]
			texts texts
		}{texts: texts{keys: make([]text, slots)}}
		l, both.leaf.texts = &both.leaf, &both.texts
	} else {
		l = new(Leaf[K, V])
	}
	l.setGroups(groups)
	l.head.Slots, l.head.Used = int16(slots), &l.words[0]
	if words := (slots + 63) / 64; words > len(l.words) {
		l.head.Used = &make([]uint64, words)[0]
	}
	return l
}

// open readies a new or wiped leaf to take entries.
func (l *Leaf[K, V]) open(owner uint64) *Leaf[K, V] {
	const gap = kernel.Gap
	groups := l.groups()
	for i := range groups {
		groups[i].codes = [kernel.GroupSlots]int64{gap, gap, gap, gap, gap, gap, gap, gap}
	}
	slots := int(l.head.Slots)
	l.head.Owner, l.heat = owner, heat{recent: noSlot}
	l.full, l.low = uint16(fullKeys[K, V](slots)), uint16(max(leastKeys(slots), limits.Current.MergeKeys()))
	return l
}

// wipe zeroes a leaf's entries.
func (l *Leaf[K, V]) wipe() *Leaf[K, V] {
	clear(l.groups())
	clear(l.head.Words())
	if keycode.IsText[K]() {
		clear(l.texts.keys)
	}
	l.head.Len, l.head.First, l.head.End, l.head.RunAt = 0, 0, 0, 0
	return l
}
