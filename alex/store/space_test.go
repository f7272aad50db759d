package store

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

var streamScale = flag.Int("scale", 1, "multiplies the sizes in the streams on a disk of limited size")

// keysBelow returns the keys from 0 up to n.
func keysBelow(n int) []uint64 {
	keys := make([]uint64, n)
	for i := range keys {
		keys[i] = uint64(i)
	}
	return keys
}

// The disk has just the room that the docs promise to stay within, so any excess fails a write.
func TestOverwritesStayWithinTheDisk(t *testing.T) {
	t.Parallel()
	inRandomOrder := func(s *textStore, keys []uint64, value string) error {
		return inCommits(s, shuffled(keys), 20, setTo(value))
	}
	imported := func(s *textStore, keys []uint64, value string) error {
		return s.Import(func(yield func(uint64, string) bool) {
			for i := 0; i < len(keys) && yield(keys[i], value); i++ {
			}
		})
	}
	rebuilt := func(s *textStore, keys []uint64, value string) error {
		return errors.Join(imported(s, keys, value), s.Rebuild())
	}
	for _, c := range []struct {
		name                  string
		live, memtable, value int // bytes
		perCommit             int
		fill                  func(*textStore, []uint64, string) error
		threshold             float64
	}{
		{"large values", 7 << 20, 2560 << 10, 1000, 20, inRandomOrder, 0},
		{"a small memtable", 8 << 20, 1 << 20, 1000, 20, imported, never},
		{"one huge table", 6 << 20, 1 << 20, 1000, 20, rebuilt, 0},
		{"a large memtable", 1 << 20, 2 << 20, 1000, 20, imported, never},
		{"small values", 1 << 20, 1 << 20, 8, 200, imported, 0},
		{"single commits to few keys", 100 << 10, 1 << 20, 8, 1, imported, never},
	} {
		t.Run(c.name, func(t *testing.T) {
			if testing.Short() && c.name != "large values" {
				t.Skip("writes tens of megabytes")
			}
			live, memtable := c.live**streamScale, c.memtable**streamScale
			keys, value := keysBelow(live/(8+c.value)), strings.Repeat("v", c.value)
			disk := simdisk.New()
			s := mustOpen[uint64, string](t, disk, &Options{MaxDeltaBytes: memtable, RebuildThreshold: c.threshold})
			require.NoError(t, c.fill(s, keys, value))
			if stats := s.Stats(); stats.BaseFiles == 1 { // it is copied whole, with its index and filter
				live = int(stats.BaseBytes + stats.FilterBytes)
			}
			disk.Limit(2*live + memtable)
			disk.Peak()
			written := s.Stats().BytesWritten

			const passes = 4
			random := rand.New(rand.NewPCG(1, 1))
			overwrite := func(tx *Tx[uint64, string], _ uint64) error { return tx.Set(keys[random.IntN(len(keys))], value) }
			for range passes {
				require.NoError(t, inCommits(s, keys, c.perCommit, overwrite))
			}
			stats := s.Stats()
			cost := float64(stats.BytesWritten-written) / float64(passes*live)
			t.Logf("peak %.2f of the bound, %.1f bytes written for each stored", float64(disk.Peak())/float64(2*live+memtable), cost)
			require.Zero(t, stats.RebuildFailures, stats.RebuildError)
			require.Less(t, cost, 15.0)
			require.Len(t, mustContents(t, s), len(keys))
		})
	}
}

