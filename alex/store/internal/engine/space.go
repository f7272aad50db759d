package engine

import "github.com/alexmap/alexmap/alex/store/internal/stack"

// The folder is to stay within twice the live entries plus MaxDeltaBytes. This file shares
// that allowance out. All sizes are weights, which leave out indexes and filters.
const (
	// Waste, and tables that exist twice during a compaction, may take usableLive of the live
	// weight and usableMemtable of MaxDeltaBytes before writers wait. The rest is a margin for
	// what is not counted: indexes, filters, unfinished runs, the logs' zeros and the reserve.
	usableLive     = 2.0 / 3
	usableMemtable = 3.0 / 4

	// Everything is compacted once waste is this share of the live weight. While the store is
	// open that is half of usableLive, which leaves writers the other half meanwhile.
	openWaste   = usableLive / 2
	closedWaste = 0.25

	// A compaction cuts its output into runs of 1/runsInAStore of the store, and at least
	// 1/runsInAMemtable of MaxDeltaBytes or minRunWeight. Smaller ones would cost more files
	// and manifests, and larger ones more room for the next compaction.
	runsInAStore    = 32
	runsInAMemtable = 32
	minRunWeight    = 64 << 10

	// A run below both of these bounds is compacted even if its keys interleave with no other's.
	// That is at most a quarter of a run that a compaction cuts, so its output is left alone.
	smallRun             = 1 << 20
	smallRunsInAMemtable = 4 * runsInAMemtable

	// A log writes at most 1/paddingsInAMemtable of MaxDeltaBytes ahead, as zeros.
	paddingsInAMemtable = 32

	// wasteInAMemtable is the share of MaxDeltaBytes below which waste is no reason to hurry.
	wasteInAMemtable = 1.0 / 8
)

// A footprint is what a store has on its disk, and what it is about to add.
type footprint struct {
	maxMemtable int64 // MaxDeltaBytes

	live, tables int64 // the entries that reads can see, and all that the tables hold
	heaviestRun  int64 // a compaction of everything must copy it before it can remove it
	logs         int64
	unflushed    int64 // the tables that the memtables will become
	overlap      int64 // of the compactions under way, beyond heaviestRun
}

// spare returns how much more the store may write before it must give some back. It sets
// aside the room for a compaction of everything.
func (f footprint) spare() int64 {
	allowed := usableLive*float64(max(f.live-f.heaviestRun, 0)) + usableMemtable*float64(f.maxMemtable)
	return int64(allowed) - (f.tables + f.logs + f.unflushed + f.overlap - f.live)
}

// maxWaste returns the waste at which everything is compacted. It is less if one run is most
// of the store, as after a Rebuild, since that can only be cut up while there is room to copy it.
func (f footprint) maxWaste(share float64) int64 {
	withHeaviest := openWaste*float64(max(f.live-f.heaviestRun, 0)) + wasteInAMemtable*float64(f.maxMemtable)
	return int64(min(share*float64(f.live), withHeaviest))
}

// runWeight returns the weight at which to cut the runs of a store whose tables have this weight.
func (s *Store) runWeight(tables int64) int64 {
	return max(tables/runsInAStore, int64(s.options.MaxDeltaBytes/runsInAMemtable), minRunWeight)
}

// footprintOf returns the footprint of the tables alone.
func (s *Store) footprintOf(tables *stack.Stack) footprint {
	return footprint{
		maxMemtable: int64(s.options.MaxDeltaBytes),
		live:        tables.Weight, tables: tables.Totals.Weight, heaviestRun: tables.Totals.HeaviestRun,
	}
}

// spare returns how much more a store in the state v may write. The caller holds mu.
func (s *Store) spare(v *view) int64 {
	f := s.footprintOf(v.stack)
	// Deleting lowers the allowance at once, and the folder only later. Writers need not
	// wait for that, so the allowance keeps to the earlier size until it has been done.
	if len(s.compactions.running) > 0 {
		f.live = max(f.live, s.compactions.liveBefore)
	}
	f.live += max(v.frozen().Growth+v.active().Growth, 0)
	// A table is no larger than the log that it replaces, or than the whole store.
	f.logs = s.folder.LogBytes()
	activeLog := min(s.folder.ActiveLogBytes(), f.logs)
	f.unflushed = min(activeLog, f.live) + min(f.logs-activeLog, f.live)
	for _, c := range s.compactions.running {
		if c.Whole {
			f.overlap += max(c.Overlap-f.heaviestRun, 0)
		} else {
			f.overlap += c.Overlap
		}
	}
	return f.spare()
}

// leftOver returns the size of the files that are on the disk and no part of v. The caller holds mu.
func (s *Store) leftOver(v *view) int64 {
	return s.removals.logBytes + s.tables.OpenWeight() - v.stack.Totals.Weight
}

// awaitReplacedTables is for a compaction between two steps. If room is short, it waits
// until the write transaction has let go of the replaced tables, and they are removed.
func (s *Store) awaitReplacedTables() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for {
		v := s.current.Load()
		writerHoldsThem := s.writerTables != nil && s.writerTables != v.stack
		if !writerHoldsThem && s.removals.count == 0 || s.spare(v) >= s.leftOver(v) {
			return
		}
		s.changed.Wait()
	}
}

// mustAwaitSpace reports whether a writer has to wait for a removal, a flush or a compaction
// to give room back. It never waits for work that is failing, or for a reader to let go of
// its tables. The caller holds mu.
func (s *Store) mustAwaitSpace(v *view) bool {
	spare := s.spare(v)
	if s.removals.count > 0 {
		return spare < s.leftOver(v)
	}
	if spare >= 0 {
		return false
	}
	willFlush := s.flushes.err == nil && (v.isFlushing() || s.flushDue(v.active(), v))
	willCompact := s.compactions.err == nil && len(s.compactions.running) > 0
	return willFlush || willCompact
}
