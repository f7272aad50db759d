package measure

import (
	"errors"
	"runtime"
	"slices"
	"time"

	"github.com/alexmap/alexmap/bench/internal/result"
)

const (
	// sqliteWrites is how much of a long write stream SQLite runs.
	sqliteWrites = 50 * batchSize
	// The sorted slice runs as many writes as move about sliceMoves entries.
	sliceMoves, leastSliceWrites = 200_000_000, 32
)

// writeLimit is the most writes of a workload that a contender runs.
func (r *runner[K]) writeLimit(contender, workload string) int {
	switch {
	case workload == "spanclear":
		return r.N
	case contender == SQLite:
		return sqliteWrites
	case contender == Slice && workload != "ascending" && workload != "popmin":
		return max(sliceMoves/r.N, leastSliceWrites)
	default:
		return r.N
	}
}

func (r *runner[K]) runWrites(contenders []string) error {
	for _, w := range Workloads {
		if w.Group != Writes || len(r.entrants(w.Name, contenders)) == 0 {
			continue
		}
		whole := r.stream(w.Name)
		err := r.alternate(w.Name, contenders, r.WriteRounds, func(t turn) error {
			part := whole.cut(r.writeLimit(t.contender, w.Name))
			t.partial = len(part.writes) < len(whole.writes)
			return r.takeWriteTurn(t, part)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *runner[K]) takeWriteTurn(t turn, ranks stream) error {
	ops := r.operands(ranks)
	defer runtime.KeepAlive(ops)
	if t.workload == "latency" {
		return r.withStartingStore(t, ranks, ops, true, func(s store[K]) error {
			r.recordLatencies(t, s.(writer[K]), ops)
			return nil
		})
	}

	var want uint64
	if t.workload == "popmin" {
		want = sumOfValues(ranks.writes)
	} else {
		want = sumOfValues(ranks.reads)
	}
	var first cost
	var held int64
	weigh := t.workload == "fill" && !t.partial
	err := r.withStartingStore(t, ranks, ops, true, func(s store[K]) error {
		var got uint64
		loop := func() { got = applyWrites(t.workload, s, ops) }
		if weigh {
			first = r.heap.measure(loop)
			held = bytesHeld(s, first)
		} else {
			r.heap.release()
			first.elapsed = timed(loop)
		}
		return checkAnswer("the sum of the answers", got, want)
	})
	if err != nil {
		return err
	}
	mean, err := r.repeat(first.elapsed, func() (elapsed time.Duration, err error) {
		err = r.withStartingStore(t, ranks, ops, false, func(s store[K]) error {
			elapsed = timed(func() { applyWrites(t.workload, s, ops) })
			return nil
		})
		return elapsed, err
	})
	r.record(t, result.Time, nanosPer(mean, ops.count()))
	if weigh {
		r.recordBytes(t, held)
	}
	return err
}

// withStartingStore hands run a store in the state that the stream starts
// from, and afterwards, if asked, checks the state that it ends in.
func (r *runner[K]) withStartingStore(t turn, ranks stream, ops operands[K], check bool, run func(store[K]) error) error {
	inserted, removed := ranks.writes, []uint32(nil)
	if ranks.removes {
		inserted, removed = removed, inserted
	}
	runAndCheck := func(s store[K]) error {
		if err := run(s); err != nil || !check {
			return err
		}
		return r.verify(s, inserted, removed)
	}

	if !r.reusesBuilt(t.contender) {
		s, err := r.loaded(r.newStore, t.contender, inserted)
		if err != nil {
			return err
		}
		return errors.Join(runAndCheck(s), s.Close())
	}

	s, err := r.full(t.contender)
	if err != nil {
		return err
	}
	if ranks.removes {
		defer s.(writer[K]).Set(ops.writes, ops.values)
	} else {
		s.(writer[K]).Delete(ops.writes)
	}
	return runAndCheck(s)
}

// applyWrites runs the store's best loop for a workload, and returns the sum of what it read.
func applyWrites[K any](workload string, s store[K], ops operands[K]) uint64 {
	switch workload {
	case "mix95", "mix50":
		return s.(mixer[K]).Mix(ops.reads, ops.writes, ops.values)
	case "popmin":
		return s.(ordered[K]).PopMin(len(ops.writes))
	case "spanclear", "spandelete", "delete":
		if spans, ok := s.(spanClearer[K]); ok && workload == "spanclear" {
			spans.ClearSpan(ops.writes[0], ops.writes[len(ops.writes)-1])
		} else {
			s.(writer[K]).Delete(ops.writes)
		}
	default:
		if batched, ok := s.(batchSetter[K]); ok && workload == "setbatch" {
			batched.SetBatch(ops.writes, ops.values)
		} else {
			s.(writer[K]).Set(ops.writes, ops.values)
		}
	}
	return 0
}

// recordLatencies times each insert alone. Every figure includes one reading of the clock.
func (r *runner[K]) recordLatencies(t turn, s writer[K], ops operands[K]) {
	latencies := make([]time.Duration, len(ops.writes))
	r.heap.release()
	began, last := time.Now(), time.Duration(0)
	for i := range latencies {
		s.Set(ops.writes[i:i+1], ops.values[i:i+1])
		now := time.Since(began)
		latencies[i], last = now-last, now
	}
	slices.Sort(latencies)
	quantile := func(share float64) float64 { return float64(latencies[int(share*float64(len(latencies)-1))]) }
	r.record(t, result.P50, quantile(0.5))
	r.record(t, result.P99, quantile(0.99))
	r.record(t, result.P999, quantile(0.999))
	r.record(t, result.Slowest, quantile(1))
}
