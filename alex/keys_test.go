package alex_test

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
)

func TestFieldsDoNotRunTogether(t *testing.T) {
	texts := []string{"", "\x00", "\x00\x00", "\x01", "a", "a\x00", "a\x00b", "a\x01", "ab", "b", "\xff", "\xff\xff"}
	var (
		paths    []path
		versions []version
		events   []event
	)
	for _, a := range texts {
		for _, b := range texts {
			paths = append(paths, path{a, b}, path{a + b})
		}
		for _, seq := range []uint64{0, 1, 'b' << 56, math.MaxUint64} {
			versions = append(versions, version{a, seq})
		}
		for _, score := range []float64{math.NaN(), math.Inf(-1), math.Copysign(0, -1), 0, math.MaxFloat64, math.Inf(1)} {
			events = append(events, event{Score: score, id: a}, event{score, time.Unix(0, 0), a, true})
		}
	}
	var points []point
	for _, series := range []int64{math.MinInt64, -1, 0, math.MaxInt64} {
		for _, at := range []int64{math.MinInt64, -1, 0, math.MaxInt64} {
			points = append(points, point{series, at}, point{series, at ^ 1})
		}
	}
	eachKernel(t, func(t *testing.T) {
		eachSize(t, func(t *testing.T) {
			checkKeys(t, paths, paths...)
			checkKeys(t, versions, versions...)
			checkKeys(t, events, events...)
			checkKeys(t, points, points...)
		})
	})
}

