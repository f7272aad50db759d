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
		{"grow-rising", "the same with rising keys", impls, growthWorkload((*growthTrial).timeRisingFill)},
		{"grow-seek", "seek past up to 100,000 deleted keys in such a store", impls, growthWorkload((*growthTrial).timeSeeks)},
		{"grow-shrink", "delete a random 90% of such a store's keys, and close it; per key, and bytes for each key left", impls, growthWorkload((*growthTrial).timeShrinking)},
	}}
}

// blobs is one turn's store, whose keys and values follow from their ranks.
type growthTrial struct {
	*runner
	trial trial
	dir   string
	db    durable.Blobs // nil while it is closed
	pool  []byte
}

func growthWorkload(runOne func(*growthTrial) error) runFunc {
	return func(r *runner, j job) error {
		pool := make([]byte, min(r.N*blobBytes, blobPoolBytes)+blobBytes)
		_, _ = rand.NewChaCha8([32]byte{byte(r.Seed)}).Read(pool) // It never fails.
		return r.runRounds(j, r.WriteRounds, func(t trial) (err error) {
			b := &growthTrial{runner: r, trial: t, pool: pool}
			if b.dir, err = r.subfolder(t.impl); err != nil {
				return err
			}
			if err := b.open(); err != nil {
				return err
			}
			return errors.Join(runOne(b), b.close(), os.RemoveAll(b.dir))
		})
	}
}

func (b *growthTrial) open() error {
	db, err := blobOpeners[baseName(b.trial.impl)](b.dir)
	if err == nil {
		b.db = db
	}
	return err
}

func (b *growthTrial) close() error {
	db := b.db
	b.db = nil
	if db == nil {
		return nil
	}
	return db.Close()
}

func (b *growthTrial) valueOf(rank uint32) []byte {
	return b.pool[mix64(uint64(rank))%uint64(len(b.pool)-blobBytes):][:blobBytes]
}

func (b *growthTrial) keysOf(ranks []uint32) []uint64 {
	keys := make([]uint64, len(ranks))
	for i, rank := range ranks {
		keys[i] = b.streamedKey(int(rank))
	}
	return keys
}

const setting, deleting = false, true

// write sets or deletes the keys of some ranks, and returns the slowest commit.
func (b *growthTrial) write(ranks []uint32, deletes bool) (slowest time.Duration, err error) {
	for commit := range slices.Chunk(ranks, blobsPerCommit) {
		keys, values := b.keysOf(commit), [][]byte(nil)
		for i := 0; i < len(commit) && !deletes; i++ {
			values = append(values, b.valueOf(commit[i]))
		}
		slowest = max(slowest, timed(func() { err = b.db.Write(keys, values) }))
		if err != nil {
			break
		}
	}
	return slowest, err
}

// seek returns the time of seeks from some ranks, each of which must find the entry of the wanted one.
func (b *growthTrial) seek(from, want []uint32) (elapsed time.Duration, err error) {
	starts, keys := b.keysOf(from), b.keysOf(want)
	var right, seen int
	elapsed = timed(func() {
		err = b.db.Seek(starts, func(key uint64, value []byte) {
			if key == keys[seen] && bytes.Equal(value, b.valueOf(want[seen])) {
				right++
			}
			seen++
		})
	})
	return elapsed, errors.Join(err, checkAnswer("the number of right entries", uint64(right), uint64(len(want))))
}

// timeWrites runs up to the close, so that it counts the work that a store had put
// off. It then opens the store again, which must hold just the ranks that are left.
func (b *growthTrial) timeWrites(ranks []uint32, deletes bool, left []uint32) (err error) {
	const entryBytes = 8 + blobBytes
	var slowest time.Duration
	b.heap.release()
	_, before := bytesWritten()
	elapsed := timed(func() {
		slowest, err = b.write(ranks, deletes)
		err = errors.Join(err, b.close())
	})
	_, after := bytesWritten()
	size, sizeErr := folderBytes(b.dir)
	if err = errors.Join(err, sizeErr, b.open()); err != nil {
		return err
	}
	b.record(b.trial, result.Time, nanosPer(elapsed, max(len(ranks), 1)))
	b.record(b.trial, result.Slowest, float64(slowest))
	if after > before && !deletes {
		b.record(b.trial, result.Written, float64(after-before)/float64(len(ranks))/entryBytes)
	}
	b.record(b.trial, result.BytesPerKey, float64(size)/float64(len(left)))

	length, lenErr := b.db.Len()
	sample := evenSample(left, batchSize)
	_, err = b.seek(sample, sample)
	return errors.Join(lenErr, err, checkAnswer("the length", uint64(length), uint64(len(left))))
}

func (b *growthTrial) timeRandomFill() error {
	ranks := distinctRanks(b.random("writes", 0), b.N, b.N)
	return b.timeWrites(ranks, setting, ranks)
}

func (b *growthTrial) timeRisingFill() error {
	ranks := rankRange(0, b.N)
	return b.timeWrites(ranks, setting, ranks)
}

func (b *growthTrial) timeShrinking() error {
	if _, err := b.write(rankRange(0, b.N), setting); err != nil {
		return err
	}
	deleted := distinctRanks(b.random("writes", 0), b.N-(b.N+9)/10, b.N)
	return b.timeWrites(deleted, deleting, newRankSet(b.N, deleted).others(b.N))
}

// timeSeeks seeks the least key, before and after that key and those that follow it are deleted.
func (b *growthTrial) timeSeeks() error {
	const mostDeleted, seeksPerIteration = 100_000, 16
	deleted := min(mostDeleted, b.N/2)
	after := func(ranks []uint32, deletes bool, found int) (time.Duration, error) {
		if _, err := b.write(ranks, deletes); err != nil {
			return 0, err
		}
		from, want := make([]uint32, seeksPerIteration), slices.Repeat([]uint32{uint32(found)}, seeksPerIteration)
		return b.timeIterations(b.Budget, func() (time.Duration, error) { return b.seek(from, want) })
	}
	whole, err := after(rankRange(0, b.N), setting, 0)
	if err != nil {
		return err
	}
	past, err := after(rankRange(0, deleted), deleting, deleted)
	b.record(b.trial, result.Time, nanosPer(past, seeksPerIteration))
	b.record(b.trial, result.Slowdown, float64(past)/float64(max(whole, 1)))
	return err
}
