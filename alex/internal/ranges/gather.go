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
	// Two snapshots are close if at most closeWrites writes for each partition lie
	// between them. Joining the partitions then costs more than those writes did.
	closeWrites = 32
	// A streak of minStreak close snapshots leads to a gathering. If the gathering ends
	// before as many more snapshots, it did not pay, and the streak that the next one
	// needs doubles, up to maxDoublings times.
	minStreak, maxDoublings = 32, 7
	// maxGatheredCalls is how many calls without a snapshot end a gathering. They take
	// much longer than to scatter and to gather again.
	maxGatheredCalls = 8192
	// gatheredKeys is the target size of a partition that takes all keys.
	gatheredKeys = math.MaxInt / 2
)

// snapshotStats describes the recent snapshots of a directory. Concurrent snapshots may
// miscount, which only makes a gathering start or end a little earlier or later.
type snapshotStats struct {
	streak atomic.Uint32 // close snapshots in a row
	writes atomic.Uint32 // to all partitions, as of the last snapshot
	calls  atomic.Uint32 // since the last snapshot, if gathered
}

// longStreak returns how many close snapshots in a row lead to a gathering.
func (s *State) longStreak() uint32 { return minStreak << s.doublings.Load() }

// noteSnapshot records a snapshot of d, and gathers d if that ends a long streak. writes is
// the total of the partitions' write counters.
func (s *State) noteSnapshot(d *directory, writes uint32) {
	switch {
	case d.gathered:
		d.snapshots.calls.Store(0)
		if d.snapshots.streak.Load() < s.longStreak() {
			d.snapshots.streak.Add(1)
		}
	case len(d.parts) == 1: // there is nothing to gather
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
