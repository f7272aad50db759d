package measure

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"github.com/alexmap/alexmap/bench/internal/durable"
	"github.com/alexmap/alexmap/bench/internal/result"
)

const (
	blobBytes, blobsPerCommit = 1000, 100
	// blobPoolBytes is so much that no store's compression finds one value in another.
	blobPoolBytes = 16 << 20
)

var blobOpeners = map[string]durable.BlobOpener{Alex: durable.OpenAlexBlobs, Bolt: durable.OpenBoltBlobs, Pebble: durable.OpenPebbleBlobs}

// growthGroup shows how the cost of a durable store follows its size, which is N kilobytes.
func growthGroup() group {
	impls := implSet{Alex, Bolt, Pebble}
	return group{name: "growth", streamed: true, workloads: []workload{
		{"grow-random", "fill a durable store with values of 1 kB under random keys, 100 to a commit; per key", impls, growthWorkload((*growthTrial).timeRandomFill)},
		{"grow-rising", "fill a durable store with values of 1 kB under rising keys, 100 to a commit; per key", impls, growthWorkload((*growthTrial).timeRisingFill)},
		{"grow-seek", "seek past up to 100,000 deleted keys in a durable store", impls, growthWorkload((*growthTrial).timeSeeks)},
		{"grow-shrink", "delete a random 90% of a durable store's keys, and close it; per key, and bytes for each key left", impls, growthWorkload((*growthTrial).timeShrinking)},
	}}
}

// A growthTrial is one trial of a growth workload, with a store of its own. Keys and values are
// computed from their ranks, so none is held in memory.
type growthTrial struct {
	*runner
	trial trial
	dir   string
	db    durable.Blobs // nil while it is closed
	// pool is random bytes, of which each value is a slice.
	pool []byte
}

// growthWorkload returns a workload that gives each trial an empty store, and removes it
// afterwards.
func growthWorkload(runOne func(*growthTrial) error) runFunc {
	return func(r *runner, j job) error {
		pool := make([]byte, min(r.N*blobBytes, blobPoolBytes)+blobBytes)
		_, _ = rand.NewChaCha8([32]byte{byte(r.Seed)}).Read(pool) // It never fails.
		return r.runRounds(j, r.WriteRounds, func(t trial) (err error) {
			g := &growthTrial{runner: r, trial: t, pool: pool}
			g.dir, err = r.subfolder(t.impl)
			if err != nil {
				return err
			}
			if err := g.open(); err != nil {
				return err
			}
			return errors.Join(runOne(g), g.close(), os.RemoveAll(g.dir))
		})
	}
}

func (g *growthTrial) open() error {
	db, err := blobOpeners[baseName(g.trial.impl)](g.dir)
	if err == nil {
		g.db = db
	}
	return err
}

func (g *growthTrial) close() error {
	db := g.db
	g.db = nil
	if db == nil {
		return nil
	}
	return db.Close()
}

func (g *growthTrial) valueOf(rank uint32) []byte {
	offset := mix64(uint64(rank)) % uint64(len(g.pool)-blobBytes)
	return g.pool[offset:][:blobBytes]
}

func (g *growthTrial) keysOf(ranks []uint32) []uint64 {
	keys := make([]uint64, len(ranks))
	for i, rank := range ranks {
		keys[i] = g.streamedKey(int(rank))
	}
	return keys
}

const setting, deleting = false, true

// write sets or deletes the keys of some ranks, and returns the slowest commit.
func (g *growthTrial) write(ranks []uint32, deletes bool) (slowest time.Duration, err error) {
	for commit := range slices.Chunk(ranks, blobsPerCommit) {
		keys := g.keysOf(commit)
		values := [][]byte(nil)
		for i := 0; i < len(commit) && !deletes; i++ {
			values = append(values, g.valueOf(commit[i]))
		}
		slowest = max(slowest, timed(func() { err = g.db.Write(keys, values) }))
		if err != nil {
			break
		}
	}
	return slowest, err
}

// seek times a seek from each rank in from, and checks that it finds the entry of the matching
// rank in want.
func (g *growthTrial) seek(from, want []uint32) (elapsed time.Duration, err error) {
	starts := g.keysOf(from)
	keys := g.keysOf(want)
	var right, seen int
	elapsed = timed(func() {
		err = g.db.Seek(starts, func(key uint64, value []byte) {
			if key == keys[seen] && bytes.Equal(value, g.valueOf(want[seen])) {
				right++
			}
			seen++
		})
	})
	return elapsed, errors.Join(err, checkAnswer("the number of right entries", uint64(right), uint64(len(want))))
}

// timeWrites times the writes and the close, so that work which a store defers is counted. It then
// reopens the store, and checks that it holds just the ranks in left.
func (g *growthTrial) timeWrites(ranks []uint32, deletes bool, left []uint32) (err error) {
	const entryBytes = 8 + blobBytes
	var slowest time.Duration
	g.heap.release()
	_, before := bytesWritten()
	elapsed := timed(func() {
		slowest, err = g.write(ranks, deletes)
		err = errors.Join(err, g.close())
	})
	_, after := bytesWritten()
	size, sizeErr := folderBytes(g.dir)
	if err = errors.Join(err, sizeErr, g.open()); err != nil {
		return err
	}
	g.record(g.trial, result.Time, nanosPer(elapsed, max(len(ranks), 1)))
	g.record(g.trial, result.Slowest, float64(slowest))
	if after > before && !deletes {
		g.record(g.trial, result.Written, float64(after-before)/float64(len(ranks))/entryBytes)
	}
	g.record(g.trial, result.BytesPerKey, float64(size)/float64(len(left)))

	length, lenErr := g.db.Len()
	sample := evenSample(left, batchSize)
	_, err = g.seek(sample, sample)
	return errors.Join(lenErr, err, checkAnswer("the length", uint64(length), uint64(len(left))))
}

func (g *growthTrial) timeRandomFill() error {
	ranks := distinctRanks(g.random("writes", 0), g.N, g.N)
	return g.timeWrites(ranks, setting, ranks)
}

func (g *growthTrial) timeRisingFill() error {
	ranks := rankRange(0, g.N)
	return g.timeWrites(ranks, setting, ranks)
}

func (g *growthTrial) timeShrinking() error {
	if _, err := g.write(rankRange(0, g.N), setting); err != nil {
		return err
	}
	deleted := distinctRanks(g.random("writes", 0), g.N-(g.N+9)/10, g.N)
	return g.timeWrites(deleted, deleting, newRankSet(g.N, deleted).others(g.N))
}

// timeSeeks times a seek of the least key, before and after a long run of keys from there is
// deleted. A store that keeps tombstones has to step over them.
func (g *growthTrial) timeSeeks() error {
	const mostDeleted, seeksPerIteration = 100_000, 16
	deleted := min(mostDeleted, g.N/2)
	after := func(ranks []uint32, deletes bool, found int) (time.Duration, error) {
		if _, err := g.write(ranks, deletes); err != nil {
			return 0, err
		}
		from := make([]uint32, seeksPerIteration)
		want := slices.Repeat([]uint32{uint32(found)}, seeksPerIteration)
		return g.timeIterations(g.Budget, func() (time.Duration, error) { return g.seek(from, want) })
	}
	whole, err := after(rankRange(0, g.N), setting, 0)
	if err != nil {
		return err
	}
	past, err := after(rankRange(0, deleted), deleting, deleted)
	g.record(g.trial, result.Time, nanosPer(past, seeksPerIteration))
	g.record(g.trial, result.Slowdown, float64(past)/float64(max(whole, 1)))
	return err
}
