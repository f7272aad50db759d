package measure

import (
	"errors"
	"runtime"
	"time"

	"github.com/alexmap/alexmap/bench/internal/itemloop"
	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// NewG is the implementation that is a tree of alex/btree under a less function.
const NewG = "newg"

// itemGroup lists the workloads on trees of pointers to items that hold their own keys. There Alex
// is a tree from btree.NewKeyed.
func itemGroup() group {
	impls := implSet{Alex, NewG, Google}
	return group{
		name: "items",
		accepts: func(r *runner) bool {
			_, compiled := itemloop.ByType[r.set.TypeName()]
			return compiled && !r.Pointers
		},
		impls: []Implementation{{NewG, "", "alex/btree's NewG, with the less function that google has", true, 40}},
		workloads: []workload{
			{"item-fill", "fill an empty tree with shuffled items, by ReplaceOrInsert", impls, (*runner).runItemFill},
			{"item-replace", "replace every item of a filled tree, in a random order", impls, (*runner).runItemReplace},
			{"item-get", "look up a random item in a filled tree, and read it", impls, (*runner).runItemGet},
			{"item-ascend", "visit every item of a filled tree, without reading it; per item", impls, (*runner).runItemAscend},
		},
	}
}

func (r *runner) newItemTree(impl string) itemloop.Tree {
	constructors := itemloop.ByType[r.set.TypeName()]
	switch impl {
	case Google:
		return constructors.Google()
	case NewG:
		return constructors.Less()
	}
	return constructors.Keyed()
}

// shuffledItems returns a new item for every key, with its own copy of the key's bytes.
func (r *runner) shuffledItems(purpose string) loop.List {
	return itemloop.ByType[r.set.TypeName()].Items(r.copiesAt(distinctRanks(r.random(purpose, 0), r.N, r.N)))
}

func (r *runner) filledItemTree(impl string, items loop.List) itemloop.Tree {
	tree := r.newItemTree(impl)
	tree.ReplaceOrInsert(items)
	return tree
}

// checkItemTree checks that a tree holds an item for every key.
func (r *runner) checkItemTree(tree itemloop.Tree) error {
	return errors.Join(
		checkAnswer("the length", uint64(tree.Len()), uint64(r.N)),
		checkAnswer("the sum of the items", tree.Sum(), total(r.values.numbers)))
}

// runItemFill records the time of a fill, and the heap of the tree without its items.
func (r *runner) runItemFill(j job) error {
	items := r.shuffledItems("writes")
	return r.runRounds(j, r.WriteRounds, func(t trial) error {
		var tree itemloop.Tree
		err := r.recordTimeAndHeap(t, func() { tree = r.filledItemTree(t.impl, items) })
		return errors.Join(err, r.checkItemTree(tree))
	})
}

// runItemReplace records the time to replace every item, and the heap of the tree after that. The
// heap includes whatever the tree keeps alive of the old items.
func (r *runner) runItemReplace(j job) error {
	items := r.shuffledItems("replacements")
	defer runtime.KeepAlive(items)
	return r.runRounds(j, r.WriteRounds, func(t trial) error {
		var tree itemloop.Tree
		replace := func() (time.Duration, error) {
			var replaced uint64
			elapsed := timed(func() { replaced = tree.ReplaceOrInsert(items) })
			return elapsed, checkAnswer("the number of items replaced", replaced, uint64(r.N))
		}
		var first time.Duration
		var firstErr error
		spent := r.heap.measure(func() {
			tree = r.filledItemTree(t.impl, r.shuffledItems("writes"))
			r.heap.collect()
			first, firstErr = replace()
		})
		mean, err := r.repeatIfShort(first, replace)
		r.record(t, result.Time, nanosPer(mean, r.N))
		r.recordBytes(t, spent.kept)
		return errors.Join(firstErr, err, r.checkItemTree(tree))
	})
}

// withItemTrees runs the rounds of a workload that reads. Each implementation fills one tree for
// all its rounds.
func (r *runner) withItemTrees(j job, runOne func(trial, itemloop.Tree) error) error {
	items := r.shuffledItems("writes")
	trees := map[string]itemloop.Tree{}
	return r.runRounds(j, r.Rounds, func(t trial) error {
		if t.round == 0 {
			trees[t.impl] = r.filledItemTree(t.impl, items)
		}
		return runOne(t, trees[t.impl])
	})
}

func (r *runner) runItemGet(j job) error {
	return r.withItemTrees(j, func(t trial, tree itemloop.Tree) error {
		stream := r.batches(r.presentProbes(r.random(j.workload, t.round), r.probeCount()))
		return r.timeReads(t, stream, func(b batch) uint64 { return tree.Get(b.keys) })
	})
}

func (r *runner) runItemAscend(j job) error {
	return r.withItemTrees(j, func(t trial, tree itemloop.Tree) error {
		return errors.Join(r.timeQuery(t, tree.Count, uint64(r.N), r.N), r.checkItemTree(tree))
	})
}
