package engine

import (
	"runtime"
	"time"

	"github.com/alexmap/alexmap/alex/store/internal/memtable"
)

// A buffer is kept for the next transaction if it is small, or if it is not huge and at
// least 1/bufferUse of it was used.
const (
	smallBuffer = 1 << 20
	hugeBuffer  = 8 << 20
	bufferUse   = 4
)

// reuse returns buffer emptied, or nil if it is not worth keeping.
func reuse(buffer []byte) []byte {
	if len(buffer) > 0 && cap(buffer) > max(smallBuffer, min(bufferUse*len(buffer), hugeBuffer)) {
		return nil
	}
	return buffer[:0]
}

// A queue is the commits on their way to the log. They are numbered from 1, and those up
// to durable are in the log and published.
type queue struct {
	log, spare []byte            // the encoded commits that no writer has taken yet, and a second buffer
	last       int64             // the number of the last commit that was queued
	active     memtable.Snapshot // as after that commit
	len        int               // of the store, after that commit

	durable int64
	writing bool // a goroutine is writing to the log
	shared  bool // the last record held several commits
	epoch   *epoch

	records int64         // that have been written
	waits   int64         // of writers, for a flush or a compaction
	owed    time.Duration // of pauses too short to take
}

// An epoch is the commits between two failures of the log. Each commit builds on those
// before it, so when one fails, all the later ones of its epoch fail too.
type epoch struct {
	err      error // nil until it fails
	lastGood int64 // the number of the last commit before the failure
}

// A ticket names a queued commit.
type ticket struct {
	number int64
	epoch  *epoch
}

// beginWrite takes the writer's lock, once the memtable and the disk have room.
func (s *Store) beginWrite(tx *Tx) error {
	if err := s.upgrade(); err != nil {
		return err
	}
	for {
		s.writer.Lock()
		s.mu.Lock()
		s.discardFailedCommits()
		v := &tx.view
		*v = *s.current.Load()
		*v.active() = v.active().Memtable.Now()
		v.len = s.queue.len
		err := s.writable()
		memtableIsFull := !s.hasRoom(v)
		if !memtableIsFull {
			tx.noRoom = nil
		}
		mayBegin := tx.noRoom != nil || !memtableIsFull && !s.mustAwaitSpace(v)
		if err == nil && mayBegin {
			v.stack.Acquire() // mu keeps it from being replaced
			s.writerTables = v.stack
			s.mu.Unlock()
			s.batch.began = *v.active()
			tx.batch = &s.batch
			return nil
		}
		s.writer.Unlock()
		if err == nil {
			err = s.awaitRoom(v, memtableIsFull)
		}
		s.mu.Unlock()
		if err != nil && !s.lacksRoom(err) {
			return err
		}
		tx.noRoom = err // only deletes can make room, so the transaction begins for those
	}
}

// awaitRoom waits until there may be room for a writer. The caller holds mu.
func (s *Store) awaitRoom(v *view, memtableIsFull bool) error {
	s.queue.waits++
	if memtableIsFull {
		return s.awaitFlush()
	}
	if !v.isFlushing() && s.flushDue(v.active(), v) {
		s.wakeFlusher()
	}
	s.changed.Wait()
	return nil
}

// writable says why the store takes no writes, if so. The caller holds mu.
func (s *Store) writable() error {
	switch {
	case s.closing:
		return errClosed
	case s.options.ReadOnly:
		return ErrReadOnly
	}
	return s.folder.Err()
}

func (s *Store) checkWritable() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.writable()
}

// hasRoom reports whether the memtables have room for a transaction as large as the last.
// If they have none, a flush is due.
func (s *Store) hasRoom(v *view) bool {
	limit := s.options.MaxDeltaBytes
	return v.frozen().Bytes+v.active().Bytes <= limit-min(s.batch.growth, limit/2)
}

// enqueue queues the batch's commit, which leaves the store as v. It returns the ticket to
// await, which for a commit with no writes is that of the last commit that it has seen.
func (s *Store) enqueue(v *view) (ticket, pause) {
	s.mu.Lock()
	defer s.mu.Unlock()
	q := &s.queue
	if b := &s.batch; len(b.log) > 0 {
		if len(q.log) == 0 {
			q.log, b.log = b.log, q.log
		} else {
			q.log = append(q.log, b.log...)
		}
		q.active, q.len = *v.active(), v.len
		q.last++
	}
	now := s.current.Load()
	if !now.isFlushing() && s.flushDue(v.active(), now) {
		s.wakeFlusher()
	}
	return ticket{q.last, q.epoch}, s.pauseAfter(v.active(), now)
}

// await returns once a commit is in the log and published. Whichever waiter finds
// the log idle writes it, for all.
func (s *Store) await(t ticket) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for {
		switch {
		case t.epoch.err != nil && t.number > t.epoch.lastGood:
			return t.epoch.err
		case t.number <= s.queue.durable:
			return nil
		case s.queue.writing:
			s.changed.Wait()
		default:
			s.writeQueue()
		}
	}
}

// drain waits until every commit is in the log, or has failed and been undone. It returns
// an error only if all writing has ended. The caller holds the writer's lock.
func (s *Store) drain() error {
	_ = s.await(ticket{s.queue.last, s.queue.epoch}) // those who committed have the error
	s.mu.Lock()
	defer s.mu.Unlock()
	s.discardFailedCommits()
	return s.folder.Err()
}

// discardFailedCommits undoes the commits that the log has refused, if there are any, and
// starts another epoch. The caller holds the writer's lock and mu.
func (s *Store) discardFailedCommits() {
	q := &s.queue
	if q.epoch.err == nil {
		return
	}
	v := s.current.Load()
	v.active().Memtable.Undo(*v.active(), q.log)
	q.log, q.active = nil, memtable.Snapshot{}
	q.last, q.len = q.durable, v.len
	q.epoch = new(epoch)
}

// writeQueue writes all that is queued as one record, and publishes it. The caller holds
// mu, which it releases meanwhile.
func (s *Store) writeQueue() {
	q := &s.queue
	q.writing = true
	if q.shared && !s.options.NoSync {
		// The writers that the last sync woke are about to commit again. Without them,
		// they would split into two groups that wait for each other.
		s.mu.Unlock()
		runtime.Gosched()
		s.mu.Lock()
	}
	log, last, active, keys := q.log, q.last, q.active, q.len
	q.log, q.spare, q.active = q.spare, nil, memtable.Snapshot{}
	s.mu.Unlock()
	err := s.appendToLog(keys, log)
	s.mu.Lock()
	defer s.changed.Broadcast()
	q.writing = false
	if err != nil {
		q.epoch.err, q.epoch.lastGood = err, q.durable
		q.log = append(log, q.log...) // for discardFailedCommits
		return
	}
	s.publish(func(v *view) { *v.active(), v.len = active, keys })
	q.shared = q.last-q.durable > 1
	q.durable = last
	q.records++
	q.spare = reuse(log)
}
