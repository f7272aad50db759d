package measure

import (
	"errors"
	"time"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

const readsGroup = "reads"

// readGroup lists the bulk build, and the workloads that read from it.
func readGroup() group {
	present := (*runner).presentProbes
	between := (*runner).betweenProbes
	readers := allMaps.and(RMI)
	orderedReaders := orderedMaps.and(RMI)
	return group{name: readsGroup, workloads: []workload{
		{"build", "bulk build from sorted keys; per key", readers, (*runner).runBuild},
		{"get", "look up a random present key", readers, readWorkload{probes: present, call: getLoop, touchesPages: true}.run},
		{"miss", "look up an absent key", readers, reads((*runner).absentProbes, bestGetLoop)},
		{"floor", "find the greatest key at or below a point between keys", orderedReaders, reads(between, floorLoop)},
		{"ceil", "find the least key at or above a point between keys", orderedReaders, reads((*runner).ceilProbes, ceilLoop)},
		{"zipf", "look up keys of Zipfian popularity", readers, reads((*runner).zipfProbes, bestGetLoop)},
		{"batch", "look up 1,024 keys at once; per key", readers, reads(present, batchLoop)},
		{"chain", "look up keys, each waiting for the last answer", readers, reads(present, dependentLoop)},
		{"scan", "seek a key and read 100 entries; per scan", orderedReaders, reads(scanProbes(scanLength), scanLoop(scanLength))},
		{"scan3", "seek a key and read 3 entries; per scan", orderedReaders, reads(scanProbes(3), scanLoop(3))},
		{"nth", "fetch the entry of a random rank", trees.and(Slice), reads(present, nthLoop)},
		{"index", "find the rank of a key", ranking, reads((*runner).indexProbes, indexLoop)},
		{"spanlen", "count the keys in a random range", ranking, reads((*runner).spanProbes, spanLenLoop)},
		{"garbage", "the heap that a get, a floor and a scan allocate together", trees, (*runner).runGarbage},
		{"fillget", "get, on a map filled by shuffled inserts", allMaps, getsFrom((*runner).grown)},
		{
			"fillchain", "dependent lookups, on a map filled by shuffled inserts", allMaps,
			readWorkload{probes: present, call: dependentLoop, create: (*runner).grown}.run,
		},
	}}
}

// A readLoop runs one batch of probes on a map, and returns the sum of the answers.
type readLoop func(m loop.Map, b batch) uint64

func getLoop(m loop.Map, b batch) uint64       { return m.Get(b.keys) }
func floorLoop(m loop.Map, b batch) uint64     { return m.(loop.Ordered).Floor(b.keys) }
func ceilLoop(m loop.Map, b batch) uint64      { return m.(loop.Ordered).Ceil(b.keys) }
func dependentLoop(m loop.Map, b batch) uint64 { return m.(loop.DependentGetter).GetDependent(b.keys) }
func nthLoop(m loop.Map, b batch) uint64       { return m.(loop.Selector).Nth(b.ranks) }
func indexLoop(m loop.Map, b batch) uint64     { return m.(loop.Ranker).Index(b.keys) }

func spanLenLoop(m loop.Map, b batch) uint64 { return m.(loop.Ranker).SpanLen(b.keys, b.highs) }

// scanLoop returns a loop that reads length entries from each key.
func scanLoop(length int) readLoop {
	return func(m loop.Map, b batch) uint64 { return m.(loop.Ordered).Scan(b.keys, length) }
}

// batchLoop uses the map's batched lookup if it has one.
func batchLoop(m loop.Map, b batch) uint64 {
	if batched, ok := m.(loop.BatchGetter); ok {
		return batched.GetBatch(b.keys)
	}
	return m.Get(b.keys)
}

// bestGetLoop lets a database send many lookups in one statement.
func bestGetLoop(m loop.Map, b batch) uint64 {
	if _, isDatabase := m.(loop.OffHeap); isDatabase {
		return batchLoop(m, b)
	}
	return m.Get(b.keys)
}

// A readWorkload times one kind of read operation.
type readWorkload struct {
	probes probeGenerator
	call   readLoop
	// create makes a map for this workload alone. If it is nil, the group's bulk-built map is
	// used.
	create func(r *runner, impl string) (loop.Map, error)
	// touchesPages is set if the map may have been idle for long: see runner.touchPages.
	touchesPages bool
}

// reads returns a read workload on the bulk-built maps.
func reads(probes probeGenerator, call readLoop) runFunc {
	return readWorkload{probes: probes, call: call}.run
}

// getsFrom returns a workload of lookups of present keys, on maps that create makes.
func getsFrom(create func(r *runner, impl string) (loop.Map, error)) runFunc {
	return readWorkload{probes: (*runner).presentProbes, call: getLoop, create: create}.run
}

func (w readWorkload) run(r *runner, j job) error {
	own := mapCache{}
	mapOf := r.fullMap
	if w.create != nil {
		if err := r.releaseBuilt(); err != nil {
			return err
		}
		mapOf = func(impl string) (loop.Map, error) {
			return own.getOrCreate(impl, func() (loop.Map, error) { return w.create(r, impl) })
		}
	}
	var stream []batch
	streamRound := -1
	err := r.runRounds(j, r.Rounds, func(t trial) error {
		m, err := mapOf(t.impl)
		if err != nil {
			return err
		}
		if streamRound != t.round {
			stream = r.batches(w.probes(r, r.random(j.workload, t.round), r.probeCount()))
			streamRound = t.round
		}
		if t.round == 0 && w.touchesPages {
			r.touchPages(m)
		}
		return r.timeReads(t, stream, func(b batch) uint64 { return w.call(m, b) })
	})
	return errors.Join(err, own.releaseAll())
}

// grown returns a map that grew by shuffled inserts, or a bulk-built one for an implementation
// that is too slow to grow that way.
func (r *runner) grown(impl string) (loop.Map, error) {
	if r.writeLimit(impl) < r.N {
		return r.bulkLoaded(r.newMap, impl, nil)
	}
	order := distinctRanks(r.random("fillget", 0), r.N, r.N)
	m, err := r.bulkLoaded(r.newMap, impl, order)
	if err == nil {
		m.(loop.Writer).Set(r.entriesAt(order))
	}
	return m, err
}

// touchPages reads from all over a map, untimed. On a virtual machine the first use of an idle
// page can cost microseconds, and a large map has more pages than a round's warm-up reaches.
func (r *runner) touchPages(m loop.Map) {
	const stride = 64
	m.Get(r.keys.At(drawRanks(r.N/stride, func(i int) int { return i * stride })))
}

// timeReads times the batches until they or the budget run out, and checks each one's answer. The
// first fifth is not timed: it refills the cache after the previous implementation.
func (r *recorder) timeReads(t trial, stream []batch, call func(batch) uint64) error {
	run := func(batches []batch, budget time.Duration) (done int, elapsed time.Duration, err error) {
		began := time.Now()
		for ; done < len(batches) && elapsed < budget && err == nil; done++ {
			err = checkAnswer("the sum of a batch of answers", call(batches[done]), batches[done].want)
			elapsed = time.Since(began)
		}
		return done, elapsed, err
	}
	r.heap.collectIfNeeded()
	warmed, _, err := run(stream[:max(len(stream)/5, 1)], r.Budget/5)
	if err != nil {
		return err
	}
	done, elapsed, err := run(stream[warmed:], r.Budget*4/5)
	r.record(t, result.Time, nanosPer(elapsed, done*batchSize))
	return err
}

// runGarbage records the bytes that a Get, a Floor and a scan allocate together.
func (r *runner) runGarbage(j job) error {
	return r.runRounds(j, r.Rounds, func(t trial) error {
		m, err := r.fullMap(t.impl)
		if err != nil {
			return err
		}
		rng := r.random(j.workload, t.round)
		get := r.batches(r.presentProbes(rng, batchSize))[0]
		floor := r.batches(r.betweenProbes(rng, batchSize))[0]
		scan := r.batches(scanProbes(scanLength)(r, rng, batchSize))[0]
		scanAll := scanLoop(scanLength)
		var got uint64
		r.heap.collectIfNeeded()
		allocated := allocatedBy(func() { got = getLoop(m, get) + floorLoop(m, floor) + scanAll(m, scan) })
		r.record(t, result.Allocated, float64(allocated)/batchSize)
		return checkAnswer("the sum of the answers", got, get.want+floor.want+scan.want)
	})
}
