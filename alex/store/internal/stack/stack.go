// Package stack holds the saved maps of a store, and decides which to merge.
//
//	table   a saved map with its filter, and the ranges deleted from it since
//	run     the tables that one writing made; a newer run overrides an older
//	level   neighboring runs whose keys do not interleave
//	chain   a level's tables of entries, or those of tombstones
//
// A read consults one table of each chain, so it is the levels that merges keep few.
// Rising keys make a single level, and are never written again.
package stack

import (
	"slices"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/store/internal/folder"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
)

// A Stack is the store without its deltas. It never changes.
type Stack struct {
	Len    int64
	Weight int64   // of the entries that reads can see
	Chains []Chain // newest first
	Totals Totals

	runs    []SortedRun // oldest first
	nextAge int
	users   atomic.Int64
}

// Totals are sums over the tables.
type Totals struct {
	Maps, Keys, Levels                 int // Maps and Keys leave out tombstones
	Bytes, TombstoneBytes, FilterBytes int64

	weight      int64
	hiddenBytes int
}

// newStack returns a stack with one user.
func newStack(runs []SortedRun, nextAge int, keys, weight int64) *Stack {
	s := &Stack{Len: keys, Weight: max(weight, 0), Chains: chainsOf(runs), runs: runs, nextAge: nextAge}
	if keys == 0 {
		s.Weight = 0
	}
	s.users.Store(1)
	sum := &s.Totals
	sum.Levels = len(levelsOf(runs, 0))
	for _, run := range runs {
		for _, t := range run.tables {
			t.users.Add(1)
			sum.FilterBytes += t.Filter.Size
			sum.weight += t.Weight
			sum.hiddenBytes += t.Hidden.Bytes()
			if t.Tombstones {
				sum.TombstoneBytes += t.File.Size
			} else {
				sum.Maps, sum.Keys, sum.Bytes = sum.Maps+1, sum.Keys+t.Map.Len(), sum.Bytes+t.File.Size
			}
		}
	}
	return s
}

// levelsOf cuts runs into levels. A run that weighs less than small is a level by itself.
func levelsOf(runs []SortedRun, small int64) (levels [][]SortedRun) {
	var taken Chain // by the open level
	overlaps := func(t *Table) bool {
		i := taken.Find(t.Min)
		return i < len(taken) && !t.Max.Less(taken[i].Min)
	}
	for i, run := range runs {
		if i == 0 || min(weightOf(run), weightOf(runs[i-1])) < small || slices.ContainsFunc(run.tables, overlaps) {
			levels, taken = append(levels, runs[i:i]), taken[:0]
		}
		last := &levels[len(levels)-1]
		*last = (*last)[:len(*last)+1]
		taken = taken.with(run)
	}
	return levels
}

// with adds the bounds of a run's tables, joined if they overlap each other.
func (c Chain) with(run SortedRun) Chain {
	for _, t := range run.tables {
		bounds := &Table{Table: folder.Table{Min: t.Min, Max: t.Max}}
		first := c.Find(t.Min)
		end := first
		for ; end < len(c) && !t.Max.Less(c[end].Min); end++ {
			if c[end].Min.Less(bounds.Min) {
				bounds.Min = c[end].Min
			}
			if bounds.Max.Less(c[end].Max) {
				bounds.Max = c[end].Max
			}
		}
		c = slices.Replace(c, first, end, bounds)
	}
	return c
}

func chainsOf(runs []SortedRun) (chains []Chain) {
	for _, level := range slices.Backward(levelsOf(runs, 0)) {
		var entries, tombstones Chain
		for _, run := range level {
			for _, t := range run.tables {
				if t.Tombstones {
					tombstones = slices.Insert(tombstones, tombstones.Find(t.Min), t)
				} else if t.Map.Len() > 0 {
					entries = slices.Insert(entries, entries.Find(t.Min), t)
				}
			}
		}
		chains = append(chains, entries, tombstones)
	}
	return slices.DeleteFunc(chains, func(c Chain) bool { return len(c) == 0 })
}

// Acquire keeps the stack's files until a Release. It fails if they are already going.
func (s *Stack) Acquire() bool {
	for {
		if n := s.users.Load(); n == 0 || s.users.CompareAndSwap(n, n+1) {
			return n > 0
		}
	}
}

// Release ends one use. The last removes the files that no other stack has.
func (s *Stack) Release() {
	if s.users.Add(-1) == 0 {
		for _, run := range s.runs {
			run.Release()
		}
	}
}

// ReleaseUnlessLast is Release, unless that would remove files. It reports whether it was.
func (s *Stack) ReleaseUnlessLast() bool {
	for {
		if n := s.users.Load(); n == 1 || s.users.CompareAndSwap(n, n-1) {
			return n > 1
		}
	}
}

// Push returns s with some ranges deleted, and then a newer run. Tables that have
// nothing left to show are left out.
func (s *Stack) Push(ranges spans.Set, run SortedRun, keys, growth int64) *Stack {
	runs := make([]SortedRun, 0, len(s.runs)+1)
	for _, old := range s.runs {
		runs = append(runs, old.hiding(ranges))
	}
	run.age = s.nextAge
	return newStack(withoutEmpty(append(runs, run)), s.nextAge+1, keys, s.Weight+growth)
}

func withoutEmpty(runs []SortedRun) []SortedRun {
	return slices.DeleteFunc(runs, func(r SortedRun) bool { return len(r.tables) == 0 })
}

// Replace returns s with what is left of a plan's runs replaced by their merger.
// The ranges are those that were pushed after the plan was made.
func (s *Stack) Replace(p *Plan, merged SortedRun, ranges []spans.Set) *Stack {
	weight := s.Weight
	if p.whole { // which shows the true weight
		weight += weightOf(merged) - p.Stack.Weight
	}
	for _, set := range ranges {
		merged = merged.hiding(set)
	}
	merged.age = p.oldest
	runs := slices.DeleteFunc(slices.Clone(s.runs), p.takes)
	runs = append(runs, merged)
	slices.SortFunc(runs, func(a, b SortedRun) int { return a.age - b.age })
	return newStack(withoutEmpty(runs), s.nextAge, s.Len, weight)
}

// Contents returns s as a manifest holds it.
func (s *Stack) Contents() folder.Contents {
	contents := folder.Contents{Len: s.Len, Weight: s.Weight, Runs: make([][]folder.Table, len(s.runs))}
	for i, run := range s.runs {
		for _, t := range run.tables {
			contents.Runs[i] = append(contents.Runs[i], t.Table)
		}
	}
	return contents
}

// Tags describes the types in the oldest table.
func (s *Stack) Tags() string { return s.runs[0].tables[0].Map.Schema().Tags() }

// Verify checks every byte of every table.
func (s *Stack) Verify() error {
	for _, run := range s.runs {
		for _, t := range run.tables {
			if err := t.verify(); err != nil {
				return err
			}
		}
	}
	return nil
}
