package store

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

type (
	textStore = Store[uint64, string]
	state     = map[uint64]string
)

// An action is one step in the life of a store, with the state that it leaves. One
// with no run closes the store and opens it again.
type action struct {
	run   func(*textStore) error
	after state
}

// life returns a seeded series of commits, rebuilds, imports and reopenings.
func life(seed uint64, length int) []action {
	random := rand.New(rand.NewPCG(seed, 0))
	actions := []action{{after: state{}}}
	for i := range length {
		changes := state{}
		for range 1 + random.IntN(1<<random.IntN(6)) + 120*max(1-i%4, 0) {
			changes[random.Uint64N(150)] = strings.Repeat(fmt.Sprint(i, " "), random.IntN(12))
		}
		a := action{after: maps.Clone(actions[i].after)}
		switch i % 10 {
		case 3:
			a.run = (*textStore).Rebuild
		case 6:
			maps.Copy(a.after, changes)
			a.run = func(s *textStore) error { return s.Import(inOrder(changes)) }
		case 8:
		case 1, 5:
			lo := random.Uint64N(100)
			hi := lo + 10 + random.Uint64N(100)
			maps.DeleteFunc(a.after, func(key uint64, _ string) bool { return lo <= key && key < hi })
			a.run = func(s *textStore) error {
				return s.Update(func(tx *Tx[uint64, string]) error { return tx.DeleteRange(lo, hi) })
			}
		case 7:
			a.run = (*textStore).Sync
		default:
			gone := random.Uint64N(150)
			maps.Copy(a.after, changes)
			delete(a.after, gone)
			a.run = func(s *textStore) error {
				return s.Update(func(tx *Tx[uint64, string]) error {
					for key, value := range inOrder(changes) {
						if err := tx.Set(key, value); err != nil {
							return err
						}
					}
					return tx.Delete(gone)
				})
			}
		}
		actions = append(actions, a)
	}
	return actions
}

// do performs a, and returns the store to go on with, which is nil if none opened.
func (a action) do(s *textStore, disk *simdisk.Disk, options *Options) (*textStore, error) {
	if a.run != nil {
		return s, a.run(s)
	}
	if s != nil {
		if err := s.Close(); err != nil {
			return nil, err
		}
	}
	return open[uint64, string](disk, options)
}

// checkRecovery opens disk, which must hold one of the states, and returns that.
func checkRecovery(t *testing.T, disk *simdisk.Disk, allowed []state, when string) state {
	s, err := open[uint64, string](disk, &Options{RebuildThreshold: never})
	require.NoError(t, err, when)
	got, err := contents(s)
	require.NoError(t, err, when)
	require.True(t, slices.ContainsFunc(allowed, func(want state) bool { return maps.Equal(want, got) }), "%s: the store holds %v", when, got)
	require.NoError(t, s.Verify(), when)
	require.NoError(t, s.Close(), when)
	return got
}

// checkGoesOn checks that a recovered store takes a commit, which then survives a
// power cut along with all that the store showed.
func checkGoesOn(t *testing.T, disk *simdisk.Disk, allowed []state, when string) {
	s, err := open[uint64, string](disk, nil)
	require.NoError(t, err, when)
	want := mustContents(t, s)
	require.True(t, slices.ContainsFunc(allowed, func(a state) bool { return maps.Equal(a, want) }), "%s: the store holds %v", when, want)
	want[1000] = "later"
	require.NoError(t, s.Set(1000, "later"), when)
	cut := disk.PowerCut(nil)
	require.NoError(t, s.Close(), when)
	checkRecovery(t, cut, []state{want}, when+", then a commit and a power cut")

	files, stats := filesOf(t, disk), s.Stats()
	require.Len(t, named(files, ".alex"), stats.BaseFiles, when)
	require.Len(t, files, 3+2*(stats.BaseFiles+len(named(files, ".gone"))), "%s: the manifest, two logs, and tables with filters", when)
	require.EqualValues(t, stats.BaseBytes+stats.TombstoneBytes, sizeOf(files, ".alex")+sizeOf(files, ".gone"), when)
}

func sizeOf(files map[string]string, suffix string) (size int) {
	for _, name := range named(files, suffix) {
		size += len(files[name])
	}
	return size
}

