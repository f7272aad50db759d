package measure

import (
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// setsPerIteration is the number of Sets in one call of a timed loop. It is a multiple of every
// interval between clones.
const setsPerIteration = 1000

// cloneGroup lists the workloads that write to a map while a clone of it is alive.
func cloneGroup() group {
	overwrites := func(every int) runFunc { return cloneWorkload{every: every}.run }
	inserts := func(every int) runFunc { return cloneWorkload{every: every, inserts: true}.run }
	shared := func(every int) runFunc { return cloneWorkload{every: every, shared: true}.run }
	return group{name: "clones", workloads: []workload{
		{"clone1", "overwrite a random key, with a Clone before every Set", trees, overwrites(1)},
		{"clone10", "overwrite a random key, with a Clone every 10 Sets", trees, overwrites(10)},
		{"clone100", "overwrite a random key, with a Clone every 100 Sets", trees, overwrites(100)},
		{"clone1000", "overwrite a random key, with a Clone every 1,000 Sets", trees, overwrites(1000)},
		{"cloneadd1", "insert a random key, with a Clone before every Set", trees, inserts(1)},
		{"cloneadd100", "insert a random key, with a Clone every 100 Sets", trees, inserts(100)},
		{"snapshot1", "overwrite a random key of a shared map, with a snapshot before every Set", trees, shared(1)},
		{"snapshot10", "overwrite a random key of a shared map, with a snapshot every 10 Sets", trees, shared(10)},
		{"snapshot100", "overwrite a random key of a shared map, with a snapshot every 100 Sets", trees, shared(100)},
		{"snapshot1000", "overwrite a random key of a shared map, with a snapshot every 1,000 Sets", trees, shared(1000)},
		{"versions", "keep a version that differs from the last by one value, once warm", trees, keepsVersions(true)},
		{"newversions", "keep a version that differs from the last by one value, straight after a bulk build", trees, keepsVersions(false)},
		{"cloneget", "get, after one Clone and overwrites of a tenth of the keys", trees, getsFrom((*runner).clonedOnce)},
		{"versionget", "get, on a map that has been cloned before every Set", trees, getsFrom((*runner).clonedOften)},
	}}
}

// A cloneWorkload times Sets on a map that is cloned at regular intervals.
type cloneWorkload struct {
	// every is the number of Sets from one clone to the next.
	every int
	// inserts makes the Sets add keys rather than overwrite them. shared uses a concurrent map and
	// its snapshots.
	inserts, shared bool
}

func (c cloneWorkload) run(r *runner, j job) error {
	if c.shared {
		j = r.sharing(j)
	}
	// A round should see several collections, which are much of the cost.
	budget := 3 * r.Budget
	versioned := map[string]*versionedMap{}
	err := r.runRounds(j, r.Rounds, func(t trial) (err error) {
		v := versioned[t.impl]
		if v == nil {
			v, err = c.start(r, t.impl)
			if err != nil {
				return err
			}
			versioned[t.impl] = v
			if err := v.warm(); err != nil {
				return err
			}
		}
		var sets int
		var allocated int64
		mean, err := r.timeIterations(budget, func() (time.Duration, error) {
			spent, err := v.iteration()
			sets = sets + v.iterationLength()
			allocated = allocated + spent.allocated
			return spent.elapsed, err
		})
		r.record(t, result.Time, nanosPer(mean, v.iterationLength()))
		r.record(t, result.Allocated, float64(allocated)/float64(sets))
		return err
	})
	for _, v := range versioned {
		err = errors.Join(err, v.m.Close())
	}
	return err
}

// A versionedMap is a map that is cloned as it is written. Between iterations it holds exactly the
// values in current.
type versionedMap struct {
	workload cloneWorkload
	r        *runner
	m        loop.Cloner
	rng      *rand.Rand
	// current is the expected value of each rank, as a [loop.Number], or 0 if its key is absent.
	current []uint64
	// spare has the ranks that are absent between iterations, in a workload that inserts.
	spare []uint32
}

// start bulk loads a map. If the workload inserts, a tenth of the keys are left out for it.
func (c cloneWorkload) start(r *runner, impl string) (*versionedMap, error) {
	v := &versionedMap{workload: c, r: r, rng: r.random("clones", 0), current: slices.Clone(r.values.numbers)}
	if c.inserts {
		v.spare = distinctRanks(v.rng, max(r.N/10, 1), r.N)
		for _, rank := range v.spare {
			v.current[rank] = 0
		}
	}
	open := r.newMap
	if c.shared {
		open = r.newSharedMap
	}
	m, err := r.bulkLoaded(open, impl, v.spare)
	if err != nil {
		return nil, err
	}
	v.m = m.(loop.Cloner)
	v.m.Hold(1)
	return v, nil
}

// warmSets returns the number of Sets that bring a map to its steady state under cloning: enough
// to copy every leaf several times, within a limit that keeps the largest cases short.
func (r *recorder) warmSets() int {
	const keysPerSet, most = 16, 1_000_000
	return min(r.N/keysPerSet+min(r.N, 4*setsPerIteration), most)
}

func (v *versionedMap) warm() error {
	for done := 0; done < v.r.warmSets(); done += v.iterationLength() {
		if _, err := v.iteration(); err != nil {
			return err
		}
	}
	return nil
}

// iterationLength returns the number of Sets in one iteration.
func (v *versionedMap) iterationLength() int {
	if v.workload.inserts {
		return min(setsPerIteration, len(v.spare))
	}
	return setsPerIteration
}

// A writeBatch is the Sets of one iteration. ranks and old give each one's key and the value that
// it replaces.
type writeBatch struct {
	loop.Entries
	ranks []uint32
	old   []uint64
}

// nextWrites draws the Sets of one iteration, and applies them to the expected values.
func (v *versionedMap) nextWrites() writeBatch {
	var e writeBatch
	if v.workload.inserts {
		for _, at := range samples(v.rng, 1, v.iterationLength(), len(v.spare)) {
			e.ranks = append(e.ranks, v.spare[at])
		}
	} else {
		e.ranks = randomRanks(v.rng, setsPerIteration, v.r.N)
	}
	valueRanks := randomRanks(v.rng, len(e.ranks), v.r.N)
	e.Entries = loop.Entries{Keys: v.r.copiesAt(e.ranks).Keys, Values: v.r.values.list.At(valueRanks)}
	e.old = make([]uint64, len(e.ranks))
	for i, rank := range e.ranks {
		e.old[i] = v.current[rank]
		v.current[rank] = v.r.values.numbers[valueRanks[i]]
	}
	return e
}

// iteration times one batch of Sets and checks the latest clone. Inserted keys are then deleted,
// untimed, so that the map keeps its size.
func (v *versionedMap) iteration() (spent cost, err error) {
	e := v.nextWrites()
	var replaced uint64
	spent.allocated = allocatedBy(func() {
		spent.elapsed = timed(func() { replaced = v.m.CloneAndSet(e.Entries, v.workload.every) })
	})
	afterLastClone := (e.Len() - 1) / v.workload.every * v.workload.every
	err = errors.Join(
		checkAnswer("the sum of the replaced values", replaced, total(e.old)),
		v.checkClone(0, e, afterLastClone))
	if v.workload.inserts {
		v.m.(loop.Writer).Delete(e.Keys)
		for _, rank := range e.ranks {
			v.current[rank] = 0
		}
	}
	return spent, err
}

// checkClone checks that the clone in a slot still has the value from before the Set of the given
// index.
func (v *versionedMap) checkClone(slot int, e writeBatch, set int) error {
	return checkAnswer("a value in a clone", v.m.GetHeld(slot, e.Keys.Part(set, set+1)), e.old[set])
}

// keepsVersions returns a workload that keeps a clone from before each of 1,000 Sets, and records
// the heap that each clone holds.
func keepsVersions(warm bool) runFunc {
	return func(r *runner, j job) error {
		return r.runRounds(j, 1, func(t trial) (err error) {
			v, err := cloneWorkload{every: 1}.start(r, t.impl)
			if err != nil {
				return err
			}
			defer func() { err = errors.Join(err, v.m.Close()) }()
			if warm {
				if err := v.warm(); err != nil {
					return err
				}
			}
			e := v.nextWrites()
			v.m.Hold(setsPerIteration)
			spent := r.heap.measure(func() { v.m.CloneAndSet(e.Entries, 1) })
			runtime.KeepAlive(e)
			r.record(t, result.BytesPerMap, float64(spent.kept)/setsPerIteration)
			for set := 0; set < setsPerIteration && err == nil; set++ {
				err = v.checkClone(set, e, set)
			}
			return err
		})
	}
}

// clonedOnce returns a full map in which a tenth of the keys were overwritten after one clone.
func (r *runner) clonedOnce(impl string) (loop.Map, error) {
	const most = 1_000_000
	sets := min(r.N/10+1, most)
	return r.rewritten(impl, sets, sets)
}

// clonedOften returns a full map that has been warmed with a clone before every Set.
func (r *runner) clonedOften(impl string) (loop.Map, error) {
	return r.rewritten(impl, r.warmSets(), 1)
}

// rewritten returns a full map in which random keys were set to the values that they had, with a
// clone before every so many Sets.
func (r *runner) rewritten(impl string, sets, every int) (loop.Map, error) {
	m, err := r.bulkLoaded(r.newMap, impl, nil)
	if err != nil {
		return nil, err
	}
	ranks := randomRanks(r.random("clones", 0), sets, r.N)
	m.(loop.Cloner).Hold(1)
	m.(loop.Cloner).CloneAndSet(r.entriesAt(ranks), every)
	return m, nil
}
