package store

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

// Writers move amounts between accounts, so every view must show the same total.
func TestViewsAreConsistent(t *testing.T) {
	const accounts, total = 400, 400 * 100
	s := mustOpen[string, int](t, osDir(t, t.TempDir()), &Options{RebuildThreshold: 0.02, MaxDeltaBytes: 30_000, NoSync: true})
	name := func(i int) string { return fmt.Sprintf("account %03d", i) }
	require.NoError(t, s.Set(name(0), total))
	require.NoError(t, s.Set("clock", 0))

	var writers, readers sync.WaitGroup
	var stop atomic.Bool
	errUnwanted := errors.New("rolled back")
	for seed := range uint64(4) {
		writers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for range 300 {
				err := s.Update(func(tx *Tx[string, int]) error {
					from, amount, _, err1 := tx.Floor(name(random.IntN(accounts)))
					if from == "" {
						return errUnwanted
					}
					err2 := tx.Delete(from)
					for _, share := range []int{amount / 2, amount - amount/2} {
						to := name(random.IntN(accounts))
						held, _, err := tx.Get(to)
						err2 = errors.Join(err2, err, tx.Set(to, held+share))
					}
					clock, _, err3 := tx.Get("clock")
					if random.IntN(5) == 0 {
						return errUnwanted
					}
					return errors.Join(err1, err2, err3, tx.Set("clock", clock+1))
				})
				assert.True(t, err == nil || errors.Is(err, errUnwanted), err)
			}
		})
	}
	writers.Go(func() {
		for range 5 {
			assert.NoError(t, errors.Join(s.Rebuild(), s.Verify(), s.Import(func(func(string, int) bool) {})))
		}
	})
	for range 2 {
		readers.Go(func() {
			for seen := 0; !stop.Load(); runtime.Gosched() {
				clock, found, err := s.Get("clock")
				assert.True(t, err == nil && found && clock >= seen, "the clock went from %d to %d: %v", seen, clock, err)
				seen = clock
				assert.NoError(t, s.View(func(tx *Tx[string, int]) error {
					sum, count := 0, 0
					err := tx.ScanBackward(name(accounts), func(_ string, amount int) bool {
						sum, count = sum+amount, count+1
						return true
					})
					assert.Equal(t, [2]int{total, tx.Len() - 1}, [2]int{sum, count})
					return err
				}))
				assert.Empty(t, s.Stats().RebuildError)
			}
		})
	}
	writers.Wait()
	stop.Store(true)
	readers.Wait()
	require.Greater(t, s.Stats().Rebuilds, 5)
}

// gate holds up the calls that match, until it is opened.
func gate(disk *simdisk.Disk, op, suffix string) (reached <-chan struct{}, open func()) {
	arrived, opened := make(chan struct{}), make(chan struct{})
	arrive := sync.OnceFunc(func() { close(arrived) })
	disk.Before(func(call simdisk.Call) error {
		if call.Op == op && strings.HasSuffix(call.Name, suffix) {
			arrive()
			<-opened
		}
		return nil
	})
	return arrived, sync.OnceFunc(func() { close(opened) })
}

func TestCommitsShareASyncAndAreUnseenUntilIt(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, nil)
	reached, release := gate(disk, "sync", ".log")
	defer release()
	var writers sync.WaitGroup
	var begun atomic.Int64
	for i := range 16 {
		writers.Go(func() {
			assert.NoError(t, s.Update(func(tx *Tx[uint64, uint64]) error {
				begun.Add(1)
				n, _, err := tx.Get(0)
				return errors.Join(err, tx.Set(0, n+1))
			}))
		})
		if i == 0 {
			<-reached
		}
	}
	eventually(t, "all have begun", func() bool { return begun.Load() == 16 })
	last, err := s.Begin(true) // so the others are queued
	require.NoError(t, errors.Join(err, last.Rollback()))
	require.Empty(t, mustContents(t, s))
	release()
	writers.Wait()
	require.Equal(t, map[uint64]uint64{0: 16}, mustContents(t, s))
	require.EqualValues(t, 2, s.Stats().LogWrites)
}