func TestRollingWindowStaysWithinTheDisk(t *testing.T) {
	t.Parallel()
	const perCommit = 40
	window, value := uint64(6000**streamScale), strings.Repeat("v", 1000)
	for name, expire := range map[string]func(tx *Tx[uint64, string], end uint64) error{
		"by range": func(tx *Tx[uint64, string], end uint64) error { return tx.DeleteRange(0, end) },
		"by key": func(tx *Tx[uint64, string], end uint64) (err error) {
			for key := end - perCommit; key < end; key++ {
				err = errors.Join(err, tx.Delete(key))
			}
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			disk, size := simdisk.New(), 10_000_000**streamScale
			disk.Limit(size)
			s := mustOpen[uint64, string](t, disk, &Options{MaxDeltaBytes: size / 25, NoSync: true})
			length := 6 * window
			if testing.Short() {
				length = 3 * window
			}
			require.NoError(t, inCommits(s, keysBelow(int(length)), perCommit, func(tx *Tx[uint64, string], key uint64) error {
				if end := key + 1; end > window && end%perCommit == 0 {
					return errors.Join(tx.Set(key, value), expire(tx, end-window))
				}
				return tx.Set(key, value)
			}))
			t.Logf("peak %.2f of the disk", float64(disk.Peak())/float64(size))
			require.Zero(t, s.Stats().RebuildFailures, s.Stats().RebuildError)
			require.Len(t, mustContents(t, s), int(window))
		})
	}
}

// fillDisk sets keys until the disk has no room for one more, and returns them in order.
func fillDisk(t *testing.T, s *textStore, rising bool, value string) (keys []uint64) {
	for i := uint64(0); ; i++ {
		key := i
		if !rising {
			key = math.MaxUint64 - i*0x9E3779B97F4A7C15
		}
		if err := s.Set(key, value); err != nil {
			require.ErrorIs(t, err, syscall.ENOSPC)
			slices.Sort(keys)
			return keys
		}
		keys = append(keys, key)
	}
}

func TestFullStoreCanBeEmptiedAndWrittenAgain(t *testing.T) {
	t.Parallel()
	ways := []func(s *textStore, keys []uint64) error{
		func(s *textStore, _ []uint64) error {
			return s.Update(func(tx *Tx[uint64, string]) error {
				return errors.Join(tx.DeleteRange(0, math.MaxUint64), tx.Delete(math.MaxUint64))
			})
		},
		func(s *textStore, keys []uint64) error {
			return inCommits(s, shuffled(keys), len(keys), (*Tx[uint64, string]).Delete)
		},
		func(s *textStore, keys []uint64) error { return inCommits(s, keys, 100, (*Tx[uint64, string]).Delete) },
	}
	random, rounds := rand.New(rand.NewPCG(1, 1)), 54
	if testing.Short() {
		rounds = 9
	}
	for round := range rounds {
		disk, size := simdisk.New(), 300_000+random.IntN(700_000)
		disk.Limit(size)
		options := &Options{MaxDeltaBytes: []int{0, 60_000, 400_000}[random.IntN(3)], NoSync: random.IntN(2) == 0}
		value := strings.Repeat("v", []int{100, 1000, 30_000}[random.IntN(3)])
		when := fmt.Sprintf("round %d: a disk of %d, values of %d, %+v", round, size, len(value), options)
		s := mustOpen[uint64, string](t, disk, options)
		for range 2 {
			keys := fillDisk(t, s, random.IntN(2) == 0, value)
			require.Greater(t, len(keys)*len(value), size/5, when)
			crashed := disk.Killed()
			switch round % 3 {
			case 1:
				require.NoError(t, s.Close(), when)
				disk.Limit(disk.Used()) // another program takes what is left
				s = mustOpen[uint64, string](t, disk, options)
			case 2:
				require.NoError(t, s.Close(), when)
				disk = crashed
				disk.Limit(size)
				s = mustOpen[uint64, string](t, disk, options)
			}
			require.Equal(t, len(keys), s.Len(), when)
			require.NoError(t, ways[round/3%3](s, keys), when)
			require.NoError(t, errors.Join(s.Set(1, "one"), s.Delete(1), s.Sync()), when)
			checkRecovery(t, disk.PowerCut(random), []state{{}}, when)
			require.NoError(t, s.Rebuild(), when)
			require.Less(t, disk.Used(), reserveBytes+1000, when)
			disk.Limit(size)
		}
	}
}

