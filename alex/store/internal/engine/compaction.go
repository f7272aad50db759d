package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/merge"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
)

// maxCompactions run at once, so that small ones keep the levels few during a large one.
const maxCompactions = 3

var (
	errSuperseded = errors.New("a rebuild has taken over")
	errEndOfStep  = errors.New("the step has copied enough")
)

// compactions is those under way, and how they have gone. It is under mu.
type compactions struct {
	running      []*compaction
	held         bool // Rebuild is about to start its own, so no other may start
	done, failed int

	// liveBefore is the greatest live weight since the last time that none was running, or
	// that one of everything ended. [Store.spare] keeps to it while deleted entries are removed.
	liveBefore int64

	// A failure lowers the ceiling to under half of that compaction's weight, since a smaller
	// one may still fit on the disk. The timer lifts it again after the pause, which doubles.
	err     error
	ceiling int64
	pause   time.Duration
	retry   *time.Timer
}

// A compaction is a plan under way. It copies its inputs in the order of the keys, and
// installs its output in steps, so that inputs leave the disk as it goes.
type compaction struct {
	*stack.Plan
	oneTable   bool // for Rebuild: it takes one step, and leaves one table, even an empty one
	superseded atomic.Bool

	// These change under both the installer's lock and mu.
	deleted []spans.Set // the ranges that have been deleted during this step
	written int64       // the weight of the output so far
	// exact says that the output will be just the live entries: the compaction takes every
	// run, and no range has been deleted meanwhile. Its weight then corrects the stack's,
	// which is an estimate after a table of version 1 or a full disk.
	exact bool
}

// noteDeleted tells the compactions under way of ranges that have been deleted from their
// inputs, so that they delete those from their outputs too.
func (all *compactions) noteDeleted(ranges spans.Set) {
	for _, c := range all.running {
		if !ranges.Empty() {
			c.deleted = append(c.deleted, ranges)
			c.exact = false
		}
	}
}

// nextCompaction returns one that is due, or nil. It takes everything once waste passes
// wasteShare of the live weight. The caller holds mu.
func (s *Store) nextCompaction(wasteShare float64) *stack.Plan {
	v := s.current.Load()
	policy := stack.Policy{
		MaxWaste: s.footprintOf(v.stack).maxWaste(wasteShare),
		Small:    int64(min(smallRun, s.options.MaxDeltaBytes/smallRunsInAMemtable)),
		Ceiling:  s.compactions.ceiling,
		Room:     max(s.spare(v), minRunWeight),
	}
	for _, c := range s.compactions.running {
		policy.Busy = append(policy.Busy, c.Plan)
	}
	return v.stack.Next(policy)
}

// schedule starts the compactions that are due. The caller holds mu.
func (s *Store) schedule() {
	all := &s.compactions
	for len(all.running) < maxCompactions && !all.held && s.writable() == nil {
		plan := s.nextCompaction(openWaste)
		if plan == nil {
			break
		}
		c := s.startCompaction(plan)
		go func() { _ = s.runCompaction(c) }() // Stats has the error
	}
	if len(all.running) == 0 {
		all.liveBefore = 0
	}
	all.liveBefore = max(all.liveBefore, s.current.Load().stack.Weight)
}

// startCompaction takes a plan for the current stack. The caller holds mu.
func (s *Store) startCompaction(plan *stack.Plan) *compaction {
	c := &compaction{Plan: plan, exact: plan.Whole}
	s.compactions.running = append(s.compactions.running, c)
	return c
}

// runCompaction takes every step of a compaction. After an error the steps so far stay.
func (s *Store) runCompaction(c *compaction) error {
	for {
		if done, err := s.compactStep(c); done || err != nil {
			return s.endCompaction(c, err)
		}
		s.awaitReplacedTables()
	}
}

// compactStep copies a range of keys, installs the output, and reports whether that was the last.
func (s *Store) compactStep(c *compaction) (done bool, err error) {
	s.room.RLock()
	defer s.room.RUnlock()
	s.installer.Lock()
	tables := s.current.Load().stack // the installer's lock keeps it from being released
	inputs, older := tables.Remaining(c.Plan)
	c.deleted = nil
	s.installer.Unlock()

	step, err := s.writeStep(c, inputs.Chains, older, s.runWeight(tables.Totals.Weight))
	inputs.Release()
	if err != nil {
		return false, err
	}
	defer step.Output.Release()
	replace := func(old *stack.Stack) *stack.Stack {
		step.Deleted = c.deleted
		c.written += step.Output.Weight()
		if step.End == nil && c.exact {
			step.Correction = c.written - c.Weight
		}
		return old.Replace(c.Plan, step)
	}
	return step.End == nil, s.install(noLog, replace, func(*view) { c.Installed(step.Output) })
}

