package measure

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/alexmap/alexmap/bench/internal/result"
	"github.com/alexmap/alexmap/bench/internal/setloop"
)

// setOpsGroup lists the operations on two sets of which one or both are small, where the fixed
// cost of a method shows. Each is compared with a loop over the keys of the second set.
func setOpsGroup() group {
	g := group{name: "setops", accepts: func(r *runner) bool {
		_, compiled := setloop.PairsByType[r.set.TypeName()]
		return compiled
	}}
	impls := implSet{Alex, Plain}
	add := func(name, about string, ofSize func(size int) runFunc, sizes ...int) {
		for _, size := range sizes {
			g.workloads = append(g.workloads, workload{fmt.Sprint(name, size), fmt.Sprintf(about, size), impls, ofSize(size)})
		}
	}
	add("set-union", "unite two sets of %d keys", smallSetResults(setloop.Pairs.Union, smallPair.union), 2, 8, 32)
	add("set-intersection", "intersect two sets of %d keys", smallSetResults(setloop.Pairs.Intersection, smallPair.common), 2, 8, 32)
	add("set-intersects", "ask whether two sets of %d keys intersect", smallSetIntersects, 2, 8, 32)
	add("big-unionwith", "add a set of %d to a large set", bigSetUnionWith, 1, 10)
	add("big-intersects", "ask whether a large set and a set of %d intersect", bigSetIntersects, 1, 10)
	g.workloads = append(g.workloads, workload{"big-equal", "compare a large set with its clone", impls, (*runner).runBigSetEqual})
	return g
}

// keysInSmallSets is about how many keys the small sets of one trial hold together: enough that
// the CPU cannot learn their branches, and few enough to stay in the cache.
const keysInSmallSets = 8192

func (r *runner) newPairs(impl string) setloop.Pairs {
	constructors := setloop.PairsByType[r.set.TypeName()]
	if impl == Plain {
		return constructors.Loops()
	}
	return constructors.Methods()
}

// A smallPair is the ranks of two sets of size keys. The first has ranks[:size], and the second
// ranks[offset:].
type smallPair struct {
	ranks        []uint32
	size, offset int
}

func (p smallPair) union() []uint32  { return p.ranks }
func (p smallPair) common() []uint32 { return p.ranks[p.offset:p.size] }

// withSmallPairs runs the rounds of a workload on pairs of sets of a size, if the data set has
// enough keys. In alternate pairs the sets share half their keys, and none.
func (r *runner) withSmallPairs(j job, size int, runOne func(trial, setloop.Pairs, []smallPair) error) error {
	if 2*size > r.N {
		return nil
	}
	return r.runRounds(j, r.Rounds, func(t trial) error {
		pairs := r.newPairs(t.impl)
		var drawn []smallPair
		all := samples(r.random(j.workload, t.round), keysInSmallSets/(2*size), 2*size, r.N)
		for ranks := range slices.Chunk(all, 2*size) {
			offset := size
			if len(drawn)%2 == 0 {
				offset = size / 2
			}
			ranks = ranks[:offset+size]
			a := pairs.NewSet(r.copiesAt(ranks[:size]).Keys)
			b := pairs.NewSet(r.copiesAt(ranks[offset:]).Keys)
			pairs.AddPair(a, b)
			drawn = append(drawn, smallPair{ranks, size, offset})
		}
		return runOne(t, pairs, drawn)
	})
}

// smallSetResults returns the workloads of an operation that makes a set. expected gives the ranks
// that it must have.
func smallSetResults(operation func(setloop.Pairs) uint64, expected func(smallPair) []uint32) func(size int) runFunc {
	return func(size int) runFunc {
		return func(r *runner, j job) error {
			return r.withSmallPairs(j, size, func(t trial, pairs setloop.Pairs, drawn []smallPair) error {
				var lengths uint64
				for _, p := range drawn {
					lengths += uint64(len(expected(p)))
				}
				if err := r.timeQuery(t, func() uint64 { return operation(pairs) }, lengths, len(drawn)); err != nil {
					return err
				}
				var found uint64
				for i, p := range drawn {
					found += pairs.CountInResult(i, r.keys.At(expected(p)))
				}
				return checkAnswer("the number of right keys in the results", found, lengths)
			})
		}
	}
}

