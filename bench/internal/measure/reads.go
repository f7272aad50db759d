package measure

import (
	"errors"
	"time"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

const readsGroup = "reads"

func readGroup() group {
	present, between := (*runner).presentProbes, (*runner).betweenProbes
	readers, orderedReaders := allMaps.and(RMI), orderedMaps.and(RMI)
	return group{name: readsGroup, workloads: []workload{
		{"build", "bulk build from sorted keys; per key", readers, (*runner).runBuild},
		{"get", "look up a random present key", readers, reading{probes: present, call: getLoop, touches: true}.run},
		{"miss", "look up an absent key", readers, reads((*runner).absentProbes, bestGetLoop)},
		{"floor", "find the greatest key at or below a point between keys", orderedReaders, reads(between, floorLoop)},
		{"ceil", "find the least key at or above a point between keys", orderedReaders, reads((*runner).ceilProbes, ceilLoop)},
		{"zipf", "look up keys of Zipfian popularity", readers, reads((*runner).zipfProbes, bestGetLoop)},
		{"batch", "look up 1,024 keys at once; per key", readers, reads(present, batchLoop)},
		{"chain", "look up keys, each waiting for the last answer", readers, reads(present, chainLoop)},
		{"scan", "seek a key and read 100 entries; per scan", orderedReaders, reads((*runner).scanProbes, scanLoop)},
		{"nth", "fetch the entry of a random rank", trees.and(Slice), reads(present, nthLoop)},
		{"index", "find the rank of a key", ranking, reads((*runner).indexProbes, indexLoop)},
		{"spanlen", "count the keys in a random range", ranking, reads((*runner).spanProbes, spanLenLoop)},
		{"garbage", "the heap that a get, a floor and a scan allocate together", trees, (*runner).runGarbage},
		{"fillget", "get, on a map filled by shuffled inserts", allMaps, getsFrom((*runner).grown)},
	}}
}

// A readLoop answers one batch from a contender's store.
type readLoop func(s loop.Store, b batch) uint64

func getLoop(s loop.Store, b batch) uint64   { return s.Get(b.keys) }
func floorLoop(s loop.Store, b batch) uint64 { return s.(loop.Ordered).Floor(b.keys) }
func ceilLoop(s loop.Store, b batch) uint64  { return s.(loop.Ordered).Ceil(b.keys) }
func scanLoop(s loop.Store, b batch) uint64  { return s.(loop.Ordered).Scan(b.keys, scanLength) }
func chainLoop(s loop.Store, b batch) uint64 { return s.(loop.Chainer).Chain(b.keys) }
func nthLoop(s loop.Store, b batch) uint64   { return s.(loop.Selector).Nth(b.ranks) }
func indexLoop(s loop.Store, b batch) uint64 { return s.(loop.Ranker).Index(b.keys) }

func spanLenLoop(s loop.Store, b batch) uint64 { return s.(loop.Ranker).SpanLen(b.keys, b.highs) }

func batchLoop(s loop.Store, b batch) uint64 {
	if batched, ok := s.(loop.BatchGetter); ok {
		return batched.GetBatch(b.keys)
	}
	return s.Get(b.keys)
}

// bestGetLoop lets a database send many lookups in one statement.
func bestGetLoop(s loop.Store, b batch) uint64 {
	if _, isDatabase := s.(loop.OffHeap); isDatabase {
		return batchLoop(s, b)
	}
	return s.Get(b.keys)
}

// A reading is the method of a workload that only reads.
type reading struct {
	probes prober
	call   readLoop
	// create makes a store for this workload alone. If nil, the bulk-built one serves.
	create func(r *runner, contender string) (loop.Store, error)
	// touches is set for the first reads after a long idle spell.
	touches bool
}

// reads asks the bulk-built stores.
func reads(probes prober, call readLoop) method {
	return reading{probes: probes, call: call}.run
}

// getsFrom looks up present keys in stores that create makes.
func getsFrom(create func(r *runner, contender string) (loop.Store, error)) method {
	return reading{probes: (*runner).presentProbes, call: getLoop, create: create}.run
}

func (w reading) run(r *runner, j job) error {
	own, storeOf := stores{}, r.full
	if w.create != nil {
		if err := r.releaseBuilt(); err != nil {
			return err
		}
		storeOf = func(contender string) (loop.Store, error) {
			return own.obtain(contender, func() (loop.Store, error) { return w.create(r, contender) })
		}
	}
	var stream []batch
	streamRound := -1
	err := r.alternate(j, r.Rounds, func(t turn) error {
		s, err := storeOf(t.contender)
		if err != nil {
			return err
		}
		if streamRound != t.round {
			stream, streamRound = r.batches(w.probes(r, r.random(j.workload, t.round), r.probeCount())), t.round
		}
		if t.round == 0 && w.touches {
			r.touch(s)
		}
		return r.timeReads(t, stream, func(b batch) uint64 { return w.call(s, b) })
	})
	return errors.Join(err, own.releaseAll())
}

// grown returns a store that grew by shuffled inserts, or a bulk-built one for
// a contender that is too slow to grow that way.
func (r *runner) grown(contender string) (loop.Store, error) {
	if r.writeLimit(contender) < r.N {
		return r.loaded(r.newStore, contender, nil)
	}
	order := distinctRanks(r.random("fillget", 0), r.N, r.N)
	s, err := r.loaded(r.newStore, contender, order)
	if err == nil {
		s.(loop.Writer).Set(r.entriesAt(order))
	}
	return s, err
}

// touch reads from all over a store, untimed. On a virtual machine the first
// use of a page that has lain idle can cost microseconds, and a large store has
// more pages than a round's warm-up reaches.
func (r *runner) touch(s loop.Store) {
	const stride = 64
	s.Get(r.keys.At(drawRanks(r.N/stride, func(i int) int { return i * stride })))
}

// timeReads runs a stream until it or the budget ends. The first fifth is not
// timed: it brings back into the cache what the last contender pushed out.
func (r *recorder) timeReads(t turn, stream []batch, call func(batch) uint64) error {
	run := func(batches []batch, budget time.Duration) (done int, elapsed time.Duration, err error) {
		began := time.Now()
		for ; done < len(batches) && elapsed < budget && err == nil; done++ {
			err = checkAnswer("the sum of a batch of answers", call(batches[done]), batches[done].want)
			elapsed = time.Since(began)
		}
		return done, elapsed, err
	}
	r.heap.settle()
	warmed, _, err := run(stream[:max(len(stream)/5, 1)], r.Budget/5)
	if err != nil {
		return err
	}
	done, elapsed, err := run(stream[warmed:], r.Budget*4/5)
	r.record(t, result.Time, nanosPer(elapsed, done*batchSize))
	return err
}

func (r *runner) runGarbage(j job) error {
	return r.alternate(j, r.Rounds, func(t turn) error {
		s, err := r.full(t.contender)
		if err != nil {
			return err
		}
		rng := r.random(j.workload, t.round)
		get := r.batches(r.presentProbes(rng, batchSize))[0]
		floor := r.batches(r.betweenProbes(rng, batchSize))[0]
		scan := r.batches(r.scanProbes(rng, batchSize))[0]
		var got uint64
		r.heap.settle()
		allocated := allocatedBy(func() { got = getLoop(s, get) + floorLoop(s, floor) + scanLoop(s, scan) })
		r.record(t, result.Allocated, float64(allocated)/batchSize)
		return checkAnswer("the sum of the answers", got, get.want+floor.want+scan.want)
	})
}
