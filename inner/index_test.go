package inner_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keysets"
)

func newRand() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// check compares an index of keys with slices.BinarySearch, under every kernel, on
// some of the keys, their neighbours and the given probes.
func check[K inner.Number](t *testing.T, keys []K, probes ...K) {
	t.Helper()
	slices.Sort(keys)
	x, err := inner.NewIndex(keys)
	require.NoError(t, err)
	require.LessOrEqual(t, x.Bytes(), max(len(keys), 40), "%d keys", len(keys))
	for i, step := 0, len(keys)/20_000|1; i < len(keys); i += step {
		probes = append(probes, keys[i], keys[i]-1, keys[i]+1, keys[len(keys)-1-i])
	}
	positions := make([]int, len(probes))
	for _, name := range kernel.Available() {
		restore := kernel.Use(name)
		x.SearchBatch(probes, positions)
		for i, key := range probes {
			want, present := slices.BinarySearch(keys, key)
			if got, found := x.Search(key); got != want || found != present || positions[i] != want {
				t.Fatalf("%s, %d keys: %v is at %d, %t, but Search gives %d, %t and SearchBatch %d",
					name, len(keys), key, want, present, got, found, positions[i])
			}
		}
		restore()
	}
}

func tabulate[K any](n int, keyAt func(int) K) []K {
	keys := make([]K, n)
	for i := range keys {
		keys[i] = keyAt(i)
	}
	return keys
}

func TestEverySize(t *testing.T) {
	sizes := tabulate(100, func(i int) int { return i })
	for _, edge := range []int{896, 1000, 1 << 13, 1 << 14} {
		sizes = append(sizes, edge-1, edge, edge+1, edge+16, edge+17)
	}
	for _, n := range sizes {
		check(t, tabulate(n, func(i int) int { return 2*i + 1 }), math.MinInt, math.MaxInt)
		check(t, tabulate(n, func(i int) int { return i/(n/3+1)<<28 + i }), math.MinInt, math.MaxInt)
	}
}

func TestHardKeys(t *testing.T) {
	for _, set := range slices.Concat(keysets.Shapes, keysets.Hard) {
		t.Run(set.Name, func(t *testing.T) { check(t, set.Keys(200_000, newRand()), 0, 1<<63, math.MaxUint64) })
	}
}

func checkExtremes[K inner.Number](t *testing.T, extremes ...K) {
	rng := newRand()
	for _, n := range []int{1, 5, 300, 20_000} {
		check(t, tabulate(n, func(int) K { return extremes[rng.IntN(len(extremes))] }), extremes...)
		check(t, tabulate(n, func(int) K { return K(rng.Int64() >> rng.IntN(64) * int64(rng.IntN(3)-1)) }), extremes...)
	}
	for _, only := range extremes {
		check(t, slices.Repeat([]K{only}, 5000), extremes...)
	}
}

func TestExtremesAndRepeats(t *testing.T) {
	type celsius float32
	nan, inf, minusZero := math.NaN(), math.Inf(1), math.Copysign(0, -1)
	checkExtremes[int8](t, math.MinInt8, 0, math.MaxInt8)
	checkExtremes[uint16](t, 0, 1<<15, math.MaxUint16)
	checkExtremes[int32](t, math.MinInt32, 0, math.MaxInt32)
	checkExtremes[int64](t, math.MinInt64, 0, math.MaxInt64)
	checkExtremes[uint64](t, 0, 1<<63, math.MaxUint64)
	checkExtremes(t, nan, -nan, -inf, inf, minusZero, 0, math.SmallestNonzeroFloat64, -math.MaxFloat64, math.MaxFloat64)
	checkExtremes(t, celsius(nan), celsius(-inf), celsius(inf), celsius(minusZero), 0, -math.SmallestNonzeroFloat32, math.MaxFloat32)
	for _, size := range []float64{1, 1e-300, 1e-320, math.MaxFloat64} {
		rng := newRand()
		even := tabulate(70_000, func(int) float64 { return (2*rng.Float64() - 1) * size })
		check(t, append(even, nan, -inf, inf, 0, minusZero, math.MaxFloat64), nan, -inf, inf, -math.MaxFloat64, minusZero)
	}
	check(t, tabulate(10_000, func(i int) float64 { return math.Float64frombits(math.Float64bits(1) - uint64(i)) }))
}

