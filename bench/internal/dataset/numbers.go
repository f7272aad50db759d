package dataset

import (
	"math"
	"math/rand/v2"

	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/internal/keysets"
)

// uniformInt64 draws keys uniformly from the whole type.
func uniformInt64(n int, rng *rand.Rand) Set {
	unsigned := keysets.Uniform(n, rng)
	keys := tabulate(n, func(i int) int64 { return int64(unsigned[i]) ^ math.MinInt64 })
	return inOrder(keytype.Int64, keys)
}

// uniformFloat64 draws keys uniformly from -1e9 to 1e9.
func uniformFloat64(n int, rng *rand.Rand) Set {
	unsigned := keysets.Uniform(n, rng)
	key := math.Inf(-1)
	keys := tabulate(n, func(i int) float64 {
		key = max(float64(unsigned[i])*(2e9/0x1p64)-1e9, math.Nextafter(key, math.Inf(1)))
		return key
	})
	return inOrder(keytype.Float64, keys)
}

// floatRuns starts with the extreme floats, and then has descending runs of 10,000 adjacent floats
// of both signs and every magnitude. NaN is left out, since no peer orders it.
func floatRuns(n int, rng *rand.Rand) Set {
	const run = 10_000
	extremes := []float64{0, math.Inf(1), math.Inf(-1), math.MaxFloat64, -math.MaxFloat64, 5e-324, -5e-324}
	order := rng.Perm(n/run + 1)
	spacing := (math.Float64bits(math.MaxFloat64) - 4*run) / uint64(len(order))
	arrival := tabulate(n, func(i int) float64 {
		lowest := 2 + uint64(order[i/run])*spacing
		step := uint64(i % run)
		if i/run%2 == 1 {
			return -math.Float64frombits(lowest + step)
		}
		return math.Float64frombits(lowest + run - step)
	})
	copy(arrival, extremes)
	return asArrived(keytype.Float64, arrival)
}
