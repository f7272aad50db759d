package bulk_test

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bulk"
)

type numbers = alex.Map[uint64, int]

// counting returns a new function value that counts its calls.
func counting(calls *int) func(a, b uint64) int {
	return func(a, b uint64) int { *calls++; return cmp.Compare(a, b) }
}

// filled returns a map of the keys from `from` up to `to`, each with the value 1.
func filled(compare func(a, b uint64) int, from, to, step uint64) *numbers {
	m := alex.NewMap[uint64, int](compare)
	for key := from; key < to; key += step {
		m.Set(key, 1)
	}
	return m
}

func sum(_ uint64, a, b int) int { return a + b }

func diffLen(a, b *numbers) int { return len(maps.Collect(bulk.Diff(a, b, nil))) }

var operations = map[string]func(a, b *numbers) int{
	"Union":        func(a, b *numbers) int { return bulk.Union(a, b, nil).Len() },
	"Intersection": func(a, b *numbers) int { return bulk.Intersection(a, b, nil).Len() },
	"Difference":   func(a, b *numbers) int { return bulk.Difference(a, b).Len() },
	"Diff":         diffLen,
}

func TestNilArguments(t *testing.T) {
	down := filled(func(a, b uint64) int { return cmp.Compare(b, a) }, 1, 4, 1)
	for name, want := range map[string][3]int{"Union": {0, 3, 3}, "Intersection": {}, "Difference": {0, 3, 0}, "Diff": {0, 3, 3}} {
		do := operations[name]
		require.Equal(t, want, [3]int{do(nil, nil), do(down, nil), do(nil, down)}, name)
	}
	for _, result := range []*numbers{bulk.Union(nil, down, sum), bulk.Intersection(nil, down, sum), bulk.Difference(nil, down), bulk.Difference(down, down)} {
		result.Set(0, 1)
		result.Set(9, 1)
		first, _, _ := result.Min()
		require.Equal(t, uint64(9), first, "the result has the order of the map that has one")
	}
	empty := bulk.Union[uint64, int](nil, nil, nil)
	empty.Set(1, 1)
	require.Equal(t, 1, empty.Len())
}

func TestZeroMapWithNoOrderTakesTheOthers(t *testing.T) {
	byValue := alex.NewMap[*int, int](func(a, b *int) int { return *a - *b })
	byValue.Set(new(1), 1)
	require.True(t, bulk.Union(new(alex.Map[*int, int]), byValue, nil).Equal(byValue))
}

func TestDisagreeingOrdersPanic(t *testing.T) {
	up := counting(new(int))
	down := func(a, b uint64) int { return cmp.Compare(b, a) }
	// These two disagree with up on just a few keys.
	swapped := func(a, b uint64) int {
		if a/4 == 250 && b/4 == 250 {
			a, b = b, a
		}
		return cmp.Compare(a, b)
	}
	coarse := func(a, b uint64) int { return cmp.Compare(a/2, b/2) }
	for i, pair := range [][2]*numbers{
		{filled(up, 0, 3, 1), filled(down, 0, 3, 1)},
		{filled(up, 0, 1, 1), filled(down, 5, 6, 1)},
		{filled(up, 0, 5000, 1), filled(down, 0, 1, 1)},
		{filled(up, 0, 5000, 1), filled(down, 9000, 14_000, 1)},
		{filled(nil, 0, 5000, 1), filled(down, 0, 2, 1)},
		{filled(nil, 0, 5000, 2), filled(down, 0, 5000, 3)},
		{filled(up, 0, 5000, 1), filled(swapped, 0, 5000, 1)},
		{filled(up, 1, 5000, 2), filled(coarse, 0, 5000, 2)},
	} {
		for name, do := range operations {
			for _, swap := range []int{0, 1} {
				func() {
					defer func() {
						require.Contains(t, fmt.Sprint(recover()), "comparison functions disagree", "%s of pair %d, swap %d", name, i, swap)
					}()
					do(pair[swap], pair[1-swap])
				}()
			}
		}
		require.NoError(t, cmp.Or(pair[0].Check(), pair[1].Check()))
	}
}

// A collator, for one, is not safe for two goroutines.
func TestComparisonsRunOnTheCallersGoroutine(t *testing.T) {
	var elsewhere atomic.Int64
	caller := func(a, b uint64) int {
		if a%1024 == 0 && !bytes.Contains(debug.Stack(), []byte("testing.tRunner")) {
			elsewhere.Add(1)
		}
		return cmp.Compare(a, b)
	}
	compared, natural := filled(caller, 0, 300, 3), filled(nil, 0, 200_000, 1)
	for name, do := range operations {
		do(compared, natural)
		do(natural, compared)
		require.Zero(t, elsewhere.Load(), name)
	}
}

