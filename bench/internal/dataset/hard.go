package dataset

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/alexmap/alexmap/bench/internal/keyfile"
)

// The functions here return keys in their order of arrival.

// highRun has neighbours that become the same float64.
func highRun(n int, _ *rand.Rand) []uint64 {
	return tabulate(n, func(i int) uint64 { return 1<<63 + uint64(i) })
}

// outliers is consecutive keys, then the greatest key there is, then the least.
func outliers(n int, _ *rand.Rand) []uint64 {
	keys := tabulate(n, func(i int) uint64 { return 1<<40 + uint64(i) })
	copy(keys[max(n-2, 0):], []uint64{math.MaxUint64, 0})
	return keys
}

// runsAfterPowers puts a run after each power of two, so that no line fits at any scale.
func runsAfterPowers(n int, _ *rand.Rand) []uint64 {
	run := n/(64-bits.Len(uint(n))) + 1
	firstPower := bits.Len(uint(n))
	return tabulate(n, func(i int) uint64 { return 1<<(firstPower+i/run) + uint64(i%run) })
}

func falling(n int, rng *rand.Rand) []uint64 { return reversed(uniform(n, rng)) }

// inward alternates between the two ends and closes in on the middle.
func inward(n int, rng *rand.Rand) []uint64 {
	sorted := uniform(n, rng)
	return tabulate(n, func(i int) uint64 {
		if i%2 == 0 {
			return sorted[i/2]
		}
		return sorted[n-1-i/2]
	})
}

func outward(n int, rng *rand.Rand) []uint64 { return reversed(inward(n, rng)) }

// floatRuns is the extreme floats, then descending runs of 10,000 neighbouring
// floats of both signs and every magnitude. NaN is left out: no peer orders it.
func floatRuns(n int, rng *rand.Rand) *keyfile.Set {
	const run = 10_000
	extremes := []float64{0, math.Inf(1), math.Inf(-1), math.MaxFloat64, -math.MaxFloat64, 5e-324, -5e-324}
	places := rng.Perm(n/run + 1)
	spacing := (math.Float64bits(math.MaxFloat64) - 4*run) / uint64(len(places))
	arrival := tabulate(n, func(i int) float64 {
		lowest, step := 2+uint64(places[i/run])*spacing, uint64(i%run)
		if i/run%2 == 1 {
			return -math.Float64frombits(lowest + step)
		}
		return math.Float64frombits(lowest + run - step)
	})
	copy(arrival, extremes)
	return &keyfile.Set{Float64: &keyfile.Keys[float64]{Sorted: sortedCopy(arrival), Arrival: arrival}}
}

// interleavedStreams is 1,000 sources, each appending to a range of its own.
func interleavedStreams(n int, rng *rand.Rand) []uint64 {
	var clocks [1000]uint64
	return tabulate(n, func(int) uint64 {
		source := rng.IntN(len(clocks))
		clocks[source] += 1 + rng.Uint64N(100)
		return uint64(source)<<48 + clocks[source]
	})
}

// pouredIntoOneGap spreads a tenth of the keys evenly, then pours the rest
// between two of them, as ascending runs of 1,000 in a random order.
func pouredIntoOneGap(n int, rng *rand.Rand) []uint64 {
	const run, spacing = 1000, 1 << 34
	spread := n / 10
	places := rng.Perm(n/run + 1)
	return tabulate(n, func(i int) uint64 {
		if i < spread {
			return uint64(i) * spacing
		}
		i -= spread
		return uint64(spread/2)*spacing + 1 + uint64(places[i/run]*run+i%run)
	})
}

// lateArrivals ascends like timestamps, but a tenth of the keys come up to 10,000 places late.
func lateArrivals(n int, rng *rand.Rand) []uint64 {
	now := uint64(1.7e18)
	overdue := map[int][]uint64{}
	keys := make([]uint64, 0, n)
	for i := range n {
		now += 1 + uint64(1e6*rng.ExpFloat64())
		due := i
		if rng.IntN(10) == 0 {
			due = min(i+rng.IntN(10_000), n-1)
		}
		overdue[due] = append(overdue[due], now)
		keys = append(keys, overdue[i]...)
		delete(overdue, i)
	}
	return keys
}

// sawtooth ascends from run to run, and descends within each run of 1,000.
func sawtooth(n int, rng *rand.Rand) []uint64 {
	keys := uniform(n, rng)
	for run := range slices.Chunk(keys, 1000) {
		slices.Reverse(run)
	}
	return keys
}

// bisecting halves the widest gap each time, so that all leaves fill up together.
func bisecting(n int, _ *rand.Rand) []uint64 {
	return tabulate(n, func(i int) uint64 { return bits.Reverse64(uint64(i)) })
}

// exponential ascends with ever wider gaps, so that every extrapolation falls short.
func exponential(n int, _ *rand.Rand) []uint64 {
	return tabulate(n, func(i int) uint64 { return uint64(i) + uint64(math.Exp2(63*float64(i)/float64(n))) })
}

func reversed(keys []uint64) []uint64 {
	slices.Reverse(keys)
	return keys
}