// A crash is the disk just before one call, and the actions that had ended by then.
type crash struct {
	disk        *simdisk.Disk
	call        simdisk.Call
	least, most int
}

// recordCrashes copies disk before each call.
func recordCrashes(disk *simdisk.Disk, done *atomic.Int64) (collect func() []crash) {
	var (
		mu      sync.Mutex
		crashes []crash
	)
	disk.Before(func(call simdisk.Call) error {
		if !slices.Contains([]string{"read", "open", "edit", "list", "check", "hold"}, call.Op) { // these leave what the next call finds
			least := int(done.Load())
			c := crash{disk.Killed(), call, least, int(done.Load()) + 1}
			mu.Lock()
			defer mu.Unlock()
			crashes = append(crashes, c)
		}
		return nil
	})
	return func() []crash {
		disk.Before(nil)
		mu.Lock()
		defer mu.Unlock()
		return crashes
	}
}

func statesOf(actions []action) (states []state) {
	for _, a := range actions {
		states = append(states, a.after)
	}
	return states
}

func TestCrashAtEveryCall(t *testing.T) {
	t.Parallel()
	for seed, options := range []Options{{RebuildThreshold: never}, {RebuildThreshold: 0.003}, {RebuildThreshold: 0.005, NoSync: true}} {
		t.Run(fmt.Sprintf("%+v", options), func(t *testing.T) {
			length := 21
			if testing.Short() {
				length = 11
			}
			actions, disk, random := life(uint64(seed), length), simdisk.New(), rand.New(rand.NewPCG(uint64(seed), 1))
			var (
				s    *textStore
				err  error
				done atomic.Int64
			)
			collect := recordCrashes(disk, &done)
			for i, a := range actions {
				s, err = a.do(s, disk, &options)
				require.NoError(t, err)
				done.Store(int64(i))
			}
			require.NoError(t, s.Close())

			crashes := collect()
			require.Greater(t, len(crashes), 100)
			for i, c := range crashes {
				if testing.Short() && i%3 != seed {
					continue
				}
				when := fmt.Sprintf("crash %d, before %v", i, c.call)
				allowed := statesOf(actions[c.least:min(c.most+1, len(actions))])
				checkGoesOn(t, c.disk.Killed(), allowed, when+", killed")
				if options.NoSync {
					allowed = statesOf(actions[:min(c.most+1, len(actions))])
				}
				checkRecovery(t, c.disk.PowerCut(nil), allowed, when+", dropped")
				checkRecovery(t, c.disk.PowerCut(random), allowed, when+", torn")
				checkGoesOn(t, c.disk.PowerCut(random), allowed, when+", torn")
				if i%23 == 0 {
					crashInRecovery(t, c.disk.Killed(), allowed, random, when+", killed")
					crashInRecovery(t, c.disk.PowerCut(random), allowed, random, when+", torn")
				}
			}
		})
	}
}

func crashInRecovery(t *testing.T, disk *simdisk.Disk, allowed []state, random *rand.Rand, when string) {
	collect := recordCrashes(disk, new(atomic.Int64))
	checkRecovery(t, disk, allowed, when)
	for _, c := range collect() {
		checkRecovery(t, c.disk.PowerCut(random), allowed, fmt.Sprintf("%s, and in recovery before %v", when, c.call))
	}
}

// A fault may last for one call, as a bad sector does, or for all, as a full disk does.
func TestFailureAtEveryCall(t *testing.T) {
	t.Parallel()
	actions := life(7, 12)
	for _, lasting := range []bool{false, true} {
		for first, fired := int64(1), true; fired; first++ {
			if testing.Short() {
				first += 4
			}
			var calls atomic.Int64
			disk, options := simdisk.New(), &Options{RebuildThreshold: never}
			disk.Before(func(call simdisk.Call) error {
				n := calls.Add(1)
				if n == first || lasting && n > first && slices.Contains([]string{"write", "create", "sync"}, call.Op) {
					return syscall.ENOSPC
				}
				return nil
			})
			when := fmt.Sprintf("failure of call %d, lasting %v", first, lasting)
			allowed := liveUntilFailure(t, actions, disk, options, when)
			fired = calls.Load() >= first
			require.Zero(t, disk.Handles(), when)
			disk.Before(nil)
			checkRecovery(t, disk.PowerCut(rand.New(rand.NewPCG(uint64(first), 2))), allowed, when+", then a power cut")
			checkGoesOn(t, disk, allowed, when)
		}
	}
}