func TestErrorNamesTheFirstDescent(t *testing.T) {
	_, err := inner.NewIndex([]int{1, 1, 5, 4, 3})
	require.ErrorContains(t, err, "index 3 has 4 after 5")
	_, err = inner.NewIndex([]float64{math.NaN(), 1, math.NaN()})
	require.ErrorContains(t, err, "index 2 has NaN after 1")
}

func TestChangedSliceIsNotOverrun(t *testing.T) {
	rng := newRand()
	for _, n := range []int{10, 1000, 50_001} {
		keys := keysets.Uniform(n, rng)
		x, err := inner.NewIndex(keys)
		require.NoError(t, err)
		for i := range keys {
			keys[i] = rng.Uint64()
		}
		for range 1000 {
			at, _ := x.Search(rng.Uint64())
			require.True(t, 0 <= at && at <= n)
		}
	}
}

func TestBatchMayOverwriteItsKeys(t *testing.T) {
	x, err := inner.NewIndex(tabulate(10_000, func(i int) int { return 10 * i }))
	require.NoError(t, err)
	keys := []int{50, 99_990, 0}
	x.SearchBatch(keys, keys)
	require.Equal(t, []int{5, 9999, 0}, keys)
	require.PanicsWithValue(t, "inner: SearchBatch: 3 keys but 2 positions", func() { x.SearchBatch(keys, keys[:2]) })
}

func TestSearchesAllocateNothing(t *testing.T) {
	x, err := inner.NewIndex(tabulate(10_000, func(i int) int { return 10 * i }))
	require.NoError(t, err)
	keys := []int{50, 99_990, 0}
	require.Zero(t, testing.AllocsPerRun(10, func() { x.SearchBatch(keys, keys); x.Search(7) }))
}

func TestZeroIndexIsEmpty(t *testing.T) {
	at, found := new(inner.Index[int]).Search(1)
	require.True(t, at == 0 && !found)
}

func TestBytesIsTheHeapTaken(t *testing.T) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	keys := tabulate(1_000_000, func(i int) uint64 { return uint64(i)>>18<<40 + uint64(i) })
	before := heap()
	x, err := inner.NewIndex(keys)
	require.NoError(t, err)
	taken := heap() - before
	require.InEpsilon(t, taken, x.Bytes(), 0.1)
}

func ExampleIndex() {
	starts := []uint32{100, 200, 200, 350}
	x, err := inner.NewIndex(starts)
	if err != nil {
		panic(err)
	}
	fmt.Println(x.Search(200))
	fmt.Println(x.Search(300))

	positions := make([]int, 3)
	x.SearchBatch([]uint32{999, 0, 350}, positions)
	fmt.Println(positions)
	// Output:
	// 1 true
	// 3 false
	// [4 0 3]
}

func TestOnlyClusteredKeysGetLevels(t *testing.T) {
	levels := map[string]int{}
	for _, set := range slices.Concat(keysets.Shapes, keysets.Hard) {
		x, err := inner.NewIndex(slices.Sorted(slices.Values(set.Keys(100_000, newRand()))))
		require.NoError(t, err)
		levels[set.Name] = x.Levels()
	}
	require.Zero(t, levels["uniform"]+levels["sequential"]+levels["outliers"]+levels["high-run"])
	require.NotZero(t, levels["clustered"])
	x, err := inner.NewIndex(tabulate(100_000, func(i int) float64 { return float64(i-30_000) / 7 }))
	require.NoError(t, err)
	require.Zero(t, x.Levels(), "evenly spread floats")
}
