package measure

import (
	"errors"
	"runtime/metrics"
	"time"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// StoreImport is the workload that streams keys of its own into a durable store.
const StoreImport = "store-import"

// runImport imports keys that are computed from their ranks, so that the store is
// the only thing in memory. It then writes to the store, closes it, opens it again
// and reads it.
func (r *runner) runImport(j job) error {
	return r.runRounds(j, r.WriteRounds, func(t trial) (err error) {
		dir, err := Scratch.make()
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, Scratch.remove(dir)) }()
		// In a large store this many writes fill the memtable twice.
		writes := min((r.N+2)/3, 4_000_000)
		r.heap.release()
		peak := peakHeap(func() { err = r.importAndWrite(t, dir, writes) })
		r.record(t, result.PeakHeap, float64(peak))
		if err != nil {
			return err
		}

		var d *diskStore
		elapsed := timed(func() { d, err = openDisk(t.impl, dir) })
		if err != nil {
			return err
		}
		t.workload = "store-open"
		r.record(t, result.Time, float64(elapsed))
		key, value := r.addedEntry(writes - 1)
		t.workload = "store-get"
		return errors.Join(
			checkAnswer("the length", uint64(d.Len()), uint64(r.N+writes)),
			checkAnswer("the last value written", d.Get(loop.ListOf([]uint64{key})), value),
			r.timeReads(t, r.streamedProbes(t), func(b batch) uint64 { return d.Get(b.keys) }),
			d.Close())
	})
}

// importAndWrite imports the streamed keys into a new store in dir, inserts more, and closes it.
func (r *recorder) importAndWrite(t trial, dir string, writes int) error {
	d, err := openDisk(t.impl, dir)
	if err != nil {
		return err
	}
	elapsed := timed(func() { err = d.db.Load(r.streamedEntries) })
	r.record(t, result.Time, nanosPer(elapsed, r.N))
	if err != nil {
		return errors.Join(err, d.Close())
	}
	t.workload = "store-insert"
	err = r.timeCommits(t, writes, func() (slowest time.Duration, err error) {
		var keys, values []uint64
		for i := 0; i < writes && err == nil; i++ {
			key, value := r.addedEntry(i)
			keys = append(keys, key)
			values = append(values, value)
			if len(keys) == commitSize || i == writes-1 {
				slowest = max(slowest, timed(func() { err = d.db.Commit(keys, values) }))
				keys, values = keys[:0], values[:0]
			}
		}
		return slowest, err
	})
	bytes, closeErr := d.closeAndMeasure()
	r.record(t, result.BytesPerKey, float64(bytes)/float64(r.N+writes))
	return errors.Join(err, closeErr)
}

// addedEntry returns the ith of up to N entries that are not among the streamed ones. Its key
// differs from a streamed key in the lowest bit.
func (r *recorder) addedEntry(i int) (key, value uint64) {
	const stride = 2654435761 // a prime above MaxKeys, so no rank comes twice
	rank := int(uint64(i) * stride % uint64(r.N))
	return r.streamedKey(rank) ^ 1, hashOf(rank) ^ 2
}

// peakHeap returns the peak size of the heap during a call, garbage included, as sampled every few
// milliseconds.
func peakHeap(call func()) (peak uint64) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		call()
	}()
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/unused:bytes"}}
	for tick, running := time.Tick(5*time.Millisecond), true; running; {
		select {
		case <-done:
			running = false
		case <-tick:
		}
		metrics.Read(samples)
		peak = max(peak, samples[0].Value.Uint64()+samples[1].Value.Uint64())
	}
	return peak
}