func smallSetIntersects(size int) runFunc {
	return func(r *runner, j job) error {
		return r.withSmallPairs(j, size, func(t trial, pairs setloop.Pairs, drawn []smallPair) error {
			overlapping := (len(drawn) + 1) / 2
			return r.timeQuery(t, pairs.Intersects, uint64(overlapping), len(drawn))
		})
	}
}

// A bigSet is a set of most of the keys, paired with small sets that hold the rest.
type bigSet struct {
	pairs setloop.Pairs
	// set is the large set's number in pairs.
	set int
	// absent is the ranks that it lacks. Each is in one of the small sets.
	absent    []uint32
	smallSets int
}

// withBigSet runs the rounds of a workload on a bigSet whose small sets have size keys, if the data
// set has enough. They hold at most a tenth of the keys, so that adding them changes the size little.
func (r *runner) withBigSet(j job, size int, runOne func(trial, bigSet) error) error {
	smallSets := min(r.N/10, keysInSmallSets) / size
	if smallSets == 0 {
		return nil
	}
	return r.runRounds(j, r.Rounds, func(t trial) error {
		ranks := distinctRanks(r.random(j.workload, t.round), r.N, r.N)
		big := bigSet{pairs: r.newPairs(t.impl), absent: ranks[:smallSets*size], smallSets: smallSets}
		big.set = big.pairs.NewSet(r.keys.At(ranks[len(big.absent):]))
		for small := range slices.Chunk(big.absent, size) {
			big.pairs.AddPair(big.set, big.pairs.NewSet(r.copiesAt(small).Keys))
		}
		return runOne(t, big)
	})
}

// bigSetUnionWith returns a workload that adds each small set to the large one. The keys are then
// deleted again, untimed.
func bigSetUnionWith(size int) runFunc {
	return func(r *runner, j job) error {
		return r.withBigSet(j, size, func(t trial, big bigSet) error {
			keys := r.keys.At(big.absent)
			want := uint64(len(big.absent))
			mean, err := r.timeIterations(r.Budget, func() (time.Duration, error) {
				var added uint64
				elapsed := timed(func() { added = big.pairs.UnionWith() })
				found := big.pairs.Delete(big.set, keys)
				return elapsed, errors.Join(
					checkAnswer("the number of keys added", added, want),
					checkAnswer("the number of added keys found", found, want))
			})
			r.record(t, result.Time, nanosPer(mean, big.smallSets))
			return err
		})
	}
}

// bigSetIntersects returns a workload that asks about the disjoint small sets, and about as many
// that each have one key of the large set.
func bigSetIntersects(size int) runFunc {
	return func(r *runner, j job) error {
		return r.withBigSet(j, size, func(t trial, big bigSet) error {
			present := newRankSet(r.N, big.absent).others(r.N)
			rng := r.random("present", t.round)
			for small := range slices.Chunk(big.absent, size) {
				overlapping := slices.Clone(small)
				overlapping[0] = present[rng.IntN(len(present))]
				big.pairs.AddPair(big.set, big.pairs.NewSet(r.copiesAt(overlapping).Keys))
			}
			return r.timeQuery(t, big.pairs.Intersects, uint64(big.smallSets), 2*big.smallSets)
		})
	}
}

// runBigSetEqual times Equal on a set of every key and its clone. It then deletes a key from the
// clone, to check that the answer can be false.
func (r *runner) runBigSetEqual(j job) error {
	return r.runRounds(j, r.Rounds, func(t trial) error {
		pairs := r.newPairs(t.impl)
		original := pairs.NewSet(r.keys.At(distinctRanks(r.random(j.workload, t.round), r.N, r.N)))
		clone := pairs.CloneSet(original)
		pairs.AddPair(original, clone)
		if err := r.timeQuery(t, pairs.Equal, 1, 1); err != nil {
			return err
		}
		pairs.Delete(clone, r.keys.Part(0, 1))
		return checkAnswer("the number of equal pairs", pairs.Equal(), 0)
	})
}
