package dataset

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

func TestGeneratorsGiveDistinctSortedKeys(t *testing.T) {
	for _, generator := range Generators {
		t.Run(generator.Name, func(t *testing.T) {
			for _, n := range []int{1, 2, 100, 25_000} {
				generator.Generate(n, 1).(checked).requireDistinctAndSorted(t, n)
			}
			require.Equal(t, generator.Generate(100, 7), generator.Generate(100, 7))
		})
	}
}

type checked interface{ requireDistinctAndSorted(t *testing.T, n int) }

func (k *Keys[K]) requireDistinctAndSorted(t *testing.T, n int) {
	t.Helper()
	require.Len(t, k.Sorted, n)
	for i := 1; i < n; i++ {
		low, high := keytype.Entry[K]{Key: k.Sorted[i-1]}, keytype.Entry[K]{Key: k.Sorted[i]}
		ascends := k.Type.Compare(low.Key, high.Key) < 0 && k.Type.Compare(high.Key, low.Key) > 0
		if !ascends || !k.Type.Less(low, high) || k.Type.Less(high, low) || k.Type.Less(low, low) {
			t.Fatalf("%v is not below %v in both Compare and Less", low.Key, high.Key)
		}
	}
	position := keytype.Scale(k.Sorted[0], k.Sorted[n-1])
	require.True(t, slices.IsSorted(tabulate(min(n, 100), func(i int) float64 { return position(k.Sorted[i*max(n/100, 1)]) })))
	require.Zero(t, position(k.Sorted[0]))
	require.Equal(t, float64(min(n-1, 1)), position(k.Sorted[n-1]))
	if k.Arrival != nil {
		require.Zero(t, slices.CompareFunc(k.Sorted, k.Type.Sorted(k.Arrival), k.Type.Compare))
	}
}

func TestAbsentKeysAreAbsent(t *testing.T) {
	requireAbsent(t, keytype.Uint64, math.MaxUint64-1, math.MaxUint64)
	requireAbsent(t, keytype.Uint64, 0, 1, math.MaxUint64)
	requireAbsent(t, keytype.Int64, math.MinInt64, math.MaxInt64)
	requireAbsent(t, keytype.Int64, math.MaxInt64)
	requireAbsent(t, keytype.Float64, math.Inf(-1), math.Inf(1))
	requireAbsent(t, keytype.Float64, 0, math.Inf(1))
	requireAbsent(t, keytype.String, "", "\x01")
}

func requireAbsent[K any](t *testing.T, keyType *keytype.Type[K], sorted ...K) {
	t.Helper()
	probes := inOrder(keyType, sorted).Absent(50, rand.New(rand.NewPCG(1, 2)))
	for i := range probes.Len() {
		require.NotContains(t, sorted, probes.Item(i))
	}
}

func TestDistributionsHaveTheirQuantiles(t *testing.T) {
	const n = 100_000
	quantile := func(name string, share float64) float64 {
		generator, _ := Find(name)
		return float64(generator.Generate(n, 1).(*Keys[uint64]).Sorted[int(share*n)])
	}
	require.InEpsilon(t, 0x1p62, quantile("uniform", 0.25), 0.03)
	require.InEpsilon(t, 1e12, quantile("lognormal", 0.5), 0.05)
	require.InEpsilon(t, 7.389e12, quantile("lognormal", 0.8413), 0.05)
}

func TestCompositeKeysHaveTheirShares(t *testing.T) {
	const n = 50_000
	generate := func(name string) Set {
		generator, _ := Find(name)
		return generator.Generate(n, 1)
	}
	series := slices.CompactFunc(generate("series").(*Keys[keytype.Sample]).Sorted, func(a, b keytype.Sample) bool { return a.Series == b.Series })
	require.Len(t, series, n/50)
	names := slices.CompactFunc(generate("revisions").(*Keys[keytype.Version]).Sorted, func(a, b keytype.Version) bool { return a.Name == b.Name })
	require.Len(t, names, n/20)
	instants := slices.CompactFunc(generate("deadlines").(*Keys[keytype.Deadline]).Sorted, func(a, b keytype.Deadline) bool { return a.At.Equal(b.At) })
	require.InDelta(t, 0.93, float64(len(instants))/n, 0.04, "some deadlines tie")
}

func TestSeriesGrowAtOnceAndEachInOrder(t *testing.T) {
	const n = 20_000
	for pattern, want := range map[string]struct {
		series, busiest int
		falls           bool
	}{
		"2":        {series: 2, busiest: n / 2},
		"16":       {series: 16, busiest: n / 16},
		"lockstep": {series: 300, busiest: n / 300},
		"falling":  {series: 300, busiest: 90, falls: true},
		"uneven":   {series: 985, busiest: n / 7},
	} {
		generate := func(encoding string) Set {
			generator, found := Find(encoding + "-" + pattern)
			require.True(t, found)
			return generator.Generate(n, 1)
		}
		pairs := generate("pair").(*Keys[keytype.Sample])
		latest := map[int64]int64{}
		lengths := map[int64]int{}
		switches := 0
		for i, key := range pairs.Arrival {
			if before, seen := latest[key.Series]; seen {
				require.Equal(t, want.falls, key.At < before, pattern)
			}
			latest[key.Series] = key.At
			lengths[key.Series]++
			if i > 0 && key.Series != pairs.Arrival[i-1].Series {
				switches++
			}
		}
		require.InEpsilon(t, want.series, len(lengths), 0.02, pattern)
		require.InEpsilon(t, want.busiest, slices.Max(slices.Collect(maps.Values(lengths))), 0.15, pattern)
		require.Greater(t, switches, n*45/100, pattern)
		for _, encoding := range []string{"text", "named", "packed"} {
			require.Equal(t, pairs.ArrivalRanks(), generate(encoding).ArrivalRanks(), "%s-%s", encoding, pattern)
		}
	}
}
