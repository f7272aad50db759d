package kernel

import (
	"math"
	"math/bits"
)

// LinearModel maps a normalized key to a bucket: a group of slots in a leaf, or an entry of
// an inner node's table. The bucket is (norm-Base) * Slope / 2^64, clamped to [0, Last].
//
// The arithmetic is in integers, so a greater key never gets a lower bucket, neighbouring
// keys above 2^53 stay distinct, and every CPU predicts the same.
type LinearModel struct {
	Base  int64  // keys up to this one map to bucket 0
	Slope uint64 // buckets for each key, times 2^64; below 2^63
	Last  uint64 // the greatest bucket
}

// Bucket returns the bucket that the model predicts for norm.
func (l *LinearModel) Bucket(norm int64) int {
	bucket, _ := bits.Mul64(uint64(max(norm, l.Base)-l.Base), l.Slope)
	return int(min(bucket, l.Last))
}

// Slot returns the slot that the model predicts for norm. A bucket has eight slots.
func (l *LinearModel) Slot(norm int64) int {
	bucket, fraction := bits.Mul64(uint64(max(norm, l.Base)-l.Base), l.Slope)
	// The top three bits of the fraction are the lane. The inner min keeps the shift from
	// overflowing.
	return int(min(min(bucket, l.Last+1)<<3|fraction>>slotFractionBits, l.Last<<3|7))
}

const (
	// slotFractionBits is the number of fractional bits in Slope, if it is read as slots
	// for each key. That is three fewer than for buckets, since a bucket has 2^3 slots.
	slotFractionBits = 61
	// outliers is how many keys at each end FitModel ignores. Predictions are clamped to
	// the array's ends, where one window holds that many keys however far out they lie.
	outliers = 6
)

// FitModel returns a model that spreads ascending normalized keys evenly over the slots
// [from, to), and keeps the same slope outside them. Its predictions are clamped to [0,
// size), with size rounded up to a multiple of 8.
//
// The model passes through one key near each end. A least-squares fit would cost a pass
// over the keys, and one distant key would tilt it.
func FitModel(norms []int64, from, to, size int) LinearModel {
	m := LinearModel{Last: uint64(max(size-1, 0) / GroupSlots)}
	n := len(norms)
	if n == 0 {
		return m
	}

	// Each key gets an equal share of the slots, and aims at the middle of its share.
	slotOf := func(i int) uint64 {
		return uint64(max(int64(from)+int64(to-from)*int64(2*i+1)/int64(2*n), 0))
	}
	first := min(n/4, outliers)
	last := n - 1 - first
	rise := max(slotOf(last), slotOf(first)) - slotOf(first)
	slope := scaledQuotient(rise, uint64(norms[last]-norms[first]))
	m.Slope = min(max(slope, 1), math.MaxInt64)

	// Base is the key that this slope would put in slot 0, unless that would underflow.
	headroom := uint64(norms[first]) ^ 1<<63 // the distance to the lowest possible key
	m.Base = norms[first] - int64(min(scaledQuotient(slotOf(first), m.Slope), headroom))
	return m
}

// scaledQuotient returns a * 2^slotFractionBits / b, or the greatest uint64 if that overflows.
func scaledQuotient(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, 1<<slotFractionBits)
	if hi >= b {
		return math.MaxUint64
	}
	quotient, _ := bits.Div64(hi, lo, b)
	return quotient
}

// ModelErrors returns the sum and the largest of the distances between the slots that m
// predicts for some keys and their actual slots.
func ModelErrors(m *LinearModel, norms []int64, actual []int32) (sum, largest int) {
	for i, norm := range norms {
		miss := m.Slot(norm) - int(actual[i])
		miss = max(miss, -miss)
		sum += miss
		largest = max(largest, miss)
	}
	return sum, largest
}
