package dataset

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bench/internal/keyfile"
)

func TestGeneratorsGiveDistinctSortedKeys(t *testing.T) {
	for _, generator := range Generators {
		t.Run(generator.Name, func(t *testing.T) {
			for _, n := range []int{1, 2, 100, 25_000} {
				set := generator.Generate(n, 1)
				requireKeys(t, set.Uint64, n)
				requireKeys(t, set.Int64, n)
				requireKeys(t, set.Float64, n)
				requireKeys(t, set.String, n)
			}
			require.Equal(t, generator.Generate(100, 7), generator.Generate(100, 7))
		})
	}
}

func requireKeys[K Key](t *testing.T, keys *keyfile.Keys[K], n int) {
	t.Helper()
	if keys == nil {
		return
	}
	require.True(t, slices.IsSorted(keys.Sorted))
	require.Equal(t, n, len(slices.Compact(slices.Clone(keys.Sorted))))
	if keys.Arrival != nil {
		require.True(t, slices.Equal(keys.Sorted, sortedCopy(keys.Arrival)))
	}
}

func TestDistributionsHaveTheirQuantiles(t *testing.T) {
	const n = 100_000
	quantile := func(name string, share float64) float64 {
		generator, _ := Find(name)
		return float64(generator.Generate(n, 1).Uint64.Sorted[int(share*n)])
	}
	require.InEpsilon(t, 0x1p62, quantile("uniform", 0.25), 0.03)
	require.InEpsilon(t, 1e12, quantile("lognormal", 0.5), 0.05)
	require.InEpsilon(t, 7.389e12, quantile("lognormal", 0.8413), 0.05)
}
