package keys_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
)

func TestFieldsDoNotRunTogether(t *testing.T) {
	texts := []string{"", "\x00", "\x00\x00", "\x01", "a", "a\x00", "a\x00b", "a\x01", "ab", "b", "\xff", "\xff\xff"}
	var (
		paths    []maptest.Path
		versions []maptest.Version
		events   []maptest.Event
	)
	for _, a := range texts {
		for _, b := range texts {
			paths = append(paths, maptest.Path{a, b}, maptest.Path{a + b})
		}
		for _, seq := range []uint64{0, 1, 'b' << 56, math.MaxUint64} {
			versions = append(versions, maptest.Version{Name: a, Seq: seq})
		}
		for _, score := range []float64{math.NaN(), math.Inf(-1), math.Copysign(0, -1), 0, math.MaxFloat64, math.Inf(1)} {
			events = append(events, maptest.NewEvent(score, time.Time{}, a, false), maptest.NewEvent(score, time.Unix(0, 0), a, true))
		}
	}
	var points []maptest.Point
	for _, series := range []int64{math.MinInt64, -1, 0, math.MaxInt64} {
		for _, at := range []int64{math.MinInt64, -1, 0, math.MaxInt64} {
			points = append(points, maptest.Point{Series: series, At: at}, maptest.Point{Series: series, At: at ^ 1})
		}
	}
	maptest.EachKernel(t, func(t *testing.T) {
		maptest.EachSize(t, func(t *testing.T) {
			maptest.CheckKeys(t, paths, paths...)
			maptest.CheckKeys(t, versions, versions...)
			maptest.CheckKeys(t, events, events...)
			maptest.CheckKeys(t, points, points...)
		})
	})
}

func TestKeysThatDifferOnlyInTheLastField(t *testing.T) {
	n := 1_000_000
	if testing.Short() {
		n = 30_000
	}
	keys, name := make([]maptest.Version, n), strings.Repeat("same", 10)
	for i, seq := range rand.New(rand.NewPCG(1, 1)).Perm(n) {
		keys[i] = maptest.Version{Name: name, Seq: uint64(seq)}
	}
	var m alex.Map[maptest.Version, int]
	m.SetBatch(keys, make([]int, n))
	require.NoError(t, m.Check())
	require.True(t, m.ContainsAll(slices.Values(keys)))
	require.Equal(t, 12_345, m.Index(maptest.Version{Name: name, Seq: 12_345}))
	stats := m.Stats()
	maptest.RequireCompact(t, stats, maptest.PromisedBytes[maptest.Version]())
	require.Less(t, stats.MeanError, 8.0, "the normalized keys tell the keys apart")
	require.Less(t, stats.Leaves, n/100)
}

func TestTimesAreInstants(t *testing.T) {
	now := time.Now()
	times := []time.Time{{}, now, now.Round(0), now.In(time.FixedZone("west", -7200)), now.Add(1)}
	const farthest = min(200_000_000_000, math.MaxInt/2)
	for _, year := range []int{-farthest, -1, 1, 1677, 1678, 1969, 2262, 2263, 9999, farthest} {
		for i := range 30 {
			times = append(times, time.Date(year, 6, 1, 0, 0, 0, i*33_333_333, time.UTC))
		}
	}
	maptest.EachSize(t, func(t *testing.T) { maptest.CheckKeys(t, times, times...) })

	var m alex.Map[time.Time, int]
	m.Set(now, 1)
	maptest.SameResult(1, false)(t)(m.Set(now.UTC().Round(0), 2))
}

func TestSlicesInKeysAreCopied(t *testing.T) {
	const n = 500
	buffer := make([]byte, 0, 8)
	keyAt := func(i int) []byte { return fmt.Appendf(buffer[:0], "%04d", i) }
	entries := func(yield func([]byte, int) bool) {
		for i := 0; i < n && yield(keyAt(i), i); i++ {
		}
	}
	for name, build := range map[string]func() *alex.Map[[]byte, int]{
		"Set": func() *alex.Map[[]byte, int] {
			m := new(alex.Map[[]byte, int])
			m.SetAll(entries)
			return m
		},
		"Update": func() *alex.Map[[]byte, int] {
			m := new(alex.Map[[]byte, int])
			for key, value := range entries {
				m.Clone()
				m.Update(key, func(int, bool) int { clear(key); return value })
			}
			return m
		},
		"Collect": func() *alex.Map[[]byte, int] { return alex.Collect(entries) },
		"FromSorted": func() *alex.Map[[]byte, int] {
			var keys [][]byte
			for key := range entries {
				keys = append(keys, slices.Clone(key))
			}
			m, err := alex.FromSorted(keys, maptest.Sequence(0, n))
			require.NoError(t, err)
			for _, key := range keys {
				clear(key)
			}
			return m
		},
		"SyncMap": func() *alex.Map[[]byte, int] {
			var s alex.SyncMap[[]byte, int]
			for key, value := range entries {
				s.Update(key, func(int, bool) int { clear(key); return value })
			}
			return s.Snapshot()
		},
	} {
		t.Run(name, func(t *testing.T) {
			maptest.EachSize(t, func(t *testing.T) {
				m := build()
				require.NoError(t, m.Check())
				kept := slices.Collect(m.Keys())
				for key := range entries {
					m.Delete(key)
					m.Set(append(key, 'x'), 0)
				}
				require.Len(t, kept, n)
				for i, key := range kept {
					require.Equal(t, keyAt(i), key)
					require.Equal(t, len(key), cap(key), "an append must not write into the map")
				}
			})
		})
	}
}

