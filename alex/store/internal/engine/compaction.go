package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/merge"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
)

const (
	// maxCompactions run at once, so that small ones keep the levels few during a large one.
	maxCompactions = 3

	// Everything is merged once what no read can see is this share of the rest.
	openWaste   = 1.0
	closedWaste = 0.25

	// Runs below both bounds are merged even if their keys do not interleave.
	smallRun             = 1 << 20
	smallRunsInAMemtable = 16
)

var errSuperseded = errors.New("a rebuild has taken over")

// compactions is those under way, and how they have gone.
type compactions struct {
	running      []*compaction
	held         bool // no other may start
	done, failed int

	// After a failure, and until the retry, only much smaller ones are tried.
	err     error
	ceiling int64
	pause   time.Duration
	retry   *time.Timer
}

// A compaction is a merge under way.
type compaction struct {
	*stack.Plan
	ranges     []spans.Set // deleted since it began; changed under the installer's lock and mu
	superseded atomic.Bool
}

func (m *compactions) hide(ranges spans.Set) {
	for _, j := range m.running {
		if !ranges.Empty() {
			j.ranges = append(j.ranges, ranges)
		}
	}
}

// nextCompaction returns a merge that is due, or nil. The caller holds mu.
func (s *Store) nextCompaction(waste float64) *stack.Plan {
	p := stack.Policy{Waste: waste, Ceiling: s.compactions.ceiling, Small: int64(min(smallRun, s.options.MaxDeltaBytes/smallRunsInAMemtable))}
	for _, j := range s.compactions.running {
		p.Busy = append(p.Busy, j.Plan)
	}
	return s.current.Load().stack.Next(p)
}

// schedule starts the merges that are due. The caller holds mu.
func (s *Store) schedule() {
	for m := &s.compactions; len(m.running) < maxCompactions && !m.held && s.writable() == nil; {
		plan := s.nextCompaction(openWaste)
		if plan == nil {
			return
		}
		j := s.startCompaction(plan)
		go func() { _ = s.runCompaction(j, false) }() // Stats has the error
	}
}

// startCompaction takes a plan for the current stack. The caller holds mu.
func (s *Store) startCompaction(plan *stack.Plan) *compaction {
	plan.Stack.Acquire()
	j := &compaction{Plan: plan}
	s.compactions.running = append(s.compactions.running, j)
	return j
}

// runCompaction merges. With keepEmpty it leaves a saved map even if there is no entry.
func (s *Store) runCompaction(j *compaction, keepEmpty bool) error {
	s.room.RLock()
	run, err := s.tables.Write(func(w *stack.Writer) error {
		if keepEmpty {
			w.StartEntries()
		}
		return s.copy(w, &merge.Layers{Chains: j.Inputs}, j.Older, func() error {
			if j.superseded.Load() {
				return errSuperseded
			}
			return s.room.err()
		})
	})
	if err == nil {
		err = s.install(0, func(old *stack.Stack) *stack.Stack { return old.Replace(j.Plan, run, j.ranges) }, func(*view) {})
		run.Release()
	}
	j.Stack.Release()
	s.room.RUnlock()
	return s.endCompaction(j, err)
}

func (s *Store) endCompaction(j *compaction, err error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	m := &s.compactions
	m.running = slices.DeleteFunc(m.running, func(other *compaction) bool { return other == j })
	switch {
	case err == nil:
		m.done++
		if m.retry == nil {
			m.err, m.pause = nil, 0
		}
	case !errors.Is(err, errSuperseded):
		err = fmt.Errorf("alex: merging the store's saved maps: %w", err)
		m.failed++
		m.err, m.ceiling = err, min(m.ceiling, j.Weight/2-1)
		if m.retry == nil {
			m.pause = min(max(2*m.pause, firstRetry), longestRetry)
			m.retry = time.AfterFunc(m.pause, s.retryCompactions)
		}
	}
	s.schedule()
	s.changed.Broadcast()
	return err
}

func (s *Store) retryCompactions() {
	s.mu.Lock()
	defer s.mu.Unlock()
	m := &s.compactions
	m.forgetFailure()
	s.schedule()
	if len(m.running) == 0 && s.writable() == nil {
		m.err, m.pause = nil, 0
	}
}

func (m *compactions) forgetFailure() {
	if m.retry != nil {
		m.retry.Stop()
	}
	m.ceiling, m.retry = math.MaxInt64, nil
}

// awaitCompactions is for a store that is closing, so that no other starts.
func (s *Store) awaitCompactions() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.compactions.running) > 0 {
		s.changed.Wait()
	}
	s.compactions.forgetFailure()
}

// finishCompactions runs those that are due, so that the next Open finds none.
func (s *Store) finishCompactions() error {
	defer s.awaitCompactions()
	for {
		s.mu.Lock()
		plan := s.nextCompaction(closedWaste)
		if plan == nil {
			s.mu.Unlock()
			return nil
		}
		j := s.startCompaction(plan)
		s.mu.Unlock()
		if err := s.runCompaction(j, false); err != nil {
			return err
		}
	}
}

// Rebuild merges every commit so far into one saved map.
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
	var j *compaction
	if err == nil {
		s.compactions.forgetFailure()
		j = s.startCompaction(s.current.Load().stack.Whole())
	}
	s.compactions.held = false
	s.schedule()
	s.mu.Unlock()
	if err == nil {
		err = s.runCompaction(j, true)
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
	for _, j := range s.compactions.running {
		j.superseded.Store(true)
	}
	for len(s.compactions.running) > 0 {
		s.changed.Wait()
	}
}

// flushCommits writes out every commit so far, while writes go on.
func (s *Store) flushCommits() error {
	s.flusher.Lock()
	defer s.flusher.Unlock()
	err := s.flushFrozen()
	if err == nil {
		err = s.freezeIf(func(active *memtable.Snapshot, _ *view) bool { return active.Bytes > 0 })
	}
	if err == nil {
		err = s.flushFrozen()
	}
	return s.recordFlush(err, false)
}
