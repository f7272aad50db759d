package measure

import (
	"errors"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/alexmap/alexmap/bench/internal/result"
)

// smallGroup makes many maps, each of its own random sample of the data set.
// One map made again and again would teach the CPU its branches.
func smallGroup[K any]() group[K] {
	return group[K]{name: "small", workloads: []workload[K]{
		{"fill1", "make a map of one key", trees, smallFills[K](1)},
		{"fill16", "fill a new map with 16 random keys; per key", trees, smallFills[K](16)},
		{"fill100", "fill a new map with 100 random keys; per key", trees, smallFills[K](100)},
		{"fill1000", "fill a new map with 1,000 random keys; per key", trees, smallFills[K](1000)},
		{"get1", "look up the key of a map of one", trees, smallGets[K](1)},
		{"get2", "look up a random key in a map of 2", trees, smallGets[K](2)},
		{"get4", "look up a random key in a map of 4", trees, smallGets[K](4)},
		{"get8", "look up a random key in a map of 8", trees, smallGets[K](8)},
	}}
}

// samples returns the ranks of many maps in a row, distinct within each map and in a random order.
func samples(rng *rand.Rand, maps, size, n int) []uint32 {
	ranks := make([]uint32, 0, maps*size)
	// Floyd's algorithm draws each sample in time proportional to its size.
	taken := make(map[int]bool, size)
	for range maps {
		clear(taken)
		for limit := n - size; limit < n; limit++ {
			rank := rng.IntN(limit + 1)
			if taken[rank] {
				rank = limit
			}
			taken[rank] = true
			ranks = append(ranks, uint32(rank))
		}
		shuffled(rng, ranks[len(ranks)-size:])
	}
	return ranks
}

// withSmallMaps runs the turns of a workload on maps of a size, if the data set has that many keys.
func (r *runner[K]) withSmallMaps(j job, size int, take func(turn, filler[K]) error) error {
	if size > r.N {
		return nil
	}
	return r.alternate(j, r.Rounds, func(t turn) error {
		s, err := r.newStore(t.contender)
		if err != nil {
			return err
		}
		return errors.Join(take(t, s.(filler[K])), s.Close())
	})
}

func smallFills[K any](size int) method[K] {
	return func(r *runner[K], j job) error {
		// A lap has far more branches than a CPU can remember.
		const keysPerLap = 1 << 17
		maps := min(keysPerLap, r.probeCount()) / size
		return r.withSmallMaps(j, size, func(t turn, s filler[K]) error {
			ranks := samples(r.random(j.workload, t.round), maps, size, r.N)
			keys, values := r.copiesAt(ranks), valuesAt(ranks)

			s.Hold(maps)
			held := r.weigh(keys, func(own []K) { s.FillMaps(own, values, size) }).kept
			runtime.KeepAlive(values)
			for place := range maps {
				from, to := place*size, (place+1)*size
				if err := checkAnswer("the sum of a map's values", s.GetHeld(place, keys[from:to]), sumOfValues(ranks[from:to])); err != nil {
					return err
				}
			}

			s.Hold(1)
			mean, err := r.laps(r.Budget, func() (time.Duration, error) {
				var entries uint64
				elapsed := timed(func() { entries = s.FillMaps(keys, values, size) })
				return elapsed, checkAnswer("the number of entries", entries, uint64(len(keys)))
			})
			r.record(t, result.Time, nanosPer(mean, len(keys)))
			r.record(t, result.BytesPerMap, float64(held)/float64(maps))
			return err
		})
	}
}

// smallGets sends each batch to the next of a few maps, which all stay in the cache.
func smallGets[K any](size int) method[K] {
	return func(r *runner[K], j job) error {
		const maps = 64
		return r.withSmallMaps(j, size, func(t turn, s filler[K]) error {
			rng := r.random(j.workload, t.round)
			ranks := samples(rng, maps, size, r.N)
			s.Hold(maps)
			s.FillMaps(r.copiesAt(ranks), valuesAt(ranks), size)
			asked := drawRanks(r.probeCount(), func(i int) int { return int(ranks[i/batchSize%maps*size+rng.IntN(size)]) })
			return timeReads(r.recorder, t, r.batches(r.probesAt(asked)), func(b batch[K]) uint64 {
				return s.GetHeld(b.number%maps, b.keys)
			})
		})
	}
}
