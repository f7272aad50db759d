package measure

import (
	"errors"
	"runtime"
	"slices"
	"time"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

const (
	// sqliteWrites is how much of a long write stream SQLite runs.
	sqliteWrites = 50 * batchSize
	// The sorted slice runs as many writes as move about sliceMoves entries.
	sliceMoves, leastSliceWrites = 200_000_000, 32
)

func writeGroup() group {
	sets := func(stream streamer) method { return writing{stream: stream, call: setLoop}.run }
	return group{name: "writes", workloads: []workload{
		{"insert", "load a random half, insert the rest shuffled", allMaps, sets((*runner).randomHalf)},
		{"setbatch", "insert, 1,024 keys at once; per key", allMaps, writing{stream: (*runner).randomHalf, call: setBatchLoop}.run},
		{"latency", "insert, with each call timed alone", allMaps, (*runner).runLatency},
		{
			"ascending", "insert ascending keys, from empty", allMaps,
			writing{stream: (*runner).ascending, call: setLoop, cheapFor: field{Slice}}.run,
		},
		{"descending", "insert descending keys, from empty", allMaps, sets((*runner).descending)},
		{"skewed", "insert a tenth of the keys, shuffled, into 16 empty ranges", allMaps, sets((*runner).skewed)},
		{
			"fill", "fill an empty map; in the keys' order of arrival, or shuffled", allMaps,
			writing{stream: (*runner).asTheyArrive, call: setLoop, weighs: true}.run,
		},
		{"mix95", "95% lookups and 5% inserts", allMaps, writing{stream: (*runner).mostlyReads, call: mixLoop}.run},
		{"mix50", "50% lookups and 50% inserts", allMaps, writing{stream: (*runner).halfReads, call: mixLoop}.run},
		{"delete", "delete random keys", allMaps, writing{stream: (*runner).randomRemovals, call: deleteLoop}.run},
		{
			"drain", "delete every key in ascending order, from a map that was filled so", allMaps,
			writing{stream: (*runner).ascendingRemovals, call: deleteLoop}.run,
		},
		{
			"popmin", "remove the least key", orderedMaps,
			writing{stream: (*runner).leastRemovals, call: popLoop, pops: true, cheapFor: field{Slice}}.run,
		},
		{
			"spanclear", "remove a range of keys at once; per key", orderedMaps,
			writing{stream: (*runner).spanRemovals, call: clearLoop, cheapFor: field{Slice, SQLite}}.run,
		},
		{"spandelete", "remove the same range one key at a time", allMaps, writing{stream: (*runner).spanRemovals, call: deleteLoop}.run},
		{"window", "append to a window of 10,000 keys, and clear the expired span; peers pop", trees, sliding{bySpan: true}.run},
		{"windowpop", "append to a window of 10,000 keys, and pop the least", trees, sliding{}.run},
		{"windowclone100", "windowpop, with a Clone every 100 steps", trees, sliding{cloneEvery: 100}.run},
		{"windowclone1000", "windowpop, with a Clone every 1,000 steps", trees, sliding{cloneEvery: 1000}.run},
	}}
}

// A writeLoop runs a store's best loop for a stream, and returns the sum of what it read.
type writeLoop func(s loop.Store, ops operands) uint64

func setLoop(s loop.Store, ops operands) uint64 {
	s.(loop.Writer).Set(ops.writes)
	return 0
}

func setBatchLoop(s loop.Store, ops operands) uint64 {
	if batched, ok := s.(loop.BatchSetter); ok {
		batched.SetBatch(ops.writes)
		return 0
	}
	return setLoop(s, ops)
}

func mixLoop(s loop.Store, ops operands) uint64 {
	return s.(loop.Mixer).Mix(ops.reads, ops.writes)
}

func deleteLoop(s loop.Store, ops operands) uint64 {
	s.(loop.Writer).Delete(ops.writes.Keys)
	return 0
}

func popLoop(s loop.Store, ops operands) uint64 { return s.(loop.Popper).PopMin(ops.writes.Len()) }

func clearLoop(s loop.Store, ops operands) uint64 {
	if spans, ok := s.(loop.SpanClearer); ok {
		spans.ClearSpan(ops.writes.Keys)
		return 0
	}
	return deleteLoop(s, ops)
}

// A writing is the method of a workload that runs one stream of writes.
type writing struct {
	stream streamer
	call   writeLoop
	// weighs is set if the stream fills an empty store, and pops if the loop reads what it removes.
	weighs, pops bool
	// cheapFor lists the slow writers that run all of this stream.
	cheapFor field
}

// writeLimit is the most writes that a contender runs.
func (r *recorder) writeLimit(contender string) int {
	switch contender {
	case SQLite:
		return sqliteWrites
	case Slice:
		return max(sliceMoves/r.N, leastSliceWrites)
	default:
		return r.N
	}
}

// alternateOnStream hands each turn as much of a stream as its contender runs.
func (r *runner) alternateOnStream(j job, draw streamer, cheapFor field, take func(turn, stream, operands) error) error {
	whole := draw(r, r.random("writes", 0))
	return r.alternate(j, r.WriteRounds, func(t turn) error {
		part := whole
		if !cheapFor.has(t.contender) {
			part = whole.cut(r.writeLimit(t.contender))
		}
		t.partial = len(part.writes) < len(whole.writes)
		ops := r.operands(part)
		defer runtime.KeepAlive(ops)
		return take(t, part, ops)
	})
}

func (w writing) run(r *runner, j job) error {
	return r.alternateOnStream(j, w.stream, w.cheapFor, func(t turn, ranks stream, ops operands) error {
		return w.takeTurn(r, t, ranks, ops)
	})
}

func (w writing) takeTurn(r *runner, t turn, ranks stream, ops operands) error {
	want := r.values.sumAt(ranks.reads)
	if w.pops {
		want = r.values.sumAt(ranks.writes)
	}
	var first cost
	var held int64
	weighs := w.weighs && !t.partial
	err := r.withStartingStore(t, ranks, ops, true, func(s loop.Store) error {
		var got uint64
		if weighs {
			first = r.weigh(ops.writes, func(own loop.Entries) { got = w.call(s, operands{ops.reads, own}) })
			held = bytesHeld(s, first)
		} else {
			r.heap.release()
			first.elapsed = timed(func() { got = w.call(s, ops) })
		}
		return checkAnswer("the sum of the answers", got, want)
	})
	if err != nil {
		return err
	}
	mean, err := r.repeat(first.elapsed, func() (elapsed time.Duration, err error) {
		err = r.withStartingStore(t, ranks, ops, false, func(s loop.Store) error {
			elapsed = timed(func() { w.call(s, ops) })
			return nil
		})
		return elapsed, err
	})
	r.record(t, result.Time, nanosPer(mean, ops.count()))
	if weighs {
		r.recordBytes(t, held)
	}
	return err
}

// withStartingStore hands run a store in the state that the stream starts
// from, and afterwards, if asked, checks the state that it ends in.
func (r *runner) withStartingStore(t turn, ranks stream, ops operands, check bool, run func(loop.Store) error) error {
	inserted, removed := ranks.writes, []uint32(nil)
	if ranks.removes {
		inserted, removed = removed, inserted
	}
	runAndCheck := func(s loop.Store) error {
		if err := run(s); err != nil || !check {
			return err
		}
		return r.verify(s, inserted, removed)
	}

	if !r.reusesBuilt(t.contender) {
		absent := inserted
		if ranks.grown {
			absent = removed
		}
		s, err := r.loaded(r.newStore, t.contender, absent)
		if err != nil {
			return err
		}
		if ranks.grown {
			s.(loop.Writer).Set(r.entriesAt(absent))
		}
		return errors.Join(runAndCheck(s), s.Close())
	}

	s, err := r.full(t.contender)
	if err != nil {
		return err
	}
	if ranks.removes {
		defer s.(loop.Writer).Set(ops.writes)
	} else {
		s.(loop.Writer).Delete(ops.writes.Keys)
	}
	return runAndCheck(s)
}

func (r *runner) runLatency(j job) error {
	return r.alternateOnStream(j, (*runner).randomHalf, nil, func(t turn, ranks stream, ops operands) error {
		return r.withStartingStore(t, ranks, ops, true, func(s loop.Store) error {
			r.recordLatencies(t, s.(loop.Writer), ops)
			return nil
		})
	})
}

// recordLatencies times each insert alone. Every figure includes one reading of the clock.
func (r *runner) recordLatencies(t turn, s loop.Writer, ops operands) {
	latencies := make([]time.Duration, ops.writes.Len())
	r.heap.release()
	began, last := time.Now(), time.Duration(0)
	for i := range latencies {
		s.Set(ops.writes.Part(i, i+1))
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
