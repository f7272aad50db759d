package keys_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
)

func TestCopiesKeepTheOrder(t *testing.T) {
	m := alex.NewMap[int, int](func(a, b int) int { return cmp.Compare(b, a) })
	empty := alex.NewSyncMap(m)
	m.SetBatch(maptest.Sequence(0, 100), maptest.Sequence(0, 100))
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
	maptest.EachSize(t, func(t *testing.T) {
		random, fuse := rand.New(rand.NewPCG(1, 1)), -1
		m := alex.NewMap[int, int](func(a, b int) int {
			fuse--
			if fuse == 0 {
				panic("compare")
			}
			return cmp.Compare(a, b)
		})
		var want maptest.Oracle[int, int]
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
					want.Delete(key)
				}
			case 1:
				if !fails(func() { m.From(key).To(key + 3).Clear() }) {
					from, _ := want.Search(key)
					want = slices.Delete(want, from, want.After(key+3))
				}
			case 2:
				if !fails(func() { m.Update(key, func(int, bool) int { return i }) }) {
					want.Set(key, i)
				}
			default:
				if !fails(func() { m.Set(key, i) }) {
					want.Set(key, i)
				}
			}
		}
		require.NoError(t, m.Check())
		maptest.SameEntries(t, want, m.All())
	})
}

// A priority queue of pointers changes a key between its removal and its return.
func TestDeletedKeysAreNeverComparedAgain(t *testing.T) {
	maptest.EachSize(t, func(t *testing.T) {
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

// slog.Value keeps a string's bytes behind a pointer that only its package understands.
func TestKeyWhosePointersOnlyItsPackageKnows(t *testing.T) {
	m := alex.NewMap[slog.Value, int](func(a, b slog.Value) int { return strings.Compare(a.String(), b.String()) })
	m.Set(slog.StringValue("hello"), 1)
	b := []byte("hello")
	require.Equal(t, 1, m.At(slog.StringValue(string(b))))
}

func TestKeysThatAreMapsOrClosures(t *testing.T) {
	require.Equal(t, []map[string]int{{"n": 0}, {"n": 1}, {"n": 2}}, keptKeys(nil, func(m *alex.Map[map[string]int, int], n int) {
		m.Get(map[string]int{"n": n})
	}))
	for want, kept := range keptKeys(nil, func(m *alex.Map[func() int, int], n int) { m.Get(func() int { return n }) }) {
		require.Equal(t, want, kept())
	}
	text := func(key map[string]int) string {
		data, err := json.Marshal(key)
		require.NoError(t, err)
		return string(data)
	}
	m := alex.NewMap[map[string]int, int](func(a, b map[string]int) int { return strings.Compare(text(a), text(b)) })
	for n := range 100 {
		m.Set(map[string]int{"n": n}, n)
	}
	require.Equal(t, 42, m.At(map[string]int{"n": 42}))
}

// Each depth of the stack puts its growth at another point of a lookup.
func TestKeptKeysSurviveTheStack(t *testing.T) {
	var kept []string
	m := alex.NewMap[string, int](func(a, b string) int {
		kept = append(kept, a, b)
		return strings.Compare(a, b)
	})
	m.Set("0000", 0)
	for depth := range 2000 {
		var done sync.WaitGroup
		done.Go(func() {
			maptest.AtDepth(depth, func() {
				b := [4]byte{'0' + byte(depth/1000), '0' + byte(depth/100%10), '0' + byte(depth/10%10), '0' + byte(depth%10)}
				m.Get(string(b[:]))
			})
		})
		done.Wait()
	}
	runtime.GC()
	require.Len(t, kept, 4000)
	for depth := range 2000 {
		require.Equal(t, []string{"0000", fmt.Sprintf("%04d", depth)}, kept[2*depth:][:2])
	}
}

// Such a comparison is a mistake. It may get a panic or a wrong answer, but no key that was never stored.
func TestComparisonThatWritesDuringARead(t *testing.T) {
	maptest.EachSize(t, func(t *testing.T) {
		for _, n := range []int{2, 12, 300} {
			for fuse := range 12 {
				var m *alex.Map[string, int]
				armed := -1
				m = alex.NewMap[string, int](func(a, b string) int {
					assert.True(t, a == "" || a[0] == 'k')
					armed--
					if armed == -1 {
						m.Below(fmt.Sprintf("k%03d", n-1)).Clear()
					}
					return strings.Compare(a, b)
				})
				for i := range n {
					m.Set(fmt.Sprintf("k%03d", i), i)
				}
				func() {
					defer func() { _ = recover() }()
					armed = fuse
					for key := range m.From("k001").To(fmt.Sprintf("k%03d", n-1)).Keys() {
						assert.True(t, key == "" || key[0] == 'k')
					}
				}()
				armed = -1
				require.NoError(t, m.Check())
			}
		}
	})
}

// A loop searches for the last key that it yielded, and for no earlier one.
func TestADeletedKeyMayChangeAfterTheLoopsNextStep(t *testing.T) {
	for _, n := range []int{10, 5000} {
		m := alex.NewMap[*int, bool](func(a, b *int) int { return cmp.Compare(*a, *b) })
		for i := range n {
			m.Set(new(i), true)
		}
		visited, previous := 0, new(0)
		for key := range m.Keys() {
			*previous += 2 * n
			require.Equal(t, visited, *key)
			m.Delete(key)
			previous = key
			visited++
		}
		require.Equal(t, n, visited)
		require.Zero(t, m.Len())
	}
}
