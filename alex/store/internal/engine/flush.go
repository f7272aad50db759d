package engine

import (
	"fmt"
	"time"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/merge"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
)

// A flush or a compaction that fails is tried again after a pause, which doubles.
const (
	firstRetry   = 50 * time.Millisecond
	longestRetry = 30 * time.Second
)

// minBaseKeys is the fewest keys that the tables count as, which keeps a small store from
// flushing at every commit.
const minBaseKeys = 4096

// How many of the logs a new manifest makes needless.
const (
	noLog = iota
	firstLog
	bothLogs
)

// flushes is how the flushes have gone.
type flushes struct {
	done, failed int
	rounds       int           // counts every outcome, and every look that found none due
	err          error         // of the last, if it failed
	ended        chan struct{} // closed and replaced at each round
}

// endRound wakes the writers that wait or pause for a flush. The caller holds mu.
func (s *Store) endRound() {
	f := &s.flushes
	close(f.ended)
	f.ended = make(chan struct{})
	f.rounds++
	s.changed.Broadcast()
}

// flushDue reports whether an active memtable over the tables of v is to be flushed.
func (s *Store) flushDue(active *memtable.Snapshot, v *view) bool {
	return s.options.flushDue(active, s.folder.ActiveLogBytes(), v.stack)
}

// flushDue reports whether a memtable, whose log has this size, is to be flushed over some tables.
func (o *Options) flushDue(active *memtable.Snapshot, logBytes int64, tables *stack.Stack) bool {
	changedKeys := int64(active.Keys) + active.Dropped
	if float64(changedKeys) > o.RebuildThreshold*float64(max(tables.Len, minBaseKeys)) {
		return true
	}
	// The other half is for the writes that arrive during the flush.
	if max(int64(active.Bytes), logBytes) > int64(o.MaxDeltaBytes/2) {
		return true
	}
	// A few deletes can hide much, which no compaction frees until they are flushed.
	deletesMuch := float64(-active.Growth) > wasteInAMemtable*float64(o.MaxDeltaBytes)
	return deletesMuch && tables.Wasteful(shareOfLive(openWaste, tables, active.Growth), active.Growth)
}

// shareOfLive returns a share of the weight of the live entries, after some growth.
func shareOfLive(share float64, tables *stack.Stack, growth int64) int64 {
	return int64(share * float64(max(tables.Weight+growth, 0)))
}

func (s *Store) wakeFlusher() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// awaitFlush asks for a flush at once, and returns its error. The caller holds mu.
func (s *Store) awaitFlush() error {
	s.wakeFlusher()
	for round := s.flushes.rounds; s.flushes.rounds == round && !s.closing; {
		s.changed.Wait()
	}
	return s.flushes.err
}

// flushInBackground is the goroutine that flushes, until the store closes.
func (s *Store) flushInBackground() {
	var retry <-chan time.Time
	for pause := firstRetry; ; {
		select {
		case <-s.stop:
			return
		case <-s.wake:
		case <-retry:
		}
		if err := s.flushIfDue(); err == nil || s.folder.Err() != nil {
			retry, pause = nil, firstRetry
		} else {
			retry = time.After(pause)
			pause = min(2*pause, longestRetry)
		}
	}
}

