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

// writeGroup lists the workloads that insert and remove keys.
func writeGroup() group {
	sets := func(stream streamGenerator) runFunc { return writeWorkload{stream: stream, call: setLoop}.run }
	return group{name: "writes", workloads: []workload{
		{"insert", "load a random half, insert the rest shuffled", allMaps, sets((*runner).randomHalf)},
		{"setbatch", "insert, 1,024 keys at once; per key", allMaps, writeWorkload{stream: (*runner).randomHalf, call: setBatchLoop}.run},
		{"latency", "insert, with each call timed alone", allMaps, (*runner).runLatency},
		{
			"ascending", "insert ascending keys, from empty", allMaps,
			writeWorkload{stream: (*runner).ascending, call: setLoop, uncutFor: implSet{Slice}}.run,
		},
		{"descending", "insert descending keys, from empty", allMaps, sets((*runner).descending)},
		{"skewed", "insert a tenth of the keys, shuffled, into 16 empty ranges", allMaps, sets((*runner).skewed)},
		{
			"fill", "fill an empty map; in the keys' order of arrival, or shuffled", allMaps,
			writeWorkload{stream: (*runner).inArrivalOrder, call: setLoop, measuresHeap: true}.run,
		},
		{
			"roughly", "fill an empty map in roughly ascending order", allMaps,
			writeWorkload{stream: (*runner).roughlyAscending, call: setLoop, measuresHeap: true}.run,
		},
		{"mix95", "95% lookups and 5% inserts", allMaps, writeWorkload{stream: (*runner).mostlyReads, call: mixLoop}.run},
		{"mix50", "50% lookups and 50% inserts", allMaps, writeWorkload{stream: (*runner).halfReads, call: mixLoop}.run},
		{"delete", "delete random keys", allMaps, writeWorkload{stream: (*runner).randomRemovals, call: deleteLoop}.run},
		{
			"drain", "delete every key in ascending order, from a map that was filled so", allMaps,
			writeWorkload{stream: (*runner).ascendingRemovals, call: deleteLoop}.run,
		},
		{
			"popmin", "remove the least key", orderedMaps,
			writeWorkload{stream: (*runner).leastRemovals, call: popLoop, pops: true, uncutFor: implSet{Slice}}.run,
		},
		{
			"spanclear", "remove a range of keys at once; per key", orderedMaps,
			writeWorkload{stream: (*runner).spanRemovals, call: clearLoop, uncutFor: implSet{Slice, SQLite}}.run,
		},
		{"spandelete", "remove a range one key at a time", allMaps, writeWorkload{stream: (*runner).spanRemovals, call: deleteLoop}.run},
		{"expire", "insert a key in its order of arrival, and delete the oldest", trees, (*runner).runExpiry},
		{"window", "append to a window of 10,000 keys, and clear the expired span; peers pop", trees, windowWorkload{bySpan: true}.run},
		{"windowpop", "append to a window of 10,000 keys, and pop the least", trees, windowWorkload{}.run},
		{"windowclone100", "windowpop, with a Clone every 100 steps", trees, windowWorkload{cloneEvery: 100}.run},
		{"windowclone1000", "windowpop, with a Clone every 1,000 steps", trees, windowWorkload{cloneEvery: 1000}.run},
	}}
}

// A writeLoop runs a stream on a map, with the best call that the map has, and returns the sum of
// what it read.
type writeLoop func(m loop.Map, ops operands) uint64

func setLoop(m loop.Map, ops operands) uint64 {
	m.(loop.Writer).Set(ops.writes)
	return 0
}

func setBatchLoop(m loop.Map, ops operands) uint64 {
	if batched, ok := m.(loop.BatchSetter); ok {
		batched.SetBatch(ops.writes)
		return 0
	}
	return setLoop(m, ops)
}

func mixLoop(m loop.Map, ops operands) uint64 {
	return m.(loop.Mixer).Mix(ops.reads, ops.writes)
}

func deleteLoop(m loop.Map, ops operands) uint64 {
	m.(loop.Writer).Delete(ops.writes.Keys)
	return 0
}

func popLoop(m loop.Map, ops operands) uint64 { return m.(loop.Popper).PopMin(ops.writes.Len()) }

func clearLoop(m loop.Map, ops operands) uint64 {
	if spans, ok := m.(loop.SpanClearer); ok {
		spans.ClearSpan(ops.writes.Keys)
		return 0
	}
	return deleteLoop(m, ops)
}

// A writeWorkload times one stream of writes.
type writeWorkload struct {
	stream streamGenerator
	call   writeLoop
	// measuresHeap is set if the stream fills an empty map, whose size is then recorded. pops is
	// set if the loop returns the values that it removes.
	measuresHeap, pops bool
	// uncutFor lists the implementations with a writeLimit for which this stream is cheap enough
	// to run whole.
	uncutFor implSet
}

