package alex

import (
	"math/bits"
	"sync"
)

// marks is a set of indexes, for one call's use, that allocates nothing.
type marks struct {
	short [8]uint64
	long  *[]uint64 // from longMarks, if short will not do
	count int
}

var longMarks = sync.Pool{New: func() any { return new([]uint64) }}

// borrow readies m for the indexes below n.
func (m *marks) borrow(n int) {
	if words := n/64 + 1; words > len(m.short) {
		m.long = longMarks.Get().(*[]uint64)
		if cap(*m.long) < words {
			*m.long = make([]uint64, 2*words)
		}
		*m.long = (*m.long)[:words]
		clear(*m.long)
	}
}

func (m *marks) release() {
	if m.long != nil {
		longMarks.Put(m.long)
	}
}

func (m *marks) words() []uint64 {
	if m.long != nil {
		return *m.long
	}
	return m.short[:]
}

func (m *marks) add(i int) {
	m.words()[i/64] |= 1 << (i % 64)
	m.count++
}

func (m *marks) has(i int) bool { return m.words()[i/64]>>(i%64)&1 != 0 }

// next returns the first index in [from, to) that m has, or to.
func (m *marks) next(from, to int) int {
	for words := m.words(); from < to; from = from&^63 + 64 {
		if word := words[from/64] >> (from % 64); word != 0 {
			return min(from+bits.TrailingZeros64(word), to)
		}
	}
	return to
}
