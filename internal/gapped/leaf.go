package gapped

import (
	"math/bits"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
)

// Leaf holds one or more entries in key order.
//
// A slot holds an entry exactly if its bit in the bitmap is set. Any other slot has a payload
// that keeps nothing alive, and kernel.Gap as its normalized key if the leaf has those. In a leaf
// with a model a slot is a place in memory; a flat leaf maps slots to cells. A leaf's number of
// slots never changes.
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

// Rank returns the number of entries in the slots before slot. It counts from the nearer end.
func (l *Leaf) Rank(slot int) int {
	first, end := int(l.header.First), int(l.header.End)
	if slot >= end {
		return l.Len()
	}
	if slot <= first {
		return 0
	}
	words, w := l.header.Words(), slot>>6
	if slot-first <= end-slot {
		return countBits(words[first>>6:w]) + bits.OnesCount64(words[w]&(1<<(slot&63)-1))
	}
	return l.Len() - countBits(words[w+1:(end+63)>>6]) - bits.OnesCount64(words[w]>>(slot&63))
}

func countBits(words []uint64) (n int) {
	for ; len(words) >= 4; words = words[4:] {
		n += bits.OnesCount64(words[0]) + bits.OnesCount64(words[1]) + bits.OnesCount64(words[2]) + bits.OnesCount64(words[3])
	}
	for _, word := range words {
		n += bits.OnesCount64(word)
	}
	return n
}

// Select returns the slot of the entry with the given rank.
func (l *Leaf) Select(rank int) int {
	if l.isFlat() {
		return rank
	}
	if int(l.header.Slots) <= 64*len(l.words) { // count without a branch to mispredict
		one := bits.OnesCount64(l.words[0])
		two := one + bits.OnesCount64(l.words[1])
		pastOne, pastTwo := BoolToInt(rank >= one), BoolToInt(rank >= two)
		w := pastOne + pastTwo
		return w<<6 + selectBit(l.words[w], rank-one&-pastOne-(two-one)&-pastTwo)
	}
	// Entries lie about evenly, so in a large leaf the rank tells the word, give or take a few.
	const large = 12 * 64
	first, end := int(l.header.First), int(l.header.End)
	words, w := l.header.Words(), first>>6
	if end-first > large {
		w = (first + rank*(end-first)/l.Len()) >> 6
		rank -= l.Rank(w << 6)
		for rank < 0 {
			w--
			rank += bits.OnesCount64(words[w])
		}
	}
	for n := bits.OnesCount64(words[w]); rank >= n; n = bits.OnesCount64(words[w]) {
		rank -= n
		w++
	}
	return w<<6 + selectBit(words[w], rank)
}

// selectBit returns the position of the set bit that has rank others below it. It has no branch,
// since none could be predicted.
func selectBit(word uint64, rank int) int {
	const eachByte, topBits = 0x0101010101010101, 0x8080808080808080
	counts := word - word>>1&0x5555555555555555
	counts = counts&0x3333333333333333 + counts>>2&0x3333333333333333
	sums := (counts + counts>>4) & 0x0F0F0F0F0F0F0F0F * eachByte // byte i counts the bits of bytes 0 to i
	// The subtraction clears the top bit of each byte whose sum is above rank.
	shift := bits.TrailingZeros64(^((uint64(rank)*eachByte|topBits)-sums)&topBits) & 56
	within := rank - int(uint8(sums<<8>>shift))
	return shift + setBits[uint8(word>>shift)].position(within)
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
	for i := 0; s.hasNorms && i < l.groups(); i++ {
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
