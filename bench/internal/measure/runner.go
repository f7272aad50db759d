package measure

import (
	"errors"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
	"github.com/alexmap/alexmap/bench/internal/sqltable"
)

// singleBuildSize is the size above which a bulk build is timed only once.
const singleBuildSize = 20_000_000

// A runner measures one case.
type runner struct {
	*recorder
	makers
	// set is nil if the keys are streamed.
	set    dataset.Set
	keys   loop.List
	values values
	// built holds every key, for each contender, and serves all the reads of a group.
	built stores
	// tables is the same for the group sql.
	tables map[string]*sqltable.Table
	// temporary is the current group's folder, if it has asked for one.
	temporary string
}

type stores map[string]loop.Store

// obtain returns a contender's store, which create makes the first time.
func (s stores) obtain(contender string, create func() (loop.Store, error)) (loop.Store, error) {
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
func (s stores) release(contender string) error {
	held, ok := s[contender]
	if !ok {
		return nil
	}
	delete(s, contender)
	return held.Close()
}

func (s stores) releaseAll() (err error) {
	for contender := range s {
		err = errors.Join(err, s.release(contender))
	}
	return err
}

func newRunner(c Case, set dataset.Set) *runner {
	m := makersOf(loop.Kind{Keys: set.TypeName(), Pointers: c.Pointers})
	c.N = set.Len()
	c.Contenders = slices.DeleteFunc(slices.Clone(c.Contenders), m.lacks)
	r := &runner{recorder: newRecorder(c, set.TypeName()), makers: m, set: set, keys: set.All(), built: stores{}, tables: map[string]*sqltable.Table{}}
	r.meanKeyLength = set.MeanLength()
	if c.Pointers {
		r.values = pointerValues(c.N, r.random("values", 0))
	} else {
		r.values = hashedValues(c.N)
	}
	return r
}

func (r *runner) run() (result.Case, error) {
	for _, heat := range r.heats() {
		if err := errors.Join(r.runHeat(heat), r.built.releaseAll()); err != nil {
			return result.Case{}, err
		}
		debug.FreeOSMemory()
	}
	return r.finish(), nil
}

func (r *runner) runHeat(contenders []string) error {
	for _, g := range groups() {
		if err := errors.Join(r.runGroup(g, contenders), r.releaseBuilt(), r.closeTables(), r.removeFolder()); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) runGroup(g group, contenders []string) error {
	if g.streamed != (r.set == nil) || g.takes != nil && !g.takes(r) {
		return nil
	}
	for _, w := range g.workloads {
		if j := r.job(w.name, w.who, contenders); len(j.entrants) > 0 {
			if err := w.how(r, j); err != nil {
				return err
			}
		}
	}
	return nil
}

// folder returns a temporary folder, which lasts until the group's last workload ends.
func (r *runner) folder() (path string, err error) {
	if r.temporary == "" {
		r.temporary, err = Scratch.make()
	}
	return r.temporary, err
}

// subfolder makes an empty folder within that one.
func (r *runner) subfolder(contender string) (string, error) {
	parent, err := r.folder()
	if err != nil {
		return "", err
	}
	return os.MkdirTemp(parent, contender)
}

func (r *runner) removeFolder() error {
	path := r.temporary
	r.temporary = ""
	if path == "" {
		return nil
	}
	return Scratch.remove(path)
}

// weigh times and weighs a call that stores keys. The call gets copies that
// nothing else holds, so the weight includes their bytes if it keeps them.
func (r *runner) weigh(e loop.Entries, call func(own loop.Entries)) cost {
	defer runtime.KeepAlive(e)
	if !r.set.HoldsMemory() {
		return r.heap.measure(func() { call(e) })
	}
	own := loop.Entries{Keys: e.Keys.Clone(), Values: e.Values}
	defer runtime.KeepAlive(own)
	var elapsed time.Duration
	spent := r.heap.measure(func() {
		r.set.Detach(own.Keys)
		r.heap.collect()
		elapsed = timed(func() { call(own) })
		own.Keys.Clear()
	})
	spent.elapsed = elapsed
	return spent
}

func (r *runner) runBuild(j job) error {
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
		spent := r.heap.measure(func() { err = s.Load(r.entries()) })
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
func (r *runner) recordBuiltBytes(t turn, built loop.Store, spent cost) error {
	if _, outside := built.(loop.OffHeap); outside || !r.set.HoldsMemory() {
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
	r.recordBytes(t, r.weigh(r.entries(), func(own loop.Entries) { err = s.Load(own) }).kept)
	return errors.Join(err, s.Close())
}

func (r *runner) timeBuild(contender string) (time.Duration, error) {
	s, err := r.newStore(contender)
	if err != nil {
		return 0, err
	}
	elapsed := timed(func() { err = s.Load(r.entries()) })
	return elapsed, errors.Join(err, s.Close())
}

func (r *recorder) recordShape(t turn, s loop.Store) {
	if tree, ok := s.(interface{ Shape() *result.Shape }); ok && t.contender == Alex {
		r.measured.Shape = tree.Shape()
	}
}

func bytesHeld(s loop.Store, filling cost) int64 {
	if outside, ok := s.(loop.OffHeap); ok {
		return outside.OffHeapBytes()
	}
	return filling.kept
}

// reusesBuilt reports whether a contender is so slow to build that one store
// must serve all its workloads.
func (r *runner) reusesBuilt(contender string) bool {
	return contender == SQLite && r.N > sqliteWrites
}

// full returns the contender's store of every key, building it if need be.
func (r *runner) full(contender string) (loop.Store, error) {
	return r.built.obtain(contender, func() (loop.Store, error) { return r.loaded(r.newStore, contender, nil) })
}

// loaded returns a new store, bulk loaded with every key but those of the absent ranks.
func (r *runner) loaded(open func(string) (loop.Store, error), contender string, absent []uint32) (loop.Store, error) {
	s, err := open(contender)
	if err != nil {
		return nil, err
	}
	present := r.entries()
	if len(absent) > 0 {
		present = r.entriesAt(newRankSet(r.N, absent).others(r.N))
	}
	if err := s.Load(present); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// releaseBuilt makes room for the workloads that build stores of their own.
func (r *runner) releaseBuilt() (err error) {
	for contender := range r.built {
		if !r.reusesBuilt(contender) {
			err = errors.Join(err, r.built.release(contender))
		}
	}
	return err
}

// verify checks that a store holds every key but the removed ones, by its
// length and by a sample of the written keys, the removed keys and all keys.
func (r *runner) verify(s loop.Store, written, removed []uint32) error {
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
			want += r.values.numbers[rank]
		}
	}
	return checkAnswer("the sum of a sample of the values", s.Get(r.keys.At(sample)), want)
}

func (r *runner) entries() loop.Entries { return loop.Entries{Keys: r.keys, Values: r.values.list} }

func (r *runner) entriesAt(ranks []uint32) loop.Entries {
	return loop.Entries{Keys: r.keys.At(ranks), Values: r.values.list.At(ranks)}
}

// copiesAt returns entries whose keys share no memory with the data set's.
func (r *runner) copiesAt(ranks []uint32) loop.Entries {
	e := r.entriesAt(ranks)
	r.set.Detach(e.Keys)
	return e
}
