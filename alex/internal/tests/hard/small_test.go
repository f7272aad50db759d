package hard_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
)

// thresholdSizes lie on both sides of each size at which a map changes its representation.
var thresholdSizes = []int{1, 2, 4, 5, 16, 17, 64, 65, 66, 129, 1023, 1024, 1025, 3000}

func path(i int) string { return fmt.Sprintf("src/%d/main/generated/models/%05d", i/1000, i) }

// checkEverySize fills, walks and empties maps whose i-th entry is given. compare may be nil.
func checkEverySize[K any, V comparable](t *testing.T, compare func(a, b K) int, key func(int) K, value func(int) V) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range thresholdSizes {
		m := alex.NewMap[K, V](compare)
		keys, values := make([]K, n), make([]V, n)
		for _, i := range random.Perm(n) {
			keys[i], values[i] = key(i), value(i)
			m.Set(keys[i], values[i])
		}
		require.NoError(t, m.Check())
		require.Equal(t, keys, slices.Collect(m.Keys()))
		require.True(t, slices.Equal(values[n/3:], slices.Collect(m.From(keys[n/3]).Values())))
		i := n
		for _, v := range m.Backward() {
			i--
			require.True(t, values[i] == v)
		}
		require.Zero(t, i)
		for left, i := range random.Perm(n) {
			old, ok := m.Delete(key(i))
			require.True(t, ok && old == values[i] && !m.Contains(keys[i]))
			if left%100 == 0 {
				require.NoError(t, m.Check())
			}
		}
		require.Zero(t, m.Len())
	}
}

func TestEveryFormWithEveryLayout(t *testing.T) {
	number, bytes := func(i int) int { return 3 * i }, func(i int) []byte { return []byte(path(i)) }
	pointer, large := func(i int) *int { return &i }, func(i int) [70]int { return [70]int{69: i} }
	checkEverySize(t, nil, number, pointer)
	checkEverySize(t, nil, number, large)
	checkEverySize(t, nil, func(i int) float32 { return float32(i - 9) }, func(int) struct{} { return struct{}{} })
	checkEverySize(t, nil, path, pointer)
	checkEverySize(t, nil, bytes, pointer)
	checkEverySize(t, nil, bytes, large)
	checkEverySize(t, cmp.Compare[int], number, pointer)
	checkEverySize(t, cmp.Compare[int], number, large)
	checkEverySize(t, cmp.Compare[int16], func(i int) int16 { return int16(i) }, func(int) struct{} { return struct{}{} })
	checkEverySize(t, strings.Compare, path, pointer)
}

// A comparison function that never reports a tie can put many keys of no size into a map.
func TestEntriesOfNoSizeFillATree(t *testing.T) {
	m := alex.NewMap[struct{}, struct{}](func(_, _ struct{}) int { return -1 })
	for range 500 {
		m.Set(struct{}{}, struct{}{})
	}
	clone := m.Clone()
	runtime.GC()
	for range 400 {
		m.PopMin()
	}
	require.Equal(t, 100, m.Len())
	require.Equal(t, 500, clone.Len())
}

func TestDeletesInOrderLeaveOtherKeysAndClonesAlone(t *testing.T) {
	maptest.EachSize(t, func(t *testing.T) {
		const n = 3000
		var m alex.Map[int, int]
		m.SetBatch(maptest.Sequence(0, n), maptest.Sequence(1, n))
		clone := m.Clone()
		for key := range n {
			old, ok := m.Delete(key)
			require.True(t, ok)
			require.Equal(t, key+1, old)
			if key%7 == 0 { // a miss ends the streak
				_, ok = m.Delete(key)
				require.False(t, ok)
			}
			if key%500 == 0 {
				require.NoError(t, m.Check())
				require.Equal(t, n-1-key, m.Len())
				require.NoError(t, clone.Check())
				require.Equal(t, old, clone.At(key))
				clone = m.Clone()
			}
		}
		require.Zero(t, m.Len())
	})
}

func TestClonesOfASmallMapAreIndependent(t *testing.T) {
	for _, n := range thresholdSizes {
		var m alex.Map[string, int]
		for i := range n {
			m.Set(path(i), i)
		}
		want := maps.Collect(m.All())
		clones := make([]*alex.Map[string, int], 4)
		var cloners sync.WaitGroup
		for i := range clones {
			cloners.Go(func() {
				clones[i] = m.Clone()
				clones[i].Set(path(0), -i)
			})
		}
		cloners.Wait()
		require.Equal(t, want, maps.Collect(m.All()))
		m.PopMax()
		m.From(path(1)).Clear()
		require.Equal(t, min(n-1, 1), m.Len())
		for i, clone := range clones {
			want[path(0)] = -i
			require.Equal(t, want, maps.Collect(clone.All()))
			require.NoError(t, clone.Check())
		}
	}
}

func TestByteKeysTakeNoMoreThanStrings(t *testing.T) {
	for _, n := range []int{10, 500, 20_000} {
		var (
			strings alex.Map[string, int]
			slices  alex.Map[[]byte, int]
		)
		for i := range n {
			strings.Set(path(i), i)
			slices.Set([]byte(path(i)), i)
		}
		// Large leaves may be old ones of about the size that was asked for.
		require.InEpsilon(t, strings.Stats().Bytes, slices.Stats().Bytes, 0.05)
	}
}

func TestByteKeysComeBackAsTheyWereSet(t *testing.T) {
	for _, least := range [][]byte{nil, {}} {
		var m alex.Map[[]byte, int]
		m.Set(least, 0)
		for i := range 1100 {
			m.Set([]byte(path(i)), i)
			first, _, _ := m.Min()
			last, _, _ := m.Max()
			require.Equal(t, least == nil, first == nil)
			require.Len(t, last, cap(last), "an append must not write to the map's memory")
		}
	}
}

// The kernels arrange pointers that the collector has to see move.
func TestPointersSurviveInsertsDuringCollections(t *testing.T) {
	maptest.EachKernel(t, func(t *testing.T) {
		done := make(chan struct{})
		var collector sync.WaitGroup
		collector.Go(func() {
			for {
				select {
				case <-done:
					return
				default:
					runtime.GC()
				}
			}
		})
		var m alex.Map[uint64, *[2]uint64]
		random := rand.New(rand.NewPCG(1, 2))
		for range 50_000 {
			key := random.Uint64()
			m.Set(key, &[2]uint64{key, ^key})
		}
		close(done)
		collector.Wait()
		for key, value := range m.All() {
			require.True(t, *value == [2]uint64{key, ^key})
		}
	})
}

func TestASlidingWindowCopiesLittleForEachSnapshot(t *testing.T) {
	if maptest.RaceEnabled {
		t.Skip("the race detector empties pools")
	}
	const steps = 50_000
	for _, size := range []uint64{1000, 30_000} {
		var m alex.Map[uint64, uint64]
		slide := func(from, to uint64) {
			for key := from; key < to; key++ {
				m.Set(key, key)
				if key >= size {
					m.PopMin()
				}
				if key%100 == 0 {
					m.Clone()
				}
			}
		}
		slide(0, 2*size)
		before := maptest.AllocatedBytes()
		slide(2*size, 2*size+steps)
		require.Less(t, (maptest.AllocatedBytes()-before)/steps, 250, size)
		require.NoError(t, m.Check())
	}
}
