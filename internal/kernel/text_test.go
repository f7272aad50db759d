package kernel

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

func TestPassTexts(t *testing.T) {
	type group struct {
		entries [GroupSlots]struct {
			_   int32
			key string
		}
		_ [GroupSlots]int64
	}
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		for range 30 {
			prefix := strings.Repeat("q", random.IntN(40))
			keys := []string{prefix + strings.Repeat("\x01", random.IntN(400))}
			slots := random.Uint64() | 1<<random.IntN(64)
			for len(keys) < bits.OnesCount64(slots) {
				near := keys[random.IntN(len(keys))]
				keys = append(keys, randomImage(random, near[:len(prefix)+random.IntN(len(near)-len(prefix)+1)]))
				slices.Sort(keys)
				keys = slices.Compact(keys)
			}
			var groups [FlatGroups]group
			from := make([]uint64, len(keys)+1) // the slots from each rank on
			for rank, left := 0, slots; left != 0; rank, left = rank+1, left&(left-1) {
				slot := bits.TrailingZeros64(left)
				from[rank], groups[slot/GroupSlots].entries[slot%GroupSlots].key = left, atGuardPage(t, keys[rank], random)
			}
			texts := TextKeys{Payload(unsafe.Pointer(&groups[0].entries[0].key)), unsafe.Sizeof(groups[0]), unsafe.Sizeof(groups[0].entries[0])}
			for _, key := range keys {
				for _, text := range []string{key, randomImage(random, key), key[:random.IntN(len(key)+1)]} {
					rank, found := slices.BinarySearch(keys, text)
					left, equal := ScanTies(&texts, slots, atGuardPage(t, text, random), random.IntN(len(prefix)+1))
					require.True(t, left == from[rank] && equal == found, "%q among %q: %b, %v", text, keys, left, equal)
				}
			}
		}
	})
}
