package measure

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/shirou/gopsutil/v4/process"

	"github.com/alexmap/alexmap/bench/internal/durable"
	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// The implementations that are only stores on disk.
const (
	Bolt   = "bbolt"
	Pebble = "pebble"
)

const (
	// commitSize is the number of writes in a commit, enough that the sync is not most of its
	// cost.
	commitSize = 1000
	// slowStoreWrites cuts short the write stream of a store that updates pages in place.
	slowStoreWrites = 100 * commitSize
)

// openers opens each durable store. Here Alex means package store.
var openers = map[string]durable.Opener{
	Alex: durable.OpenAlex, SQLite: durable.OpenSQLite, Bolt: durable.OpenBolt, Pebble: durable.OpenPebble,
}

// durableGroup lists the workloads on stores that sync every commit.
func durableGroup() group {
	g := group{name: "stores", accepts: onUint64, impls: []Implementation{{Bolt, Peers, "go.etcd.io/bbolt, a durable store", false, 0}}}
	impls := implSet{Alex, SQLite, Bolt}
	if durable.OpenPebble != nil {
		g.impls = append(g.impls, Implementation{Pebble, Peers, "cockroachdb/pebble, a durable store", false, 40})
		impls = impls.and(Pebble)
	}
	scan := func(s loop.Map, b batch) uint64 { return s.(*diskStore).scan(b.keys) }
	g.workloads = []workload{
		{"store-get", "look up a random key in a durable store that has recent writes", impls, diskReads((*runner).presentProbes, getLoop)},
		{"store-miss", "look up an absent key in a durable store", impls, diskReads((*runner).absentProbes, getLoop)},
		{"store-scan", "seek a key in a durable store and read 100 entries; per scan", impls, diskReads(scanProbes(scanLength), scan)},
		{"store-insert", "insert random keys, 1,000 to a synced commit; per key", impls, diskWrites(true)},
		{"store-replace", "overwrite random keys, 1,000 to a synced commit; per key", impls, diskWrites(false)},
		{"store-commit", "one insert to a synced commit, on 1 and on 16 goroutines", impls, runSingleCommits},
	}
	return g
}

// A diskStore adapts a durable store to [loop.Map]. A failed read makes a loop's answer wrong, and
// Close reports the first such failure.
type diskStore struct {
	db  durable.DB
	dir string
	err error
}

func openDisk(impl, dir string) (*diskStore, error) {
	db, err := openers[baseName(impl)](dir)
	return &diskStore{db: db, dir: dir}, err
}

func (d *diskStore) Load(e loop.Entries) error {
	keys, values := loop.Unpack[uint64, uint64](e)
	return d.db.Load(func(yield func(key, value uint64) bool) {
		for i, key := range keys {
			if !yield(key, values[i]) {
				return
			}
		}
	})
}

func (d *diskStore) Get(keys loop.List) uint64 { return d.answer(d.db.Get(loop.Items[uint64](keys))) }
func (d *diskStore) scan(starts loop.List) uint64 {
	return d.answer(d.db.Scan(loop.Items[uint64](starts), scanLength))
}

func (d *diskStore) Len() int {
	keys, err := d.db.Len()
	return int(d.answer(uint64(keys), err))
}

// answer remembers the first error, and returns sum.
func (d *diskStore) answer(sum uint64, err error) uint64 {
	d.err = cmp.Or(d.err, err)
	return sum
}

func (d *diskStore) Close() error {
	_, err := d.closeAndMeasure()
	return errors.Join(err, os.RemoveAll(d.dir))
}

// closeAndMeasure closes the store and returns the bytes in its files. It does nothing if the
// store is closed.
func (d *diskStore) closeAndMeasure() (bytes int64, err error) {
	if d.db == nil {
		return 0, nil
	}
	err = errors.Join(d.err, d.db.Close())
	d.db = nil
	bytes, walkErr := folderBytes(d.dir)
	return bytes, errors.Join(err, walkErr)
}

func folderBytes(dir string) (bytes int64, err error) {
	err = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			bytes += info.Size()
		}
		return err
	})
	return bytes, err
}

// loadedStore returns a new store with every key but those of the absent ranks.
func loadedStore(r *runner, impl string, absent []uint32) (*diskStore, error) {
	s, err := r.bulkLoaded(func(string) (loop.Map, error) {
		dir, err := r.subfolder(impl)
		if err != nil {
			return nil, err
		}
		return openDisk(impl, dir)
	}, impl, absent)
	d, _ := s.(*diskStore)
	return d, err
}

// diskReads returns a read workload on durable stores. Their last writes were random inserts of 5%
// of their keys, so that alex's memtable is half full.
func diskReads(draw probeGenerator, call readLoop) runFunc {
	return func(r *runner, j job) error {
		return r.runRounds(j, r.Rounds, func(t trial) error {
			s, err := r.built.getOrCreate("disk of "+t.impl, func() (loop.Map, error) {
				const keysPerRecent = 21 // one insert for every 20 loaded keys
				recent := distinctRanks(r.random("recent", 0), r.N/keysPerRecent, r.N)
				d, err := loadedStore(r, t.impl, recent)
				if err != nil {
					return nil, err
				}
				if _, err := commitAll(d.db, r.entriesAt(recent), 50*commitSize); err != nil {
					return nil, errors.Join(err, d.Close())
				}
				return d, nil
			})
			if err != nil {
				return err
			}
			if t.round == 0 {
				r.touchPages(s)
			}
			stream := r.batches(draw(r, r.random(j.workload, t.round), r.probeCount()))
			return r.timeReads(t, stream, func(b batch) uint64 { return call(s, b) })
		})
	}
}

