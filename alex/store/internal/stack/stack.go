// Package stack holds the tables of a store, and decides which to compact. Start at
// [Stack], which is one state of them. A [TableCache] opens and writes tables, and a [Plan]
// is a compaction.
//
//	table        a saved map with its filter, and the ranges deleted from it since
//	sorted run   a table of entries, one of tombstones, or both, written together;
//	             a newer run overrides an older
//	level        neighboring runs whose keys do not interleave
//	chain        a level's tables of entries, or those of tombstones
//	weight       about the bytes that entries take in a table
//	waste        the weight of the replaced and deleted entries, and of tombstones
//
// A read consults one table of each chain, so it is the levels that compactions keep few.
// Rising keys make a single level, and are never written again.
package stack

import (
	"slices"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/folder"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
)

// A Stack is the store without its memtables. It never changes: a flush or a compaction
// makes another, which shares most tables. Its files stay until its last user releases it.
type Stack struct {
	Len    int64
	Weight int64   // of the entries that reads can see
	Chains []Chain // newest first
	Totals Totals

	runs  []SortedRun // oldest first
	users atomic.Int64
}

// Totals are sums over the tables.
type Totals struct {
	Maps, Keys, Levels                 int // Maps and Keys leave out tombstones
	Bytes, TombstoneBytes, FilterBytes int64

	Weight, HeaviestRun int64

	hiddenBytes int
}

// newStack returns a stack with one user.
func newStack(runs []SortedRun, keys, weight int64) *Stack {
	s := &Stack{Len: keys, Weight: max(weight, 0), Chains: chainsOf(runs), runs: runs}
	if keys == 0 {
		s.Weight = 0
	}
	s.users.Store(1)
	sum := &s.Totals
	sum.Levels = len(levelsOf(runs, 0))
	for _, run := range runs {
		sum.HeaviestRun = max(sum.HeaviestRun, weightOf(run))
		for _, t := range run.tables {
			t.users.Add(1)
			sum.FilterBytes += t.Filter.Size
			sum.Weight += t.Weight
			sum.hiddenBytes += t.Hidden.Bytes()
			if t.Tombstones {
				sum.TombstoneBytes += t.File.Size
			} else {
				sum.Maps++
				sum.Keys += t.Map.Len()
				sum.Bytes += t.File.Size
			}
		}
	}
	return s
}

// levelsOf cuts runs into levels. A run that weighs less than small is a level by itself.
func levelsOf(runs []SortedRun, small int64) (levels [][]SortedRun) {
	var taken Chain // the key ranges of the last level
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

// chainsOf returns the chains of some runs, newest first.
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
		Output(s.runs).Release()
	}
}

// ReleaseUnlessLast ends one use and reports true, unless it is the last use. Then it does
// nothing, since removing files can take a while.
func (s *Stack) ReleaseUnlessLast() bool {
	for {
		if n := s.users.Load(); n == 1 || s.users.CompareAndSwap(n, n-1) {
			return n > 1
		}
	}
}

// Push returns s with some ranges deleted, and then newer runs. It has this many keys, and
// its live entries have grown by some weight. Tables with nothing left to show are left out.
func (s *Stack) Push(ranges spans.Set, output Output, keys, growth int64) *Stack {
	if keys == 0 {
		return newStack(nil, 0, 0)
	}
	return newStack(append(hiding(s.runs, ranges), output...), keys, s.Weight+growth)
}

// Hide returns s with some ranges deleted, ahead of the Push that counts them.
func (s *Stack) Hide(ranges spans.Set) *Stack {
	return newStack(hiding(s.runs, ranges), s.Len, s.Weight)
}

// hiding returns what is left of some runs once ranges are deleted from them.
func hiding(runs []SortedRun, ranges spans.Set) (left []SortedRun) {
	for _, run := range runs {
		run = run.hiding(ranges)
		if len(run.tables) > 0 {
			left = append(left, run)
		}
	}
	return left
}

// A Step is the part of a compaction that one manifest installs.
type Step struct {
	Output Output
	// End is the first key that is left for later steps. It is nil in the last step.
	End *format.Point
	// Deleted are the ranges that were pushed while the output was written.
	Deleted []spans.Set
	// Correction is added to the weight of the live entries.
	Correction int64
}

// Replace returns s after one step of a plan. The output goes just below the plan's inputs.
// Those lose the keys that have been copied, and so the tables that hold no others.
func (s *Stack) Replace(p *Plan, step Step) *Stack {
	output := []SortedRun(step.Output)
	for _, ranges := range step.Deleted {
		output = hiding(output, ranges)
	}
	first, end := s.inputsOf(p)
	if first == end && len(p.inputs) > 0 { // all that was copied has been deleted meanwhile
		return newStack(s.runs, s.Len, s.Weight)
	}
	var inputs []SortedRun
	if step.End != nil {
		copied := spans.Set{}.With(spans.Span{Hi: *step.End})
		inputs = hiding(s.runs[first:end], copied)
	}
	return newStack(slices.Concat(s.runs[:first], output, inputs, s.runs[end:]), s.Len, s.Weight+step.Correction)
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
func (s *Stack) Verify() error { return s.eachTable((*Table).verify) }

// CheckValues returns ErrType if the value type cannot read a value in the tables. It reads
// only the tables whose tags leave that open.
func (s *Stack) CheckValues() error {
	return s.eachTable(func(t *Table) error { return t.Map.CheckValues() })
}

func (s *Stack) eachTable(check func(*Table) error) error {
	for _, run := range s.runs {
		for _, t := range run.tables {
			if err := check(t); err != nil {
				return err
			}
		}
	}
	return nil
}
