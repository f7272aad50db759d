package measure

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// sharedOperationsPerProbe sizes a stream on a shared map relative to probeCount. Such a stream
// runs to its end, whatever the budget.
const sharedOperationsPerProbe = 2

// Concurrent is the group of workloads that run on many goroutines.
const Concurrent = "sync"

// syncGroup lists the workloads on maps that goroutines share.
func syncGroup() group {
	const inserts, overwrites = true, false
	return group{name: Concurrent, workloads: []workload{
		{"sync-read", "lookups on a shared map: SyncMap, or a B-tree behind a sync.RWMutex", trees, concurrently((*runner).sharedReads, overwrites)},
		{"sync-mix95", "95% lookups and 5% inserts on a shared map", trees, concurrently((*runner).mostlyReads, inserts)},
		{"sync-mix50", "50% lookups and 50% inserts on a shared map", trees, concurrently((*runner).halfReads, inserts)},
		{"sync-ascending", "ascending inserts into an empty shared map", trees, concurrently((*runner).ascending, inserts)},
		{"sync-zipf", "50% lookups and 50% overwrites around one hot spot of a shared map", trees, concurrently((*runner).hotSpot, overwrites)},
		{"snapshot", "take a snapshot of a shared map, with writes in between", trees, (*runner).runSnapshots},
	}}
}

// concurrently returns a workload that runs a stream on one goroutine, and then divided among
// many. If inserts is set, the map starts without the keys that the stream writes.
func concurrently(draw streamGenerator, inserts bool) runFunc {
	return func(r *runner, j job) error {
		ranks := draw(r, r.random("writes", 0))
		var absent []uint32
		if inserts {
			absent = ranks.writes
		}
		return r.runRounds(r.sharing(j), r.WriteRounds, func(t trial) error {
			for _, t.goroutines = range slices.Compact([]int{1, max(r.Goroutines, 1)}) {
				if err := r.runSharedTrial(t, ranks, absent); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

func (r *runner) sharedReads(rng *rand.Rand) stream {
	return stream{reads: randomRanks(rng, sharedOperationsPerProbe*r.probeCount(), r.N)}
}

// hotSpot draws as many overwrites as lookups. Both are Zipfian, and the popular keys are
// neighbours, so goroutines contend for the same leaves.
func (r *runner) hotSpot(rng *rand.Rand) stream {
	each := sharedOperationsPerProbe * r.probeCount() / 2
	fromMiddle := func(popularity uint64) uint64 { return uint64(r.N/2) + popularity }
	return stream{writes: zipfRanks(rng, each, r.N, fromMiddle), reads: zipfRanks(rng, each, r.N, fromMiddle)}
}

// runSharedTrial times a stream on t.goroutines goroutines, on a map that starts without the
// absent ranks.
func (r *runner) runSharedTrial(t trial, ranks stream, absent []uint32) error {
	shares := make([]operands, t.goroutines)
	for i := range shares {
		shares[i] = r.operands(ranks.share(i, t.goroutines))
	}
	once := func(isFirst bool) (time.Duration, error) {
		s, err := r.bulkLoaded(r.newSharedMap, t.impl, absent)
		if err != nil {
			return 0, err
		}
		if isFirst {
			r.heap.release()
		}
		var got uint64
		elapsed := timed(func() { got = applyConcurrently(s, shares) })
		err = checkAnswer("the sum of the answers", got, r.values.sumAt(ranks.reads))
		return elapsed, errors.Join(err, r.verify(s, ranks.writes, nil), s.Close())
	}
	first, err := once(true)
	if err != nil {
		return err
	}
	mean, err := r.repeatIfShort(first, func() (time.Duration, error) { return once(false) })
	r.record(t, result.Time, nanosPer(mean, len(ranks.reads)+len(ranks.writes)))
	return err
}

// share returns one goroutine's part of the stream. Writes are assigned round-robin, each with the
// reads that precede it, so that every goroutine of an ascending stream writes at the top of the
// map.
func (s stream) share(index, shares int) stream {
	var mine stream
	steps := len(s.writes)
	if steps == 0 {
		steps = len(s.reads)
	}
	readsPerStep := len(s.reads) / steps
	for step := index; step < steps; step += shares {
		mine.reads = append(mine.reads, s.reads[step*readsPerStep:][:readsPerStep]...)
		if len(s.writes) > 0 {
			mine.writes = append(mine.writes, s.writes[step])
		}
	}
	return mine
}

// applyConcurrently runs each share on a goroutine of its own, and returns the sum of all the
// answers.
func applyConcurrently(s loop.Map, shares []operands) uint64 {
	var sum atomic.Uint64
	var running sync.WaitGroup
	for _, ops := range shares {
		running.Go(func() {
			if ops.writes.Len() == 0 {
				sum.Add(s.Get(ops.reads))
			} else {
				sum.Add(s.(loop.Mixer).Mix(ops.reads, ops.writes))
			}
		})
	}
	running.Wait()
	return sum.Load()
}

func (r *runner) runSnapshots(j job) error {
	return r.runRounds(r.sharing(j), r.WriteRounds, r.timeSnapshots)
}

// timeSnapshots records the median time of a snapshot. It writes between snapshots, so that no
// implementation can return the previous one.
func (r *runner) timeSnapshots(t trial) error {
	const snapshots, writesBetween = 25, 100
	s, err := r.bulkLoaded(r.newSharedMap, t.impl, nil)
	if err != nil {
		return err
	}
	rng := r.random(t.workload, t.round)
	times := make([]float64, snapshots)
	r.heap.collectIfNeeded()
	for i := 0; i < snapshots && err == nil; i++ {
		ops := r.operands(stream{writes: randomRanks(rng, writesBetween, r.N)})
		s.(loop.Mixer).Mix(ops.reads, ops.writes)
		var length int
		times[i] = float64(timed(func() { length = s.(loop.Snapshotter).Snapshot() }))
		err = checkAnswer("the snapshot's length", uint64(length), uint64(r.N))
	}
	r.record(t, result.Time, result.Median(times))
	return errors.Join(err, s.Close())
}
