package index

import (
	"cmp"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

// checkBorders tries every start of keys, which ascend, as the borders.
func checkBorders[K any](t *testing.T, like *Index[K, int], keys ...K) {
	like.Set(keys[0], 0)
	for count := range len(keys) + 1 {
		var b Borders[K]
		Place(&b, keys[:count], like)
		for i, key := range keys {
			require.Equal(t, min(i+1, count), b.Range(key), "%v among %v", key, keys[:count])
		}
		if count > 0 {
			b = Borders[K]{}
			Place(&b, keys[1:count], like)
			require.Zero(t, b.Range(keys[0]))
		}
	}
}

func TestBorders(t *testing.T) {
	checkBorders(t, new(Index[float64, int]), math.NaN(), math.Inf(-1), -2, -1, 0, 1e-300, 1, 2, 3, math.Inf(1))
	checkBorders(t, new(Index[uint64, int]), 0, 1, 1<<63, math.MaxUint64)
	checkBorders(t, new(Index[string, int]), "", "a", "ab", "b")
	descending := new(Index[uint64, int])
	descending.OrderBy(func(a, b uint64) int { return cmp.Compare(b, a) })
	checkBorders(t, descending, 9, 5, 1)
}
