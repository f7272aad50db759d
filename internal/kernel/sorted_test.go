package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

// A wrong guess costs its caller only time, so only this test would notice one.
func checkGuesses[K int8 | int16 | int32 | int64](t *testing.T) {
	const n, block = 20_000, 5
	rng, shift := rand.New(rand.NewPCG(1, 2)), 64-8*unsafe.Sizeof(K(0))
	norms, keys := make([]int64, n), make([]K, n)
	for i := range norms {
		norms[i] = int64(rng.Uint64()) >> shift << shift
	}
	slices.Sort(norms)
	for i, norm := range norms {
		keys[i] = K(norm >> shift)
	}
	var levels []*int64
	for _, s := range []uint{block + 8, block + 4, block} {
		seps := slices.Repeat([]int64{Gap}, n>>s+LevelWindow)
		for i := range n >> s {
			seps[i] = norms[(i+1)<<s-1]
		}
		levels = append(levels, &seps[0])
	}
	linear, table := LinearModel{Base: math.MinInt64, Slope: 2, Last: 1}, []int{0, n / 2, n}
	for depth, reach := range []int{NoPrediction, 1 << 12, 1 << 8, 12} {
		s := &Sorted{LinearModel: linear, Table: table, Reach: reach, Levels: levels[depth:], Shift: uint(block + 8 - 4*depth)}
		SetKeys(s, keys)
		for _, name := range Available() {
			restore := Use(name)
			for _, norm := range norms {
				want, _ := slices.BinarySearch(norms, norm)
				start := PrefetchSorted(s, norm)
				require.True(t, start == prefetchSortedPortable(s, norm) && (depth > 1 || start <= want && want <= start+SortedWindow), name)
				same, below := GuessRank(s, norm, norm)
				require.True(t, same == start && below == min(max(want-start, 0), SortedWindow), name)
			}
			restore()
		}
	}
}

func TestGuessCountsKeysThatDescend(t *testing.T) {
	keys := make([]int64, SortedWindow)
	for i := range keys {
		keys[i] = int64(-i)
	}
	s := &Sorted{Reach: NoPrediction}
	SetKeys(s, keys)
	for _, name := range Available() {
		restore := Use(name)
		for want := range SortedWindow + 1 {
			_, below := GuessRank(s, 0, int64(want-SortedWindow+1))
			require.Equal(t, want, below, name)
		}
		restore()
	}
}

func TestGuesses(t *testing.T) {
	checkGuesses[int8](t)
	checkGuesses[int16](t)
	checkGuesses[int32](t)
	checkGuesses[int64](t)
}