func TestWorkGoesOnDuringAFlush(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, nil)
	require.NoError(t, s.Import(odds(10_000)))
	old, err := s.Begin(false)
	require.NoError(t, err)

	reached, release := gate(disk, "write", ".alex")
	defer release()
	require.NoError(t, setAll(s, odds(1000)))
	require.False(t, s.Stats().Rebuilding, "a tenth is not above the threshold")
	require.NoError(t, s.Set(0, 7))
	<-reached
	require.NoError(t, errors.Join(s.Delete(0), s.Set(2, 2), s.Delete(1), s.Verify()))
	want := mustContents(t, s)
	require.Len(t, want, 10_000)
	release()
	eventually(t, "it ends", func() bool { return s.Stats().Rebuilds == 1 })
	require.Equal(t, want, mustContents(t, s))
	require.Equal(t, [2]int{10_000 + 1001, 3}, [2]int{s.Stats().BaseKeys, s.Stats().DeltaKeys})

	require.NoError(t, s.Rebuild())
	oldBaseIsThere := func() bool { return len(named(filesOf(t, disk), ".alex")) == 2 }
	value, _, err := old.Get(1)
	require.NoError(t, err)
	require.True(t, value == 1 && oldBaseIsThere())
	require.NoError(t, old.Rollback())
	require.False(t, oldBaseIsThere())
}

func TestWritersWaitForRoom(t *testing.T) {
	const limit = 10_000
	disk := simdisk.New()
	s := mustOpen[uint64, string](t, disk, &Options{RebuildThreshold: never, MaxDeltaBytes: limit})
	_, release := gate(disk, "write", ".alex")
	defer release()
	var writer sync.WaitGroup
	writer.Go(func() {
		for i := range uint64(1000) {
			assert.NoError(t, s.Set(i%3, "one key, many times, fills the memtable too"))
			assert.LessOrEqual(t, s.Stats().DeltaBytes, limit+100)
		}
	})
	eventually(t, "the writer waits", func() bool { return s.Stats().WriterWaits > 0 })
	release()
	writer.Wait()
	require.Greater(t, s.Stats().Rebuilds, 3)
}

func TestFailedFlushIsReportedAndRetried(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, &Options{MaxDeltaBytes: 4000})
	failBases(disk)
	var err error
	keys := 0
	for ; err == nil; keys++ {
		require.Less(t, keys, 1000)
		err = s.Set(uint64(keys), 1)
	}
	require.ErrorIs(t, err, syscall.ENOSPC)
	stats := s.Stats()
	require.Contains(t, stats.RebuildError, syscall.ENOSPC.Error())
	require.True(t, stats.RebuildFailures > 0 && stats.Rebuilds == 0 && stats.WriteError == "", stats)

	disk.Before(nil)
	eventually(t, "a retry works", func() bool { return s.Stats().Rebuilds > 0 })
	require.Empty(t, s.Stats().RebuildError)
	require.NoError(t, s.Set(5000, 1))
	require.Len(t, mustContents(t, s), keys)
}

func TestFailedCompactionIsReportedAndRetried(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, nil)
	require.NoError(t, s.Import(odds(1000)))
	var tables atomic.Int64
	disk.Before(func(call simdisk.Call) error {
		if call.Op == "create" && strings.HasSuffix(call.Name, ".alex") && tables.Add(1) > 1 {
			return syscall.EIO
		}
		return nil
	})
	require.NoError(t, s.Import(odds(900)))
	eventually(t, "it has failed twice", func() bool { return s.Stats().RebuildFailures > 1 })
	require.Contains(t, s.Stats().RebuildError, syscall.EIO.Error())
	require.NoError(t, s.Set(2, 2))

	disk.Before(nil)
	eventually(t, "a retry works", func() bool { return s.Stats().Merges > 0 })
	require.Empty(t, s.Stats().RebuildError)
	require.Len(t, mustContents(t, s), 1001)
}

