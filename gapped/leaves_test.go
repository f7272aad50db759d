package gapped_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/internal/keysets"
)

// checkLeaves verifies that the leaves cover m's keys, and add up to its Stats.
func checkLeaves[K comparable](t *testing.T, m *alex.Map[K, int]) {
	t.Helper()
	var leaves, keys, slots, maxError int
	var errorSum float64
	for leaf := range gapped.Leaves(m) {
		require.True(t, m.Index(leaf.Min) == keys && m.Index(leaf.Max) == keys+leaf.Len-1 && leaf.Len <= leaf.Slots, "%+v", leaf)
		leaves, keys, slots = leaves+1, keys+leaf.Len, slots+leaf.Slots
		errorSum, maxError = errorSum+leaf.MeanError*float64(leaf.Len), max(maxError, leaf.MaxError)
	}
	stats := m.Stats()
	require.Equal(t, []int{stats.Leaves, stats.Len, stats.MaxError}, []int{leaves, keys, maxError})
	require.InDelta(t, stats.MeanError*float64(keys), errorSum, 0.01)
	require.InDelta(t, stats.Fill*float64(slots), keys, 0.01)
}

func TestLeavesAddUpToStats(t *testing.T) {
	checkLeaves[uint64](t, nil)
	for _, set := range keysets.Shapes {
		for _, n := range []int{0, 1, 10, 100, 20_000} {
			numbers, texts, compared := new(alex.Map[uint64, int]), new(alex.Map[string, int]), alex.NewMap[uint64, int](cmp.Compare)
			for i, key := range set.Keys(n, rand.New(rand.NewPCG(1, 2))) {
				numbers.Set(key, i)
				texts.Set(fmt.Sprint(key), i)
				compared.Set(key, i)
			}
			checkLeaves(t, numbers)
			checkLeaves(t, texts)
			checkLeaves(t, compared)
			if n <= 10 {
				require.Len(t, slices.Collect(gapped.Leaves(texts)), min(n, 1))
			}
		}
	}
}

func TestLoopMayChangeTheMap(t *testing.T) {
	var m alex.Map[uint64, int]
	for i := range uint64(20_000) {
		m.Set(i*i*i, 0)
	}
	for leaf := range gapped.Leaves(&m) {
		m.To(leaf.Max).Clear()
	}
	require.Zero(t, m.Len())
}

func ExampleLeaves() {
	// Two stretches of evenly spaced keys, which no one line fits.
	var keys []uint64
	for i := range uint64(1000) {
		keys = append(keys, i, 1_000_000+1000*i)
	}
	slices.Sort(keys)
	m, err := alex.FromSorted(keys, make([]int, len(keys)))
	if err != nil {
		panic(err)
	}
	for leaf := range gapped.Leaves(m) {
		fmt.Println(leaf.Len, "keys from", leaf.Min, "to", leaf.Max, "on their line:", leaf.MeanError < 8)
	}
	// Output:
	// 1000 keys from 0 to 999 on their line: true
	// 1000 keys from 1000000 to 1999000 on their line: true
}
