package measure

import (
	"errors"
	"math/rand/v2"
	"time"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
	"github.com/alexmap/alexmap/bench/internal/setloop"
)

// Plain is the implementation that does a job with alex.Map's own methods.
const Plain = "plain"

var (
	setConstructors      = map[string]func() setloop.Set{Alex: setloop.NewAlexSet, Plain: setloop.NewMapAsSet, Tidwall: setloop.NewTidwallSet}
	mapOps               = map[string]setloop.MapOps{Alex: setloop.Bulk{}, Plain: setloop.Plain{}}
	searcherConstructors = map[string]func([]uint64) (setloop.Searcher, error){Alex: setloop.NewIndex, Slice: setloop.NewBisection}
)

// setGroup lists the workloads on sets, on pairs of maps and on sorted slices.
func setGroup() group {
	sets := implSet{Alex, Plain, Tidwall}
	combiners := implSet{Alex, Plain}
	searchers := implSet{Alex, Slice}
	union := binaryOperation{setloop.MapOps.Union, func(inA, inB bool) bool { return inA || inB }}
	intersection := binaryOperation{setloop.MapOps.Intersection, func(inA, inB bool) bool { return inA && inB }}
	difference := binaryOperation{setloop.MapOps.Difference, func(inA, inB bool) bool { return inA && !inB }}
	return group{
		name: "sets", accepts: onUint64,
		impls: []Implementation{{Plain, Peers, "a loop of single calls on an alex.Map or alex.Set", false, 60}},
		workloads: []workload{
			{"set-fill", "fill an empty Set with shuffled keys", sets, (*runner).runSetFill},
			{"set-contains", "ask a filled Set for a random present key", sets, (*runner).runSetContains},
			{"bulk-build", "build a map from shuffled entries; per key", combiners, (*runner).runBulkBuild},
			{"union", "unite two maps that each have a random two thirds of the keys", combiners, union.of(interleaved)},
			{"intersection", "intersect two maps that each have a random two thirds of the keys", combiners, intersection.of(interleaved)},
			{"difference", "subtract one map from another, where each has a random two thirds of the keys", combiners, difference.of(interleaved)},
			{"union-small", "unite a map and one of up to 1,000 keys", combiners, union.of(oneSmall)},
			{"union-apart", "unite the lower and the upper half of the keys", combiners, union.of(apart)},
			{"union-shared", "unite a map and a clone that has 10 more keys", combiners, union.of(cloned)},
			{"diff", "find the 10 keys by which a map and its clone differ", combiners, (*runner).runDiff},
			{"equal", "compare a map and a clone in which 10 values were set again", combiners, (*runner).runEqual},
			{"search", "find a random key in a sorted slice, with an inner.Index", searchers, searches(setloop.Searcher.Search)},
			{"searchbatch", "find 1,024 keys at once in a sorted slice, with an inner.Index; per key", searchers, searches(setloop.Searcher.SearchBatch)},
		},
	}
}

func (r *runner) shuffledEntries() (keys, values []uint64) {
	return loop.Unpack[uint64, uint64](r.entriesAt(distinctRanks(r.random("writes", 0), r.N, r.N)))
}

// recordTimeAndHeap records the time that create takes and the heap that it keeps, for each key.
func (r *runner) recordTimeAndHeap(t trial, create func()) error {
	spent := r.heap.measure(create)
	mean, err := r.repeatIfShort(spent.elapsed, func() (time.Duration, error) { return timed(create), nil })
	r.record(t, result.Time, nanosPer(mean, r.N))
	r.recordBytes(t, spent.kept)
	return err
}

func (r *runner) runSetFill(j job) error {
	keys, _ := r.shuffledEntries()
	absent := loop.Items[uint64](r.set.Absent(batchSize, r.random("verify", 0)))
	return r.runRounds(j, r.WriteRounds, func(t trial) error {
		var s setloop.Set
		err := r.recordTimeAndHeap(t, func() {
			s = setConstructors[baseName(t.impl)]()
			s.Insert(keys)
		})
		return errors.Join(err,
			checkAnswer("the length", uint64(s.Len()), uint64(r.N)),
			checkAnswer("the number of keys found", s.Count(loop.Items[uint64](r.keys)), uint64(r.N)),
			checkAnswer("the number of absent keys found", s.Count(absent), 0))
	})
}

func (r *runner) runSetContains(j job) error {
	keys, _ := r.shuffledEntries()
	sets := map[string]setloop.Set{}
	return r.runRounds(j, r.Rounds, func(t trial) error {
		if t.round == 0 {
			sets[t.impl] = setConstructors[baseName(t.impl)]()
			sets[t.impl].Insert(keys)
		}
		s := sets[t.impl]
		p := r.presentProbes(r.random(j.workload, t.round), r.probeCount())
		for i := range p.answers {
			p.answers[i] = 1
		}
		return r.timeReads(t, p.inBatches(), func(b batch) uint64 { return s.Count(loop.Items[uint64](b.keys)) })
	})
}

// searches returns a workload that finds the positions of random keys in the sorted slice.
func searches(search func(setloop.Searcher, []uint64) uint64) runFunc {
	return func(r *runner, j job) error {
		return r.runRounds(j, r.Rounds, func(t trial) error {
			s, err := searcherConstructors[baseName(t.impl)](loop.Items[uint64](r.keys))
			if err != nil {
				return err
			}
			stream := r.indexProbes(r.random(j.workload, t.round), r.probeCount()).inBatches()
			err = r.timeReads(t, stream, func(b batch) uint64 { return search(s, loop.Items[uint64](b.keys)) })
			r.recordBytes(t, int64(s.Bytes()))
			return err
		})
	}
}

