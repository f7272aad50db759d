package keytype

import (
	"cmp"
	"math"
	"math/rand/v2"
	"strings"
)

// The types that the < operator orders.
var (
	Uint64 = &Type[uint64]{
		Name:         "uint64",
		Compare:      cmp.Compare[uint64],
		Less:         func(a, b Entry[uint64]) bool { return a.Key < b.Key },
		LessPointers: func(a, b PointerEntry[uint64]) bool { return a.Key < b.Key },
		Between:      integerBetween[uint64],
	}
	Int64 = &Type[int64]{
		Name:    "int64",
		Compare: cmp.Compare[int64],
		Less:    func(a, b Entry[int64]) bool { return a.Key < b.Key },
		Between: integerBetween[int64],
	}
	Float64 = &Type[float64]{
		Name:         "float64",
		Compare:      cmp.Compare[float64],
		Less:         func(a, b Entry[float64]) bool { return a.Key < b.Key },
		LessPointers: func(a, b PointerEntry[float64]) bool { return a.Key < b.Key },
		Between:      floatBetween,
	}
	String = &Type[string]{
		Name:         "string",
		Compare:      strings.Compare,
		Less:         func(a, b Entry[string]) bool { return a.Key < b.Key },
		LessPointers: func(a, b PointerEntry[string]) bool { return a.Key < b.Key },
		Between:      func(low, _ string, _ *rand.Rand) string { return low + "\x01" },
		Copy:         strings.Clone,
		Length:       func(key string) int { return len(key) },
	}
)

// integerBetween returns a random integer between low and high, both excluded, or low+1 if there
// is none.
func integerBetween[N uint64 | int64](low, high N, rng *rand.Rand) N {
	return low + N(1+rng.Uint64N(max(uint64(high-low), 2)-1))
}

// floatBetween returns the midpoint, or +Inf after the last key. It halves before it adds, to
// avoid overflow.
func floatBetween(low, high float64, _ *rand.Rand) float64 {
	if low == high {
		return math.Inf(1)
	}
	return max(low, -math.MaxFloat64)/2 + min(high, math.MaxFloat64)/2
}
