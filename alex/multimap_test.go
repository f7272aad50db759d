package alex_test

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
)

func TestMultiMapOneKeyAMillionTimes(t *testing.T) {
	const n = 1_000_000
	var m alex.MultiMap[int, int]
	for i := range n {
		m.Add(7, i)
	}
	require.Equal(t, n, m.Count(7))
	values := slices.Collect(m.Get(7))
	require.True(t, len(values) == n && slices.IsSorted(values))
	require.Equal(t, n, m.Delete(7))
}

func TestMultiMapYieldsValuesAsTheyStood(t *testing.T) {
	var m alex.MultiMap[int, int]
	for value := range 4 {
		m.Add(1, value)
	}
	var got []int
	for key, value := range m.All() {
		got = append(got, value)
		if len(got) == 1 {
			m.Add(key, 50)
			m.DeleteFunc(key, func(value int) bool { return value == 2 })
			m.Add(2, 60)
		}
	}
	require.Equal(t, []int{0, 1, 2, 3, 60}, got)
	require.Equal(t, []int{0, 1, 3, 50}, slices.Collect(m.Get(1)))
}

func TestMultiMapCallbackThatPanicsOrWrites(t *testing.T) {
	var m alex.MultiMap[int, int]
	m.Add(1, 10)
	m.Add(1, 20)
	require.Panics(t, func() { m.DeleteFunc(1, func(value int) bool { return value == 10 || []bool{}[value] }) })
	require.Panics(t, func() { m.DeleteFunc(1, func(int) bool { m.Add(1, 30); return true }) })
	m.Add(1, 40)
	require.Equal(t, []int{10, 20, 40}, slices.Collect(m.Get(1)))
	require.Equal(t, 3, m.Len())
}

func TestMultiMapSingleValueAllocatesNothing(t *testing.T) {
	var m alex.MultiMap[int, int]
	for i := range 1000 {
		m.Add(2*i, i)
	}
	require.Zero(t, testing.AllocsPerRun(100, func() {
		m.Add(501, 1)
		m.Delete(501)
	}))
}

func TestNilMultiMap(t *testing.T) {
	var m *alex.MultiMap[int, int]
	m.Clear()
	require.Zero(t, m.Len()+m.Count(1)+m.Delete(1)+m.DeleteFunc(1, func(int) bool { return true }))
	maptest.SameEntries(t, nil, m.All())
	require.Panics(t, func() { m.Add(1, 1) })
}

func TestMultiMapDeleteFuncAllocatesNothing(t *testing.T) {
	const n = 10_000
	var m alex.MultiMap[int, int]
	for value := range n {
		m.Add(7, value)
	}
	order, next := rand.New(rand.NewPCG(1, 1)).Perm(n), 0
	allocations := testing.AllocsPerRun(n/2, func() {
		for range m.Get(7) { // a loop that has ended needs no copy
			break
		}
		m.DeleteFunc(7, func(value int) bool { return value == order[next] })
		next++
	})
	if !maptest.RaceEnabled { // under which a sync.Pool drops what it is given
		require.Zero(t, allocations)
	}
	require.Equal(t, slices.Sorted(slices.Values(order[next:])), slices.Collect(m.Get(7)))
}

func TestMultiMapDeleteFuncGivesMemoryBack(t *testing.T) {
	const n = 200_000
	before := maptest.LiveBytes()
	var m alex.MultiMap[int, *int]
	for value := range n {
		m.Add(7, new(value))
	}
	m.DeleteFunc(7, func(value *int) bool { return *value%2 == 0 })
	require.Less(t, maptest.LiveBytes()-before, 20*n)
	m.DeleteFunc(7, func(value *int) bool { return *value > 20 })
	require.Less(t, maptest.LiveBytes()-before, n)
	require.Equal(t, 10, m.Count(7))
}

func TestMultiMapClonesAreIndependentAcrossGoroutines(t *testing.T) {
	var m alex.MultiMap[int, int]
	for value := range 6 { // which leaves the list room to append in place
		m.Add(1, value)
	}
	var writers sync.WaitGroup
	var got [4][]int
	for i := range got {
		writers.Go(func() {
			clone := m.Clone()
			clone.Add(1, 10+i)
			clone.Clone()
			clone.DeleteFunc(1, func(value int) bool { return value < 5 })
			got[i] = slices.Collect(clone.Get(1))
		})
	}
	writers.Wait()
	require.Equal(t, [4][]int{{5, 10}, {5, 11}, {5, 12}, {5, 13}}, got)
	require.Equal(t, []int{0, 1, 2, 3, 4, 5}, slices.Collect(m.Get(1)))
	require.Zero(t, (*alex.MultiMap[int, int])(nil).Clone().Len())
}
