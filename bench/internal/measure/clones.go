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

// setsPerIteration is the number of Sets in one call of a timed loop.
const setsPerIteration = 1000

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

// A cloning is the method of a workload that writes between clones.
type cloneWorkload struct {
	every           int
	inserts, shared bool
}

func (c cloneWorkload) run(r *runner, j job) error {
	if c.shared && !r.canShare() {
		return nil
	}
	// A round should see several collections, which are much of the cost.
	budget := 3 * r.Budget
	versioned := map[string]*versionedMap{}
	err := r.runRounds(j, r.Rounds, func(t trial) (err error) {
		h := versioned[t.impl]
		if h == nil {
			if h, err = c.start(r, t.impl); err != nil {
				return err
			}
			versioned[t.impl] = h
			if err := h.warm(); err != nil {
				return err
			}
		}
		var sets int
		var allocated int64
		mean, err := r.timeIterations(budget, func() (time.Duration, error) {
			spent, err := h.iteration()
			sets, allocated = sets+h.iterationLength(), allocated+spent.allocated
			return spent.elapsed, err
		})
		r.record(t, result.Time, nanosPer(mean, h.iterationLength()))
		r.record(t, result.Allocated, float64(allocated)/float64(sets))
		return err
	})
	for _, h := range versioned {
		err = errors.Join(err, h.m.Close())
	}
	return err
}

// A history is a store that is cloned as it is written, and the values that it should have.
type versionedMap struct {
	workload cloneWorkload
	r        *runner
	m        loop.Cloner
	rng      *rand.Rand
	// current has the number of the value of each rank, or 0 if it is absent.
	current []uint64
	// spare has the ranks that are absent between laps, in a workload that inserts.
	spare []uint32
}

func (c cloneWorkload) start(r *runner, impl string) (*versionedMap, error) {
	h := &versionedMap{workload: c, r: r, rng: r.random("clones", 0), current: slices.Clone(r.values.numbers)}
	if c.inserts {
		h.spare = distinctRanks(h.rng, max(r.N/10, 1), r.N)
		for _, rank := range h.spare {
			h.current[rank] = 0
		}
	}
	open := r.newMap
	if c.shared {
		open = r.newSharedMap
	}
	m, err := r.bulkLoaded(open, impl, h.spare)
	if err != nil {
		return nil, err
	}
	h.m = m.(loop.Cloner)
	h.m.Hold(1)
	return h, nil
}

// warmSets is enough writes to reach every part of a map many times.
func (r *recorder) warmSets() int {
	const keysPerSet, most = 16, 1_000_000
	return min(r.N/keysPerSet+min(r.N, 4*setsPerIteration), most)
}

func (h *versionedMap) warm() error {
	for done := 0; done < h.r.warmSets(); done += h.iterationLength() {
		if _, err := h.iteration(); err != nil {
			return err
		}
	}
	return nil
}

func (h *versionedMap) iterationLength() int {
	if h.workload.inserts {
		return min(setsPerIteration, len(h.spare))
	}
	return setsPerIteration
}

// An edit is one lap's Sets, each with the value that it replaces.
type writeBatch struct {
	loop.Entries
	ranks []uint32
	old   []uint64
}

// nextWrites draws a lap's Sets, and applies them to the expected values.
func (h *versionedMap) nextWrites() writeBatch {
	var e writeBatch
	if h.workload.inserts {
		for _, at := range samples(h.rng, 1, h.iterationLength(), len(h.spare)) {
			e.ranks = append(e.ranks, h.spare[at])
		}
	} else {
		e.ranks = randomRanks(h.rng, setsPerIteration, h.r.N)
	}
	valueRanks := randomRanks(h.rng, len(e.ranks), h.r.N)
	e.Entries, e.old = loop.Entries{Keys: h.r.copiesAt(e.ranks).Keys, Values: h.r.values.list.At(valueRanks)}, make([]uint64, len(e.ranks))
	for i, rank := range e.ranks {
		e.old[i], h.current[rank] = h.current[rank], h.r.values.numbers[valueRanks[i]]
	}
	return e
}

// lap times one edit. Inserted keys are deleted again, untimed, so that the map keeps its size.
func (h *versionedMap) iteration() (spent cost, err error) {
	e := h.nextWrites()
	var replaced uint64
	spent.allocated = allocatedBy(func() {
		spent.elapsed = timed(func() { replaced = h.m.CloneAndSet(e.Entries, h.workload.every) })
	})
	afterLastClone := (e.Len() - 1) / h.workload.every * h.workload.every
	err = errors.Join(
		checkAnswer("the sum of the replaced values", replaced, total(e.old)),
		h.checkClone(0, e, afterLastClone))
	if h.workload.inserts {
		h.m.(loop.Writer).Delete(e.Keys)
		for _, rank := range e.ranks {
			h.current[rank] = 0
		}
	}
	return spent, err
}

// checkClone requires a held clone not to see the Set that came after it.
func (h *versionedMap) checkClone(slot int, e writeBatch, set int) error {
	return checkAnswer("a value in a clone", h.m.GetHeld(slot, e.Keys.Part(set, set+1)), e.old[set])
}

// keepsVersions weighs one lap whose clones are all kept.
func keepsVersions(warm bool) runFunc {
	return func(r *runner, j job) error {
		return r.runRounds(j, 1, func(t trial) (err error) {
			h, err := cloneWorkload{every: 1}.start(r, t.impl)
			if err != nil {
				return err
			}
			defer func() { err = errors.Join(err, h.m.Close()) }()
			if warm {
				if err := h.warm(); err != nil {
					return err
				}
			}
			e := h.nextWrites()
			h.m.Hold(setsPerIteration)
			spent := r.heap.measure(func() { h.m.CloneAndSet(e.Entries, 1) })
			runtime.KeepAlive(e)
			r.record(t, result.BytesPerMap, float64(spent.kept)/setsPerIteration)
			for set := 0; set < setsPerIteration && err == nil; set++ {
				err = h.checkClone(set, e, set)
			}
			return err
		})
	}
}

func (r *runner) clonedOnce(impl string) (loop.Map, error) {
	const most = 1_000_000
	sets := min(r.N/10+1, most)
	return r.rewritten(impl, sets, sets)
}

func (r *runner) clonedOften(impl string) (loop.Map, error) {
	return r.rewritten(impl, r.warmSets(), 1)
}

// rewritten returns a full store, in which random keys were set to their own values between clones.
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
