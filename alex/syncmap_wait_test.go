package alex_test

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/internal/limits"
)

// stall starts an Update that adds one to key's value, and holds it in its
// callback until finish is called.
func stall(s *alex.SyncMap[int, int], key int) (finish func()) {
	entered, proceed := make(chan struct{}), make(chan struct{})
	var updater sync.WaitGroup
	updater.Go(func() {
		s.Update(key, func(old int, _ bool) int {
			close(entered)
			<-proceed
			return old + 1
		})
	})
	<-entered
	return func() {
		close(proceed)
		updater.Wait()
	}
}

// mustReturn fails if f hangs. The limit is no measure of speed.
func mustReturn(t *testing.T, f func()) {
	t.Helper()
	done := make(chan struct{})
	go func() {
		defer close(done)
		f()
	}()
	select {
	case <-done:
	case <-time.After(time.Minute):
		require.FailNow(t, "held up")
	}
}

func TestSlowUpdateHoldsUpOnlyWritesToItsRange(t *testing.T) {
	defer limits.Use(limits.Small)()
	const n, margin = 4096, 256 // no range is as wide as the margin
	for _, slow := range []int{0, n / 2, n - 1} {
		s := alex.NewSyncMap(alex.Collect(slices.All(make([]int, n))))
		finish := stall(s, slow)
		var queued sync.WaitGroup
		queued.Go(func() { s.Update(slow, func(old int, _ bool) int { return old * 10 }) })
		mustReturn(t, func() {
			assert.Equal(t, []int{n, n, 0}, []int{s.Len(), s.Snapshot().Len(), s.Snapshot().At(slow)})
			assert.True(t, s.Contains(slow))

			before := s.Partitions()
			for key := range n {
				if key < slow-margin || key > slow+margin {
					s.Delete(key)
				}
			}
			assert.Less(t, s.Partitions(), before/2, "the other ranges merge")
			least, _, _ := s.Min()
			greatest, _, _ := s.Floor(n)
			assert.Equal(t, []int{max(slow-margin, 0), min(slow+margin, n-1)}, []int{least, greatest})

			before = s.Partitions()
			for i := range n {
				if slow == n-1 {
					s.Set(-i, 0)
				} else {
					s.GetOrSet(n+i, 0)
				}
			}
			assert.Greater(t, s.Partitions(), 2*before, "the other ranges split")
			assert.Equal(t, s.Len(), alex.Collect(s.All()).Len())
		})
		finish()
		queued.Wait()
		require.Equal(t, 10, s.Snapshot().At(slow))
	}
}

func TestSyncMapClearComesAfterARunningUpdate(t *testing.T) {
	source := alex.Collect(slices.All(make([]int, 20_000)))
	s := alex.NewSyncMap(source)
	snapshot := s.Snapshot()
	finish := stall(s, 7)
	mustReturn(t, func() {
		s.Clear()
		s.Set(8, 80)
	})
	finish()
	require.Equal(t, "{8: 80}", s.Snapshot().String())
	require.Equal(t, []int{1, 20_000, 20_000}, []int{s.Partitions(), source.Len(), snapshot.Len()})

	var unused alex.SyncMap[int, int]
	unused.Clear()
	require.Zero(t, unused.Len())
}

func TestSyncMapUpdateMayRead(t *testing.T) {
	var s alex.SyncMap[int, int]
	s.Set(1, 10)
	mustReturn(t, func() {
		s.Update(2, func(int, bool) int {
			value, _ := s.Get(1)
			return value + s.Snapshot().Len()
		})
	})
	require.Equal(t, "{1: 10, 2: 11}", s.Snapshot().String())
}