// flushIfDue is one round of the background goroutine.
func (s *Store) flushIfDue() error {
	s.flusher.Lock()
	defer s.flusher.Unlock()
	err := s.checkWritable()
	if err == nil {
		if err := s.freezeIf(s.flushDue); err != nil {
			return s.recordFlush(err, true)
		}
		if s.current.Load().isFlushing() {
			return s.recordFlush(s.flushBesideWriters(), true)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.endRound()
	return err
}

// flushCommits flushes every commit so far, while writes go on.
func (s *Store) flushCommits() error {
	s.flusher.Lock()
	defer s.flusher.Unlock()
	if s.closed.Load() {
		return errClosed
	}
	err := s.flushBesideWriters()
	if err == nil {
		err = s.freezeIf(func(active *memtable.Snapshot, _ *view) bool { return active.Bytes > 0 })
	}
	if err == nil {
		err = s.flushBesideWriters()
	}
	return s.recordFlush(err, false)
}

// recordFlush records the outcome of a flush, and counts a success if asked to.
func (s *Store) recordFlush(err error, count bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	f := &s.flushes
	if err != nil {
		err = fmt.Errorf("alex: rebuilding the store: %w", err)
		f.failed++
	} else if count {
		f.done++
	}
	// What is left to do falls to the goroutine: the next flush, or this one again.
	v := s.current.Load()
	if err == nil && s.flushDue(v.active(), v) || err != nil && f.err == nil {
		s.wakeFlusher()
	}
	f.err = err
	s.endRound()
	return err
}

// freezeIf freezes the active memtable if it is wanted, unless one is frozen already.
// The caller holds the flusher's lock.
func (s *Store) freezeIf(wanted func(active *memtable.Snapshot, v *view) bool) error {
	if s.current.Load().isFlushing() {
		return nil
	}
	// Syncing now leaves little to sync while writers wait. An error is final, so freeze returns it.
	_ = s.folder.SyncLog()
	s.writer.Lock()
	defer s.writer.Unlock()
	v := s.current.Load()
	if active := v.active().Memtable.Now(); !wanted(&active, v) {
		return nil
	}
	return s.freeze()
}

// freeze starts a new memtable and a new log. The caller holds the flusher's lock and the writer's.
func (s *Store) freeze() error {
	if err := s.drain(); err != nil {
		return err
	}
	if err := s.folder.Switch(); err != nil {
		return err
	}
	active := s.newMemtable(s.current.Load().active().Keys)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.publish(func(v *view) { v.freeze(active) })
	return nil
}

// flushAll flushes both memtables. The caller holds the flusher's lock and the writer's.
func (s *Store) flushAll() error {
	err := s.flushFrozen()
	if s.lacksRoom(err) {
		return s.flushBoth(err)
	}
	if err != nil || s.current.Load().active().Bytes == 0 {
		return err
	}
	if err := s.freeze(); err != nil {
		return err
	}
	return s.flushFrozen()
}

// flushBesideWriters flushes the frozen memtable, if there is one. It stops writers only
// if the disk is full. The caller holds the flusher's lock.
func (s *Store) flushBesideWriters() error {
	err := s.flushFrozen()
	if !s.lacksRoom(err) || s.current.Load().active().Growth >= 0 {
		return err
	}
	s.writer.Lock()
	defer s.writer.Unlock()
	return s.flushBoth(err)
}

// flushFrozen writes the frozen memtable out, if there is one. The caller holds the flusher's lock.
func (s *Store) flushFrozen() error {
	v := s.current.Load()
	if !v.isFlushing() {
		return nil
	}
	flush := func() error {
		frozen := [2]memtable.Snapshot{*v.frozen()}
		return s.writeOut(frozen, v.frozenLen, firstLog, func(v *view) { *v.frozen() = memtable.Snapshot{} })
	}
	err := flush()
	if !s.lacksRoom(err) {
		return err
	}
	// A compaction may have taken the room, and writers need a flush more than that.
	if err := s.makeRoom(err, s.dropDeletedRanges); err != nil {
		return err
	}
	return flush()
}

// writeOut makes some memtables, newest first, the newest run. They are all that the included
// logs hold, and leave the store with this many keys. The change is published with the run.
func (s *Store) writeOut(memtables [2]memtable.Snapshot, keys, includedLogs int, change func(*view)) error {
	s.room.RLock()
	defer s.room.RUnlock()
	ranges := rangesOf(memtables)
	var output stack.Output
	if keys > 0 { // otherwise Push drops every table, and so needs no tombstones
		var err error
		output, err = s.tables.Write(func(w *stack.Writer) error {
			giveWay := func(format.Point) error { return s.room.err() }
			return s.copy(w, &merge.Layers{Memtables: memtables}, ranges, s.current.Load().Chains, giveWay)
		})
		if err != nil {
			return err
		}
	}
	defer output.Release()
	growth := memtables[0].Growth + memtables[1].Growth
	push := func(old *stack.Stack) *stack.Stack { return old.Push(ranges, output, int64(keys), growth) }
	return s.install(includedLogs, push, func(v *view) {
		change(v)
		s.compactions.noteDeleted(ranges)
		// Writers have room now. Removing the files that are left over can take a while.
		s.flushes.err = nil
		s.endRound()
	})
}

// startAfresh gives v one empty memtable, once all that it had has been flushed.
func (s *Store) startAfresh(v *view) { v.Memtables = [2]memtable.Snapshot{s.newMemtable(0)} }

// rangesOf returns the ranges that either memtable has deleted.
func rangesOf(memtables [2]memtable.Snapshot) spans.Set {
	ranges := memtables[0].Ranges
	for span := range memtables[1].Ranges.From(format.Point{}) {
		ranges = ranges.With(span)
	}
	return ranges
}

// copy writes the entries that some layers show. It writes their tombstones too, if the
// older chains may have those keys outside the given ranges. Before each batch it calls check
// with the batch's first key, and it ends if that fails.
func (s *Store) copy(w *stack.Writer, from *merge.Layers, ranges spans.Set, older []stack.Chain, check func(next format.Point) error) error {
	it := merge.Iterator{KeepTombstones: len(older) > 0}
	defer it.Close()
	if err := it.Seek(from, nil, false); err != nil {
		return err
	}
	for {
		more, err := it.Next()
		if !more {
			return err
		}
		if err := check(it.Key(0)); err != nil {
			return err
		}
		switch {
		case it.Tombstones:
			for i := 0; i < it.Len() && err == nil; i++ {
				key := it.Key(i)
				if !ranges.Has(key) && stack.MayHold(older, key, bloom.Hash(key, s.shape.TextKeys)) {
					err = w.AddTombstone(key)
				}
			}
		case it.Write != nil:
			err = w.Add(it.Write.Key, it.Write.Value.Bytes())
		default:
			err = w.AddRun(it.Run)
		}
		if err != nil {
			return err
		}
	}
}
