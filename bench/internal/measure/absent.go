package measure

import (
	"math"
	"math/rand/v2"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/dataset"
)

// keyAfter returns a key between the key of a rank and the next, if there is room for one.
func keyAfter[K dataset.Key](sorted []K, rank int, rng *rand.Rand) (K, bool) {
	var key K
	isLast := rank == len(sorted)-1
	next := min(rank+1, len(sorted)-1)
	switch key := any(&key).(type) {
	case *uint64:
		keys := any(sorted).([]uint64)
		*key = keys[rank] + stepWithin(keys[next]-keys[rank], rng)
	case *int64:
		keys := any(sorted).([]int64)
		*key = keys[rank] + int64(stepWithin(uint64(keys[next]-keys[rank]), rng))
	case *float64:
		keys := any(sorted).([]float64)
		*key = max(keys[rank], -math.MaxFloat64)/2 + min(keys[next], math.MaxFloat64)/2
		if isLast {
			*key = math.Inf(1)
		}
	case *string:
		*key = any(sorted).([]string)[rank] + "\x01"
	}
	return key, key > sorted[rank] && (isLast || key < sorted[next])
}

// stepWithin picks a step of at least 1 that stays short of the gap's end, if it can.
func stepWithin(gap uint64, rng *rand.Rand) uint64 {
	return 1 + rng.Uint64N(max(gap, 2)-1)
}

// anyAbsentKey returns the absent key that stands in where the keys leave no room between them.
func anyAbsentKey[K dataset.Key](sorted []K, rng *rand.Rand) K {
	for rank := len(sorted) - 1; rank >= 0; rank-- {
		if key, ok := keyAfter(sorted, rank, rng); ok {
			return key
		}
	}
	// The keys are one unbroken run up to the type's maximum, so zero is far below them.
	var zero K
	return zero
}

// copyStrings gives string keys bytes of their own, as a caller's keys would
// have. Comparing a string with itself does not read it.
func copyStrings[K dataset.Key](keys []K) []K {
	texts, _ := any(keys).([]string)
	for i, text := range texts {
		texts[i] = strings.Clone(text)
	}
	return keys
}
