package measure

import (
	"errors"
	"time"

	"github.com/alexmap/alexmap/bench/internal/result"
)

func (r *runner[K]) runReads(contenders []string) error {
	for _, w := range Workloads {
		if w.Group != Reads || w.Name == "build" || w.Name == "fillget" {
			continue
		}
		if err := r.runRead(w.Name, contenders, r.full); err != nil {
			return err
		}
	}
	return nil
}

// runFillGet reads from stores that grew by shuffled inserts. A contender
// that is too slow to grow that way reads from its bulk-built store.
func (r *runner[K]) runFillGet(contenders []string) error {
	if err := r.releaseBuilt(); err != nil {
		return err
	}
	return r.runReadOnOwnStores("fillget", contenders, func(contender string) (store[K], error) {
		if r.writeLimit(contender, "fill") < r.N {
			return r.loaded(r.newStore, contender, nil)
		}
		order := distinctRanks(r.random("fillget", 0), r.N, r.N)
		s, err := r.loaded(r.newStore, contender, order)
		if err == nil {
			s.(writer[K]).Set(r.keysAt(order), valuesAt(order))
		}
		return s, err
	})
}

// runReadOnOwnStores makes a store for each entrant, for this workload alone.
func (r *runner[K]) runReadOnOwnStores(workload string, contenders []string, create func(string) (store[K], error)) error {
	own := stores[K]{}
	err := r.runRead(workload, contenders, func(contender string) (store[K], error) {
		if s, ok := own[contender]; ok {
			return s, nil
		}
		s, err := create(contender)
		if err == nil {
			own[contender] = s
		}
		return s, err
	})
	return errors.Join(err, own.releaseAll())
}

func (r *runner[K]) runRead(workload string, contenders []string, storeOf func(string) (store[K], error)) error {
	var stream []batch[K]
	streamRound := -1
	return r.alternate(workload, contenders, r.Rounds, func(t turn) error {
		s, err := storeOf(t.contender)
		if err != nil {
			return err
		}
		if streamRound != t.round {
			stream, streamRound = r.probes(workload, t.round), t.round
		}
		if t.round == 0 && (workload == "get" || workload == "fileget") {
			r.touch(s)
		}
		return timeReads(r.recorder, t, stream, readLoop(t, s))
	})
}

// touch reads from all over a store, untimed. On a virtual machine the first
// use of a page that has lain idle can cost microseconds, and a large store has
// more pages than a round's warm-up reaches.
func (r *runner[K]) touch(s store[K]) {
	const stride = 64
	s.Get(r.keysAt(drawRanks(r.N/stride, func(i int) int { return i * stride })))
}

// readLoop picks the store's loop for a turn's workload.
func readLoop[K any](t turn, s store[K]) func(batch[K]) uint64 {
	switch t.workload {
	case "floor":
		return func(b batch[K]) uint64 { return s.(ordered[K]).Floor(b.keys) }
	case "ceil":
		return func(b batch[K]) uint64 { return s.(ordered[K]).Ceil(b.keys) }
	case "scan":
		return func(b batch[K]) uint64 { return s.(ordered[K]).Scan(b.keys, scanLength) }
	case "chain":
		return func(b batch[K]) uint64 { return s.(chainer[K]).Chain(b.keys) }
	case "nth":
		return func(b batch[K]) uint64 { return s.(selector).Nth(b.ranks) }
	case "index":
		return func(b batch[K]) uint64 { return s.(ranker[K]).Index(b.keys) }
	case "spanlen":
		return func(b batch[K]) uint64 { return s.(ranker[K]).SpanLen(b.keys, b.highs) }
	}
	isSQLiteBestForm := t.contender == SQLite && (t.workload == "miss" || t.workload == "zipf")
	if batched, ok := s.(batchGetter[K]); ok && (t.workload == "batch" || isSQLiteBestForm) {
		return func(b batch[K]) uint64 { return batched.GetBatch(b.keys) }
	}
	return func(b batch[K]) uint64 { return s.Get(b.keys) }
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
