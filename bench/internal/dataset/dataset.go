// Package dataset generates the benchmark's built-in key sets. [Generators] lists them. A [Set] is
// generated keys, or the keys of a file, with their type hidden.
package dataset

import (
	"math/rand/v2"
	"slices"

	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/internal/keysets"
)

// A Generator makes one built-in key set at any size.
type Generator struct {
	Name  string
	Group string
	// BytesPerKey is about what a generated key holds in memory.
	BytesPerKey int

	generate func(n int, rng *rand.Rand) Set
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
		{"words", "strings", 32, words},

		{"paths", "names", 128, distinctStrings(filePath)},
		{"urls", "names", 112, distinctStrings(pageURL)},
		{"objects", "names", 128, distinctStrings(objectName)},

		{"bytes16", "wide", 32, randomBytes16},
		{"byte-ids", "wide", 56, byteIDs},
		{"series", "wide", 32, samples},
		{"times", "wide", 32, times},
		{"deadlines", "wide", 88, deadlines},
		{"revisions", "wide", 72, revisions},
		{"scores", "wide", 48, scores},
		{"addresses", "wide", 96, addresses},

		{"hashes", "digests", 56, distinctStrings(hashText)},
		{"byte-hashes", "digests", 64, byteHashes},

		{"float-runs", "hard", 16, floatRuns},
	},
	fromSets(keysets.Hard, "hard", 16, arriving),
	seriesGenerators(),
)

// fromSets makes a generator of each of the key sets that the tests share.
func fromSets(sets []keysets.Set, group string, bytesPerKey int, as func(uint64Source) func(int, *rand.Rand) Set) []Generator {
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
func (g Generator) Generate(n int, seed uint64) Set {
	return g.generate(n, rand.New(rand.NewPCG(seed, uint64(n))))
}

type uint64Source func(n int, rng *rand.Rand) []uint64

// sortedUint64 adapts a source whose keys ascend.
func sortedUint64(source uint64Source) func(int, *rand.Rand) Set {
	return func(n int, rng *rand.Rand) Set {
		return inOrder(keytype.Uint64, source(n, rng))
	}
}

// arriving adapts a source whose order is the order of arrival.
func arriving(source uint64Source) func(int, *rand.Rand) Set {
	return func(n int, rng *rand.Rand) Set {
		return asArrived(keytype.Uint64, source(n, rng))
	}
}

// tabulate returns keyAt(0) to keyAt(n-1), called in that order.
func tabulate[K any](n int, keyAt func(i int) K) []K {
	keys := make([]K, n)
	for i := range keys {
		keys[i] = keyAt(i)
	}
	return keys
}
