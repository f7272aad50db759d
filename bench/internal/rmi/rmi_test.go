package rmi

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/internal/keysets"
)

// requireLikeSlice asks an Index and a sorted slice about every key and some more.
func requireLikeSlice[K Number](t *testing.T, keys []K, more ...K) *Index[K] {
	t.Helper()
	values := make([]uint64, len(keys))
	for i := range values {
		values[i] = uint64(i + 1)
	}
	var index Index[K]
	require.NoError(t, index.Load(loop.Entries{Keys: loop.ListOf(keys), Values: loop.ListOf(values)}))
	for _, key := range slices.Concat(keys, more) {
		for _, near := range []K{key, key + 1, key - 1} {
			at, found := slices.BinarySearch(keys, near)
			get, floor, ceil := uint64(0), uint64(at), uint64(at+1)%uint64(len(keys)+1)
			if found {
				get, floor = ceil, ceil
			}
			if asked := loop.ListOf([]K{near}); index.Get(asked) != get || index.Floor(asked) != floor || index.Ceil(asked) != ceil {
				t.Fatalf("wrong answer at %v", near)
			}
		}
	}
	return &index
}

func TestAnswersAsASliceDoes(t *testing.T) {
	for _, set := range slices.Concat(keysets.Shapes, keysets.Hard) {
		t.Run(set.Name, func(t *testing.T) {
			keys := set.Keys(12_000, rand.New(rand.NewPCG(1, 2)))
			slices.Sort(keys)
			requireLikeSlice(t, keys, 0, 1<<63, math.MaxUint64)
		})
	}
	requireLikeSlice(t, nil, uint64(5))
	requireLikeSlice(t, []int64{7}, 0)
	requireLikeSlice(t, []int64{math.MinInt64, -1, 0, math.MaxInt64})
	requireLikeSlice(t, []float64{math.Inf(-1), -math.MaxFloat64, -5e-324, 0, 5e-324, 1, math.Inf(1)}, 0.5)
}

// An implementation that is right but badly fitted would flatter alex.
func TestSearchesFewKeysOfASmoothSet(t *testing.T) {
	for _, set := range keysets.Shapes[:3] {
		index := requireLikeSlice(t, set.Keys(50_000, rand.New(rand.NewPCG(1, 2))))
		var steps float64
		for _, e := range index.entries {
			leaf := index.leaves[index.choose(index.input(e.Key))]
			steps += math.Log2(float64(leaf.below + leaf.above + 1))
		}
		require.Less(t, steps/float64(index.Len()), 3.5, set.Name)
	}
}
