package bulk_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bulk"
)

func TestBuildEqualsALoopOfSet(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{0, 1, 10, 1000, 50_000} {
		var want alex.Map[uint64, int]
		keys, values := make([]uint64, n), make([]int, n)
		for i := range keys {
			keys[i], values[i] = rng.Uint64N(uint64(n))<<40, i
			want.Set(keys[i], i)
		}
		before := slices.Clone(keys)
		got, err := bulk.Build(keys, values)
		require.NoError(t, err)
		require.NoError(t, got.Check())
		require.True(t, want.Equal(got) && slices.Equal(before, keys) && slices.IsSorted(values))
	}
}

func TestBuildCopiesByteKeys(t *testing.T) {
	for _, keys := range [][][]byte{{{1}, {2}}, {{2}, {1}}} {
		m, err := bulk.Build(keys, []int{7, 7})
		require.NoError(t, err)
		keys[0][0], keys[1][0] = 9, 9
		require.Equal(t, "{[1]: 7, [2]: 7}", m.String())
	}
}

func TestBuildErrors(t *testing.T) {
	_, err := bulk.Build([]uint64{1, 2}, []int{1})
	require.EqualError(t, err, "bulk: Build: 2 keys but 1 values")
	_, err = bulk.Build([]*int{nil}, []int{1})
	require.ErrorContains(t, err, "*int")
}
