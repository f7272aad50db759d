package ranges

import (
	"math"
	"sync/atomic"
)

// A snapshot of one partition is a Clone, while joining many takes as long as
// hundreds of writes. So a SyncMap whose snapshots follow each other closely
// gathers its keys into one partition. It scatters them again as soon as that could
// hold a goroutine up: when two writers meet, for an Update, or when calls go on
// without a snapshot.

const (
	// closeWrites is the most writes, for each partition, between close snapshots.
	closeWrites = 32
	// minStreak close snapshots in a row lead to a gathering. Each gathering that
	// ends before as many more doubles that, up to maxDoublings times.
	minStreak, maxDoublings = 32, 7
	// maxGatheredCalls is how many calls without a snapshot end a gathering.
	maxGatheredCalls = 8192
	// gatheredKeys is the target size of a partition that takes all keys.
	gatheredKeys = math.MaxInt / 2
)

// snapshots is what a directory has seen of snapshots. Racing ones may miscount, which
// only moves a gathering.
type snapshotStats struct {
	streak atomic.Uint32 // close snapshots in a row
	writes atomic.Uint32 // to all partitions, as of the last snapshot
	calls  atomic.Uint32 // since the last snapshot, if gathered
}

func (s *State) longStreak() uint32 { return minStreak << s.doublings.Load() }

// noteSnapshot follows a snapshot of d, whose partitions have had so many writes.
func (s *State) noteSnapshot(d *directory, writes uint32) {
	switch {
	case d.gathered:
		d.snapshots.calls.Store(0)
		if d.snapshots.streak.Load() < s.longStreak() {
			d.snapshots.streak.Add(1)
		}
	case len(d.parts) == 1:
	case writes-d.snapshots.writes.Swap(writes) > uint32(closeWrites*len(d.parts)):
		d.snapshots.streak.Store(0)
	case d.snapshots.streak.Add(1) >= s.longStreak():
		d.snapshots.streak.Store(0)
		s.gather(d)
	}
}

// gather puts one partition in place of d's, unless a write is under way.
func (s *State) gather(d *directory) {
	if !s.rebalancing.TryLock() {
		return
	}
	defer s.rebalancing.Unlock()
	if s.directory.Load() != d {
		return
	}
	for _, p := range d.parts {
		if !p.writer.TryLock() {
			return
		}
		defer p.writer.Unlock()
	}
	s.replace(0, len(d.parts), gatheredKeys)
}

// scatter divides the partition of a gathered directory. The caller holds no lock.
func (s *State) scatter(d *directory) {
	p := d.parts[0]
	p.claim() // no callback runs there, so the wait is short
	defer p.writer.Unlock()
	s.rebalancing.Lock()
	defer s.rebalancing.Unlock()
	if s.directory.Load() != d {
		return
	}
	if d.snapshots.streak.Load() < s.longStreak() {
		s.doublings.Store(min(s.doublings.Load()+1, maxDoublings))
	} else {
		s.doublings.Store(0)
	}
	s.replace(0, 1, targetKeys(p.Entries.Len()))
}
