package hard_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"weak"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
	"github.com/alexmap/alexmap/internal/keysets"
	"github.com/alexmap/alexmap/internal/limits"
)

// checkVersions keeps a clone after each write, and drops the oldest.
func checkVersions[K any](t *testing.T, n, writes int, keyOf func(uint64) K, next func(i int, random *rand.Rand) uint64) {
	const kept, mostBytes = 500, 8_000
	random := rand.New(rand.NewPCG(1, 1))
	m := maptest.NewMap[K, int]()
	for i := range n {
		m.Set(keyOf(uint64(i)<<20), -1)
	}
	type version struct {
		m   *alex.Map[K, int]
		key K
	}
	var versions [kept]version
	before := 0
	for i := range writes {
		if i == writes-2*kept {
			before = maptest.AllocatedBytes()
		}
		key := keyOf(next(i, random))
		m.Set(key, i)
		versions[i%kept] = version{m.Clone(), key}
	}
	require.Less(t, (maptest.AllocatedBytes()-before)&(1<<31-1)/(2*kept), mostBytes, "allocated by a write")
	for i := writes - kept; i < writes; i++ {
		v := versions[i%kept]
		require.Equal(t, i, v.m.At(v.key))
	}
	require.NoError(t, versions[writes%kept].m.Check())
	require.NoError(t, m.Check())
	maptest.RequireCompact(t, m.Stats(), maptest.PromisedBytes[K]())
}

func TestEachVersionCostsLittle(t *testing.T) {
	n, writes := 300_000, 100_000
	if testing.Short() {
		n, writes = 40_000, 4000
	}
	for name, next := range map[string]func(int, *rand.Rand) uint64{
		"overwrites": func(_ int, random *rand.Rand) uint64 { return random.Uint64N(uint64(n)) << 20 },
		"inserts":    func(_ int, random *rand.Rand) uint64 { return random.Uint64N(uint64(n) << 20) },
		"appends":    func(i int, _ *rand.Rand) uint64 { return uint64(n+i) << 20 },
	} {
		t.Run(name, func(t *testing.T) {
			checkVersions(t, n, writes, func(n uint64) uint64 { return n }, next)
			checkVersions(t, n, writes/10+2000, func(n uint64) string { return fmt.Sprintf("%012x", n) }, next)
			checkVersions(t, n, writes/10+2000, func(n uint64) maptest.Boxed { return maptest.BoxedKey(^n) }, next)
		})
	}
}

func TestOneCloneDoesNotFragmentTheMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	keys := keysets.Uniform(200_000, random)
	plain, err := alex.FromSorted(keys, keys)
	require.NoError(t, err)
	cloned, err := alex.FromSorted(keys, keys)
	require.NoError(t, err)
	cloned.Clone()
	for range 100_000 {
		key := random.Uint64()
		plain.Set(key, key)
		cloned.Set(key, key)
	}
	require.LessOrEqual(t, cloned.Stats().Leaves, plain.Stats().Leaves*5/4)
}

func TestSyncMapWriteAfterASnapshotCostsLittle(t *testing.T) {
	const n, rounds = 200_000, 300
	random := rand.New(rand.NewPCG(1, 1))
	keys := keysets.Uniform(n, random)
	m, err := alex.FromSorted(keys, keys)
	require.NoError(t, err)
	s, written := alex.NewSyncMap(m), 0
	for i := range 2 * rounds {
		s.Snapshot()
		before := maptest.AllocatedBytes()
		s.Set(keys[random.IntN(n)], 0)
		if i >= rounds {
			written += (maptest.AllocatedBytes() - before) & (1<<31 - 1)
		}
	}
	require.Less(t, written/rounds, 8_000)
}

func TestAStreakOfOverwritesLeavesClonesAlone(t *testing.T) {
	const n = 5000
	overwrite := func(m *alex.Map[int, int], was, value int) {
		for i := range n {
			old, added := m.Set(2*i, value)
			require.Equal(t, was, old)
			require.Equal(t, was == 0, added)
		}
	}
	m := maptest.NewMap[int, int]()
	overwrite(m, 0, 1)
	overwrite(m, 1, 2)
	_, added := m.Set(1, 2)
	require.True(t, added)
	overwrite(m, 2, 3)
	clone := m.Clone()
	overwrite(m, 3, 4)
	overwrite(clone, 3, 5)
	overwrite(m, 4, 6)
	require.NoError(t, m.Check())
}

// With small nodes, the children of every level lie in blocks that versions share.
func TestVersionsThatShareBlocksKeepTheirKeysAndRanks(t *testing.T) {
	defer limits.Use(limits.Small)()
	maptest.EachKernel(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 1))
		var (
			m    alex.Map[int, int]
			want []int
		)
		for i := range 60_000 {
			m.Set(100*i, i)
			want = append(want, 100*i)
		}
		versions := map[*alex.Map[int, int]][]int{}
		for step := range maptest.Size(12_000, 4000) {
			if clone := m.Clone(); step%1000 == 999 {
				versions[clone] = slices.Clone(want)
			}
			rank := random.IntN(len(want) - 300)
			switch key := want[rank]; {
			case step%200 == 0:
				m.From(key).Below(want[rank+300]).Clear()
				want = slices.Delete(want, rank, rank+300)
			case step%3 == 0:
				m.Delete(key)
				m.Delete(want[rank+1])
				want = slices.Delete(want, rank, rank+2)
			case want[rank+1] > key+1:
				m.Set(key+1, 0)
				want = slices.Insert(want, rank+1, key+1)
			}
			key, _ := m.Nth(rank)
			require.Equal(t, want[rank], key)
			require.Equal(t, rank, m.Index(key))
		}
		for version, keys := range versions {
			require.NoError(t, version.Check())
			require.True(t, slices.Equal(keys, slices.Collect(version.Keys())))
			require.Equal(t, len(keys), version.GetBatch(keys, make([]int, len(keys)), nil))
		}
	})
}

func TestOverwrittenValuesGoWithTheLastVersionThatHasThem(t *testing.T) {
	const n = 20_000
	var m alex.Map[int, *[4]int]
	old := make([]weak.Pointer[[4]int], n)
	for i := range old {
		value := new([4]int)
		old[i] = weak.Make(value)
		m.Set(i*i, value)
	}
	overwritten := rand.New(rand.NewPCG(1, 1)).Perm(n)[:n/10]
	for _, i := range overwritten {
		m.Clone()
		m.Set(i*i, nil)
	}
	runtime.GC()
	for _, i := range overwritten {
		require.Nil(t, old[i].Value())
	}
	runtime.KeepAlive(&m)
}
