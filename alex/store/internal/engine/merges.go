package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/alexmap/alexmap/alex/store/internal/delta"
	"github.com/alexmap/alexmap/alex/store/internal/merge"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
)

const (
	// maxMerges run at once, so that small ones keep the levels few during a large one.
	maxMerges = 3

	// Everything is merged once what no read can see is this share of the rest.
	openWaste   = 1.0
	closedWaste = 0.25

	// Runs below both bounds are merged even if their keys do not interleave.
	smallRun          = 1 << 20
	smallRunsInADelta = 16
)

var errSuperseded = errors.New("a rebuild has taken over")

// merges is those under way, and how they have gone.
type merges struct {
	jobs         []*job
	held         bool // no other may start
	done, failed int

	// After a failure, and until the retry, only much smaller ones are tried.
	err     error
	ceiling int64
	pause   time.Duration
	retry   *time.Timer
}

// A job is a merge under way.
type job struct {
	*stack.Plan
	ranges     []spans.Set // deleted since it began; changed under the installer's lock and mu
	superseded atomic.Bool
}

func (m *merges) hide(ranges spans.Set) {
	for _, j := range m.jobs {
		if !ranges.Empty() {
			j.ranges = append(j.ranges, ranges)
		}
	}
}

// nextPlan returns a merge that is due, or nil. The caller holds mu.
func (s *Store) nextPlan(waste float64) *stack.Plan {
	p := stack.Policy{Waste: waste, Ceiling: s.merges.ceiling, Small: int64(min(smallRun, s.options.MaxDeltaBytes/smallRunsInADelta))}
	for _, j := range s.merges.jobs {
		p.Busy = append(p.Busy, j.Plan)
	}
	return s.current.Load().stack.Next(p)
}

// schedule starts the merges that are due. The caller holds mu.
func (s *Store) schedule() {
	for m := &s.merges; len(m.jobs) < maxMerges && !m.held && s.writable() == nil; {
		plan := s.nextPlan(openWaste)
		if plan == nil {
			return
		}
		j := s.startJob(plan)
		go func() { _ = s.runJob(j, false) }() // Stats has the error
	}
}

// startJob takes a plan for the current stack. The caller holds mu.
func (s *Store) startJob(plan *stack.Plan) *job {
	plan.Stack.Acquire()
	j := &job{Plan: plan}
	s.merges.jobs = append(s.merges.jobs, j)
	return j
}

// runJob merges. With keepEmpty it leaves a saved map even if there is no entry.
func (s *Store) runJob(j *job, keepEmpty bool) error {
	s.room.RLock()
	run, err := s.shelf.Write(func(w *stack.Writer) error {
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
	return s.endJob(j, err)
}

func (s *Store) endJob(j *job, err error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	m := &s.merges
	m.jobs = slices.DeleteFunc(m.jobs, func(other *job) bool { return other == j })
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
			m.retry = time.AfterFunc(m.pause, s.retryMerges)
		}
	}
	s.schedule()
	s.changed.Broadcast()
	return err
}

func (s *Store) retryMerges() {
	s.mu.Lock()
	defer s.mu.Unlock()
	m := &s.merges
	m.forgetFailure()
	s.schedule()
	if len(m.jobs) == 0 && s.writable() == nil {
		m.err, m.pause = nil, 0
	}
}

func (m *merges) forgetFailure() {
	if m.retry != nil {
		m.retry.Stop()
	}
	m.ceiling, m.retry = math.MaxInt64, nil
}

// awaitMerges is for a store that is closing, so that no other starts.
func (s *Store) awaitMerges() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.merges.jobs) > 0 {
		s.changed.Wait()
	}
	s.merges.forgetFailure()
}

// finishMerges runs those that are due, so that the next Open finds none.
func (s *Store) finishMerges() error {
	defer s.awaitMerges()
	for {
		s.mu.Lock()
		plan := s.nextPlan(closedWaste)
		if plan == nil {
			s.mu.Unlock()
			return nil
		}
		j := s.startJob(plan)
		s.mu.Unlock()
		if err := s.runJob(j, false); err != nil {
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
	s.holdMerges()
	err := s.upgrade()
	if err == nil {
		err = s.flushCommits()
	}
	s.awaitRemovals()
	s.mu.Lock()
	var j *job
	if err == nil {
		s.merges.forgetFailure()
		j = s.startJob(s.current.Load().stack.Whole())
	}
	s.merges.held = false
	s.schedule()
	s.mu.Unlock()
	if err == nil {
		err = s.runJob(j, true)
	}
	s.awaitRemovals()
	if err == nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.flushes.done++
	}
	return err
}

// holdMerges stops those under way, and lets no other start.
func (s *Store) holdMerges() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.merges.held = true
	for _, j := range s.merges.jobs {
		j.superseded.Store(true)
	}
	for len(s.merges.jobs) > 0 {
		s.changed.Wait()
	}
}

// flushCommits writes out every commit so far, while writes go on.
func (s *Store) flushCommits() error {
	s.builder.Lock()
	defer s.builder.Unlock()
	err := s.flushFrozen()
	if err == nil {
		err = s.freezeIf(func(active *delta.Layer, _ *view) bool { return active.Bytes > 0 })
	}
	if err == nil {
		err = s.flushFrozen()
	}
	return s.report(err, false)
}
