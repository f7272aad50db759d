package alex_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
)

func TestNilMap(t *testing.T) {
	var m *alex.Map[int, int]
	none := maptest.SameEntry[int, int](t, nil, 0)
	none(m.Min())
	none(m.Max())
	none(m.Floor(1))
	none(m.Ceil(1))
	none(m.PopMin())
	none(m.PopMax())
	none(m.From(1).Min())
	maptest.SameResult(0, false)(t)(m.Get(1))
	maptest.SameResult(0, false)(t)(m.Delete(1))
	maptest.SameEntries(t, nil, m.All())
	maptest.SameEntries(t, nil, m.Backward())
	m.Clear()
	m.To(5).Clear()
	require.False(t, m.DeleteFunc(func(int, int) bool { return true }) || m.Cursor().Next() || m.Cursor().Last())
	require.Zero(t, m.Len()+m.Stats().Bytes+m.From(1).Len()+m.GetBatch([]int{1}, []int{0}, nil)+m.SetBatch(nil, nil))
	require.Equal(t, -1, m.Index(1))
	require.Equal(t, "{}", m.String())
	require.NoError(t, m.Check())
	for _, clone := range []*alex.Map[int, int]{m.Clone(), m.From(1).Clone(), alex.NewSyncMap(m).Snapshot()} {
		maptest.SameResult(0, true)(t)(clone.Set(1, 1))
	}
	for _, insert := range []func(){
		func() { m.Set(1, 1) },
		func() { m.Update(1, func(int, bool) int { return 1 }) },
		func() { m.SetBatch([]int{1}, []int{1}) },
		func() { m.SetAll(slices.All([]int{1})) },
	} {
		require.PanicsWithValue(t, "alex: insert into a nil Map", insert)
	}
}

func TestFromSortedNamesTheFirstBadIndex(t *testing.T) {
	_, err := alex.FromSorted([]int{1, 2, 3}, []int{1, 2})
	require.EqualError(t, err, "alex: FromSorted: 3 keys but 2 values: index 2 has no partner")
	_, err = alex.FromSorted([]int{2, 1, 3}, []int{1, 2})
	require.ErrorContains(t, err, "index 1 has 1 after 2")
	for _, keys := range [][]float64{{0, math.Copysign(0, -1)}, {math.NaN(), math.NaN()}, {1, math.NaN()}} {
		_, err = alex.FromSorted(keys, keys)
		require.ErrorContains(t, err, "index 1 ")
	}
	maptest.EachSize(t, func(t *testing.T) {
		for _, bad := range []int{1, 128, 11_304, 49_998} { // two are at the start of a chunk
			keys := slices.Sorted(maps.Keys(maps.Collect(slices.All(make([]int, 50_000)))))
			keys[bad], keys[49_999] = keys[bad-1], 0
			m, err := alex.FromSorted(keys, keys)
			require.Nil(t, m)
			require.ErrorContains(t, err, fmt.Sprintf("index %d has", bad))
		}
	})
}

func TestCollectStreamsRepeatedKeys(t *testing.T) {
	maptest.EachSize(t, func(t *testing.T) {
		const n = 100_000
		m := alex.Collect(func(yield func(int, int) bool) {
			for i := 0; i < 2*n && yield(i/2, i); i++ {
			}
		})
		require.NoError(t, m.Check())
		require.Equal(t, n, m.Len())
		require.False(t, m.DeleteFunc(func(key, value int) bool { return value != 2*key+1 }))
		require.Zero(t, m.Stats().Retrains)
	})
}

func TestBatchLengthsMustAgree(t *testing.T) {
	var m alex.Map[int, int]
	two, three := []int{1, 2}, []int{1, 2, 3}
	require.PanicsWithValue(t, "alex: SetBatch: 2 keys but 3 values", func() { m.SetBatch(two, three) })
	require.PanicsWithValue(t, "alex: GetBatch: 3 keys but 2 values", func() { m.GetBatch(three, two, nil) })
	require.PanicsWithValue(t, "alex: GetBatch: 2 keys but 0 found flags", func() { m.GetBatch(two, two, []bool{}) })
	require.Zero(t, m.Len())
	require.Equal(t, []int{1, 2}, two)
}

func TestCallbackThatPanicsLeavesTheMapValid(t *testing.T) {
	m := alex.Collect(slices.All(make([]int, 100)))
	for _, misuse := range []func(){
		func() { panic("callback") },
		func() { m.Set(5, 5) },
		func() { m.Delete(5) },
		func() { m.PopMin() },
		func() { m.From(5).Clear() },
		func() { m.Clone() },
		func() { m.From(5).Clone() },
		func() { alex.NewSyncMap(m) },
		m.Clear,
	} {
		for _, key := range []int{7, 700} {
			require.Panics(t, func() { m.Update(key, func(int, bool) int { misuse(); return 1 }) })
		}
	}
	require.Panics(t, func() { m.DeleteFunc(func(key, _ int) bool { return key < 10 || []bool{}[key] }) })
	require.NoError(t, m.Check())
	require.Equal(t, make([]int, 90), slices.Collect(m.Values()))
}

func TestClearWhileIterating(t *testing.T) {
	m := alex.Collect(slices.All(make([]int, 100)))
	var got []int
	for key := range m.Keys() {
		got = append(got, key)
		if key == 1 {
			m.Clear()
			m.SetBatch([]int{0, 1, 500}, []int{0, 0, 0})
		}
	}
	require.Equal(t, []int{0, 1, 500}, got)
}

func TestDeleteFuncReportsAChangeOfLength(t *testing.T) {
	m := alex.Collect(slices.All(make([]int, 2)))
	require.False(t, m.DeleteFunc(func(key, _ int) bool {
		m.Set(-1-key, 0) // one in, one out
		return true
	}))
	require.True(t, m.DeleteFunc(func(key, _ int) bool {
		m.Delete(key)
		return false
	}))
	require.Zero(t, m.Len())
}

func TestClonesAreIndependentAcrossGoroutines(t *testing.T) {
	maptest.EachSize(t, func(t *testing.T) {
		const n = 3000
		source := alex.Collect(slices.All(make([]int, n)))
		var users sync.WaitGroup
		for user := 1; user <= 8; user++ {
			users.Go(func() {
				clone := source.Clone()
				for key := range source.Keys() {
					clone.Set(key, user)
					clone.Delete(key - 100)
				}
				assert.NoError(t, clone.Check())
				assert.Equal(t, slices.Repeat([]int{user}, 100), slices.Collect(clone.Values()))
			})
		}
		users.Wait()
		require.Equal(t, make([]int, n), slices.Collect(source.Values()))
	})
}

func TestStats(t *testing.T) {
	var m alex.Map[int, int]
	for i := range 50_000 {
		m.Set(i, i)
	}
	m.DeleteFunc(func(key, _ int) bool { return key > 10 && key < 25_000 })
	s := m.Stats()
	require.Equal(t, []int{25_011, 2, 1}, []int{s.Len, s.Height, s.InnerNodes})
	require.True(t, s.Splits > 0 && s.Retrains > 0 && s.Merges > 0, "%+v", s)
	require.True(t, s.Fill > 0.25 && s.Fill < 0.9 && s.MeanError <= float64(s.MaxError), "%+v", s)
	require.InEpsilon(t, maptest.HeldBytes(&m), s.Bytes, 0.15)
	for _, s := range []alex.Stats{s, m.Stats()} {
		_, err := json.Marshal(s)
		require.NoError(t, err)
	}
}
