package alex_test

import (
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
	"github.com/alexmap/alexmap/internal/limits"
)

func zeros(n int) *alex.SyncMap[int, int] {
	return alex.NewSyncMap(alex.Collect(slices.All(make([]int, n))))
}

// gather takes snapshots until s has one partition, and returns how many it took.
func gather(t *testing.T, s *alex.SyncMap[int, int]) (snapshots int) {
	t.Helper()
	for ; s.Partitions() > 1; snapshots++ {
		require.Less(t, snapshots, 10_000)
		s.Snapshot()
	}
	return snapshots
}

func TestASnapshotBeforeEachWriteCostsLittle(t *testing.T) {
	const n, rounds = 200_000, 4000
	s, before := zeros(n), 0
	for i := range 3 * rounds {
		if i == 2*rounds {
			before = maptest.AllocatedBytes()
		}
		snapshot, key := s.Snapshot(), i*7919%n
		s.Set(key, 1)
		if now, _ := s.Get(key); snapshot.At(key) != 0 || now != 1 {
			require.FailNow(t, "a write shows in the wrong version", "key %d", key)
		}
	}
	require.Less(t, (maptest.AllocatedBytes()-before)&(1<<31-1)/rounds, 24_000)
	require.NoError(t, s.Snapshot().Check())
}

func TestSyncMapScattersAgain(t *testing.T) {
	defer limits.Use(limits.Small)()
	const n = 4096
	s := zeros(n)
	for range 100 {
		s.Snapshot()
		for key := range n {
			s.Set(key, 1)
		}
	}
	require.Greater(t, s.Partitions(), 30, "snapshots that are far apart gather nothing")

	first := gather(t, s)
	for i := range 10_000 {
		s.Get(i)
	}
	require.Greater(t, s.Partitions(), 30, "reads without a snapshot")
	require.Greater(t, gather(t, s), first+first/2, "a gathering that did not pay puts off the next")

	finish := stall(s, 0)
	mustReturn(t, func() {
		for range 1000 {
			s.Set(n-1, s.Snapshot().At(n-1)+1)
		}
	})
	finish()
	require.Equal(t, []int{2, 1001, n}, []int{s.Snapshot().At(0), s.Snapshot().At(n - 1), s.Len()})
}

func TestGatheringLosesNoWrite(t *testing.T) {
	defer limits.Use(limits.Small)()
	const n, writers = 1024, 3
	for range 10 {
		s := zeros(n)
		gather(t, s)
		var left atomic.Int32
		var group sync.WaitGroup
		left.Store(writers)
		for w := range writers {
			group.Go(func() {
				defer left.Add(-1)
				for key := w; key < n; key += writers {
					s.Set(key, 1)
					// Each writer's keys are set in order.
					snapshot := s.Snapshot()
					assert.Equal(t, []int{1, 0, n}, []int{snapshot.At(key), snapshot.At(key + writers), snapshot.Len()})
				}
			})
		}
		for left.Load() > 0 {
			require.True(t, s.Contains(n/2))
		}
		group.Wait()
		require.Equal(t, slices.Repeat([]int{1}, n), slices.Collect(s.Snapshot().Values()))
	}
}
