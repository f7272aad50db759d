package measure

import (
	"errors"

	"github.com/alexmap/alexmap/bench/internal/alexloop"
	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// Collect is the workload that streams keys of its own, whatever the data set.
const Collect = "collect"

// IsStreamed reports whether a workload runs on the Streamed keys, and on no data set.
func IsStreamed(workload string) bool { return workload == Collect || workload == StoreImport }

// collectGroup has no method on a data set: runCollect is a case of its own.
func collectGroup[K any]() group[K] {
	return group[K]{workloads: []workload[K]{
		{Collect, "stream generated ascending keys through Collect; per key", onlyAlex, nil},
		{StoreImport, "stream them into a durable store, write to it and reopen it; per key", onlyAlex, nil},
	}}
}

// runCollect streams keys that are computed from their ranks, so that the map
// is the only thing in memory, and then times lookups of a random sample.
func runCollect(c Case) (result.Case, error) {
	r := newRecorder(c, keytype.Uint64.Name)
	err := r.alternate(c.job(Collect, onlyAlex, c.Contenders), c.WriteRounds, func(t turn) error {
		s := alexloop.Uint64.Map().(store[uint64])
		spent := r.heap.measure(func() { s.(collector[uint64]).Collect(r.streamedEntries) })
		r.record(t, result.Time, nanosPer(spent.elapsed, r.N))
		r.recordBytes(t, spent.kept)
		r.recordShape(t, s)
		err := checkAnswer("the length", uint64(s.Len()), uint64(r.N))
		read := func(workload string, loop readLoop[uint64]) error {
			t.workload = workload
			return timeReads(r, t, r.streamedProbes(t), func(b batch[uint64]) uint64 { return loop(s, b) })
		}
		return errors.Join(err, read("get", getLoop[uint64]), read("batch", batchLoop[uint64]), s.Close())
	})
	if err == nil {
		err = r.runImport()
	}
	return r.measured, err
}

// streamedKey is a random key in the rank's own slot of 2^32.
func (r *recorder) streamedKey(rank int) uint64 {
	return uint64(rank)<<32 | scatter(uint64(rank)+r.Seed<<32)>>32
}

func (r *recorder) streamedEntries(yield func(key, value uint64) bool) {
	for rank := range r.N {
		if !yield(r.streamedKey(rank), valueAt(rank)) {
			return
		}
	}
}

func (r *recorder) streamedProbes(t turn) []batch[uint64] {
	ranks := randomRanks(r.random(t.workload, t.round), r.probeCount(), r.N)
	keys := make([]uint64, len(ranks))
	for i, rank := range ranks {
		keys[i] = r.streamedKey(int(rank))
	}
	return probes[uint64]{ranks: ranks, keys: keys, answers: valuesAt(ranks)}.inBatches()
}
