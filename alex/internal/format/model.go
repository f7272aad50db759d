package format

import (
	"math"
	"math/bits"
)

// A model is the linear model of a numeric segment: it predicts which block holds an
// ordinal. It uses only integers, so every CPU gives the same answer.
type model struct {
	slope    uint64 // blocks per ordinal, in units of 2^-64
	maxError int    // no fence is predicted further than this from its block
}

// predict returns the block for an ordinal that lies distance above the first fence.
func (m model) predict(distance uint64, blocks int) int {
	block, _ := bits.Mul64(distance, m.slope)
	return int(min(block, uint64(blocks-1)))
}

// window returns the first and last block that may hold an ordinal that lies distance
// above the first fence. maxError holds only for fences. An ordinal just below the next
// block's fence may be predicted as that fence is, so the window has one more block on the
// low side.
func (m model) window(distance uint64, blocks int) (first, last int) {
	guess := m.predict(distance, blocks)
	return max(guess-m.maxError-1, 0), min(guess+m.maxError, blocks-1)
}

// measureModel returns the model with the given slope, and its exact error on the fences.
func measureModel(slope uint64, fences []keyView) model {
	m := model{slope: slope}
	for i, fence := range fences {
		guess := m.predict(fence.ordinal-fences[0].ordinal, len(fences))
		m.maxError = max(m.maxError, guess-i, i-guess)
	}
	return m
}

// slopeThrough returns block/distance in units of 2^-64, rounded down, or the greatest
// slope if that is 1 or more.
func slopeThrough(distance uint64, block int) uint64 {
	if uint64(block) >= distance {
		return math.MaxUint64
	}
	slope, _ := bits.Div64(uint64(block), 0, distance)
	return slope
}
