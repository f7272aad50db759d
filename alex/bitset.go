package alex

import (
	"math/bits"
	"sync"
)

// A bitset is a set of indexes that lives for one call. It holds up to 511 in itself, and
// borrows pooled memory for more, so that it seldom allocates.
type bitset struct {
	short [8]uint64
	long  *[]uint64 // from longBitsets, or nil if short is enough
	count int       // the indexes in the set
}

var longBitsets = sync.Pool{New: func() any { return new([]uint64) }}

// borrow makes room for the indexes below n. The caller must call release.
func (s *bitset) borrow(n int) {
	words := n/64 + 1
	if words > len(s.short) {
		s.long = longBitsets.Get().(*[]uint64)
		if cap(*s.long) < words {
			*s.long = make([]uint64, 2*words) // with room for a list that grows
		}
		*s.long = (*s.long)[:words]
		clear(*s.long)
	}
}

// release returns the borrowed memory, if any.
func (s *bitset) release() {
	if s.long != nil {
		longBitsets.Put(s.long)
	}
}

func (s *bitset) words() []uint64 {
	if s.long != nil {
		return *s.long
	}
	return s.short[:]
}

// add inserts an index that is not in the set yet.
func (s *bitset) add(i int) {
	s.words()[i/64] |= 1 << (i % 64)
	s.count++
}

func (s *bitset) has(i int) bool { return s.words()[i/64]>>(i%64)&1 != 0 }

// next returns the first index in [from, to) that s has, or to.
func (s *bitset) next(from, to int) int {
	for words := s.words(); from < to; from = from&^63 + 64 {
		if word := words[from/64] >> (from % 64); word != 0 {
			return min(from+bits.TrailingZeros64(word), to)
		}
	}
	return to
}
