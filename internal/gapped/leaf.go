package gapped

import (
	"math/bits"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
)

// Leaf holds one or more entries in key order.
//
// A slot holds an entry exactly if its bit in the bitmap is set. Any other slot has the
// normalized key kernel.Gap, and a payload that keeps nothing alive. A leaf's number of slots
// and their place in memory never change.
type Leaf struct {
	header    kernel.Leaf // first, so that a *Leaf is a *kernel.Leaf
	inserts   insertStats
	slotLimit uint16       // see copyStats
	words     [3]uint64    // the bitmap, if it fits
	prefix    normkey.Head // the first bits of the encoding of any one key in the leaf
}

// Len returns the number of entries.
func (l *Leaf) Len() int { return int(l.header.Len) }

func (l *Leaf) groups() int { return int(l.header.Slots) / kernel.GroupSlots }

// Rank returns the number of entries in the slots before slot.
func (l *Leaf) Rank(slot int) int {
	if slot >= int(l.header.End) {
		return l.Len()
	}
	words := l.header.Words()
	rank := bits.OnesCount64(words[slot>>6] &^ (^uint64(0) << (slot & 63)))
	for _, word := range words[l.header.First>>6 : max(slot, int(l.header.First))>>6] {
		rank += bits.OnesCount64(word)
	}
	return rank
}

// Select returns the slot of the entry with the given rank.
func (l *Leaf) Select(rank int) int {
	words := l.header.Words()
	for w := int(l.header.First >> 6); ; w++ {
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

// wordWithin returns the word of the bitmap that starts at slot base, without the slots outside
// [from, to).
func (l *Leaf) wordWithin(base, from, to int) uint64 {
	const all = ^uint64(0)
	return *l.header.Word(base) & (all << uint(max(from-base, 0))) &^ (all << uint(to-base))
}

// ConcurrentWrites is the panic of a map that is written by two goroutines at once.
const ConcurrentWrites = "alex: concurrent map writes; guard the Map with a lock, or use a SyncMap"

// checkSlot guards a store to slot. Only racing writes can lead outside the leaf.
func (l *Leaf) checkSlot(slot int) {
	if uint(slot) >= uint(l.header.Slots) {
		panic(ConcurrentWrites)
	}
}

// initLeaf readies a new or cleared leaf to take entries.
func (s *sizes) initLeaf(l *Leaf, owner uint64) {
	const gap = kernel.Gap
	for i := range l.groups() {
		*s.norms(&l.header.LeafRef, i) = [kernel.GroupSlots]int64{gap, gap, gap, gap, gap, gap, gap, gap}
	}
	clear(l.header.Words())
	l.header.Len, l.header.First, l.header.End, l.header.RunAt = 0, 0, 0, 0
	l.header.Owner, l.header.LastInsert = owner, kernel.NoSlot
}

// BoolToInt turns a comparison into a number, since a branch on it could not
// be predicted.
func BoolToInt(holds bool) (n int) {
	if holds {
		n = 1
	}
	return n
}
