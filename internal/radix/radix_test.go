package radix

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/internal/normkey"
)

const known = "known/"

// randomKey is full of long shared parts, zeros and prefixes of other keys.
func randomKey(random *rand.Rand) string {
	key := known
	for range random.IntN(5) {
		key += strings.Repeat("\x00\x01p\xff"[random.IntN(4):][:1], []int{1, 1, 6, 7, 8, 30}[random.IntN(6)])
	}
	return key
}

func requireRanks(t *testing.T, l *Level, seps []string, random *rand.Rand) {
	t.Helper()
	require.Equal(t, len(seps), l.Len())
	for i := range 20 {
		key := randomKey(random)
		if i%2 == 0 {
			key = seps[random.IntN(len(seps))]
		}
		want, found := slices.BinarySearch(seps, key)
		if found {
			want++
		}
		enc := normkey.EncodingOf(key)
		require.Equal(t, want, l.Rank(&enc, seps), "%q among %q", key, seps)
	}
}

func TestRankAgreesWithBinarySearchThroughEdits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		seps := []string{known + strings.Repeat("p", 20), known + strings.Repeat("p", 21)}
		l := Build(seps, len(known))
		var clone *Level
		var cloned []string
		for step := range 200 {
			key := randomKey(random)
			if at, found := slices.BinarySearch(seps, key); !found && random.IntN(200) > step {
				seps = slices.Insert(seps, at, key)
				l.Insert(seps, at)
			} else if len(seps) > 2 {
				gone := random.IntN(len(seps))
				seps = slices.Delete(seps, gone, gone+1)
				l.Remove(gone)
			}
			requireRanks(t, l, seps, random)
			if step == 50 {
				clone, cloned = l.Clone(), slices.Clone(seps)
				requireRanks(t, Build(seps, len(known)), seps, random)
			}
		}
		requireRanks(t, clone, cloned, random)
	}
}
