// Package dataset generates the benchmark's built-in key sets.
package dataset

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/alexmap/alexmap/bench/internal/keyfile"
	"github.com/alexmap/alexmap/internal/keysets"
)

// Key lists the key types that the benchmark runs on.
type Key interface {
	uint64 | int64 | float64 | string
}

// A Generator makes one built-in key set at any size.
type Generator struct {
	Name  string
	Group string
	// BytesPerKey is about what a generated key holds in memory.
	BytesPerKey int

	generate func(n int, rng *rand.Rand) *keyfile.Set
}

// Generators lists the built-in key sets.
var Generators = slices.Concat(
	fromSets(keysets.Shapes, "numbers", 8, sortedUint64),
	[]Generator{
		{"uniform-int64", "numbers", 8, uniformInt64},
		{"uniform-float64", "numbers", 8, uniformFloat64},

		{"uuid", "strings", 64, distinctStrings(uuid)},
		{"ids", "strings", 40, distinctStrings(structuredID)},
		{"ties", "strings", 64, distinctStrings(tied)},
		{"long-prefix", "strings", 1200, distinctStrings(longPrefixed)},

		{"float-runs", "hard", 16, floatRuns},
	},
	fromSets(keysets.Hard, "hard", 16, arriving),
)

func fromSets(sets []keysets.Set, group string, bytesPerKey int, as func(uint64Source) func(int, *rand.Rand) *keyfile.Set) []Generator {
	generators := make([]Generator, len(sets))
	for i, set := range sets {
		generators[i] = Generator{set.Name, group, bytesPerKey, as(set.Keys)}
	}
	return generators
}

// Find returns the generator with the given name.
func Find(name string) (Generator, bool) {
	at := slices.IndexFunc(Generators, func(g Generator) bool { return g.Name == name })
	if at < 0 {
		return Generator{}, false
	}
	return Generators[at], true
}

// Generate returns n distinct keys, the same ones for the same seed.
func (g Generator) Generate(n int, seed uint64) *keyfile.Set {
	return g.generate(n, rand.New(rand.NewPCG(seed, uint64(n))))
}

// Footprint returns the number of keys in a set, and about what each holds in memory.
func Footprint(set *keyfile.Set) (n, bytesPerKey int) {
	const withArrival, stringHeaders = 16, 32
	switch {
	case set.Uint64 != nil:
		return len(set.Uint64.Sorted), withArrival
	case set.Int64 != nil:
		return len(set.Int64.Sorted), withArrival
	case set.Float64 != nil:
		return len(set.Float64.Sorted), withArrival
	default:
		return len(set.String.Sorted), stringHeaders + MeanLength(set.String.Sorted)
	}
}

// MeanLength returns the mean length of string keys, and 0 for numbers.
func MeanLength[K Key](keys []K) int {
	texts, _ := any(keys).([]string)
	var total int64
	for _, text := range texts {
		total += int64(len(text))
	}
	return int(total / int64(max(len(texts), 1)))
}

type uint64Source func(n int, rng *rand.Rand) []uint64

func sortedUint64(source uint64Source) func(int, *rand.Rand) *keyfile.Set {
	return func(n int, rng *rand.Rand) *keyfile.Set {
		return &keyfile.Set{Uint64: &keyfile.Keys[uint64]{Sorted: source(n, rng)}}
	}
}

func arriving(source uint64Source) func(int, *rand.Rand) *keyfile.Set {
	return func(n int, rng *rand.Rand) *keyfile.Set {
		arrival := source(n, rng)
		return &keyfile.Set{Uint64: &keyfile.Keys[uint64]{Sorted: sortedCopy(arrival), Arrival: arrival}}
	}
}

func sortedCopy[K cmp.Ordered](keys []K) []K {
	sorted := slices.Clone(keys)
	slices.Sort(sorted)
	return sorted
}

func tabulate[K Key](n int, keyAt func(i int) K) []K {
	keys := make([]K, n)
	for i := range keys {
		keys[i] = keyAt(i)
	}
	return keys
}
