package engine

import (
	"fmt"
	"time"

	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/merge"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
	"github.com/alexmap/alexmap/alex/store/internal/vfs"
)

// A flush or a merge that fails is tried again after a pause, which doubles.
const (
	firstRetry   = 50 * time.Millisecond
	longestRetry = 30 * time.Second
)

// minBaseKeys keeps a small store from flushing at every commit.
const minBaseKeys = 4096

// flushes is how the writing out of deltas has gone.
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
	f.rounds, f.ended = f.rounds+1, make(chan struct{})
	s.changed.Broadcast()
}

// flushDue reports whether an active delta over v is to be written out.
func (s *Store) flushDue(active *memtable.Snapshot, v *view) bool {
	keys := s.options.RebuildThreshold * float64(max(v.stack.Len, minBaseKeys))
	return float64(int64(active.Keys)+active.Dropped) > keys || active.Bytes > s.options.MaxDeltaBytes/2 ||
		// A few deletes can hide much, which no merge frees until they are written out.
		-active.Growth > int64(s.options.MaxDeltaBytes/8) && v.stack.Wasteful(openWaste, active.Growth)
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
			retry, pause = time.After(pause), min(2*pause, longestRetry)
		}
	}
}

func (s *Store) flushIfDue() error {
	s.flusher.Lock()
	defer s.flusher.Unlock()
	err := s.checkWritable()
	if err == nil {
		if err = s.freezeIf(s.flushDue); err != nil || s.current.Load().isFlushing() {
			if err == nil {
				err = s.flushFrozen()
			}
			return s.recordFlush(err, true)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.endRound()
	return err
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
	if v := s.current.Load(); err == nil && s.flushDue(v.active(), v) || err != nil && f.err == nil {
		s.wakeFlusher()
	}
	f.err = err
	s.endRound()
	return err
}

// freezeIf freezes the active delta if it is wanted, unless one is frozen already.
// The caller holds the builder's lock.
func (s *Store) freezeIf(wanted func(active *memtable.Snapshot, v *view) bool) error {
	if s.current.Load().isFlushing() {
		return nil
	}
	_ = s.folder.SyncLog() // so that writers wait for little; an error is final, and freeze has it
	s.writer.Lock()
	defer s.writer.Unlock()
	v := s.current.Load()
	if active := v.active().Memtable.Now(); !wanted(&active, v) {
		return nil
	}
	return s.freeze()
}

// freeze starts a new delta and a new log. The caller holds the builder's lock and the writer's.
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

// flushAll writes out both deltas. The caller holds the builder's lock and the writer's.
func (s *Store) flushAll() error {
	if err := s.flushFrozen(); err != nil || s.current.Load().active().Bytes == 0 {
		return err
	}
	if err := s.freeze(); err != nil {
		return err
	}
	return s.flushFrozen()
}

// flushFrozen writes out the frozen delta, if there is one. The caller holds the builder's lock.
func (s *Store) flushFrozen() error {
	v := s.current.Load()
	if !v.isFlushing() {
		return nil
	}
	flush := func() error {
		return s.writeOut(*v.frozen(), v.frozenLen, 1, func(v *view) { *v.frozen() = memtable.Snapshot{} })
	}
	err := flush()
	if vfs.IsFull(err) && s.folder.Err() == nil {
		// A merge may have taken the room, and writers wait for a flush but not for that.
		_ = s.makeRoom(err, func() error { return nil })
		err = flush()
	}
	return err
}

// writeOut makes a delta the newest run. It is all that some logs hold, and leaves
// the store with this many keys.
func (s *Store) writeOut(layer memtable.Snapshot, keys, logs int, change func(*view)) error {
	s.room.RLock()
	defer s.room.RUnlock()
	below, err := s.pin()
	if err != nil {
		return err
	}
	run, err := s.tables.Write(func(w *stack.Writer) error {
		return s.copy(w, &merge.Layers{Memtables: [2]memtable.Snapshot{layer}}, below.Chains, s.room.err)
	})
	s.releaseLater(below.stack)
	if err != nil {
		return err
	}
	defer run.Release()
	push := func(old *stack.Stack) *stack.Stack { return old.Push(layer.Ranges, run, int64(keys), layer.Growth) }
	return s.install(logs, push, func(v *view) {
		change(v)
		s.compactions.hide(layer.Ranges)
		// There is room now. Removing the files that are left over can take a while.
		s.flushes.err = nil
		s.endRound()
	})
}

// copy writes what some layers show, and those of their tombstones that the older
// chains still need. It ends early if stop gives an error.
func (s *Store) copy(w *stack.Writer, from *merge.Layers, older []stack.Chain, stop func() error) error {
	m := merge.Iterator{KeepTombstones: len(older) > 0}
	defer m.Close()
	err := m.Seek(from, nil, false)
	for err == nil {
		var more bool
		if more, err = m.Next(); !more {
			break
		}
		switch {
		case m.Tombstones:
			for i := 0; i < m.Len() && err == nil; i++ {
				key := m.Key(i)
				if !from.Memtables[0].Ranges.Has(key) && stack.MayHold(older, key, bloom.Hash(key, s.shape.TextKeys)) {
					err = w.AddTombstone(key)
				}
			}
		case m.Write != nil:
			err = w.Add(m.Write.Key, m.Write.Value.Bytes())
		default:
			err = w.AddRun(m.Run)
		}
		if err == nil {
			err = stop()
		}
	}
	return err
}
