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

func writeGroup[K any]() group[K] {
	type on = runner[K]
	sets := func(stream streamer[K]) method[K] { return writing[K]{stream: stream, loop: setLoop[K]}.run }
	return group[K]{name: "writes", workloads: []workload[K]{
		{"insert", "load a random half, insert the rest shuffled", allMaps, sets((*on).randomHalf)},
		{"setbatch", "insert, 1,024 keys at once; per key", allMaps, writing[K]{stream: (*on).randomHalf, loop: setBatchLoop[K]}.run},
		{"latency", "insert, with each call timed alone", allMaps, (*on).runLatency},
		{
			"ascending", "insert ascending keys, from empty", allMaps,
			writing[K]{stream: (*on).ascending, loop: setLoop[K], cheapFor: field{Slice}}.run,
		},
		{"descending", "insert descending keys, from empty", allMaps, sets((*on).descending)},
		{"skewed", "insert a tenth of the keys, shuffled, into 16 empty ranges", allMaps, sets((*on).skewed)},
		{
			"fill", "fill an empty map; in the keys' order of arrival, or shuffled", allMaps,
			writing[K]{stream: (*on).asTheyArrive, loop: setLoop[K], weighs: true}.run,
		},
		{"mix95", "95% lookups and 5% inserts", allMaps, writing[K]{stream: (*on).mostlyReads, loop: mixLoop[K]}.run},
		{"mix50", "50% lookups and 50% inserts", allMaps, writing[K]{stream: (*on).halfReads, loop: mixLoop[K]}.run},
		{"delete", "delete random keys", allMaps, writing[K]{stream: (*on).randomRemovals, loop: deleteLoop[K]}.run},
		{
			"popmin", "remove the least key", orderedMaps,
			writing[K]{stream: (*on).leastRemovals, loop: popLoop[K], pops: true, cheapFor: field{Slice}}.run,
		},
		{
			"spanclear", "remove a range of keys at once; per key", orderedMaps,
			writing[K]{stream: (*on).spanRemovals, loop: clearLoop[K], cheapFor: field{Slice, SQLite}}.run,
		},
		{"spandelete", "remove the same range one key at a time", allMaps, writing[K]{stream: (*on).spanRemovals, loop: deleteLoop[K]}.run},
		{"window", "append to a window of 10,000 keys, and clear the expired span; peers pop", trees, slides[K](true)},
		{"windowpop", "append to a window of 10,000 keys, and pop the least", trees, slides[K](false)},
	}}
}

// A writeLoop runs a store's best loop for a stream, and returns the sum of what it read.
type writeLoop[K any] func(s store[K], ops operands[K]) uint64

func setLoop[K any](s store[K], ops operands[K]) uint64 {
	s.(writer[K]).Set(ops.writes, ops.values)
	return 0
}

func setBatchLoop[K any](s store[K], ops operands[K]) uint64 {
	if batched, ok := s.(batchSetter[K]); ok {
		batched.SetBatch(ops.writes, ops.values)
		return 0
	}
	return setLoop(s, ops)
}

func mixLoop[K any](s store[K], ops operands[K]) uint64 {
	return s.(mixer[K]).Mix(ops.reads, ops.writes, ops.values)
}

func deleteLoop[K any](s store[K], ops operands[K]) uint64 {
	s.(writer[K]).Delete(ops.writes)
	return 0
}

func popLoop[K any](s store[K], ops operands[K]) uint64 { return s.(popper).PopMin(len(ops.writes)) }

func clearLoop[K any](s store[K], ops operands[K]) uint64 {
	if spans, ok := s.(spanClearer[K]); ok {
		spans.ClearSpan(ops.writes[0], ops.writes[len(ops.writes)-1])
		return 0
	}
	return deleteLoop(s, ops)
}

// A writing is the method of a workload that runs one stream of writes.
type writing[K any] struct {
	stream streamer[K]
	loop   writeLoop[K]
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
func (r *runner[K]) alternateOnStream(j job, draw streamer[K], cheapFor field, take func(turn, stream, operands[K]) error) error {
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

func (w writing[K]) run(r *runner[K], j job) error {
	return r.alternateOnStream(j, w.stream, w.cheapFor, func(t turn, ranks stream, ops operands[K]) error {
		return w.takeTurn(r, t, ranks, ops)
	})
}

func (w writing[K]) takeTurn(r *runner[K], t turn, ranks stream, ops operands[K]) error {
	want := sumOfValues(ranks.reads)
	if w.pops {
		want = sumOfValues(ranks.writes)
	}
	var first cost
	var held int64
	weighs := w.weighs && !t.partial
	err := r.withStartingStore(t, ranks, ops, true, func(s store[K]) error {
		var got uint64
		if weighs {
			first = r.weigh(ops.writes, func(own []K) { got = w.loop(s, operands[K]{ops.reads, own, ops.values}) })
			held = bytesHeld(s, first)
		} else {
			r.heap.release()
			first.elapsed = timed(func() { got = w.loop(s, ops) })
		}
		return checkAnswer("the sum of the answers", got, want)
	})
	if err != nil {
		return err
	}
	mean, err := r.repeat(first.elapsed, func() (elapsed time.Duration, err error) {
		err = r.withStartingStore(t, ranks, ops, false, func(s store[K]) error {
			elapsed = timed(func() { w.loop(s, ops) })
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

func (r *runner[K]) runLatency(j job) error {
	return r.alternateOnStream(j, (*runner[K]).randomHalf, nil, func(t turn, ranks stream, ops operands[K]) error {
		return r.withStartingStore(t, ranks, ops, true, func(s store[K]) error {
			r.recordLatencies(t, s.(writer[K]), ops)
			return nil
		})
	})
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