// commitAll writes the entries, so many to a commit, and returns the slowest commit.
func commitAll(db durable.DB, e loop.Entries, size int) (slowest time.Duration, err error) {
	keys, values := loop.Unpack[uint64, uint64](e)
	for from := 0; from < len(keys) && err == nil; from += size {
		to := min(from+size, len(keys))
		slowest = max(slowest, timed(func() { err = db.Commit(keys[from:to], values[from:to]) }))
	}
	return slowest, err
}

// diskWrites returns a workload that inserts or overwrites a third of the keys, which takes alex
// through at least three flushes.
func diskWrites(inserts bool) runFunc {
	return func(r *runner, j job) error {
		all := distinctRanks(r.random("writes", 0), (r.N+2)/3, r.N)
		return r.runRounds(j, r.WriteRounds, func(t trial) error {
			ranks := all
			t.partial = len(all) > slowStoreWrites && (t.impl == Bolt || t.impl == SQLite)
			if t.partial {
				ranks = all[:slowStoreWrites]
			}
			d, err := storeBeforeWrites(r, t.impl, ranks, inserts)
			if err != nil {
				return err
			}
			written := r.entriesAt(ranks)
			r.heap.release()
			err = r.timeCommits(t, len(ranks), func() (time.Duration, error) { return commitAll(d.db, written, commitSize) })
			err = errors.Join(err, r.verify(d, ranks, nil))
			bytes, closeErr := d.closeAndMeasure()
			r.recordBytes(t, bytes)
			return errors.Join(err, closeErr, d.Close())
		})
	}
}

// storeBeforeWrites returns a store that passes verify only once the ranks are written. It either
// lacks their keys, or has wrong values under them.
func storeBeforeWrites(r *runner, impl string, ranks []uint32, lacks bool) (*diskStore, error) {
	if lacks {
		return loadedStore(r, impl, ranks)
	}
	for _, rank := range ranks {
		r.values.numbers[rank] ^= 2
	}
	d, err := loadedStore(r, impl, nil)
	for _, rank := range ranks {
		r.values.numbers[rank] ^= 2
	}
	return d, err
}

// timeCommits times run, which makes the given number of writes. It also records the slowest
// commit, and the write amplification if the system reports it.
func (r *recorder) timeCommits(t trial, writes int, run func() (slowest time.Duration, err error)) (err error) {
	const entryBytes = 16
	var slowest time.Duration
	before, _ := bytesWritten()
	elapsed := timed(func() { slowest, err = run() })
	r.record(t, result.Time, nanosPer(elapsed, writes))
	r.record(t, result.Slowest, float64(slowest))
	if after, _ := bytesWritten(); after > before {
		r.record(t, result.Written, float64(after-before)/float64(writes*entryBytes))
	}
	return err
}

// bytesWritten returns the system's counters for this process: the bytes sent to the disk, and the
// bytes passed to write calls. Both are 0 if the system has no such counters.
func bytesWritten() (toDisk, inCalls uint64) {
	counters, err := (&process.Process{Pid: int32(os.Getpid())}).IOCounters()
	if err != nil {
		return 0, 0
	}
	return cmp.Or(counters.DiskWriteBytes, counters.WriteBytes), counters.WriteBytes
}

// runSingleCommits times commits of one insert each, on one goroutine and then on
// [durable.Writers].
func runSingleCommits(r *runner, j job) error {
	// One goroutine makes a share of the commits, and then each of many makes half as many.
	const mostAlone, shares = 2000, 1 + durable.Writers/2
	alone := min(mostAlone, max(r.N/(10*shares), 1))
	ranks := distinctRanks(r.random("writes", 0), min(alone*shares, r.N), r.N)
	return r.runRounds(j, r.WriteRounds, func(t trial) error {
		d, err := loadedStore(r, t.impl, ranks)
		if err != nil {
			return err
		}
		commit := func(goroutines int, ranks []uint32, call func(keys, values []uint64) error) error {
			keys, values := loop.Unpack[uint64, uint64](r.entriesAt(ranks))
			errs := make([]error, goroutines)
			r.heap.collectIfNeeded()
			var writers sync.WaitGroup
			elapsed := timed(func() {
				for w := range goroutines {
					writers.Go(func() {
						for i := w; i < len(keys) && errs[w] == nil; i += goroutines {
							errs[w] = call(keys[i:i+1], values[i:i+1])
						}
					})
				}
				writers.Wait()
			})
			t.goroutines = goroutines
			if len(ranks) > 0 {
				r.record(t, result.Time, nanosPer(elapsed, len(ranks)))
			}
			return errors.Join(errs...)
		}
		aloneErr := commit(1, ranks[:alone], d.db.Commit)
		sharedErr := commit(durable.Writers, ranks[alone:], d.db.CommitShared)
		return errors.Join(aloneErr, sharedErr, r.verify(d, ranks, nil), d.Close())
	})
}