// What a failed sync has dropped cannot be synced later, so no write may build on it.
func TestFailedSyncUnderNoSync(t *testing.T) {
	importOne := func(s *textStore) error { return s.Import(inOrder(state{5: "five"})) }
	for _, syncs := range []func(*textStore) error{(*textStore).Sync, (*textStore).Rebuild, importOne} {
		disk := simdisk.New()
		s := mustOpen[uint64, string](t, disk, &Options{NoSync: true})
		require.NoError(t, errors.Join(s.Set(1, "one"), s.Sync(), s.Set(2, "two")))
		disk.Before(func(call simdisk.Call) error {
			if call.Op == "sync" && strings.HasSuffix(call.Name, ".log") {
				disk.Before(nil)
				return syscall.EIO
			}
			return nil
		})
		for _, err := range []error{syncs(s), s.Set(3, "three"), s.Sync(), s.Close()} {
			require.ErrorIs(t, err, syscall.EIO)
		}
		checkGoesOn(t, disk.PowerCut(nil), []state{{1: "one"}}, "a power cut")
		checkGoesOn(t, disk, []state{{1: "one", 2: "two"}}, "reopened")
	}
}

func TestFailedSyncEndsWritingButNotReading(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, nil)
	require.NoError(t, s.Set(1, 1))
	disk.Before(func(call simdisk.Call) error {
		if call.Op == "sync" {
			disk.Before(nil)
			return syscall.EIO
		}
		return nil
	})
	for _, err := range []error{s.Set(2, 2), s.Set(3, 3), s.Rebuild(), s.Import(odds(9))} {
		require.ErrorIs(t, err, syscall.EIO)
	}
	require.Contains(t, s.Stats().WriteError, "reopened")
	require.Equal(t, map[uint64]uint64{1: 1}, mustContents(t, s))
	require.ErrorIs(t, s.Close(), syscall.EIO)
	require.Equal(t, map[uint64]uint64{1: 1}, mustContents(t, mustOpen[uint64, uint64](t, disk, nil)))
}

func TestCloseUnderLoadLeavesNothing(t *testing.T) {
	descriptors := func() int {
		open, _ := os.ReadDir("/proc/self/fd") // none where there is no such folder
		return len(open)
	}
	dir := t.TempDir()
	require.NoError(t, mustOpen[uint64, uint64](t, osDir(t, dir), nil).Close()) // the runtime opens its own
	goroutines, before := runtime.NumGoroutine(), descriptors()

	s := mustOpen[uint64, uint64](t, osDir(t, dir), &Options{RebuildThreshold: 0.002})
	forgotten, err := s.Begin(false)
	require.NoError(t, err)
	var next, acknowledged atomic.Uint64
	set := func() error {
		err := s.Set(next.Add(1), 1)
		if err == nil {
			acknowledged.Add(1)
		}
		return err
	}
	var users sync.WaitGroup
	for _, use := range []func() error{
		set, set, set, s.Rebuild, s.Verify,
		func() error { _, _, err := s.Get(1); return err },
		func() error { _, err := contents(s); return err },
	} {
		users.Go(func() {
			err := use()
			for ; err == nil; runtime.Gosched() {
				err = use()
			}
			assert.ErrorIs(t, err, fs.ErrClosed)
		})
	}
	eventually(t, "it has rebuilt", func() bool { return s.Stats().Rebuilds > 2 && acknowledged.Load() > 20 })
	require.NoError(t, s.Close())
	users.Wait()
	require.LessOrEqual(t, descriptors(), before)
	eventually(t, "the goroutines are gone", func() bool { return runtime.NumGoroutine() <= goroutines })
	require.Len(t, readFolder(t, dir), 4+2*s.Stats().BaseFiles)

	_, _, err = forgotten.Get(1)
	require.ErrorIs(t, err, fs.ErrClosed)
	require.NoError(t, forgotten.Rollback())
	require.EqualValues(t, acknowledged.Load(), mustOpen[uint64, uint64](t, osDir(t, dir), nil).Len())
}