func TestComparisonsAreFewWhereTheyCanBe(t *testing.T) {
	const n = 100_000
	calls := 0
	compare := counting(&calls)
	large := filled(compare, 0, 2*n, 2)
	edited := large.Clone()
	for key := uint64(1); key < 2*n; key += n / 5 {
		edited.Set(key, 1)
	}
	for _, c := range []struct {
		name  string
		other *numbers
		most  int
	}{
		{"small", filled(compare, 1, 2*n, n/10+1), n / 25},
		{"barely overlapping", filled(compare, 2*n-20, 4*n, 2), n / 100},
		{"a clone", edited, n / 50},
		{"itself", large, 0},
		{"small, with another function", filled(counting(&calls), 1, 2*n, n/10+1), n + n/25},
		{"interleaved, with another function", filled(counting(&calls), 0, 2*n, 3), 6 * n},
	} {
		for name, do := range operations {
			for _, pair := range [][2]*numbers{{large, c.other}, {c.other, large}} {
				calls = 0
				do(pair[0], pair[1])
				if c.name == "itself" || c.name == "a clone" || name != "Diff" { // which otherwise yields every key
					require.LessOrEqual(t, calls, c.most, "%s with %s", name, c.name)
				}
			}
		}
	}
	calls = 0
	other := edited.Clone()
	other.Set(1, 1)
	require.True(t, other.Equal(edited))
	require.Less(t, calls, 200, "Equal")
}

func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestResultsShareWhatTheyCan(t *testing.T) {
	const n = 1_000_000
	large := filled(nil, 0, n, 1)
	edited := large.Clone()
	edited.Delete(n / 2)
	whole := uint64(large.Stats().Bytes)
	for _, other := range []*numbers{filled(nil, 5, n, n/2), filled(nil, n-10, 2*n, 1), edited} {
		for name, do := range operations {
			if name != "Diff" {
				require.Less(t, allocated(func() { do(large, other) }), whole/8, name)
				require.Less(t, allocated(func() { do(other, large) }), whole/8, name)
			}
		}
	}
	compared := 0
	for range bulk.Diff(large, edited, func(int, int) bool { compared++; return true }) {
	}
	require.Less(t, compared, n/50)
}

func TestRepeatedUnionsStayCompact(t *testing.T) {
	var all *numbers
	for i := range uint64(1000) {
		from := i * 7919 % 1000 * 200
		all = bulk.Union(filled(nil, from, from+200, 1), all, nil)
	}
	require.NoError(t, all.Check())
	require.Less(t, all.Stats().Bytes, 2*alex.Collect(all.All()).Stats().Bytes)
}

func TestCallbacksMayWriteToTheArguments(t *testing.T) {
	for _, step := range []uint64{3, 5001} {
		a, b := filled(nil, 0, 20_000, 2), filled(nil, 0, 20_000, step)
		want := bulk.Union(a, b, sum)
		got := bulk.Union(a, b, func(key uint64, x, y int) int {
			a.From(key).Clear()
			b.Set(key+1, 7)
			return x + y
		})
		require.True(t, got.Equal(want))
	}
	old, now := filled(nil, 0, 20_000, 2), filled(nil, 0, 20_000, 3)
	for key, change := range bulk.Diff(old, now, nil) {
		old.Delete(key)
		if change.InNew {
			old.Set(key, change.New)
		}
	}
	require.True(t, old.Equal(now))
}

func TestDiffStopsAndStartsAgain(t *testing.T) {
	diff := bulk.Diff(filled(nil, 0, 20_000, 2), filled(nil, 10_000, 30_000, 3), nil)
	for _, last := range []uint64{0, 10_002, 25_000} {
		var seen uint64
		for seen = range diff {
			if seen >= last {
				break
			}
		}
		require.Equal(t, last, seen)
	}
}

func TestEqualKeysAreKeptAsInTheFirstMap(t *testing.T) {
	events := func(n int, zone *time.Location) *alex.Map[event, int] {
		m := new(alex.Map[event, int])
		for i := range n {
			m.Set(event{At: time.Unix(int64(i), 0).In(zone)}, 0)
		}
		return m
	}
	for _, sizes := range [][2]int{{3, 3000}, {3000, 3}, {1000, 1000}} {
		a, b := events(sizes[0], time.UTC), events(sizes[1], time.FixedZone("east", 3600))
		for _, result := range []*alex.Map[event, int]{bulk.Union(a, b, nil), bulk.Intersection(a, b, nil)} {
			first, _, _ := result.Min()
			require.Equal(t, time.UTC, first.At.Location())
		}
	}
}

func TestEqualReadsSharedValuesThatMayDifferFromThemselves(t *testing.T) {
	var m alex.Map[uint64, [1]struct{ V any }]
	for key := range uint64(5000) {
		m.Set(key, [1]struct{ V any }{{key}})
	}
	require.True(t, m.Equal(m.Clone()))
	for _, odd := range []any{math.NaN(), t.Name} {
		m.Set(2500, [1]struct{ V any }{{odd}})
		require.False(t, m.Equal(m.Clone()))
	}
}

func TestCallsAreReads(t *testing.T) {
	a, b := filled(nil, 0, 40_000, 2), filled(nil, 30_000, 90_000, 3)
	var readers sync.WaitGroup
	for range 4 {
		readers.Go(func() {
			for _, result := range []*numbers{bulk.Union(a, b, nil), bulk.Difference(a, b), bulk.Intersection(a, a, nil)} {
				result.Set(2, 9)
			}
			diffLen(a, b)
		})
	}
	readers.Wait()
	require.Equal(t, 1, a.At(2))
}
