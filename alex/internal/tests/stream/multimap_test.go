package stream_test

import (
	"maps"
	"slices"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
)

func multiMapStream[K comparable](keyOf func(uint64) K) func(*rapid.T) {
	return func(t *rapid.T) {
		configure(t)
		m, want, next := new(alex.MultiMap[K, int]), map[K][]int{}, 0
		other, otherWant := m.Clone(), map[K][]int{} // the latest clone, or the map that it was made from
		key := func(t *rapid.T) K { return keyOf(rapid.Uint64Range(0, 40).Draw(t, "key")) }
		from := func(lo K) (pairs maptest.Oracle[K, int]) {
			for _, k := range slices.SortedFunc(maps.Keys(want), maptest.CompareKeys) {
				for _, value := range want[k] {
					if maptest.CompareKeys(k, lo) >= 0 {
						pairs = append(pairs, maptest.Entry[K, int]{Key: k, Value: value})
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
			"Clone": func(*rapid.T) {
				other, otherWant = m.Clone(), map[K][]int{}
				for k, values := range want {
					otherWant[k] = slices.Clone(values)
				}
			},
			"Switch": func(*rapid.T) {
				m, other = other, m
				want, otherWant = otherWant, want
			},
			"Read": func(t *rapid.T) {
				k := key(t)
				require.Equal(t, len(want[k]), m.Count(k))
				require.True(t, slices.Equal(want[k], slices.Collect(m.Get(k))))
				maptest.SameEntries(t, from(k), m.Scan(k))
			},
			"": func(t *rapid.T) {
				var lowest K
				all := from(lowest)
				require.Equal(t, len(all), m.Len())
				maptest.SameEntries(t, all, m.All())
				slices.Reverse(all)
				maptest.SameEntries(t, all, m.Backward())
			},
		})
		m.Clear()
		require.Zero(t, m.Len())
		maptest.SameEntries(t, nil, m.All())
	}
}
