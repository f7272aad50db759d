package measure

import (
	"math/rand/v2"

	"github.com/alexmap/alexmap/bench/internal/loop"
)

// values holds the value of each rank, and in numbers what that value adds to a sum of answers.
type values struct {
	list    loop.List
	numbers []uint64
}

// hashOf returns the numeric value of a rank. It is never 0, which stands for an absent key. It is
// unrelated to its neighbours, so that errors do not cancel in a sum, and it is small enough that
// SQLite's sums do not overflow.
func hashOf(rank int) uint64 { return mix64(uint64(rank))>>32 | 1 }

// mix64 is a hash function with no collisions, made of two multipliers of SplitMix64.
func mix64(x uint64) uint64 {
	x = (x + 1) * 0x9e3779b97f4a7c15
	return (x ^ x>>29) * 0xbf58476d1ce4e5b9
}

func hashedValues(n int) values {
	numbers := make([]uint64, n)
	for rank := range numbers {
		numbers[rank] = hashOf(rank)
	}
	return values{loop.ListOf(numbers), numbers}
}

// pointerValues returns pointers to records that were allocated in a random order.
func pointerValues(n int, rng *rand.Rand) values {
	pointers := make([]loop.Pointer, n)
	numbers := make([]uint64, n)
	for _, rank := range distinctRanks(rng, n, n) {
		pointers[rank] = loop.NewPointer()
		numbers[rank] = loop.Number(pointers[rank])
	}
	return values{loop.ListOf(pointers), numbers}
}

func (v values) numbersAt(ranks []uint32) []uint64 {
	return loop.Items[uint64](loop.ListOf(v.numbers).At(ranks))
}

func (v values) sumAt(ranks []uint32) (sum uint64) {
	for _, rank := range ranks {
		sum += v.numbers[rank]
	}
	return sum
}

// sumFrom adds up count values from a rank on, or as many as there are.
func (v values) sumFrom(first, count int) uint64 {
	return total(v.numbers[first:min(first+count, len(v.numbers))])
}

func total(numbers []uint64) (sum uint64) {
	for _, number := range numbers {
		sum += number
	}
	return sum
}
