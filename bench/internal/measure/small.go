package measure

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// smallGroup lists the workloads on many small maps, each with its own random sample of the data
// set. Repeating one map would train the branch predictor.
func smallGroup() group {
	g := group{name: "small"}
	add := func(name, about string, ofSize func(size int) runFunc, sizes ...int) {
		for _, size := range sizes {
			description := fmt.Sprintf(about, humanize.Comma(int64(size)))
			g.workloads = append(g.workloads, workload{fmt.Sprint(name, size), description, trees, ofSize(size)})
		}
	}
	sizes := []int{1, 2, 4, 8, 16, 20, 40, 100, 300, 1000, 3000}
	add("fill", "fill a new map with random keys, up to %s; per key", smallFills, sizes...)
	add("empty", "delete the keys of a map of %s, in a random order; per key", smallDeletes, sizes...)
	add("get", "look up a random key in a map of %s", smallGets, 1, 2, 4, 8)
	return g
}

// samples returns the ranks of many maps, size after size. Within a map they are distinct and in a
// random order.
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

// withSmallMaps runs the rounds of a workload on maps of a size, if the data set has that many
// keys.
func (r *runner) withSmallMaps(j job, size int, runOne func(trial, loop.Filler) error) error {
	if size > r.N {
		return nil
	}
	return r.runRounds(j, r.Rounds, func(t trial) error {
		m, err := r.newMap(t.impl)
		if err != nil {
			return err
		}
		return errors.Join(runOne(t, m.(loop.Filler)), m.Close())
	})
}

// smallMapsPerIteration returns a number of maps that together have far more branches than a CPU
// can predict.
func (r *runner) smallMapsPerIteration(size int) int {
	const mostKeys = 1 << 17
	return max(min(mostKeys, r.probeCount())/size, 1)
}

// smallFills returns a workload that fills maps of a size, and records the heap that each holds.
func smallFills(size int) runFunc {
	return func(r *runner, j job) error {
		maps := r.smallMapsPerIteration(size)
		return r.withSmallMaps(j, size, func(t trial, m loop.Filler) error {
			ranks := samples(r.random(j.workload, t.round), maps, size, r.N)
			all := r.copiesAt(ranks)

			m.Hold(maps)
			held := r.measureWithKeys(all, func(own loop.Entries) { m.FillMaps(own, size) }).kept
			for slot := range maps {
				from, to := slot*size, (slot+1)*size
				got := m.GetHeld(slot, all.Keys.Part(from, to))
				if err := checkAnswer("the sum of a map's values", got, r.values.sumAt(ranks[from:to])); err != nil {
					return err
				}
			}

			m.Hold(1)
			mean, err := r.timeIterations(r.Budget, func() (time.Duration, error) {
				var entries uint64
				elapsed := timed(func() { entries = m.FillMaps(all, size) })
				return elapsed, checkAnswer("the number of entries", entries, uint64(all.Len()))
			})
			r.record(t, result.Time, nanosPer(mean, all.Len()))
			r.record(t, result.BytesPerMap, float64(held)/float64(maps))
			return err
		})
	}
}

// smallDeletes returns a workload that empties maps of a size. It fills a few at a time, untimed,
// so that they are emptied while in the cache.
func smallDeletes(size int) runFunc {
	return func(r *runner, j job) error {
		const keysAtOnce = 4096
		atOnce := keysAtOnce / size * size
		return r.withSmallMaps(j, size, func(t trial, m loop.Filler) error {
			rng := r.random(j.workload, t.round)
			ranks := samples(rng, r.smallMapsPerIteration(size), size, r.N)
			all := r.copiesAt(ranks)
			for ofOneMap := range slices.Chunk(ranks, size) {
				shuffled(rng, ofOneMap)
			}
			deleted := r.copiesAt(ranks).Keys
			want := r.values.sumAt(ranks)
			m.Hold(atOnce / size)
			mean, err := r.timeIterations(r.Budget, func() (elapsed time.Duration, err error) {
				var got uint64
				for from := 0; from < all.Len(); from += atOnce {
					to := min(from+atOnce, all.Len())
					m.FillMaps(all.Part(from, to), size)
					elapsed += timed(func() { got += m.EmptyMaps(deleted.Part(from, to), size) })
				}
				return elapsed, checkAnswer("the sum of the deleted values", got, want)
			})
			r.record(t, result.Time, nanosPer(mean, all.Len()))
			return err
		})
	}
}

// smallGets returns a workload of lookups in maps of a size. Each batch goes to the next of a few
// maps, which all stay in the cache.
func smallGets(size int) runFunc {
	return func(r *runner, j job) error {
		const maps = 64
		return r.withSmallMaps(j, size, func(t trial, m loop.Filler) error {
			rng := r.random(j.workload, t.round)
			ranks := samples(rng, maps, size, r.N)
			m.Hold(maps)
			m.FillMaps(r.copiesAt(ranks), size)
			asked := drawRanks(r.probeCount(), func(i int) int {
				slot := i / batchSize % maps
				return int(ranks[slot*size+rng.IntN(size)])
			})
			return r.timeReads(t, r.batches(r.probesAt(asked)), func(b batch) uint64 {
				return m.GetHeld(b.number%maps, b.keys)
			})
		})
	}
}
