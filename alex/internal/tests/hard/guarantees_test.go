package hard_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
	"github.com/alexmap/alexmap/internal/keysets"
	"github.com/alexmap/alexmap/internal/limits"
)

func TestHardOrdersStaySmallAndRight(t *testing.T) {
	maptest.EachOrder(t, maptest.Size(120_000, 25_000), func(t *testing.T, keys []uint64) {
		var m alex.Map[uint64, uint64]
		for i, key := range keys {
			m.Set(key, key)
			if i%(1<<10+i>>14<<13) == 0 {
				maptest.RequireCompact(t, m.Stats(), 40)
			}
		}
		require.NoError(t, m.Check())
		require.True(t, slices.Equal(slices.Sorted(slices.Values(keys)), slices.Collect(m.Values())))
		require.True(t, m.ContainsAll(slices.Values(keys)))

		for i, key := range keys[:len(keys)-10_001] {
			m.Delete(key)
			if i%4096 == 0 {
				maptest.RequireCompact(t, m.Stats(), 64)
			}
		}
		require.NoError(t, m.Check())
		require.LessOrEqual(t, maptest.HeldBytes(&m), 64*10_001)

		m.SetBatch(keys, keys)
		require.LessOrEqual(t, maptest.HeldBytes(&m), 40*len(keys))
	})
}

// Thinning every leaf at the same rate is the worst case for memory.
func TestEvenThinningStaysSmall(t *testing.T) {
	for _, set := range keysets.Shapes {
		keys := set.Keys(150_000, rand.New(rand.NewPCG(1, 1)))
		m, err := alex.FromSorted(keys, keys)
		require.NoError(t, err)
		for m.Len() > 10_000 {
			i := 0
			m.DeleteFunc(func(uint64, uint64) bool { i++; return i%12 == 0 })
			maptest.RequireCompact(t, m.Stats(), 62) // the allocator's rounding takes the rest
		}
	}
}

func TestSlidingWindowGivesMemoryBack(t *testing.T) {
	const window = 12_000
	var m alex.Map[uint64, uint64]
	for i := range uint64(100 * window) {
		m.Set(3*i, i)
		if i < window {
			continue
		}
		if _, oldest, _ := m.PopMin(); oldest != i-window {
			t.Fatalf("popped %d at %d", oldest, i)
		}
		if i%4999 == 0 {
			maptest.RequireCompact(t, m.Stats(), 64)
		}
	}
	require.NoError(t, m.Check())
	require.LessOrEqual(t, maptest.HeldBytes(&m), 64*window)
}

func TestOneKeyAtALimitDoesNotThrash(t *testing.T) {
	restructurings := func(m *alex.Map[uint64, uint64]) uint64 { s := m.Stats(); return s.Splits + s.Merges + s.Retrains }
	// Every size on the way up and down is tried, and so every limit.
	flicker := func(t *testing.T, m *alex.Map[uint64, uint64], key uint64) {
		before := restructurings(m)
		for range 40 {
			m.Delete(key)
			m.Set(key, key)
		}
		require.LessOrEqual(t, restructurings(m)-before, uint64(8), "at %d keys", m.Len())
	}
	for _, sizes := range []limits.Sizes{limits.Standard, limits.Small} {
		t.Cleanup(limits.Use(sizes))
		maptest.EachOrder(t, maptest.Size(700, 200), func(t *testing.T, keys []uint64) {
			var m alex.Map[uint64, uint64]
			for _, key := range keys {
				m.Set(key, key)
				flicker(t, &m, key)
			}
			for _, key := range keys {
				flicker(t, &m, key)
				m.Delete(key)
			}
		})
	}
}