// The memtable that cannot be flushed holds none of the deleted keys.
func TestDeletingOldKeysFreesAFullDisk(t *testing.T) {
	disk := simdisk.New()
	disk.Limit(3 << 20)
	s := mustOpen[uint64, string](t, disk, &Options{MaxDeltaBytes: 400_000, NoSync: true})
	value := strings.Repeat("v", 1000)
	keys := fillDisk(t, s, true, value)
	half := len(keys) / 2
	require.NoError(t, s.Sync())
	collect := recordCrashes(disk, new(atomic.Int64))
	require.NoError(t, s.Update(func(tx *Tx[uint64, string]) error { return tx.DeleteRange(0, keys[half]) }))
	for _, c := range collect() {
		left := mustOpen[uint64, string](t, c.disk.PowerCut(nil), &Options{ReadOnly: true})
		require.Contains(t, []int{len(keys), len(keys) - half}, len(mustContents(t, left)), "before %v", c.call)
	}
	require.NoError(t, inCommits(s, keys[:half/2], 10, setTo(value)))
	require.Len(t, mustContents(t, s), len(keys)-half+half/2)
}

// Each commit reads what the one before wrote, so none may outlive one that failed.
func TestCommitsThatFindNoRoomLeaveNoTrace(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, uint64](t, disk, &Options{RebuildThreshold: 0.01})
	var writes, acknowledged atomic.Uint64
	disk.Before(func(call simdisk.Call) error {
		if call.Op == "write" && strings.HasSuffix(call.Name, ".log") && writes.Add(1)%8 < 3 {
			return syscall.ENOSPC
		}
		return nil
	})
	var writers sync.WaitGroup
	for range 8 {
		writers.Go(func() {
			for range 100 {
				err := s.Update(func(tx *Tx[uint64, uint64]) error { return tx.Set(uint64(tx.Len()), 1) })
				if err == nil {
					acknowledged.Add(1)
				} else {
					assert.ErrorIs(t, err, syscall.ENOSPC)
				}
			}
		})
	}
	writers.Wait()
	require.True(t, 0 < acknowledged.Load() && acknowledged.Load() < 800, acknowledged.Load())
	require.Len(t, mustContents(t, s), int(acknowledged.Load()))
	require.Equal(t, mustContents(t, s), mustContents(t, mustOpen[uint64, uint64](t, disk.PowerCut(nil), nil)))
}

// The values are large enough for each compaction to take several steps.
func TestCompactionsInStepsSurviveCrashesAndDeletes(t *testing.T) {
	t.Parallel()
	disk, random := simdisk.New(), rand.New(rand.NewPCG(1, 1))
	s := mustOpen[uint64, string](t, disk, &Options{MaxDeltaBytes: 200_000})
	var (
		mu    sync.Mutex
		cuts  []*simdisk.Disk
		want  = state{}
		after = []state{{}}
	)
	disk.Before(func(call simdisk.Call) error {
		if call.Op == "rename" {
			mu.Lock()
			defer mu.Unlock()
			cuts = append(cuts, disk.PowerCut(nil))
		}
		return nil
	})
	commits := 150
	if testing.Short() {
		commits = 60
	}
	for i := range commits {
		require.NoError(t, s.Update(func(tx *Tx[uint64, string]) (err error) {
			if lo := random.Uint64N(600); i%15 == 14 {
				maps.DeleteFunc(want, func(key uint64, _ string) bool { return lo <= key && key < lo+90 })
				return tx.DeleteRange(lo, lo+90)
			}
			for range 20 {
				key, gone := random.Uint64N(600), random.Uint64N(3000)
				want[key] = strings.Repeat(fmt.Sprintf("%4d", i), 400)
				delete(want, gone)
				err = errors.Join(err, tx.Set(key, want[key]), tx.Delete(gone))
			}
			return err
		}))
		after = append(after[max(len(after)-3, 0):], maps.Clone(want))
		require.True(t, maps.Equal(want, mustContents(t, s)), "commit %d", i)
		mu.Lock()
		taken := cuts
		cuts = nil
		mu.Unlock()
		for _, cut := range taken {
			checkRecovery(t, cut, after, fmt.Sprint("around commit ", i))
		}
	}
	require.Greater(t, s.Stats().BaseFiles, 3)
}
