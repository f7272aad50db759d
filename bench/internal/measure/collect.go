package measure

import (
	"errors"

	"github.com/alexmap/alexmap/bench/internal/result"
)

// runCollect streams keys that are computed from their ranks, so that the map
// is the only thing in memory, and then times lookups of a random sample.
func runCollect(c Case) (result.Case, error) {
	r := newRecorder(c, kindOf[uint64]().String())
	err := r.alternate(Collect, c.Contenders, c.WriteRounds, func(t turn) error {
		s, err := newStore[uint64](t.contender)
		if err != nil {
			return err
		}
		spent := r.heap.measure(func() { s.(collector[uint64]).Collect(r.streamedEntries) })
		r.record(t, result.Time, nanosPer(spent.elapsed, r.N))
		r.recordBytes(t, spent.kept)
		r.recordShape(t, s)
		err = checkAnswer("the length", uint64(s.Len()), uint64(r.N))
		for _, t.workload = range []string{"get", "batch"} {
			err = errors.Join(err, timeReads(r, t, r.streamedProbes(t), readLoop(t, s)))
		}
		return errors.Join(err, s.Close())
	})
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
	ranks := randomRanks(r.random(t.workload, t.round), wholeBatches(r.probeCount(0)), r.N)
	keys := make([]uint64, len(ranks))
	for i, rank := range ranks {
		keys[i] = r.streamedKey(int(rank))
	}
	return inBatches(ranks, keys, keys, valuesAt(ranks))
}
