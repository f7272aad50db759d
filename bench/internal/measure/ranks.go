package measure

import (
	"math/rand/v2"
	"slices"
)

// A rankSet is a bitmap of ranks.
type rankSet []uint64

func newRankSet(n int, ranks []uint32) rankSet {
	set := make(rankSet, n/64+1)
	for _, rank := range ranks {
		set[rank/64] |= 1 << (rank % 64)
	}
	return set
}

func (s rankSet) has(rank int) bool { return s[rank/64]>>(rank%64)&1 != 0 }

// others lists the ranks below n that are not in the set.
func (s rankSet) others(n int) []uint32 {
	return slices.DeleteFunc(rankRange(0, n), func(rank uint32) bool { return s.has(int(rank)) })
}

// drawRanks returns draw(0) to draw(count-1).
func drawRanks(count int, draw func(i int) int) []uint32 {
	ranks := make([]uint32, count)
	for i := range ranks {
		ranks[i] = uint32(draw(i))
	}
	return ranks
}

func rankRange(first, count int) []uint32 {
	return drawRanks(count, func(i int) int { return first + i })
}

// randomRanks draws count ranks below n, with replacement.
func randomRanks(rng *rand.Rand, count, n int) []uint32 {
	return drawRanks(count, func(int) int { return rng.IntN(n) })
}

// distinctRanks draws count ranks below n, without replacement and in a random order.
func distinctRanks(rng *rand.Rand, count, n int) []uint32 {
	ranks := make([]uint32, 0, count)
	for rank := 0; len(ranks) < count; rank++ {
		if rng.IntN(n-rank) < count-len(ranks) {
			ranks = append(ranks, uint32(rank))
		}
	}
	return shuffled(rng, ranks)
}

// zipfRanks draws count ranks below n from a Zipfian distribution. toRank places the key of each
// popularity, where 0 is the most popular.
func zipfRanks(rng *rand.Rand, count, n int, toRank func(popularity uint64) uint64) []uint32 {
	const exponent = 1.01 // rand.Zipf needs more than 1.
	zipf := rand.NewZipf(rng, exponent, 1, uint64(n-1))
	return drawRanks(count, func(int) int { return int(toRank(zipf.Uint64()) % uint64(n)) })
}

// shuffled shuffles ranks in place, and returns them.
func shuffled(rng *rand.Rand, ranks []uint32) []uint32 {
	rng.Shuffle(len(ranks), func(i, j int) { ranks[i], ranks[j] = ranks[j], ranks[i] })
	return ranks
}

// evenSample picks at most count of the ranks, evenly spaced.
func evenSample(ranks []uint32, count int) []uint32 {
	if len(ranks) <= count {
		return ranks
	}
	return drawRanks(count, func(i int) int { return int(ranks[i*(len(ranks)/count)]) })
}
