package measure

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/alexmap/alexmap/bench/internal/result"
)

// sharedOperationsPerProbe makes a stream on a shared map twice as long as one
// of probes. It runs to its end, whatever the budget.
const sharedOperationsPerProbe = 2

func (r *runner[K]) runConcurrent(contenders []string) error {
	for _, w := range Workloads {
		if w.Group != Concurrent || w.Name == "snapshot" || len(r.entrants(w.Name, contenders)) == 0 {
			continue
		}
		ranks, absent := r.sharedStream(w.Name)
		err := r.alternate(w.Name, contenders, r.WriteRounds, func(t turn) error {
			for _, t.goroutines = range slices.Compact([]int{1, max(r.Goroutines, 1)}) {
				if err := r.takeSharedTurn(t, ranks, absent); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return r.alternate("snapshot", contenders, r.WriteRounds, r.timeSnapshots)
}

// sharedStream returns a workload's operations, and the ranks that the store starts without.
func (r *runner[K]) sharedStream(workload string) (ranks stream, absent []uint32) {
	rng := r.random(workload, 0)
	count := max(sharedOperationsPerProbe*r.probeCount(r.meanKeyLength), 2)
	switch workload {
	case "sync-read":
		return stream{reads: randomRanks(rng, count, r.N)}, nil
	case "sync-zipf":
		fromMiddle := func(place uint64) uint64 { return uint64(r.N/2) + place }
		return stream{
			writes: zipfRanks(rng, count/2, r.N, fromMiddle),
			reads:  zipfRanks(rng, count/2, r.N, fromMiddle),
		}, nil
	default:
		ranks = r.stream(workload[len("sync-"):])
		return ranks, ranks.writes
	}
}

func (r *runner[K]) takeSharedTurn(t turn, ranks stream, absent []uint32) error {
	shares := make([]operands[K], t.goroutines)
	for i := range shares {
		shares[i] = r.operands(ranks.share(i, t.goroutines))
	}
	once := func(isFirst bool) (time.Duration, error) {
		s, err := r.loaded(newSharedStore[K], t.contender, absent)
		if err != nil {
			return 0, err
		}
		if isFirst {
			r.heap.release()
		}
		var got uint64
		elapsed := timed(func() { got = applyTogether(s, shares) })
		err = checkAnswer("the sum of the answers", got, sumOfValues(ranks.reads))
		return elapsed, errors.Join(err, r.verify(s, ranks.writes, nil), s.Close())
	}
	first, err := once(true)
	if err != nil {
		return err
	}
	mean, err := r.repeat(first, func() (time.Duration, error) { return once(false) })
	r.record(t, result.Time, nanosPer(mean, len(ranks.reads)+len(ranks.writes)))
	return err
}

// share deals out the writes in turn, each with its reads, so that every
// goroutine of an ascending stream writes at the top of the map.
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

func applyTogether[K any](s store[K], shares []operands[K]) uint64 {
	var sum atomic.Uint64
	var running sync.WaitGroup
	for _, ops := range shares {
		running.Go(func() {
			if len(ops.writes) == 0 {
				sum.Add(s.Get(ops.reads))
			} else {
				sum.Add(s.(mixer[K]).Mix(ops.reads, ops.writes, ops.values))
			}
		})
	}
	running.Wait()
	return sum.Load()
}

// timeSnapshots writes between snapshots, so that none can be a copy of the last.
func (r *runner[K]) timeSnapshots(t turn) error {
	const snapshots, writesBetween = 25, 100
	s, err := r.loaded(newSharedStore[K], t.contender, nil)
	if err != nil {
		return err
	}
	rng := r.random(t.workload, t.round)
	times := make([]float64, snapshots)
	r.heap.settle()
	for i := 0; i < snapshots && err == nil; i++ {
		ops := r.operands(stream{writes: randomRanks(rng, writesBetween, r.N)})
		s.(mixer[K]).Mix(nil, ops.writes, ops.values)
		var length int
		times[i] = float64(timed(func() { length = s.(snapshotter).Snapshot() }))
		err = checkAnswer("the snapshot's length", uint64(length), uint64(r.N))
	}
	r.record(t, result.Time, result.Median(times))
	return errors.Join(err, s.Close())
}
