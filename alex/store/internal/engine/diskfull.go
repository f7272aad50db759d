package engine

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
	"github.com/alexmap/alexmap/alex/store/internal/vfs"
)

// This file is what a store does when its disk is full. Flushes and compactions give way to
// the log, a commit that only deletes may use the folder's reserve, and what has been
// deleted leaves the disk before anything more is written.

// A roomLock makes flushes and compactions give way on a full disk. Each holds the read
// lock until its files are installed or removed, and looks at the cause as it writes.
type roomLock struct {
	sync.RWMutex
	clearing sync.Mutex // held for a call of makeRoom
	cause    atomic.Pointer[error]
}

// err says why the holders should stop, if so.
func (r *roomLock) err() error {
	if cause := r.cause.Load(); cause != nil {
		return *cause
	}
	return nil
}

// makeRoom stops every flush and compaction, and calls try once their files and all unused
// ones are gone.
func (s *Store) makeRoom(cause error, try func() error) error {
	r := &s.room
	r.clearing.Lock()
	defer r.clearing.Unlock()
	cause = fmt.Errorf("gave way to a more urgent write: %w", cause)
	r.cause.Store(&cause)
	r.Lock()
	defer r.Unlock()
	defer r.cause.Store(nil)
	s.awaitRemovals()
	return try()
}

// lacksRoom reports whether err is that of a full disk, and writing may go on.
func (s *Store) lacksRoom(err error) bool { return vfs.IsFull(err) && s.folder.Err() == nil }

// appendToLog writes some commits, which leave this many keys, as one record.
func (s *Store) appendToLog(keys int, log []byte) error {
	err := s.folder.Append(keys, log)
	if !s.lacksRoom(err) {
		return err
	}
	return s.makeRoom(err, func() error {
		err := s.folder.Append(keys, log)
		if !s.lacksRoom(err) {
			return err
		}
		if deletes, ok := memtable.ShrinkDeletes(log, s.shape); ok {
			return s.folder.AppendToReserve(keys, deletes, err)
		}
		return err
	})
}

// dropDeletedRanges applies the committed ranges of both memtables to the tables, ahead of
// their flush, which removes the tables that they cover.
func (s *Store) dropDeletedRanges() error {
	v := s.current.Load()
	ranges := rangesOf(v.Memtables)
	if ranges.Empty() {
		return nil
	}
	// The manifest must not outlive the records that count those keys as deleted.
	if err := s.folder.SyncLog(); err != nil {
		return err
	}
	hide := func(old *stack.Stack) *stack.Stack { return old.Hide(ranges) }
	return s.install(noLog, hide, func(*view) { s.compactions.noteDeleted(ranges) })
}

// flushBoth writes out the two memtables as one, after the frozen one has found no room.
// What the active one has deleted or replaced is then never written. It returns full unless
// there is such a saving. The caller holds the flusher's lock and the writer's.
func (s *Store) flushBoth(full error) error {
	if err := s.drain(); err != nil {
		return err
	}
	v := s.current.Load()
	if v.active().Growth >= 0 {
		return full
	}
	return s.writeOut(v.Memtables, v.len, bothLogs, s.startAfresh)
}

// reclaim flushes every commit, which removes the tables that deleted ranges cover. A commit
// that shrinks the store waits for it if the disk may be full, so that the next finds room.
// After a crash nothing says whether the disk was full, so the first such commit waits too.
func (s *Store) reclaim() {
	if s.checkWritable() == nil && s.flushCommits() == nil { // Stats has the error
		s.folder.ForgetFull()
	}
	s.awaitRemovals()
}