func (r *runner) runBulkBuild(j job) error {
	keys, values := r.shuffledEntries()
	return r.runRounds(j, r.WriteRounds, func(t trial) error {
		var m setloop.Map
		var buildErr error
		err := r.recordTimeAndHeap(t, func() { m, buildErr = mapOps[baseName(t.impl)].Build(keys, values) })
		if err = errors.Join(err, buildErr); err != nil {
			return err
		}
		return checkMap(m, r.N, total(values))
	})
}

func checkMap(m setloop.Map, length int, sum uint64) error {
	return errors.Join(checkAnswer("the length", uint64(m.Len()), uint64(length)), checkAnswer("the sum of the values", m.Sum(), sum))
}

// A pairGenerator draws the ranks of two maps. If the second is a clone of the first, b has only
// the ranks that it adds.
type pairGenerator func(rng *rand.Rand, n int) (a, b []uint32, isClone bool)

// interleaved gives each map a random two thirds of the keys.
func interleaved(rng *rand.Rand, n int) (a, b []uint32, isClone bool) {
	return distinctRanks(rng, n-n/3, n), distinctRanks(rng, n-n/3, n), false
}

// oneSmall gives the first map two thirds of the keys, and the second at most 1,000.
func oneSmall(rng *rand.Rand, n int) (a, b []uint32, isClone bool) {
	return distinctRanks(rng, n-n/3, n), distinctRanks(rng, min(n/10+1, 1000), n), false
}

// apart gives the maps the lower and the upper half of the keys, which overlap by one.
func apart(_ *rand.Rand, n int) (a, b []uint32, isClone bool) {
	return rankRange(0, n/2+1), rankRange(n/2, n-n/2), false
}

// cloned makes the second map a clone of the first, with 10 more keys.
func cloned(rng *rand.Rand, n int) (a, b []uint32, isClone bool) {
	added := distinctRanks(rng, min(10, n), n)
	return newRankSet(n, added).others(n), added, true
}

// A pair is two maps, and the ranks that each has.
type pair struct {
	a, b     setloop.Map
	inA, inB rankSet
}

func (r *runner) newPair(draw pairGenerator) (p pair, err error) {
	a, b, isClone := draw(r.random("pair", 0), r.N)
	p.inA = newRankSet(r.N, a)
	p.inB = newRankSet(r.N, b)
	p.a, err = mapOps[Alex].Build(loop.Unpack[uint64, uint64](r.entriesAt(a)))
	if err != nil {
		return p, err
	}
	if isClone {
		p.b = p.a.With(loop.Unpack[uint64, uint64](r.entriesAt(b)))
		p.inB = newRankSet(r.N, append(a, b...))
		return p, nil
	}
	p.b, err = mapOps[Alex].Build(loop.Unpack[uint64, uint64](r.entriesAt(b)))
	return p, err
}

// countKept returns the expected length and sum of values of the result of an operation on a pair.
func (r *runner) countKept(p pair, keeps func(inA, inB bool) bool) (count int, sum uint64) {
	for rank, number := range r.values.numbers {
		if keeps(p.inA.has(rank), p.inB.has(rank)) {
			count, sum = count+1, sum+number
		}
	}
	return count, sum
}

// A binaryOperation makes one map of two. keeps says which keys the result must have.
type binaryOperation struct {
	call  func(ops setloop.MapOps, a, b setloop.Map) setloop.Map
	keeps func(inA, inB bool) bool
}

// of returns a workload that times the operation on a generated pair.
func (c binaryOperation) of(draw pairGenerator) runFunc {
	return func(r *runner, j job) error {
		p, err := r.newPair(draw)
		if err != nil {
			return err
		}
		length, sum := r.countKept(p, c.keeps)
		return r.runRounds(j, r.Rounds, func(t trial) error {
			// Only the last result is walked, since that would empty the cache between two short calls.
			ops := mapOps[baseName(t.impl)]
			m := setloop.Map(nil)
			mean, err := r.timeIterations(r.Budget, func() (time.Duration, error) {
				elapsed := timed(func() { m = c.call(ops, p.a, p.b) })
				return elapsed, checkAnswer("the length", uint64(m.Len()), uint64(length))
			})
			r.record(t, result.Time, float64(mean))
			return errors.Join(err, checkMap(m, length, sum))
		})
	}
}

func (r *runner) runDiff(j job) error {
	p, err := r.newPair(cloned)
	if err != nil {
		return err
	}
	_, want := r.countKept(p, func(inA, inB bool) bool { return inA != inB })
	return r.runRounds(j, r.Rounds, func(t trial) error {
		ops := mapOps[baseName(t.impl)]
		return r.timeQuery(t, func() uint64 { return ops.Diff(p.a, p.b) }, want, 1)
	})
}

func (r *runner) runEqual(j job) error {
	m, err := mapOps[Alex].Build(loop.Unpack[uint64, uint64](r.entries()))
	if err != nil {
		return err
	}
	clone := m.With(loop.Unpack[uint64, uint64](r.entriesAt(distinctRanks(r.random("pair", 0), min(10, r.N), r.N))))
	return r.runRounds(j, r.Rounds, func(t trial) error {
		ops := mapOps[baseName(t.impl)]
		return r.timeQuery(t, func() uint64 { return ops.Equal(m, clone) }, 1, 1)
	})
}
