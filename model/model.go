// Package model fits and evaluates the linear models of a learned index.
//
// A model maps a code, which is a key turned into an int64 in order, to a
// position in an array. It works in integers, so it is monotone, tells apart
// neighbours above 2^53, and predicts the same on every CPU.
package model

import (
	"math"
	"math/bits"

	"github.com/alexmap/alexmap/internal/kernel"
)

// Linear is a line from codes to positions, clamped at both ends.
type Linear struct{ line kernel.Line }

// outliers is how many codes at each end Fit ignores. The clamp puts them at
// the array's ends, where one probe covers them however far out they lie.
const outliers = 6

// fractionBits is the binary point of a slope counted in positions.
const fractionBits = 61

// Fit returns a model that spreads ascending codes over the positions from
// `from` up to `to`, and goes on at that slope. Its predictions are clamped to
// [0, size), with size rounded up to a multiple of 8.
//
// The line runs through one code near each end. A least-squares line would cost
// a pass over the codes, and one distant code would tilt it.
func Fit(codes []int64, from, to, size int) Linear {
	line := kernel.Line{Last: uint64(max(size-1, 0) / kernel.GroupSlots)}
	n := len(codes)
	if n == 0 {
		return Linear{line}
	}
	position := func(i int) uint64 {
		return uint64(max(int64(from)+int64(to-from)*int64(2*i+1)/int64(2*n), 0))
	}
	first := min(n/4, outliers)
	last := n - 1 - first
	rise := max(position(last), position(first)) - position(first)
	line.Slope = min(max(scaledQuotient(rise, uint64(codes[last]-codes[first])), 1), math.MaxInt64)
	headroom := uint64(codes[first]) ^ 1<<63 // distance to the lowest code
	line.Base = codes[first] - int64(min(scaledQuotient(position(first), line.Slope), headroom))
	return Linear{line}
}

// scaledQuotient returns a * 2^fractionBits / b, saturating.
func scaledQuotient(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, 1<<fractionBits)
	if hi >= b {
		return math.MaxUint64
	}
	quotient, _ := bits.Div64(hi, lo, b)
	return quotient
}

// Predict returns the position of code.
func (m Linear) Predict(code int64) int { return m.line.Slot(code) }

// PredictAll stores the position of each code in positions, with vector
// instructions where the CPU has them. It panics if positions is too short.
func (m Linear) PredictAll(codes []int64, positions []int32) {
	kernel.Predict(&m.line, codes, positions[:len(positions):len(positions)])
}

// Errors returns the sum and the largest of the distances between the codes'
// predicted and actual positions.
func (m Linear) Errors(codes []int64, actual []int32) (sum, largest int) {
	for i, code := range codes {
		miss := m.Predict(code) - int(actual[i])
		miss = max(miss, -miss)
		sum, largest = sum+miss, max(largest, miss)
	}
	return sum, largest
}

// Line returns the model as the search kernels read it.
func (m Linear) Line() kernel.Line { return m.line }

// FromLine is the inverse of [Linear.Line].
func FromLine(line kernel.Line) Linear { return Linear{line} }