// writeLimit returns the most writes of a stream that an implementation runs.
func (r *recorder) writeLimit(impl string) int {
	switch impl {
	case SQLite:
		return sqliteWrites
	case Slice:
		return max(sliceMoves/r.N, leastSliceWrites)
	default:
		return r.N
	}
}

// runRoundsOnStream draws one stream, and passes each trial as much of it as its implementation
// runs.
func (r *runner) runRoundsOnStream(j job, draw streamGenerator, uncutFor implSet, runOne func(trial, stream, operands) error) error {
	whole := draw(r, r.random("writes", 0))
	return r.runRounds(j, r.WriteRounds, func(t trial) error {
		part := whole
		if !uncutFor.has(t.impl) {
			part = whole.cut(r.writeLimit(t.impl))
		}
		t.partial = len(part.writes) < len(whole.writes)
		ops := r.operands(part)
		defer runtime.KeepAlive(ops)
		return runOne(t, part, ops)
	})
}

func (w writeWorkload) run(r *runner, j job) error {
	return r.runRoundsOnStream(j, w.stream, w.uncutFor, func(t trial, ranks stream, ops operands) error {
		return w.runTrial(r, t, ranks, ops)
	})
}

// runTrial runs the stream once with every check, and then repeats it if that was too short to
// time.
func (w writeWorkload) runTrial(r *runner, t trial, ranks stream, ops operands) error {
	want := r.values.sumAt(ranks.reads)
	if w.pops {
		want = r.values.sumAt(ranks.writes)
	}
	var first cost
	var held int64
	measuresHeap := w.measuresHeap && !t.partial
	err := r.withStartingMap(t, ranks, ops, true, func(m loop.Map) error {
		var got uint64
		if measuresHeap {
			first = r.measureWithKeys(ops.writes, func(own loop.Entries) { got = w.call(m, operands{ops.reads, own}) })
			held = bytesHeld(m, first)
		} else {
			r.heap.release()
			first.elapsed = timed(func() { got = w.call(m, ops) })
		}
		return checkAnswer("the sum of the answers", got, want)
	})
	if err != nil {
		return err
	}
	mean, err := r.repeatIfShort(first.elapsed, func() (elapsed time.Duration, err error) {
		err = r.withStartingMap(t, ranks, ops, false, func(m loop.Map) error {
			elapsed = timed(func() { w.call(m, ops) })
			return nil
		})
		return elapsed, err
	})
	r.record(t, result.Time, nanosPer(mean, ops.count()))
	if measuresHeap {
		r.recordBytes(t, held)
	}
	return err
}

// withStartingMap calls run with a map in the state that the stream starts from. If check is set,
// it then verifies the state that the map ends in.
func (r *runner) withStartingMap(t trial, ranks stream, ops operands, check bool, run func(loop.Map) error) error {
	inserted := ranks.writes
	removed := []uint32(nil)
	if ranks.removes {
		inserted, removed = removed, inserted
	}
	runAndCheck := func(m loop.Map) error {
		if err := run(m); err != nil || !check {
			return err
		}
		return r.verify(m, inserted, removed)
	}

	if !r.reusesBuilt(t.impl) {
		absent := inserted
		if ranks.grown {
			absent = removed
		}
		m, err := r.bulkLoaded(r.newMap, t.impl, absent)
		if err != nil {
			return err
		}
		if ranks.grown {
			m.(loop.Writer).Set(r.entriesAt(absent))
		}
		return errors.Join(runAndCheck(m), m.Close())
	}

	// The shared map must be full again afterwards.
	m, err := r.fullMap(t.impl)
	if err != nil {
		return err
	}
	if ranks.removes {
		defer m.(loop.Writer).Set(ops.writes)
	} else {
		m.(loop.Writer).Delete(ops.writes.Keys)
	}
	return runAndCheck(m)
}

func (r *runner) runLatency(j job) error {
	return r.runRoundsOnStream(j, (*runner).randomHalf, nil, func(t trial, ranks stream, ops operands) error {
		return r.withStartingMap(t, ranks, ops, true, func(m loop.Map) error {
			r.recordLatencies(t, m.(loop.Writer), ops)
			return nil
		})
	})
}

// recordLatencies times each insert alone. Every figure includes one reading of the clock.
func (r *runner) recordLatencies(t trial, m loop.Writer, ops operands) {
	latencies := make([]time.Duration, ops.writes.Len())
	r.heap.release()
	began := time.Now()
	last := time.Duration(0)
	for i := range latencies {
		m.Set(ops.writes.Part(i, i+1))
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
