package engine

import (
	"time"

	"github.com/alexmap/alexmap/alex/store/internal/memtable"
)

// When the background falls behind, each commit pauses for its share, so that none
// has to wait for all of it.
const (
	// fillTime is how long the second half of MaxDeltaBytes takes to fill if no flush ends.
	fillTime = time.Second
	// levelPause is for each byte that a commit adds, and each level past easyLevels.
	levelPause = time.Nanosecond
	easyLevels = 12

	// spacePause is for each byte that a commit adds when the disk has no spare room left:
	// about what a compaction takes to give a byte back. It sets in gradually, over the last
	// slowShare of the live weight and of MaxDeltaBytes.
	spacePause = 10 * time.Nanosecond
	slowShare  = 1.0 / 8

	// Shorter pauses add up until they are worth a timer.
	shortestPause = time.Millisecond
	longestPause  = 50 * time.Millisecond
)

// A pause is a wait that a commit takes before it returns. It ends early when a flush does.
type pause struct {
	length  time.Duration
	flushed <-chan struct{}
}

func (p pause) take() {
	if p.length > 0 {
		select {
		case <-time.After(p.length):
		case <-p.flushed:
		}
	}
}

// pauseAfter returns the pause for a commit that leaves the active memtable as given, over
// the frozen one and the tables of v. The caller holds mu.
func (s *Store) pauseAfter(active *memtable.Snapshot, v *view) pause {
	q, growth := &s.queue, s.batch.growth
	if s.flushes.err == nil {
		// late rises from 0 to 1 as the second half of MaxDeltaBytes fills. The fourth power
		// spares writers whom the flushes keep up with.
		late := func(bytes int) float64 {
			share := min(max(2*float64(bytes)/float64(s.options.MaxDeltaBytes)-1, 0), 1)
			return share * share * share * share
		}
		bytes := v.frozen().Bytes + active.Bytes
		q.owed += time.Duration(float64(fillTime) * (late(bytes) - late(bytes-growth)))
	}
	if len(s.compactions.running) > 0 {
		q.owed += levelPause * time.Duration(max(v.stack.Totals.Levels-easyLevels, 0)) * time.Duration(growth)
		slowZone := slowShare * float64(v.stack.Weight+int64(s.options.MaxDeltaBytes))
		share := min(max(1-float64(s.spare(v))/slowZone, 0), 1)
		q.owed += time.Duration(share * float64(spacePause) * float64(growth))
	}
	if q.owed < shortestPause {
		return pause{}
	}
	p := pause{min(q.owed, longestPause), s.flushes.ended}
	q.owed = 0
	return p
}
