package bulk_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/bulk"
	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/inner"
	"github.com/alexmap/alexmap/internal/kernel"
)

// The deprecated layers are tested together, as a program would use them.

func entriesOf[K cmp.Ordered](t *testing.T, tree *inner.Tree[K, int]) (keys []K) {
	require.NoError(t, tree.Check())
	var (
		spot    kernel.Spot
		version uint64
	)
	for leaf := tree.Edge(false, &spot); leaf != nil; leaf = tree.Beside(1, &spot) {
		require.Same(t, leaf, tree.Follow(spot.Route))
		leaf.Ascend(0, 1<<20, &version, func(key K, _ int) bool { keys = append(keys, key); return true })
	}
	require.Len(t, keys, tree.Len())
	return keys
}

func checkLayers[K cmp.Ordered](t *testing.T, keyAt func(int) K) {
	const n = 20_000
	var even, all []K
	for i := range n {
		all = append(all, keyAt(i))
		if i%2 == 0 {
			even = append(even, keyAt(i))
		}
	}
	var built, streamed, clone, joined inner.Tree[K, int]
	require.NoError(t, bulk.FromSorted(&built, even, make([]int, n/2)))
	stream := bulk.NewStream(&streamed)
	for i := range 100 {
		require.True(t, stream.Add(keyAt(n+i), i))
	}
	require.False(t, stream.Add(keyAt(0), 0))
	stream.Close()

	built.Share(&clone)
	for i := 1; i < n; i += 2 {
		var spot kernel.Spot
		code, value := clone.Seek(all[i], &spot)
		require.Nil(t, value)
		if !clone.Owns(&spot) {
			clone.Own(all[i], &spot)
		}
		clone.Insert(&spot, all[i], code, i)
	}
	require.Equal(t, even, entriesOf(t, &built))
	require.Equal(t, all, entriesOf(t, &clone))

	var spot kernel.Spot
	code, value := clone.Descend(all[7], &spot).Seek(all[7], &spot)
	require.Equal(t, 7, *value)
	require.Same(t, value, clone.Follow(spot.Route).Match(spot.At, code))
	clone.Remove(&spot, all[7])
	clone.DeleteRange(10, n-1, true)
	joined.Join([]*inner.Tree[K, int]{&clone, &streamed})
	rank, found := joined.Rank(keyAt(n + 3))
	require.True(t, found && rank == 13)
	built.Take(&joined)
	key, value := built.Select(rank)
	require.True(t, key == keyAt(n+3) && *value == 3 && joined.Len() == 0)

	leaves := []*gapped.Leaf[K, int]{gapped.New(all[0], 0, 1)}
	for _, key := range all[1:300] {
		last := leaves[len(leaves)-1]
		if code, _ := last.Seek(key, &spot); !last.Insert(&spot, key, code, 0) {
			leaves = last.Grow(leaves[:len(leaves)-1], &spot, key, code, 0, 0, 0)
		}
	}
	first := leaves[0].Copy(2)
	first.Remove(first.Select(0))
	first.RemoveRange(0, first.Select(4))
	var (
		got     []K
		version uint64
	)
	for _, leaf := range slices.Backward(gapped.Repack(nil, append([]*gapped.Leaf[K, int]{first}, leaves[1:]...), 2)) {
		require.NoError(t, leaf.Check())
		leaf.Descend(0, 1<<20, &version, func(key K, _ int) bool { got = append(got, key); return true })
	}
	slices.Reverse(got)
	require.Equal(t, all[5:300], got)
}

func TestDeprecatedLayersWork(t *testing.T) {
	checkLayers(t, func(i int) int { return i * i })
	checkLayers(t, func(i int) string { return fmt.Sprintf("key%06d", i) })
}
