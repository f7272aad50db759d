package dataset

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// distinctStrings makes the keys in a random order, so that neighbours in the
// map are not neighbours in memory. Each i must give a different key.
func distinctStrings(keyAt func(i int, rng *rand.Rand) string) func(int, *rand.Rand) Set {
	return func(n int, rng *rand.Rand) Set {
		order := rng.Perm(n)
		keys := tabulate(n, func(i int) string { return keyAt(order[i], rng) })
		slices.Sort(keys)
		return inOrder(keytype.String, keys)
	}
}

// uuid is a version 4 UUID, whose 122 random bits do not collide in practice.
func uuid(_ int, rng *rand.Rand) string {
	return fmt.Sprintf("%08x-%04x-4%03x-%04x-%012x",
		rng.Uint32(), rng.Uint32N(1<<16), rng.Uint32N(1<<12), 0x8000|rng.Uint32N(1<<14), rng.Uint64N(1<<48))
}

// structuredID returns a key such as user:000123:cart.
func structuredID(i int, _ *rand.Rand) string {
	fields := [...]string{"cart", "orders", "profile", "session"}
	return fmt.Sprintf("user:%06d:%s", i/len(fields), fields[i%len(fields)])
}

// tied returns keys in groups of 50 that agree on their first 32 bytes, while the groups differ in
// their first 8. So a node cannot tell a group's keys apart by skipping a prefix that all its keys
// share.
func tied(i int, _ *rand.Rand) string {
	const groupSize, scatter = 50, 2654435761
	return fmt.Sprintf("%08x%s%02d", uint32(i/groupSize)*scatter, strings.Repeat("-", 24), i%groupSize)
}

// longPrefixed returns keys that all share their first 1,000 bytes.
func longPrefixed(i int, rng *rand.Rand) string {
	return fmt.Sprintf("%s%08x%x", strings.Repeat("deep/path/", 100), rng.Uint32(), i)
}

// The parts of generated words, the commonest first.
var (
	onsets   = strings.Fields("t s r c l m d p n b h f g v w st pr tr ch sh k br gr th pl j sp qu z")
	rimes    = strings.Fields("e a i o er in u an on al en ar or is el at ic ol ou ea um y")
	suffixes = strings.Fields("s ed ing 's ly er ers ness able ation")
)

// words draws made-up words that resemble a dictionary's: stems of one to four syllables, common
// syllables far more often than rare ones, and several inflections of most stems.
func words(n int, rng *rand.Rand) Set {
	const mostSyllables, inflectedShare = 4, 0.2
	seen := make(map[string]bool, n)
	keys := make([]string, 0, n)
	add := func(word string) {
		if len(keys) < n && !seen[word] {
			seen[word] = true
			keys = append(keys, word)
		}
	}
	for len(keys) < n {
		var stem string
		for range 1 + rng.IntN(mostSyllables) {
			stem += pickSkewed(onsets, rng) + pickSkewed(rimes, rng)
		}
		add(stem)
		for _, suffix := range suffixes {
			if rng.Float64() < inflectedShare {
				add(stem + suffix)
			}
		}
	}
	return scattered(keytype.String, keys, rng)
}

// pickSkewed draws one of the choices, and favours the first ones.
func pickSkewed(choices []string, rng *rand.Rand) string {
	return choices[rng.IntN(1+rng.IntN(len(choices)))]
}
