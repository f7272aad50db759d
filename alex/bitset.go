package alex

import (
	"math/bits"
	"sync"
)

// bitset is a set of indexes, for one call's use, that allocates nothing.
type bitset struct {
	short [8]uint64
	long  *[]uint64 // from longBitsets, if short will not do
	count int
}

var longBitsets = sync.Pool{New: func() any { return new([]uint64) }}

// borrow readies m for the indexes below n.
func (m *bitset) borrow(n int) {
	if words := n/64 + 1; words > len(m.short) {
		m.long = longBitsets.Get().(*[]uint64)
		if cap(*m.long) < words {
			*m.long = make([]uint64, 2*words)
		}
		*m.long = (*m.long)[:words]
		clear(*m.long)
	}
}

func (m *bitset) release() {
	if m.long != nil {
		longBitsets.Put(m.long)
	}
}

func (m *bitset) words() []uint64 {
	if m.long != nil {
		return *m.long
	}
	return m.short[:]
}

func (m *bitset) add(i int) {
	m.words()[i/64] |= 1 << (i % 64)
	m.count++
}

func (m *bitset) has(i int) bool { return m.words()[i/64]>>(i%64)&1 != 0 }

// next returns the first index in [from, to) that m has, or to.
func (m *bitset) next(from, to int) int {
	for words := m.words(); from < to; from = from&^63 + 64 {
		if word := words[from/64] >> (from % 64); word != 0 {
			return min(from+bits.TrailingZeros64(word), to)
		}
	}
	return to
}
