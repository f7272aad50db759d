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

// lapSets is the number of Sets in one call of a timed loop.
const lapSets = 1000

func cloneGroup() group {
	overwrites := func(every int) method { return cloning{every: every}.run }
	inserts := func(every int) method { return cloning{every: every, inserts: true}.run }
	shared := func(every int) method { return cloning{every: every, shared: true}.run }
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
type cloning struct {
	every           int
	inserts, shared bool
}

func (c cloning) run(r *runner, j job) error {
	if c.shared && !r.canShare() {
		return nil
	}
	// A round should see several collections, which are much of the cost.
	budget := 3 * r.Budget
	histories := map[string]*history{}
	err := r.alternate(j, r.Rounds, func(t turn) (err error) {
		h := histories[t.contender]
		if h == nil {
			if h, err = c.start(r, t.contender); err != nil {
				return err
			}
			histories[t.contender] = h
			if err := h.warm(); err != nil {
				return err
			}
		}
		var sets int
		var allocated int64
		mean, err := r.laps(budget, func() (time.Duration, error) {
			spent, err := h.lap()
			sets, allocated = sets+h.lapLength(), allocated+spent.allocated
			return spent.elapsed, err
		})
		r.record(t, result.Time, nanosPer(mean, h.lapLength()))
		r.record(t, result.Allocated, float64(allocated)/float64(sets))
		return err
	})
	for _, h := range histories {
		err = errors.Join(err, h.store.Close())
	}
	return err
}

// A history is a store that is cloned as it is written, and the values that it should have.
type history struct {
	how   cloning
	r     *runner
	store loop.Cloner
	rng   *rand.Rand
	// current has the number of the value of each rank, or 0 if it is absent.
	current []uint64
	// spare has the ranks that are absent between laps, in a workload that inserts.
	spare []uint32
}

func (c cloning) start(r *runner, contender string) (*history, error) {
	h := &history{how: c, r: r, rng: r.random("clones", 0), current: slices.Clone(r.values.numbers)}
	if c.inserts {
		h.spare = distinctRanks(h.rng, max(r.N/10, 1), r.N)
		for _, rank := range h.spare {
			h.current[rank] = 0
		}
	}
	open := r.newStore
	if c.shared {
		open = r.newSharedStore
	}
	s, err := r.loaded(open, contender, h.spare)
	if err != nil {
		return nil, err
	}
	h.store = s.(loop.Cloner)
	h.store.Hold(1)
	return h, nil
}

// warmSets is enough writes to reach every part of a map many times.
func (r *recorder) warmSets() int {
	const keysPerSet, most = 16, 1_000_000
	return min(r.N/keysPerSet+min(r.N, 4*lapSets), most)
}

func (h *history) warm() error {
	for done := 0; done < h.r.warmSets(); done += h.lapLength() {
		if _, err := h.lap(); err != nil {
			return err
		}
	}
	return nil
}

func (h *history) lapLength() int {
	if h.how.inserts {
		return min(lapSets, len(h.spare))
	}
	return lapSets
}

// An edit is one lap's Sets, each with the value that it replaces.
type edit struct {
	loop.Entries
	ranks []uint32
	old   []uint64
}

// nextEdit draws a lap's Sets, and applies them to the expected values.
func (h *history) nextEdit() edit {
	var e edit
	if h.how.inserts {
		for _, at := range samples(h.rng, 1, h.lapLength(), len(h.spare)) {
			e.ranks = append(e.ranks, h.spare[at])
		}
	} else {
		e.ranks = randomRanks(h.rng, lapSets, h.r.N)
	}
	donors := randomRanks(h.rng, len(e.ranks), h.r.N)
	e.Entries, e.old = loop.Entries{Keys: h.r.copiesAt(e.ranks).Keys, Values: h.r.values.list.At(donors)}, make([]uint64, len(e.ranks))
	for i, rank := range e.ranks {
		e.old[i], h.current[rank] = h.current[rank], h.r.values.numbers[donors[i]]
	}
	return e
}

// lap times one edit. Inserted keys are deleted again, untimed, so that the map keeps its size.
func (h *history) lap() (spent cost, err error) {
	e := h.nextEdit()
	var replaced uint64
	spent.allocated = allocatedBy(func() {
		spent.elapsed = timed(func() { replaced = h.store.CloneAndSet(e.Entries, h.how.every) })
	})
	afterLastClone := (e.Len() - 1) / h.how.every * h.how.every
	err = errors.Join(
		checkAnswer("the sum of the replaced values", replaced, total(e.old)),
		h.checkClone(0, e, afterLastClone))
	if h.how.inserts {
		h.store.(loop.Writer).Delete(e.Keys)
		for _, rank := range e.ranks {
			h.current[rank] = 0
		}
	}
	return spent, err
}

// checkClone requires a held clone not to see the Set that came after it.
func (h *history) checkClone(place int, e edit, set int) error {
	return checkAnswer("a value in a clone", h.store.GetHeld(place, e.Keys.Part(set, set+1)), e.old[set])
}

// keepsVersions weighs one lap whose clones are all kept.
func keepsVersions(warm bool) method {
	return func(r *runner, j job) error {
		return r.alternate(j, 1, func(t turn) (err error) {
			h, err := cloning{every: 1}.start(r, t.contender)
			if err != nil {
				return err
			}
			defer func() { err = errors.Join(err, h.store.Close()) }()
			if warm {
				if err := h.warm(); err != nil {
					return err
				}
			}
			e := h.nextEdit()
			h.store.Hold(lapSets)
			spent := r.heap.measure(func() { h.store.CloneAndSet(e.Entries, 1) })
			runtime.KeepAlive(e)
			r.record(t, result.BytesPerMap, float64(spent.kept)/lapSets)
			for set := 0; set < lapSets && err == nil; set++ {
				err = h.checkClone(set, e, set)
			}
			return err
		})
	}
}

func (r *runner) clonedOnce(contender string) (loop.Store, error) {
	const most = 1_000_000
	sets := min(r.N/10+1, most)
	return r.rewritten(contender, sets, sets)
}

func (r *runner) clonedOften(contender string) (loop.Store, error) {
	return r.rewritten(contender, r.warmSets(), 1)
}

// rewritten returns a full store, in which random keys were set to their own values between clones.
func (r *runner) rewritten(contender string, sets, every int) (loop.Store, error) {
	s, err := r.loaded(r.newStore, contender, nil)
	if err != nil {
		return nil, err
	}
	ranks := randomRanks(r.random("clones", 0), sets, r.N)
	s.(loop.Cloner).Hold(1)
	s.(loop.Cloner).CloneAndSet(r.entriesAt(ranks), every)
	return s, nil
}
