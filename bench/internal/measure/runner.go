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

// verifyAllSize is the size up to which looking up every key adds little to a trial's time.
const verifyAllSize = 1_000_000

// A runner measures one case.
type runner struct {
	*recorder
	constructors
	// set is nil if the keys are streamed.
	set    dataset.Set
	keys   loop.List
	values values
	// built holds each implementation's map of every key, which the reads of a group share.
	built mapCache
	// tables holds each implementation's full table, which the workloads of the group sql share.
	tables map[string]*sqltable.Table
	// temporary is the current group's folder, if it has asked for one.
	temporary string
}

// A mapCache holds open maps by the name of their implementation.
type mapCache map[string]loop.Map

// getOrCreate returns an implementation's map, and calls create if it has none.
func (c mapCache) getOrCreate(impl string, create func() (loop.Map, error)) (loop.Map, error) {
	if held, ok := c[impl]; ok {
		return held, nil
	}
	made, err := create()
	if err == nil {
		c[impl] = made
	}
	return made, err
}

// release closes and forgets an implementation's map, if it has one.
func (c mapCache) release(impl string) error {
	held, ok := c[impl]
	if !ok {
		return nil
	}
	delete(c, impl)
	return held.Close()
}

func (c mapCache) releaseAll() (err error) {
	for impl := range c {
		err = errors.Join(err, c.release(impl))
	}
	return err
}

// newRunner returns a runner for a data set, without the implementations that cannot hold its
// keys.
func newRunner(c Case, set dataset.Set) *runner {
	constructors := constructorsFor(loop.MapType{Keys: set.TypeName(), Pointers: c.Pointers})
	c.N = set.Len()
	c.Implementations = slices.DeleteFunc(slices.Clone(c.Implementations), constructors.lacks)
	r := &runner{
		recorder:     newRecorder(c, set.TypeName()),
		constructors: constructors,
		set:          set,
		keys:         set.All(),
		built:        mapCache{},
		tables:       map[string]*sqltable.Table{},
	}
	r.meanKeyLength = set.MeanLength()
	if c.Pointers {
		r.values = pointerValues(c.N, r.random("values", 0))
	} else {
		r.values = hashedValues(c.N)
	}
	return r
}

// run measures every workload of the case.
func (r *runner) run() (result.Case, error) {
	for _, pass := range r.passes() {
		if err := errors.Join(r.runPass(pass), r.built.releaseAll()); err != nil {
			return result.Case{}, err
		}
		debug.FreeOSMemory()
	}
	return r.finish(), nil
}

