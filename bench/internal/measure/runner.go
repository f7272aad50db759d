package measure

import (
	"errors"
	"runtime/debug"
	"slices"
	"time"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/keyfile"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// singleBuildSize is the size above which a bulk build is timed only once.
const singleBuildSize = 20_000_000

// A runner measures one case on keys of one type.
type runner[K dataset.Key] struct {
	*recorder
	keys, arrival []K
	values        []uint64
	meanKeyLength int
	newStore      func(contender string) (store[K], error)
	// built holds every key, for each contender, and serves all the reads.
	built stores[K]
}

type stores[K any] map[string]store[K]

// release closes a contender's store, if it has one.
func (s stores[K]) release(contender string) error {
	held, ok := s[contender]
	if !ok {
		return nil
	}
	delete(s, contender)
	return held.Close()
}

func (s stores[K]) releaseAll() (err error) {
	for contender := range s {
		err = errors.Join(err, s.release(contender))
	}
	return err
}

func newRunner[K dataset.Key](c Case, keys *keyfile.Keys[K]) *runner[K] {
	c.N = len(keys.Sorted)
	values := make([]uint64, c.N)
	for rank := range values {
		values[rank] = valueAt(rank)
	}
	return &runner[K]{
		recorder: newRecorder(c, kindOf[K]().String()),
		keys:     keys.Sorted, arrival: keys.Arrival, values: values,
		meanKeyLength: dataset.MeanLength(keys.Sorted),
		newStore:      newStore[K],
		built:         stores[K]{},
	}
}

// valueAt is the value of the key of a rank: never 0, which stands for an
// absent key; unrelated to its neighbours', so that errors do not cancel in a
// sum; and small enough that SQLite's sums do not overflow.
func valueAt(rank int) uint64 { return scatter(uint64(rank))>>32 | 1 }

func scatter(x uint64) uint64 {
	x = (x + 1) * 0x9e3779b97f4a7c15
	return (x ^ x>>29) * 0xbf58476d1ce4e5b9
}

func (r *runner[K]) run() (result.Case, error) {
	for _, heat := range r.heats() {
		if err := errors.Join(r.runHeat(heat), r.built.releaseAll()); err != nil {
			return result.Case{}, err
		}
		debug.FreeOSMemory()
	}
	return r.finish(), nil
}

func (r *runner[K]) runHeat(contenders []string) error {
	phases := []func([]string) error{r.runBuild, r.runReads, r.runFiles, r.runFillGet, r.runWrites, r.runConcurrent}
	for _, phase := range phases {
		if err := phase(contenders); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner[K]) runBuild(contenders []string) error {
	return r.alternate("build", contenders, r.Rounds, func(t turn) error {
		if t.round > 0 && (r.N > singleBuildSize || r.reusesBuilt(t.contender)) {
			return nil
		}
		if err := r.built.release(t.contender); err != nil {
			return err
		}
		s, err := r.newStore(t.contender)
		if err != nil {
			return err
		}
		r.built[t.contender] = s
		spent := r.heap.measure(func() { err = s.Load(r.keys, r.values) })
		if err = errors.Join(err, r.verify(s, nil, nil)); err != nil {
			return err
		}
		r.recordShape(t, s)
		mean, err := r.repeat(spent.elapsed, func() (time.Duration, error) { return r.timeBuild(t.contender) })
		r.record(t, result.Time, nanosPer(mean, r.N))
		r.recordBytes(t, bytesHeld(s, spent))
		return err
	})
}

func (r *runner[K]) timeBuild(contender string) (time.Duration, error) {
	s, err := r.newStore(contender)
	if err != nil {
		return 0, err
	}
	elapsed := timed(func() { err = s.Load(r.keys, r.values) })
	return elapsed, errors.Join(err, s.Close())
}

func (r *recorder) recordShape(t turn, s interface{ Len() int }) {
	if tree, ok := s.(interface{ Stats() alex.Stats }); ok && t.contender == Alex {
		stats := tree.Stats()
		r.measured.Shape = &result.Shape{
			Height: stats.Height, Leaves: stats.Leaves, Bytes: stats.Bytes, InnerBytes: stats.InnerBytes,
		}
	}
}

func bytesHeld[K any](s store[K], filling cost) int64 {
	if outside, ok := s.(offHeap); ok {
		return outside.OffHeapBytes()
	}
	return filling.kept
}

// reusesBuilt reports whether a contender is so slow to build that one store
// must serve all its workloads.
func (r *runner[K]) reusesBuilt(contender string) bool {
	return contender == SQLite && r.N > sqliteWrites
}

// full returns the contender's store of every key, building it if need be.
func (r *runner[K]) full(contender string) (store[K], error) {
	if s, ok := r.built[contender]; ok {
		return s, nil
	}
	s, err := r.loaded(r.newStore, contender, nil)
	if err == nil {
		r.built[contender] = s
	}
	return s, err
}

// loaded returns a new store, bulk loaded with every key but those of the absent ranks.
func (r *runner[K]) loaded(open func(string) (store[K], error), contender string, absent []uint32) (store[K], error) {
	s, err := open(contender)
	if err != nil {
		return nil, err
	}
	keys, values := r.keys, r.values
	if len(absent) > 0 {
		keys, values = make([]K, 0, r.N-len(absent)), make([]uint64, 0, r.N-len(absent))
		skipped := newRankSet(r.N, absent)
		for rank, key := range r.keys {
			if !skipped.has(rank) {
				keys, values = append(keys, key), append(values, r.values[rank])
			}
		}
	}
	if err := s.Load(keys, values); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// releaseBuilt makes room for the workloads that build stores of their own.
func (r *runner[K]) releaseBuilt() (err error) {
	for contender := range r.built {
		if !r.reusesBuilt(contender) {
			err = errors.Join(err, r.built.release(contender))
		}
	}
	return err
}

// verify checks that a store holds every key but the removed ones, by its
// length and by a sample of the written keys, the removed keys and all keys.
func (r *runner[K]) verify(s store[K], written, removed []uint32) error {
	const sampleSize = 1000
	if err := checkAnswer("the length", uint64(s.Len()), uint64(r.N-len(removed))); err != nil {
		return err
	}
	sample := slices.Concat(
		thinned(written, sampleSize), thinned(removed, sampleSize),
		randomRanks(r.random("verify", 0), min(sampleSize, r.N), r.N))
	gone := newRankSet(r.N, removed)
	var want uint64
	for _, rank := range sample {
		if !gone.has(int(rank)) {
			want += valueAt(int(rank))
		}
	}
	return checkAnswer("the sum of a sample of the values", s.Get(r.keysAt(sample)), want)
}

func (r *runner[K]) keysAt(ranks []uint32) []K {
	keys := make([]K, len(ranks))
	for i, rank := range ranks {
		keys[i] = r.keys[rank]
	}
	return keys
}
