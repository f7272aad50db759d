package measure

import (
	"errors"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// singleBuildSize is the size above which a bulk build is timed only once.
const singleBuildSize = 20_000_000

// A runner measures one case on keys of one type.
type runner[K any] struct {
	*recorder
	makers        makers
	keyType       *keytype.Type[K]
	keys, arrival []K
	values        []uint64
	// built holds every key, for each contender, and serves all the reads of a group.
	built stores[K]
	// temporary is the current group's folder, if it has asked for one.
	temporary string
}

type stores[K any] map[string]store[K]

// obtain returns a contender's store, which create makes the first time.
func (s stores[K]) obtain(contender string, create func() (store[K], error)) (store[K], error) {
	if held, ok := s[contender]; ok {
		return held, nil
	}
	made, err := create()
	if err == nil {
		s[contender] = made
	}
	return made, err
}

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

func newRunner[K any](c Case, keys *dataset.Keys[K], m makers) *runner[K] {
	c.N = keys.Len()
	c.Contenders = slices.DeleteFunc(slices.Clone(c.Contenders), m.lacks)
	r := &runner[K]{
		recorder: newRecorder(c, keys.Type.Name), makers: m,
		keyType: keys.Type, keys: keys.Sorted, arrival: keys.Arrival, values: make([]uint64, c.N),
		built: stores[K]{},
	}
	r.meanKeyLength = keys.Type.MeanLength(keys.Sorted)
	for rank := range r.values {
		r.values[rank] = valueAt(rank)
	}
	return r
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
	for _, g := range groups[K]() {
		if err := errors.Join(r.runGroup(g, contenders), r.releaseBuilt(), r.removeFolder()); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner[K]) runGroup(g group[K], contenders []string) error {
	for _, w := range g.workloads {
		if j := r.job(w.name, w.who, contenders); w.how != nil && len(j.entrants) > 0 {
			if err := w.how(r, j); err != nil {
				return err
			}
		}
	}
	return nil
}

// folder returns a temporary folder, which lasts until the group's last workload ends.
func (r *runner[K]) folder() (path string, err error) {
	if r.temporary == "" {
		r.temporary, err = Scratch.make()
	}
	return r.temporary, err
}

func (r *runner[K]) removeFolder() error {
	path := r.temporary
	if r.temporary = ""; path == "" {
		return nil
	}
	return Scratch.remove(path)
}

// weigh times and weighs a call that stores keys. The call gets copies that
// nothing else holds, so the weight includes their bytes if it keeps them.
func (r *runner[K]) weigh(keys []K, call func(own []K)) cost {
	defer runtime.KeepAlive(keys)
	if r.keyType.Copy == nil {
		return r.heap.measure(func() { call(keys) })
	}
	own := slices.Clone(keys)
	defer runtime.KeepAlive(own)
	var elapsed time.Duration
	spent := r.heap.measure(func() {
		r.keyType.Detach(own)
		r.heap.collect()
		elapsed = timed(func() { call(own) })
		clear(own)
	})
	spent.elapsed = elapsed
	return spent
}

func (r *runner[K]) runBuild(j job) error {
	return r.alternate(j, r.Rounds, func(t turn) error {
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
		if err != nil {
			return err
		}
		r.record(t, result.Time, nanosPer(mean, r.N))
		return r.recordBuiltBytes(t, s, spent)
	})
}

// recordBuiltBytes weighs a second build if the first shares memory with the
// data set. That one is not used for the reads, since copying would put
// neighbouring keys side by side in memory.
func (r *runner[K]) recordBuiltBytes(t turn, built store[K], spent cost) error {
	if _, outside := built.(offHeap); outside || r.keyType.Copy == nil {
		r.recordBytes(t, bytesHeld(built, spent))
		return nil
	}
	if t.round > 0 {
		return nil
	}
	s, err := r.newStore(t.contender)
	if err != nil {
		return err
	}
	r.recordBytes(t, r.weigh(r.keys, func(own []K) { err = s.Load(own, r.values) }).kept)
	return errors.Join(err, s.Close())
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
	return r.built.obtain(contender, func() (store[K], error) { return r.loaded(r.newStore, contender, nil) })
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

// copiesAt returns keys that share no memory with the data set's.
func (r *runner[K]) copiesAt(ranks []uint32) []K { return r.keyType.Detach(r.keysAt(ranks)) }
