package store

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

// inCommits applies write to each key, some to a commit.
func inCommits[V any](s *Store[uint64, V], keys []uint64, each int, write func(*Tx[uint64, V], uint64) error) error {
	for batch := range slices.Chunk(keys, each) {
		err := s.Update(func(tx *Tx[uint64, V]) (err error) {
			for i := 0; i < len(batch) && err == nil; i++ {
				err = write(tx, batch[i])
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func setTo(value string) func(*Tx[uint64, string], uint64) error {
	return func(tx *Tx[uint64, string], key uint64) error { return tx.Set(key, value) }
}

func oddKeys(n int) []uint64 { return slices.Sorted(maps.Keys(maps.Collect(odds(n)))) }

func shuffled(keys []uint64) []uint64 {
	keys = slices.Clone(keys)
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
	return keys
}

// The memtable is as small against these stores as 8 MiB is against 50 and 500 MB.
func TestBytesWrittenStayInProportion(t *testing.T) {
	if testing.Short() {
		t.Skip("writes 100 MB")
	}
	cost := func(keys []uint64) float64 {
		s := mustOpen[uint64, string](t, simdisk.New(), &Options{NoSync: true, MaxDeltaBytes: 160 << 10})
		require.NoError(t, errors.Join(inCommits(s, keys, 10, setTo(strings.Repeat("v", 1000))), s.Close()))
		return float64(s.Stats().BytesWritten) / float64(1008*len(keys))
	}
	small, large := cost(shuffled(oddKeys(1000))), cost(shuffled(oddKeys(10_000)))
	require.Less(t, large, 15.0)
	require.Less(t, large/small, 2.2)
	require.Less(t, cost(oddKeys(10_000)), 3.0)
}

func TestFilesStayFew(t *testing.T) {
	s := mustOpen[uint64, uint64](t, simdisk.New(), &Options{MaxDeltaBytes: 16})
	for key, value := range odds(400) {
		require.NoError(t, s.Set(key, value))
	}
	require.NoError(t, s.Verify())
	require.Equal(t, maps.Collect(odds(400)), mustContents(t, s))
	require.NoError(t, s.Close())
	require.True(t, 200 < s.Stats().BaseFiles && s.Stats().BaseFiles <= 256, s.Stats())
}

func countReads(disk *simdisk.Disk, query func()) int {
	var reads atomic.Int64
	disk.Before(func(call simdisk.Call) error {
		if call.Op == "read" {
			reads.Add(1)
		}
		return nil
	})
	defer disk.Before(nil)
	query()
	return int(reads.Load())
}

func TestSeeksJumpOverDeletedKeys(t *testing.T) {
	const from, to = 1000, 9000
	keys := oddKeys(40_000)
	rising, falling := keys[from:to], slices.Clone(keys[from:to])
	slices.Reverse(falling)
	for name, gone := range map[string][]uint64{"rising": rising, "falling": falling, "random": shuffled(rising)} {
		for _, threshold := range []float64{never, 0.03} {
			t.Run(fmt.Sprint(name, "/", threshold), func(t *testing.T) {
				disk, options := simdisk.New(), &Options{RebuildThreshold: threshold, NoSync: true}
				s := mustOpen[uint64, uint64](t, disk, options)
				require.NoError(t, errors.Join(s.Import(odds(len(keys))), inCommits(s, gone, 100, (*Tx[uint64, uint64]).Delete)))
				for range 2 {
					tx, err := s.Begin(false)
					require.NoError(t, err)
					idle(t, s)
					require.Less(t, countReads(disk, func() {
						above, _, _, err1 := tx.Ceil(keys[from])
						below, _, _, err2 := tx.Floor(keys[to-1])
						require.NoError(t, errors.Join(err1, err2))
						require.Equal(t, [2]uint64{keys[from-1], keys[to]}, [2]uint64{below, above})
					}), 10)
					require.NoError(t, errors.Join(tx.Rollback(), s.Close()))
					s = mustOpen[uint64, uint64](t, disk, options)
				}
			})
		}
	}
}

func TestQueueTakesConstantWork(t *testing.T) {
	const keys = 5000
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, &Options{RebuildThreshold: never, NoSync: true})
	require.NoError(t, s.Import(odds(keys)))
	require.Less(t, countReads(disk, func() {
		require.NoError(t, inCommits(s, oddKeys(keys), 3, func(tx *Tx[uint64, uint64], want uint64) error {
			key, _, _, err := tx.Min()
			require.Equal(t, want, key)
			return errors.Join(err, tx.Delete(key))
		}))
	}), 4*keys)
	require.NoError(t, s.Close())
	require.Less(t, disk.Used(), 200)
}

func TestSpaceComesBack(t *testing.T) {
	keys, large := oddKeys(2000), strings.Repeat("v", 20_000)
	few := make([]uint64, 100)
	for i := range few {
		few[i] = keys[20*i]
	}
	remove := (*Tx[uint64, string]).Delete
	for name, shrink := range map[string]func(*textStore) error{
		"all":              func(s *textStore) error { return inCommits(s, keys, 50, remove) },
		"the large":        func(s *textStore) error { return inCommits(s, few, 50, remove) },
		"the large shrunk": func(s *textStore) error { return inCommits(s, few, 50, setTo("")) },
		"a range": func(s *textStore) error {
			return s.Update(func(tx *Tx[uint64, string]) error { return tx.DeleteRange(2, few[99]) })
		},
	} {
		for _, crash := range []bool{false, true} {
			disk := simdisk.New()
			s := mustOpen[uint64, string](t, disk, nil)
			require.NoError(t, errors.Join(inCommits(s, keys, 500, setTo("v")), inCommits(s, few, 50, setTo(large)), s.Rebuild(), shrink(s)))
			if crash {
				disk = disk.Killed()
				s = mustOpen[uint64, string](t, disk, nil)
			}
			require.NoError(t, s.Close())
			require.Less(t, disk.Used(), 50_000, name)
		}
	}
}

func TestSpaceComesBackWhileOpen(t *testing.T) {
	disk, keys := simdisk.New(), oddKeys(40)
	s := mustOpen[uint64, string](t, disk, &Options{MaxDeltaBytes: 1 << 20})
	require.NoError(t, errors.Join(inCommits(s, keys, 1, setTo(strings.Repeat("v", 50_000))), s.Rebuild()))
	require.NoError(t, inCommits(s, shuffled(keys), 1, (*Tx[uint64, string]).Delete))
	eventually(t, "no more than an eighth of MaxDeltaBytes is left", func() bool { return disk.Used() < reserveBytes+200_000 })
}

func TestCloseNeedsNoRoomForACompaction(t *testing.T) {
	disk, keys := simdisk.New(), oddKeys(3000)
	s := mustOpen[uint64, string](t, disk, &Options{NoSync: true})
	require.NoError(t, errors.Join(inCommits(s, keys, 500, setTo(strings.Repeat("v", 500))), s.Rebuild()))
	disk.Limit(disk.Used() * 110 / 100)
	require.NoError(t, errors.Join(inCommits(s, shuffled(keys)[:1000], 20, (*Tx[uint64, string]).Delete), s.Close()))
	require.Contains(t, s.Stats().RebuildError, syscall.ENOSPC.Error())
	require.Len(t, mustContents(t, mustOpen[uint64, string](t, disk.PowerCut(nil), nil)), 2000)
}

func TestOpenFinishesAFlushThatCloseHadNoRoomFor(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, nil)
	disk.Before(func(call simdisk.Call) error {
		if call.Op == "write" && filepath.Ext(call.Name) == ".alex" {
			return syscall.ENOSPC
		}
		return nil
	})
	require.NoError(t, s.Set(1, 1))
	require.ErrorIs(t, s.Rebuild(), syscall.ENOSPC)
	require.NoError(t, errors.Join(s.Set(2, 2), s.Close()))
	disk.Before(nil)
	s = mustOpen[uint64, uint64](t, disk, nil)
	idle(t, s)
	require.Equal(t, 1, s.Stats().BaseKeys)
	require.Equal(t, map[uint64]uint64{1: 1, 2: 2}, mustContents(t, s))
}

func TestLargeValuesCostInProportion(t *testing.T) {
	cost := func(keys int) float64 {
		s := mustOpen[uint64, string](t, simdisk.New(), &Options{NoSync: true, MaxDeltaBytes: 512 << 10})
		require.NoError(t, errors.Join(inCommits(s, shuffled(oddKeys(keys)), 3, setTo(strings.Repeat("v", 32<<10))), s.Close()))
		return float64(s.Stats().BytesWritten) / float64(keys)
	}
	require.Less(t, cost(256), 1.6*cost(128))
}

func TestDeletingFreesANearlyFullDisk(t *testing.T) {
	keys := oddKeys(3000)
	for _, gone := range [][]uint64{keys, shuffled(keys)} {
		disk := simdisk.New()
		s := mustOpen[uint64, string](t, disk, nil)
		require.NoError(t, errors.Join(inCommits(s, keys, 500, setTo(strings.Repeat("v", 500))), s.Rebuild()))
		disk.Limit(disk.Used() * 110 / 100)
		require.ErrorIs(t, s.Rebuild(), syscall.ENOSPC)
		require.NoError(t, errors.Join(inCommits(s, gone, 20, (*Tx[uint64, string]).Delete), s.Rebuild()))
		require.Less(t, disk.Used(), reserveBytes+40_000)
		require.Empty(t, s.Stats().RebuildError)
	}
}

func TestRebuildGivesWayToTheLog(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, &Options{NoSync: true})
	require.NoError(t, s.Import(odds(100_000)))
	// The rebuild stops with the disk full to the last byte, until the log has failed.
	full, failed := make(chan struct{}), make(chan struct{})
	var writes atomic.Int64
	fail := sync.OnceFunc(func() { close(failed) })
	disk.Before(func(call simdisk.Call) error {
		if call.Op == "write" && filepath.Ext(call.Name) == ".alex" && writes.Add(1) == 2 {
			disk.Limit(disk.Used())
			close(full)
			<-failed
		}
		if call.Op == "truncate" {
			fail()
		}
		return nil
	})
	rebuilt := make(chan error)
	go func() { rebuilt <- s.Rebuild() }()
	<-full
	require.NoError(t, s.Set(2, 2))
	require.ErrorIs(t, <-rebuilt, syscall.ENOSPC)
	require.NoError(t, errors.Join(s.Set(4, 4), s.Verify()))
	require.Equal(t, 100_002, mustOpen[uint64, uint64](t, disk.Killed(), nil).Len())
}

// Whatever the size of the disk, a commit that succeeds lasts, and one that fails says why.
func TestFullDisk(t *testing.T) {
	actions := life(3, 12)
	for room := 50; room < 40_000; room += room / 8 {
		disk := simdisk.New()
		disk.Limit(reserveBytes + room)
		when := fmt.Sprintf("a disk of %d bytes and the reserve", room)
		allowed := liveUntilFailure(t, actions, disk, &Options{RebuildThreshold: 0.005}, when)
		require.Zero(t, disk.Handles(), when)
		disk.Limit(0)
		checkRecovery(t, disk.PowerCut(nil), allowed, when)
		checkGoesOn(t, disk, allowed, when)
	}
}

func TestRangesDeletedDuringACompaction(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, nil)
	require.NoError(t, s.Import(odds(1000)))
	reached, release := gate(disk, "sync", ".alex")
	defer release()
	rebuilt := make(chan error)
	go func() { rebuilt <- s.Rebuild() }()
	<-reached
	// This is written out with no table, so it passes the gate.
	require.NoError(t, s.Update(func(tx *Tx[uint64, uint64]) error { return tx.DeleteRange(200, 5000) }))
	eventually(t, "the range is written out", func() bool { return s.Stats().Rebuilds == 1 })
	release()
	require.NoError(t, <-rebuilt)
	require.Equal(t, maps.Collect(odds(100)), mustContents(t, s))
}

func TestDeleteRangeTakesConstantMemory(t *testing.T) {
	if raceEnabled {
		t.Skip("the race detector empties pools")
	}
	s := mustOpen[uint64, uint64](t, osDir(t, t.TempDir()), &Options{RebuildThreshold: never})
	require.NoError(t, errors.Join(s.Import(odds(200_000)), setAll(s, odds(50_000))))
	logged := s.Stats().LogBytes
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	require.NoError(t, s.Update(func(tx *Tx[uint64, uint64]) error { return tx.DeleteRange(3, 399_999) }))
	runtime.ReadMemStats(&after)
	require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(50_000))
	require.Less(t, s.Stats().LogBytes-logged, int64(100))
	require.Equal(t, map[uint64]uint64{1: 1, 399_999: 399_999 * 399_999}, mustContents(t, s))
}

