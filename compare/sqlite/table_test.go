package sqlite_test

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/compare/sqlite"
)

func TestKeysKeepTheirOrder(t *testing.T) {
	requireOrder(t, []uint64{0, 1, math.MaxInt64, math.MaxInt64 + 1, math.MaxUint64 - 1, math.MaxUint64})
	requireOrder(t, []int64{math.MinInt64, -1, 0, 1, math.MaxInt64})
	requireOrder(t, []float64{math.Inf(-1), -math.MaxFloat64, -1, -5e-324, 0, 5e-324, 1.5, math.Inf(1)})
	requireOrder(t, []string{"", "\x00", "007", "10", "7", "A", "a", "a\x00", "a\x00b", "é", "\xff", "\xff\xff"})
}

func requireOrder[K uint64 | int64 | float64 | string](t *testing.T, ascending []K) {
	t.Helper()
	table, err := sqlite.Open[K]("")
	require.NoError(t, err)
	for i, key := range ascending {
		require.NoError(t, table.Set([]K{key}, []uint64{uint64(i + 1)}))
	}
	for i, key := range ascending {
		value, err := table.Sum([]K{key})
		require.NoError(t, err)
		require.EqualValues(t, i+1, value, "value of %v", key)
		least, err := table.DeleteLeast(1)
		require.NoError(t, err)
		require.EqualValues(t, i+1, least, "place of %v", key)
	}
	require.NoError(t, table.Close())
}

func TestQueriesOnAFile(t *testing.T) {
	table, err := sqlite.Open[int64](filepath.Join(t.TempDir(), "table.db"))
	require.NoError(t, err)
	sum := func(sum uint64, err error) int {
		require.NoError(t, err)
		return int(sum)
	}
	require.NoError(t, table.Set([]int64{10, 20, 30, 40, 10}, []uint64{9, 2, 4, 8, 1}))
	require.Equal(t, 2+2+8, sum(table.Sum([]int64{20, 20, 25, 40})))
	require.Equal(t, 2+8, sum(table.SumFloors([]int64{5, 25, 40})))
	require.Equal(t, 1+4, sum(table.SumFrom([]int64{5, 25, 41}, 1)))
	require.Equal(t, 1+2+8, sum(table.SumFrom([]int64{10, 35}, 2)))

	require.NoError(t, table.DeleteRange(20, 30))
	require.NoError(t, table.Delete([]int64{10, 11}))
	keys, bytes, err := table.Size()
	require.NoError(t, err)
	require.Equal(t, 1, keys)
	require.Positive(t, bytes)

	require.ErrorContains(t, table.Set([]int64{1}, nil), "1 keys but 0 values")
	require.NoError(t, table.Close())
	_, err = table.Sum([]int64{40})
	require.ErrorContains(t, err, "closed")
}
