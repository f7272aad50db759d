package measure

import (
	"errors"
	"time"

	"github.com/alexmap/alexmap/bench/internal/result"
)

const readsGroup = "reads"

func readGroup[K any]() group[K] {
	present, between := (*runner[K]).presentProbes, (*runner[K]).betweenProbes
	readers, orderedReaders := allMaps.and(RMI), orderedMaps.and(RMI)
	return group[K]{name: readsGroup, workloads: []workload[K]{
		{"build", "bulk build from sorted keys; per key", readers, (*runner[K]).runBuild},
		{"get", "look up a random present key", readers, reading[K]{probes: present, loop: getLoop[K], touches: true}.run},
		{"miss", "look up an absent key", readers, reads((*runner[K]).absentProbes, bestGetLoop[K])},
		{"floor", "find the greatest key at or below a point between keys", orderedReaders, reads(between, floorLoop[K])},
		{"ceil", "find the least key at or above a point between keys", orderedReaders, reads((*runner[K]).ceilProbes, ceilLoop[K])},
		{"zipf", "look up keys of Zipfian popularity", readers, reads((*runner[K]).zipfProbes, bestGetLoop[K])},
		{"batch", "look up 1,024 keys at once; per key", readers, reads(present, batchLoop[K])},
		{"chain", "look up keys, each waiting for the last answer", readers, reads(present, chainLoop[K])},
		{"scan", "seek a key and read 100 entries; per scan", orderedReaders, reads((*runner[K]).scanProbes, scanLoop[K])},
		{"nth", "fetch the entry of a random rank", trees.and(Slice), reads(present, nthLoop[K])},
		{"index", "find the rank of a key", ranking, reads((*runner[K]).indexProbes, indexLoop[K])},
		{"spanlen", "count the keys in a random range", ranking, reads((*runner[K]).spanProbes, spanLenLoop[K])},
		{"garbage", "the heap that a get, a floor and a scan allocate together", trees, (*runner[K]).runGarbage},
		{"fillget", "get, on a map filled by shuffled inserts", allMaps, getsFrom((*runner[K]).grown)},
	}}
}

// A readLoop answers one batch from a contender's store.
type readLoop[K any] func(s store[K], b batch[K]) uint64

func getLoop[K any](s store[K], b batch[K]) uint64   { return s.Get(b.keys) }
func floorLoop[K any](s store[K], b batch[K]) uint64 { return s.(ordered[K]).Floor(b.keys) }
func ceilLoop[K any](s store[K], b batch[K]) uint64  { return s.(ordered[K]).Ceil(b.keys) }
func scanLoop[K any](s store[K], b batch[K]) uint64  { return s.(ordered[K]).Scan(b.keys, scanLength) }
func chainLoop[K any](s store[K], b batch[K]) uint64 { return s.(chainer[K]).Chain(b.keys) }
func nthLoop[K any](s store[K], b batch[K]) uint64   { return s.(selector).Nth(b.ranks) }
func indexLoop[K any](s store[K], b batch[K]) uint64 { return s.(ranker[K]).Index(b.keys) }

func spanLenLoop[K any](s store[K], b batch[K]) uint64 { return s.(ranker[K]).SpanLen(b.keys, b.highs) }

func batchLoop[K any](s store[K], b batch[K]) uint64 {
	if batched, ok := s.(batchGetter[K]); ok {
		return batched.GetBatch(b.keys)
	}
	return s.Get(b.keys)
}

// bestGetLoop lets a database send many lookups in one statement.
func bestGetLoop[K any](s store[K], b batch[K]) uint64 {
	if _, isDatabase := s.(offHeap); isDatabase {
		return batchLoop(s, b)
	}
	return s.Get(b.keys)
}

// A reading is the method of a workload that only reads.
type reading[K any] struct {
	probes prober[K]
	loop   readLoop[K]
	// create makes a store for this workload alone. If nil, the bulk-built one serves.
	create func(r *runner[K], contender string) (store[K], error)
	// touches is set for the first reads after a long idle spell.
	touches bool
}

// reads asks the bulk-built stores.
func reads[K any](probes prober[K], loop readLoop[K]) method[K] {
	return reading[K]{probes: probes, loop: loop}.run
}

// getsFrom looks up present keys in stores that create makes.
func getsFrom[K any](create func(r *runner[K], contender string) (store[K], error)) method[K] {
	return reading[K]{probes: (*runner[K]).presentProbes, loop: getLoop[K], create: create}.run
}

func (w reading[K]) run(r *runner[K], j job) error {
	own, storeOf := stores[K]{}, r.full
	if w.create != nil {
		if err := r.releaseBuilt(); err != nil {
			return err
		}
		storeOf = func(contender string) (store[K], error) {
			return own.obtain(contender, func() (store[K], error) { return w.create(r, contender) })
		}
	}
	var stream []batch[K]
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
		return timeReads(r.recorder, t, stream, func(b batch[K]) uint64 { return w.loop(s, b) })
	})
	return errors.Join(err, own.releaseAll())
}

// grown returns a store that grew by shuffled inserts, or a bulk-built one for
// a contender that is too slow to grow that way.
func (r *runner[K]) grown(contender string) (store[K], error) {
	if r.writeLimit(contender) < r.N {
		return r.loaded(r.newStore, contender, nil)
	}
	order := distinctRanks(r.random("fillget", 0), r.N, r.N)
	s, err := r.loaded(r.newStore, contender, order)
	if err == nil {
		s.(writer[K]).Set(r.keysAt(order), valuesAt(order))
	}
	return s, err
}

// touch reads from all over a store, untimed. On a virtual machine the first
// use of a page that has lain idle can cost microseconds, and a large store has
// more pages than a round's warm-up reaches.
func (r *runner[K]) touch(s store[K]) {
	const stride = 64
	s.Get(r.keysAt(drawRanks(r.N/stride, func(i int) int { return i * stride })))
}

// timeReads runs a stream until it or the budget ends. The first fifth is not
// timed: it brings back into the cache what the last contender pushed out.
func timeReads[K any](r *recorder, t turn, stream []batch[K], loop func(batch[K]) uint64) error {
	run := func(batches []batch[K], budget time.Duration) (done int, elapsed time.Duration, err error) {
		began := time.Now()
		for ; done < len(batches) && elapsed < budget && err == nil; done++ {
			err = checkAnswer("the sum of a batch of answers", loop(batches[done]), batches[done].want)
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

func (r *runner[K]) runGarbage(j job) error {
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