// runPass runs every group of workloads on some of the implementations.
func (r *runner) runPass(impls []string) error {
	for _, g := range groups() {
		if err := errors.Join(r.runGroup(g, impls), r.releaseBuilt(), r.closeTables(), r.removeFolder()); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) runGroup(g group, impls []string) error {
	if g.streamed != (r.set == nil) || g.accepts != nil && !g.accepts(r) {
		return nil
	}
	for _, w := range g.workloads {
		if j := r.job(w.name, w.impls, impls); len(j.impls) > 0 {
			if err := w.run(r, j); err != nil {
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

// subfolder makes an empty folder within the group's temporary folder.
func (r *runner) subfolder(impl string) (string, error) {
	parent, err := r.folder()
	if err != nil {
		return "", err
	}
	return os.MkdirTemp(parent, impl)
}

func (r *runner) removeFolder() error {
	path := r.temporary
	r.temporary = ""
	if path == "" {
		return nil
	}
	return Scratch.remove(path)
}

// measureWithKeys returns the cost of a call that stores entries. The call gets copies of the keys
// that nothing else holds, so the bytes that keys point to are counted if the map keeps them.
func (r *runner) measureWithKeys(e loop.Entries, call func(own loop.Entries)) cost {
	defer runtime.KeepAlive(e)
	if !r.set.HoldsMemory() {
		return r.heap.measure(func() { call(e) })
	}
	own := loop.Entries{Keys: e.Keys.Clone(), Values: e.Values}
	defer runtime.KeepAlive(own)
	var elapsed time.Duration
	spent := r.heap.measure(func() {
		r.set.Unshare(own.Keys)
		r.heap.collect()
		elapsed = timed(func() { call(own) })
		own.Keys.Clear()
	})
	spent.elapsed = elapsed
	return spent
}

// runBuild times bulk builds, and keeps the last of each implementation for the group's reads.
func (r *runner) runBuild(j job) error {
	return r.runRounds(j, r.Rounds, func(t trial) error {
		if t.round > 0 && (r.N > singleBuildSize || r.reusesBuilt(t.impl)) {
			return nil
		}
		if err := r.built.release(t.impl); err != nil {
			return err
		}
		m, err := r.newMap(t.impl)
		if err != nil {
			return err
		}
		r.built[t.impl] = m
		spent := r.heap.measure(func() { err = m.Load(r.entries()) })
		if err = errors.Join(err, r.verify(m, nil, nil)); err != nil {
			return err
		}
		r.recordShape(t, m)
		mean, err := r.repeatIfShort(spent.elapsed, func() (time.Duration, error) { return r.timeBuild(t.impl) })
		if err != nil {
			return err
		}
		r.record(t, result.Time, nanosPer(mean, r.N))
		return r.recordBuiltBytes(t, m, spent)
	})
}

// recordBuiltBytes records the size of a bulk-built map. If its keys share memory with the data
// set, it measures a second build from copied keys. The reads do not use that one, since copying
// puts neighbouring keys side by side in memory.
func (r *runner) recordBuiltBytes(t trial, built loop.Map, spent cost) error {
	if _, outside := built.(loop.OffHeap); outside || !r.set.HoldsMemory() {
		r.recordBytes(t, bytesHeld(built, spent))
		return nil
	}
	if t.round > 0 {
		return nil
	}
	m, err := r.newMap(t.impl)
	if err != nil {
		return err
	}
	r.recordBytes(t, r.measureWithKeys(r.entries(), func(own loop.Entries) { err = m.Load(own) }).kept)
	return errors.Join(err, m.Close())
}

func (r *runner) timeBuild(impl string) (time.Duration, error) {
	m, err := r.newMap(impl)
	if err != nil {
		return 0, err
	}
	elapsed := timed(func() { err = m.Load(r.entries()) })
	return elapsed, errors.Join(err, m.Close())
}

// recordShape records the shape of alex's tree, and ignores other implementations.
func (r *recorder) recordShape(t trial, m loop.Map) {
	if tree, ok := m.(interface{ Shape() *result.Shape }); ok && t.impl == Alex {
		r.measured.Shape = tree.Shape()
	}
}

// bytesHeld returns the size of a map, given the cost of filling it.
func bytesHeld(m loop.Map, filling cost) int64 {
	if outside, ok := m.(loop.OffHeap); ok {
		return outside.OffHeapBytes()
	}
	return filling.kept
}

// reusesBuilt reports whether an implementation is so slow to build that one map must serve all
// its workloads.
func (r *runner) reusesBuilt(impl string) bool {
	return impl == SQLite && r.N > sqliteWrites
}

// fullMap returns the implementation's map of every key, building it if need be.
func (r *runner) fullMap(impl string) (loop.Map, error) {
	return r.built.getOrCreate(impl, func() (loop.Map, error) { return r.bulkLoaded(r.newMap, impl, nil) })
}

// bulkLoaded returns a new map, bulk loaded with every key but those of the absent ranks.
func (r *runner) bulkLoaded(open func(string) (loop.Map, error), impl string, absent []uint32) (loop.Map, error) {
	m, err := open(impl)
	if err != nil {
		return nil, err
	}
	present := r.entries()
	if len(absent) > 0 {
		present = r.entriesAt(newRankSet(r.N, absent).others(r.N))
	}
	if err := m.Load(present); err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

// releaseBuilt closes the shared maps, to make room for workloads that build their own.
func (r *runner) releaseBuilt() (err error) {
	for impl := range r.built {
		if !r.reusesBuilt(impl) {
			err = errors.Join(err, r.built.release(impl))
		}
	}
	return err
}

// verify checks that a map holds every key but the removed ones. It checks the length, and samples
// of the written keys, the removed keys and all keys. In a tree of up to verifyAllSize keys it
// also looks up every key.
func (r *runner) verify(m loop.Map, written, removed []uint32) error {
	const sampleSize = 1000
	if err := checkAnswer("the length", uint64(m.Len()), uint64(r.N-len(removed))); err != nil {
		return err
	}
	if _, isTree := m.(loop.Walker); isTree && r.N <= verifyAllSize {
		want := total(r.values.numbers) - r.values.sumAt(removed)
		if err := checkAnswer("the sum of all the values", m.Get(r.keys), want); err != nil {
			return err
		}
	}
	sample := slices.Concat(
		evenSample(written, sampleSize), evenSample(removed, sampleSize),
		randomRanks(r.random("verify", 0), min(sampleSize, r.N), r.N))
	gone := newRankSet(r.N, removed)
	var want uint64
	for _, rank := range sample {
		if !gone.has(int(rank)) {
			want += r.values.numbers[rank]
		}
	}
	return checkAnswer("the sum of a sample of the values", m.Get(r.keys.At(sample)), want)
}

func (r *runner) entries() loop.Entries { return loop.Entries{Keys: r.keys, Values: r.values.list} }

func (r *runner) entriesAt(ranks []uint32) loop.Entries {
	return loop.Entries{Keys: r.keys.At(ranks), Values: r.values.list.At(ranks)}
}

// copiesAt returns entries whose keys share no memory with the data set's.
func (r *runner) copiesAt(ranks []uint32) loop.Entries {
	e := r.entriesAt(ranks)
	r.set.Unshare(e.Keys)
	return e
}