// writeStep writes runs until installing them would free at least half of their weight.
// A step that freed less would only take room for good, if a later one failed.
func (s *Store) writeStep(c *compaction, inputs, older []stack.Chain, runWeight int64) (step stack.Step, err error) {
	step.Output, err = s.tables.Write(func(w *stack.Writer) error {
		if c.oneTable {
			w.StartEntries()
		}
		err := s.copy(w, &merge.Layers{Chains: inputs}, spans.Set{}, older, func(next format.Point) error {
			if c.superseded.Load() {
				return errSuperseded
			}
			finished, open := w.Weights()
			if c.oneTable || open < runWeight {
				return s.room.err()
			}
			if 2*stack.WeightBelow(inputs, next) < finished+open {
				return w.EndRun()
			}
			step.End = &format.Point{Ordinal: next.Ordinal, Text: strings.Clone(next.Text)}
			return errEndOfStep
		})
		if errors.Is(err, errEndOfStep) {
			return nil
		}
		return err
	})
	return step, err
}

// endCompaction records the outcome of a compaction, and starts those that are due next.
func (s *Store) endCompaction(c *compaction, err error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := &s.compactions
	all.running = slices.DeleteFunc(all.running, func(other *compaction) bool { return other == c })
	switch {
	case err == nil:
		all.done++
		if c.Whole {
			all.liveBefore = 0
		}
		if all.retry == nil {
			all.err, all.pause = nil, 0
		}
	case !errors.Is(err, errSuperseded):
		err = fmt.Errorf("alex: merging the store's saved maps: %w", err)
		all.failed++
		all.err = err
		all.ceiling = min(all.ceiling, c.Weight/2-1)
		if all.retry == nil {
			all.pause = min(max(2*all.pause, firstRetry), longestRetry)
			all.retry = time.AfterFunc(all.pause, s.retryCompactions)
		}
	}
	s.schedule()
	s.changed.Broadcast()
	return err
}

// retryCompactions lifts the ceiling that a failure has set.
func (s *Store) retryCompactions() {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := &s.compactions
	all.forgetFailure()
	s.schedule()
	if len(all.running) == 0 && s.writable() == nil {
		all.err, all.pause = nil, 0
	}
}

func (all *compactions) forgetFailure() {
	if all.retry != nil {
		all.retry.Stop()
	}
	all.ceiling, all.retry = math.MaxInt64, nil
}

// awaitCompactions waits for those under way. The store must be closing, so that no other starts.
func (s *Store) awaitCompactions() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.compactions.running) > 0 {
		s.changed.Wait()
	}
	s.compactions.forgetFailure()
}

// finishCompactions runs those that are due in a closing store, so that the next Open finds none.
func (s *Store) finishCompactions() error {
	defer s.awaitCompactions()
	for {
		s.mu.Lock()
		plan := s.nextCompaction(closedWaste)
		if plan == nil {
			s.mu.Unlock()
			return nil
		}
		c := s.startCompaction(plan)
		s.mu.Unlock()
		if err := s.runCompaction(c); err != nil {
			return err
		}
	}
}

// Rebuild compacts every commit so far into one table.
func (s *Store) Rebuild() error {
	s.rebuilder.Lock()
	defer s.rebuilder.Unlock()
	if err := s.checkWritable(); err != nil {
		return err
	}
	s.holdCompactions()
	err := s.upgrade()
	if err == nil {
		err = s.flushCommits()
	}
	s.awaitRemovals()
	s.mu.Lock()
	var c *compaction
	if err == nil {
		s.compactions.forgetFailure()
		c = s.startCompaction(s.current.Load().stack.Whole())
		c.oneTable = true
	}
	s.compactions.held = false
	s.schedule()
	s.mu.Unlock()
	if err == nil {
		err = s.runCompaction(c)
	}
	s.awaitRemovals()
	if err == nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.flushes.done++
	}
	return err
}

// holdCompactions stops those under way, and lets no other start.
func (s *Store) holdCompactions() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.compactions.held = true
	for _, c := range s.compactions.running {
		c.superseded.Store(true)
	}
	for len(s.compactions.running) > 0 {
		s.changed.Wait()
	}
}