func TestKeysWithNoOrder(t *testing.T) {
	type account struct {
		Name    string
		Balance *big.Int
	}
	const reason = "alex: key type keys_test.account has no natural order: field Balance (*big.Int) is a pointer; give NewMap a comparison function"
	var (
		m      alex.Map[account, int]
		multi  alex.MultiMap[account, int]
		shared alex.SyncMap[account, int]
		key    account
	)
	require.PanicsWithValue(t, reason, func() { m.Set(key, 1) })
	require.PanicsWithValue(t, reason, func() { multi.Add(key, 1) })
	require.PanicsWithValue(t, reason, func() { shared.Set(key, 1) })
	require.PanicsWithValue(t, reason, func() { alex.Collect(maptest.Zip([]account{key}, []int{1})) })
	_, err := alex.FromSorted([]account{key}, []int{1})
	require.ErrorContains(t, err, "field Balance")

	maptest.SameResult(0, false)(t)(m.Get(key))
	maptest.SameResult(0, false)(t)(m.Delete(key))
	maptest.SameResult(0, false)(t)(shared.Get(key))
	require.Zero(t, m.From(key).Above(key).Len()+shared.Snapshot().Len())
}

func checkReadsAllocateNothing[K any](t *testing.T, keyAt func(uint64) K) {
	t.Helper()
	m := maptest.NewMap[K, int]()
	keys, values, sum := make([]K, 300), make([]int, 300), 0
	for i := range keys {
		keys[i] = keyAt(uint64(i) * 0x9E3779B97F4A7C15)
		m.Set(keys[i], 1)
	}
	c := m.Cursor()
	require.Zero(t, testing.AllocsPerRun(100, func() {
		sum = m.GetBatch(keys, values, nil) + m.At(keys[0]) + m.From(keys[1]).To(keys[1]).Len()
		m.Floor(keys[2])
		m.Index(keys[3])
		c.Seek(keys[4])
		for _, value := range m.From(keys[5]).To(keys[5]).Backward() {
			sum += value
		}
	}), "%T", m)
	require.Equal(t, len(keys)+3, sum)
}

func TestReadsOfAnyKeyAllocateNothing(t *testing.T) {
	checkReadsAllocateNothing(t, func(n uint64) []byte { return append(make([]byte, 5000), maptest.BinaryText(n)...) })
	checkReadsAllocateNothing(t, maptest.PointKey)
	checkReadsAllocateNothing(t, maptest.TimeKey)
	checkReadsAllocateNothing(t, maptest.EventKey)
	checkReadsAllocateNothing(t, maptest.BoxedKey)
	if !maptest.RaceEnabled { // under which a sync.Pool drops what it is given
		checkReadsAllocateNothing(t, maptest.VersionKey)
	}
}

func checkHardOrders[K any](t *testing.T, keyOf func(uint64) K) {
	maptest.EachOrder(t, 24_000, func(t *testing.T, numbers []uint64) {
		m := maptest.NewMap[K, int]()
		for _, n := range numbers {
			m.Set(keyOf(n), int(n))
		}
		require.NoError(t, m.Check())
		require.Equal(t, len(numbers), m.Len())
		maptest.RequireCompact(t, m.Stats(), maptest.PromisedBytes[K]())
		for _, n := range numbers[10_001:] {
			maptest.SameResult(int(n), true)(t)(m.Delete(keyOf(n)))
		}
		require.NoError(t, m.Check())
		maptest.RequireCompact(t, m.Stats(), maptest.PromisedBytes[K]()*9/4)
	})
}

func TestHardOrdersOfOtherKeys(t *testing.T) {
	checkHardOrders(t, func(n uint64) maptest.Point { return maptest.Point{Series: int64(n>>8 ^ 1<<55), At: int64(n & 255)} })
	if !testing.Short() {
		checkHardOrders(t, func(n uint64) string { return fmt.Sprintf("id:%020d", n) })
		checkHardOrders(t, maptest.BoxedKey)
	}
}
