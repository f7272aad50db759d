package keysets

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// Hard are keys and orders of arrival that trouble learned indexes.
var Hard = []Set{
	{"high-run", highRun},
	{"outliers", outliers},
	{"powers", runsAfterPowers},
	{"rising", Uniform},
	{"falling", falling},
	{"outward", outward},
	{"inward", inward},
	{"streams", interleavedStreams},
	{"one-gap", pouredIntoOneGap},
	{"late", lateArrivals},
	{"sawtooth", sawtooth},
	{"bisect", bisecting},
	{"exponential", exponential},
	{"bursts", clustered},
	{"falling-bursts", func(n int, rng *rand.Rand) []uint64 { return reversed(clustered(n, rng)) }},
	{"jitter", jittered},
	{"sweeps", sweeps},
	{"fountain", fountain},
}

// highRun is consecutive keys from 2^63, so large that neighbours convert to the same float64.
func highRun(n int, _ *rand.Rand) []uint64 {
	return tabulate(n, func(i int) uint64 { return 1<<63 + uint64(i) })
}

// outliers is consecutive keys, then the greatest key there is, then the least.
func outliers(n int, _ *rand.Rand) []uint64 {
	keys := tabulate(n, func(i int) uint64 { return 1<<40 + uint64(i) })
	copy(keys[max(n-2, 0):], []uint64{math.MaxUint64, 0})
	return keys
}

// runsAfterPowers puts a run of consecutive keys after each power of two, so that no linear model
// fits at any scale.
func runsAfterPowers(n int, _ *rand.Rand) []uint64 {
	run := n/(64-bits.Len(uint(n))) + 1
	firstPower := bits.Len(uint(n))
	return tabulate(n, func(i int) uint64 { return 1<<(firstPower+i/run) + uint64(i%run) })
}

func falling(n int, rng *rand.Rand) []uint64 { return reversed(Uniform(n, rng)) }

// inward alternates between the two ends and closes in on the middle.
func inward(n int, rng *rand.Rand) []uint64 {
	sorted := Uniform(n, rng)
	return tabulate(n, func(i int) uint64 {
		if i%2 == 0 {
			return sorted[i/2]
		}
		return sorted[n-1-i/2]
	})
}

// outward starts in the middle, and then alternates between a new least and a new greatest key.
func outward(n int, rng *rand.Rand) []uint64 { return reversed(inward(n, rng)) }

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
	keys := Uniform(n, rng)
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

// jittered ascends overall, but is shuffled within each block of 100.
func jittered(n int, rng *rand.Rand) []uint64 {
	keys := Uniform(n, rng)
	for run := range slices.Chunk(keys, 100) {
		rng.Shuffle(len(run), func(i, j int) { run[i], run[j] = run[j], run[i] })
	}
	return keys
}

// sweeps is four ascending batches, one after another. Each has every fourth key of the whole
// range.
func sweeps(n int, rng *rand.Rand) []uint64 {
	const batches = 4
	sorted := Uniform(n, rng)
	keys := make([]uint64, 0, n)
	for batch := range batches {
		for i := batch; i < n; i += batches {
			keys = append(keys, sorted[i])
		}
	}
	return keys
}

// fountain spreads a tenth of the keys evenly, then grows the rest outward from
// the middle of one gap, a side at a time.
func fountain(n int, _ *rand.Rand) []uint64 {
	const spacing = 1 << 34
	spread := n / 10
	return tabulate(n, func(i int) uint64 {
		if i < spread {
			return uint64(i) * spacing
		}
		i -= spread
		middle := uint64(spread/2)*spacing + spacing/2
		distance := uint64(i+1) / 2
		if i%2 == 1 {
			return middle - distance
		}
		return middle + distance
	})
}

func reversed(keys []uint64) []uint64 {
	slices.Reverse(keys)
	return keys
}