// liveUntilFailure stops at the first error, tries one more commit, and returns
// the states that the disk may then hold.
func liveUntilFailure(t *testing.T, actions []action, disk *simdisk.Disk, options *Options, when string) []state {
	var (
		s   *textStore
		err error
	)
	defer func() {
		if s != nil {
			_ = s.Close()
		}
	}()
	for i, a := range actions {
		s, err = a.do(s, disk, options)
		if err == nil {
			continue
		}
		require.ErrorIs(t, err, syscall.ENOSPC, when)
		before := actions[max(i-1, 0)].after
		if s == nil {
			return []state{before}
		}
		if got, err := contents(s); err == nil {
			require.Equal(t, before, got, "%s: what failed is not seen", when)
		}
		later := maps.Clone(before)
		later[2000] = "after the failure"
		if err := s.Set(2000, later[2000]); err != nil {
			require.ErrorIs(t, err, syscall.ENOSPC, when)
			return []state{before, a.after, later}
		}
		return []state{later}
	}
	return []state{actions[len(actions)-1].after}
}

// After a failed sync the system may show a record that it will never write.
func TestRecordThatIsOnlyInTheCache(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, string](t, disk, nil)
	require.NoError(t, s.Set(1, "one"))
	disk.Before(func(call simdisk.Call) error {
		if call.Op == "sync" || call.Op == "truncate" {
			return syscall.EIO
		}
		return nil
	})
	require.ErrorIs(t, s.Set(2, "two"), syscall.EIO)
	checkGoesOn(t, disk.Killed(), []state{{1: "one", 2: "two"}}, "a failed sync")
}

func TestRecordsThatAreOnlyInTheCacheUnderNoSync(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, string](t, disk, &Options{NoSync: true})
	want := state{}
	for key := range uint64(20) {
		want[key] = strings.Repeat("v", 300)
		require.NoError(t, s.Set(key, want[key]))
	}
	disk.Before(func(call simdisk.Call) error {
		if call.Op == "sync" {
			return syscall.ENOSPC
		}
		return nil
	})
	require.ErrorIs(t, s.Sync(), syscall.ENOSPC)
	checkGoesOn(t, disk.Killed(), []state{want}, "a failed sync")
}

func TestCommitThatFindsNoDescriptorFailsAlone(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, string](t, disk, nil)
	disk.Before(func(call simdisk.Call) error {
		if call.Op == "create" || call.Op == "open" || call.Op == "edit" {
			return syscall.EMFILE
		}
		return nil
	})
	require.ErrorIs(t, s.Set(1, "one"), syscall.EMFILE)
	disk.Before(nil)
	require.NoError(t, s.Set(2, "two"))
	require.Equal(t, state{2: "two"}, mustContents(t, s))
	checkRecovery(t, disk.PowerCut(nil), []state{{2: "two"}}, "a power cut")
}

// With NoSync the second log can reach the disk by itself, and must not pass the first.
func TestPowerCutWithRecordsInBothLogs(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, string](t, disk, &Options{NoSync: true})
	require.NoError(t, s.Set(1, "one"))
	failBases(disk)
	require.Error(t, s.Rebuild())
	require.NoError(t, s.Set(2, "two"))
	random := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		checkRecovery(t, disk.PowerCut(random), []state{{1: "one"}, {1: "one", 2: "two"}}, "torn")
	}
}

func TestSyncMakesCommitsDurable(t *testing.T) {
	disk := simdisk.New()
	s := mustOpen[uint64, string](t, disk, &Options{NoSync: true})
	require.NoError(t, s.Set(1, "one"))
	checkRecovery(t, disk.PowerCut(nil), []state{{}}, "before")
	require.NoError(t, s.Sync())
	checkRecovery(t, disk.PowerCut(nil), []state{{1: "one"}}, "after")
}