func TestCleanCloseLeavesLittleToReplay(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, nil)
	require.NoError(t, errors.Join(s.Import(odds(200_000)), setAll(s, odds(4000)), s.Close()))
	s = mustOpen[uint64, uint64](t, disk, &Options{NoSync: true})
	require.Zero(t, s.Stats().DeltaKeys)
	require.NoError(t, errors.Join(s.Set(2, 2), s.Close()))
	require.Less(t, s.Stats().BytesWritten, int64(1000))
}

func TestWriteToIsASavedMap(t *testing.T) {
	s := mustOpen[uint64, uint64](t, simdisk.New(), &Options{RebuildThreshold: never})
	require.NoError(t, errors.Join(s.Import(odds(5000)), s.Import(odds(10)), s.Set(2, 2), s.Delete(3)))
	tx, err := s.Begin(true)
	require.NoError(t, errors.Join(err, tx.DeleteRange(100, 900), tx.Set(4, 4)))
	var backup, saved bytes.Buffer
	n, err := tx.WriteTo(&backup)
	require.NoError(t, errors.Join(err, tx.Commit()))
	require.EqualValues(t, backup.Len(), n)
	_, err = alex.Collect(maps.All(mustContents(t, s))).WriteTo(&saved)
	require.NoError(t, err)
	require.Equal(t, saved.Bytes(), backup.Bytes())
}