func TestKeysThatDifferOnlyInTheLastField(t *testing.T) {
	n := 1_000_000
	if testing.Short() {
		n = 30_000
	}
	keys, name := make([]version, n), strings.Repeat("same", 10)
	for i, seq := range rand.New(rand.NewPCG(1, 1)).Perm(n) {
		keys[i] = version{name, uint64(seq)}
	}
	var m alex.Map[version, int]
	m.SetBatch(keys, make([]int, n))
	require.NoError(t, m.Check())
	require.True(t, m.ContainsAll(slices.Values(keys)))
	require.Equal(t, 12_345, m.Index(version{name, 12_345}))
	stats := m.Stats()
	requireCompact(t, stats, promisedBytes[version]())
	require.Less(t, stats.MeanError, 8.0, "the codes tell the keys apart")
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
	eachSize(t, func(t *testing.T) { checkKeys(t, times, times...) })

	var m alex.Map[time.Time, int]
	m.Set(now, 1)
	sameResult(1, false)(t)(m.Set(now.UTC().Round(0), 2))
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
			m, err := alex.FromSorted(keys, sequence(0, n))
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
			eachSize(t, func(t *testing.T) {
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
	const reason = "alex: key type alex_test.account has no natural order: field Balance (*big.Int) is a pointer; give NewMap a comparison function"
	var (
		m      alex.Map[account, int]
		multi  alex.MultiMap[account, int]
		shared alex.SyncMap[account, int]
		key    account
	)
	require.PanicsWithValue(t, reason, func() { m.Set(key, 1) })
	require.PanicsWithValue(t, reason, func() { multi.Add(key, 1) })
	require.PanicsWithValue(t, reason, func() { shared.Set(key, 1) })
	require.PanicsWithValue(t, reason, func() { alex.Collect(zip([]account{key}, []int{1})) })
	_, err := alex.FromSorted([]account{key}, []int{1})
	require.ErrorContains(t, err, "field Balance")

	sameResult(0, false)(t)(m.Get(key))
	sameResult(0, false)(t)(m.Delete(key))
	sameResult(0, false)(t)(shared.Get(key))
	require.Zero(t, m.From(key).Above(key).Len()+shared.Snapshot().Len())
}

func TestCopiesKeepTheOrder(t *testing.T) {
	m := alex.NewMap[int, int](func(a, b int) int { return cmp.Compare(b, a) })
	empty := alex.NewSyncMap(m)
	m.SetBatch(sequence(0, 100), sequence(0, 100))
	cleared, clearedShared := m.Clone(), alex.NewSyncMap(m)
	cleared.Clear()
	clearedShared.Clear()
	for _, other := range []*alex.Map[int, int]{
		m.Clone(), m.From(50).Clone(), m.From(-1).Clone(), cleared,
		empty.Snapshot(), clearedShared.Snapshot(), alex.NewSyncMap(m).Snapshot(),
	} {
		other.SetBatch([]int{-5, 500}, []int{0, 0})
		first, _, _ := other.Min()
		require.Equal(t, 500, first)
	}
}

func TestComparisonThatPanicsLeavesTheMapValid(t *testing.T) {
	eachSize(t, func(t *testing.T) {
		random, fuse := rand.New(rand.NewPCG(1, 1)), -1
		m := alex.NewMap[int, int](func(a, b int) int {
			if fuse--; fuse == 0 {
				panic("compare")
			}
			return cmp.Compare(a, b)
		})
		var want oracle[int, int]
		fails := func(write func()) (failed bool) {
			defer func() { fuse, failed = -1, recover() == "compare" }()
			fuse = 1 + random.IntN(40)
			write()
			return false
		}
		for i := range 3000 {
			key := random.IntN(600)
			if i%5 == 0 {
				m.Clone()
			}
			switch i % 7 {
			case 0:
				if !fails(func() { m.Delete(key) }) {
					want.delete(key)
				}
			case 1:
				if !fails(func() { m.From(key).To(key + 3).Clear() }) {
					from, _ := want.search(key)
					want = slices.Delete(want, from, want.after(key+3))
				}
			case 2:
				if !fails(func() { m.Update(key, func(int, bool) int { return i }) }) {
					want.set(key, i)
				}
			default:
				if !fails(func() { m.Set(key, i) }) {
					want.set(key, i)
				}
			}
		}
		require.NoError(t, m.Check())
		sameEntries(t, want, m.All())
	})
}

// A priority queue of pointers changes a key between its removal and its return.
func TestDeletedKeysAreNeverComparedAgain(t *testing.T) {
	eachSize(t, func(t *testing.T) {
		gone := map[*int]bool{}
		m := alex.NewMap[*int, int](func(a, b *int) int {
			require.False(t, gone[a] || gone[b])
			return cmp.Compare(*a, *b)
		})
		order := rand.New(rand.NewPCG(1, 1)).Perm(1500)
		for i := range order {
			m.Set(&order[i], i)
		}
		for i := range order[:1400] {
			span := m.From(&order[i]).To(new(order[i] + i%2*i%40))
			if gone[&order[i]] {
				continue
			}
			keys := slices.Collect(span.Keys())
			if len(keys) == 1 {
				m.Delete(keys[0])
			} else {
				span.Clear()
			}
			for _, key := range keys {
				gone[key] = true
			}
			m.Contains(new(order[i] + 1))
		}
		require.NoError(t, m.Check())
	})
}

// keptKeys looks up keys that live on the stack, in a map whose comparison keeps them.
func keptKeys[K any](stored K, lookUp func(m *alex.Map[K, int], n int)) (kept []K) {
	m := alex.NewMap[K, int](func(_, sought K) int { kept = append(kept, sought); return 1 })
	m.Set(stored, 0)
	for n := range 3 {
		lookUp(m, n)
	}
	runtime.GC()
	return kept
}

func TestComparisonMayKeepItsArguments(t *testing.T) {
	require.Equal(t, []string{"a", "b", "c"}, keptKeys("", func(m *alex.Map[string, int], n int) {
		m.Get(string([]byte{'a' + byte(n), 0}[:1+n/5]) + "!"[:n/5])
	}))
	require.Equal(t, [][]byte{{0, 7}, {1, 7}, {2, 7}}, keptKeys(nil, func(m *alex.Map[[]byte, int], n int) {
		m.Get([]byte{byte(n), 7})
	}))
	require.Equal(t, []**int{new(new(0)), new(new(1)), new(new(2))}, keptKeys(nil, func(m *alex.Map[**int, int], n int) {
		m.Floor(new(&n))
	}))
	type mixed struct {
		boxes [2]fmt.Stringer
		names []string
	}
	var want []mixed
	for n := range 3 {
		want = append(want, mixed{[2]fmt.Stringer{time.Duration(n + 1000), new(time.Month(n))}, []string{"x"}})
	}
	require.Equal(t, want, keptKeys(mixed{}, func(m *alex.Map[mixed, int], n int) {
		m.Contains(mixed{[2]fmt.Stringer{time.Duration(n + 1000), new(time.Month(n))}, []string{"x"}})
	}))
}

func checkReadsAllocateNothing[K any](t *testing.T, keyAt func(uint64) K) {
	t.Helper()
	m := newMap[K, int]()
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
	checkReadsAllocateNothing(t, func(n uint64) []byte { return append(make([]byte, 5000), binaryText(n)...) })
	checkReadsAllocateNothing(t, pointKey)
	checkReadsAllocateNothing(t, timeKey)
	checkReadsAllocateNothing(t, eventKey)
	checkReadsAllocateNothing(t, boxedKey)
	if !raceEnabled { // under which a sync.Pool drops what it is given
		checkReadsAllocateNothing(t, versionKey)
	}
}

func checkHardOrders[K any](t *testing.T, keyOf func(uint64) K) {
	eachOrder(t, 24_000, func(t *testing.T, numbers []uint64) {
		m := newMap[K, int]()
		for _, n := range numbers {
			m.Set(keyOf(n), int(n))
		}
		require.NoError(t, m.Check())
		require.Equal(t, len(numbers), m.Len())
		requireCompact(t, m.Stats(), promisedBytes[K]())
		for _, n := range numbers[10_001:] {
			sameResult(int(n), true)(t)(m.Delete(keyOf(n)))
		}
		require.NoError(t, m.Check())
		requireCompact(t, m.Stats(), promisedBytes[K]()*9/4)
	})
}

func TestHardOrdersOfOtherKeys(t *testing.T) {
	checkHardOrders(t, func(n uint64) point { return point{int64(n>>8 ^ 1<<55), int64(n & 255)} })
	if !testing.Short() {
		checkHardOrders(t, func(n uint64) string { return fmt.Sprintf("id:%020d", n) })
		checkHardOrders(t, boxedKey)
	}
}
