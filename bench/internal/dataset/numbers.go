package dataset

import (
	"math"
	"math/rand/v2"

	"github.com/alexmap/alexmap/bench/internal/keyfile"
)

func sequential(n int, _ *rand.Rand) []uint64 {
	return tabulate(n, func(i int) uint64 { return uint64(i) })
}

func uniform(n int, rng *rand.Rand) []uint64 {
	const bitsBeyondFloat = 11
	return fromQuantiles(n, rng, func(u float64) uint64 {
		return uint64(u*0x1p53)<<bitsBeyondFloat | rng.Uint64N(1<<bitsBeyondFloat)
	})
}

// lognormal draws 1e12·e^(2z) for a standard normal z.
func lognormal(n int, rng *rand.Rand) []uint64 {
	return fromQuantiles(n, rng, func(u float64) uint64 {
		z := math.Sqrt2 * math.Erfinv(2*u-1)
		return uint64(min(1e12*math.Exp(2*z), 1e19))
	})
}

// clustered has Pareto gaps: 1 + min(1e13, 100·u^(-1/0.8)) for a uniform u.
func clustered(n int, rng *rand.Rand) []uint64 {
	var key uint64
	return tabulate(n, func(int) uint64 {
		key += 1 + uint64(min(1e13, 100*math.Pow(rng.Float64(), -1/0.8)))
		return key
	})
}

func uniformInt64(n int, rng *rand.Rand) *keyfile.Set {
	unsigned := uniform(n, rng)
	keys := tabulate(n, func(i int) int64 { return int64(unsigned[i]) ^ math.MinInt64 })
	return &keyfile.Set{Int64: &keyfile.Keys[int64]{Sorted: keys}}
}

// uniformFloat64 is uniform between -1e9 and 1e9.
func uniformFloat64(n int, rng *rand.Rand) *keyfile.Set {
	unsigned, key := uniform(n, rng), math.Inf(-1)
	keys := tabulate(n, func(i int) float64 {
		key = max(float64(unsigned[i])*(2e9/0x1p64)-1e9, math.Nextafter(key, math.Inf(1)))
		return key
	})
	return &keyfile.Set{Float64: &keyfile.Keys[float64]{Sorted: keys}}
}

// fromQuantiles draws a sorted sample without sorting: the running sums of
// exponential gaps, divided by their total, are a sorted uniform sample.
func fromQuantiles(n int, rng *rand.Rand, quantile func(u float64) uint64) []uint64 {
	var sum float64
	keys := tabulate(n, func(int) uint64 {
		sum += rng.ExpFloat64()
		return math.Float64bits(sum)
	})
	// The added constant keeps the last quantile below 1 after rounding.
	total := sum + rng.ExpFloat64() + 1e-3
	var least uint64
	for i, bits := range keys {
		keys[i] = max(quantile(math.Float64frombits(bits)/total), least)
		least = keys[i] + 1
	}
	return keys
}
