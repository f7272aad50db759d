package measure

import (
	"errors"

	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// Collect is the workload that streams keys of its own, whatever the data set.
const Collect = "collect"

// streamedGroup lists the workloads that load more keys than a data set could hold beside them.
func streamedGroup() group {
	return group{streamed: true, workloads: []workload{
		{Collect, "stream generated ascending keys through Collect; per key", onlyAlex, (*runner).runCollect},
		{StoreImport, "stream generated ascending keys into a durable store, write to it and reopen it; per key", onlyAlex, (*runner).runImport},
	}}
}

// newStreamedRunner returns a runner with no data set. Its keys and values are uint64.
func newStreamedRunner(c Case) *runner {
	c.Pointers = false
	return &runner{recorder: newRecorder(c, keytype.Uint64.Name), constructors: constructorsFor(loop.MapType{Keys: keytype.Uint64.Name})}
}

// runCollect streams keys that are computed from their ranks, so that the map
// is the only thing in memory, and then times lookups of a random sample.
func (r *runner) runCollect(j job) error {
	return r.runRounds(j, r.WriteRounds, func(t trial) error {
		m := r.unshared[Alex]()
		spent := r.heap.measure(func() { m.(loop.Collector).Collect(r.streamedEntries) })
		r.record(t, result.Time, nanosPer(spent.elapsed, r.N))
		r.recordBytes(t, spent.kept)
		r.recordShape(t, m)
		err := checkAnswer("the length", uint64(m.Len()), uint64(r.N))
		read := func(workload string, call readLoop) error {
			t.workload = workload
			return r.timeReads(t, r.streamedProbes(t), func(b batch) uint64 { return call(m, b) })
		}
		return errors.Join(err, read("get", getLoop), read("batch", batchLoop), m.Close())
	})
}

// streamedKey returns a key with the rank in its top 32 bits, and a hash of the rank and the seed
// below.
func (r *recorder) streamedKey(rank int) uint64 {
	return uint64(rank)<<32 | mix64(uint64(rank)+r.Seed<<32)>>32
}

func (r *recorder) streamedEntries(yield func(key, value uint64) bool) {
	for rank := range r.N {
		if !yield(r.streamedKey(rank), hashOf(rank)) {
			return
		}
	}
}

func (r *recorder) streamedProbes(t trial) []batch {
	ranks := randomRanks(r.random(t.workload, t.round), r.probeCount(), r.N)
	keys := make([]uint64, len(ranks))
	answers := make([]uint64, len(ranks))
	for i, rank := range ranks {
		keys[i] = r.streamedKey(int(rank))
		answers[i] = hashOf(int(rank))
	}
	return probes{ranks: ranks, keys: loop.ListOf(keys), answers: answers}.inBatches()
}
