package alex_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alexmap/alexmap/alex"
)

func multiMapStream[K comparable](keyOf func(uint64) K) func(*rapid.T) {
	return func(t *rapid.T) {
		configure(t)
		var m alex.MultiMap[K, int]
		want, next := map[K][]int{}, 0
		key := func(t *rapid.T) K { return keyOf(rapid.Uint64Range(0, 40).Draw(t, "key")) }
		from := func(lo K) (pairs oracle[K, int]) {
			for _, k := range slices.SortedFunc(maps.Keys(want), compareKeys) {
				for _, value := range want[k] {
					if compareKeys(k, lo) >= 0 {
						pairs = append(pairs, entry[K, int]{k, value})
					}
				}
			}
			return pairs
		}
		t.Repeat(map[string]func(*rapid.T){
			"Add": func(t *rapid.T) {
				for range rapid.IntRange(1, 8).Draw(t, "count") {
					k := key(t)
					next++
					m.Add(k, next)
					want[k] = append(want[k], next)
				}
			},
			"Delete": func(t *rapid.T) {
				k := key(t)
				require.Equal(t, len(want[k]), m.Delete(k))
				delete(want, k)
			},
			"DeleteFunc": func(t *rapid.T) {
				k, period := key(t), rapid.IntRange(1, 3).Draw(t, "period")
				del, before := func(value int) bool { return value%period == 0 }, len(want[k])
				want[k] = slices.DeleteFunc(want[k], del)
				require.Equal(t, before-len(want[k]), m.DeleteFunc(k, del))
			},
			"Read": func(t *rapid.T) {
				k := key(t)
				require.Equal(t, len(want[k]), m.Count(k))
				require.True(t, slices.Equal(want[k], slices.Collect(m.Get(k))))
				sameEntries(t, from(k), m.Scan(k))
			},
			"": func(t *rapid.T) {
				var lowest K
				all := from(lowest)
				require.Equal(t, len(all), m.Len())
				sameEntries(t, all, m.All())
			},
		})
		m.Clear()
		require.Zero(t, m.Len())
		sameEntries(t, nil, m.All())
	}
}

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
		if got = append(got, value); len(got) == 1 {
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
	sameEntries(t, nil, m.All())
	require.Panics(t, func() { m.Add(1, 1) })
}
