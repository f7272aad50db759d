// Package keysets generates the uint64 keys that the tests and the benchmark share. Each [Set] is
// a named generator. [Shapes] lists ordinary distributions, and [Hard] the keys and orders of
// insertion that trouble learned indexes.
package keysets

import (
	"math"
	"math/rand/v2"
)

// Set makes n distinct keys, in their order of arrival.
type Set struct {
	Name string
	Keys func(n int, rng *rand.Rand) []uint64
}

// Shapes are distributions of keys. They arrive in ascending order.
var Shapes = []Set{
	{"sequential", sequential},
	{"uniform", Uniform},
	{"lognormal", lognormal},
	{"clustered", clustered},
}

func sequential(n int, _ *rand.Rand) []uint64 {
	return tabulate(n, func(i int) uint64 { return uint64(i) })
}

// Uniform returns a sorted sample of all uint64 values.
func Uniform(n int, rng *rand.Rand) []uint64 {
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

// clustered has gaps from a Pareto distribution: 1 + min(1e13, 100·u^(-1/0.8)) for a uniform u.
func clustered(n int, rng *rand.Rand) []uint64 {
	var key uint64
	return tabulate(n, func(int) uint64 {
		key += 1 + uint64(min(1e13, 100*math.Pow(rng.Float64(), -1/0.8)))
		return key
	})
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

// tabulate returns keyAt(0) to keyAt(n-1), called in that order.
func tabulate(n int, keyAt func(i int) uint64) []uint64 {
	keys := make([]uint64, n)
	for i := range keys {
		keys[i] = keyAt(i)
	}
	return keys
}
