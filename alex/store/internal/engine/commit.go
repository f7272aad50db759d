package engine

import (
	"runtime"
	"time"

	"github.com/alexmap/alexmap/alex/store/internal/memtable"
)

// A buffer is kept for the next transaction if it is small, or well used and not huge.
const smallBuffer, hugeBuffer = 1 << 20, 8 << 20

func reuse(buffer []byte) []byte {
	if len(buffer) > 0 && cap(buffer) > max(smallBuffer, min(4*len(buffer), hugeBuffer)) {
		return nil
	}
	return buffer[:0]
}

// A queue is the commits on their way to the log. They are numbered from 1.
type queue struct {
	log, spare []byte // the writes of those that no sync has taken
	last       int64  // the last that was queued
	active     memtable.Snapshot
	len        int // of the store; both as after the last

	durable int64 // the last that is in the log
	syncing bool
	shared  bool // the last sync served several
	syncs   int64
	waits   int64         // of writers, for a flush
	owed    time.Duration // of pauses too short to take
	failure error
}

// beginWrite takes the writer's lock, once the delta has room.
func (s *Store) beginWrite(tx *Tx) error {
	if err := s.upgrade(); err != nil {
		return err
	}
	for {
		s.writer.Lock()
		s.mu.Lock()
		v, err := &tx.view, s.writable()
		*v = *s.current.Load()
		*v.active(), v.len = v.active().Memtable.Now(), s.queue.len
		if err == nil && s.hasRoom(v) {
			v.stack.Acquire() // mu keeps it from being replaced
			s.mu.Unlock()
			tx.batch, s.batch.began = &s.batch, *v.active()
			return nil
		}
		s.writer.Unlock()
		if err == nil {
			s.queue.waits++
			err = s.awaitFlush()
		}
		s.mu.Unlock()
		if err != nil {
			return err
		}
	}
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

// hasRoom expects a transaction like the last. If there is no room, a flush is due.
func (s *Store) hasRoom(v *view) bool {
	limit := s.options.MaxDeltaBytes
	return v.frozen().Bytes+v.active().Bytes <= limit-min(s.batch.growth, limit/2)
}

// enqueue queues the batch's commit, which leaves the store as v, and returns the number to
// await. One with no writes awaits the commits that it has seen.
func (s *Store) enqueue(v *view) (ticket int64, _ pause) {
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
	return q.last, s.pauseAfter(v.active(), now)
}

// await returns once a commit is in the log and published. Whichever waiter finds
// the log idle writes it, for all.
func (s *Store) await(ticket int64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for q := &s.queue; q.durable < ticket; {
		switch {
		case q.failure != nil:
			return q.failure
		case q.syncing:
			s.changed.Wait()
		default:
			s.writeQueue()
		}
	}
	return nil
}

// drain awaits every commit. The caller holds the writer's lock.
func (s *Store) drain() error {
	if err := s.await(s.queue.last); err != nil {
		return err
	}
	return s.folder.Err()
}

// writeQueue writes all that is queued as one record. It releases mu meanwhile.
func (s *Store) writeQueue() {
	q := &s.queue
	q.syncing = true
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
	err := s.folder.Append(keys, log, s.makeRoom)
	s.mu.Lock()
	q.failure = err
	if err == nil {
		s.publish(func(v *view) { *v.active(), v.len = active, keys })
		q.shared, q.durable = q.last-q.durable > 1, last
		q.syncs++
	}
	q.syncing, q.spare = false, reuse(log)
	s.changed.Broadcast()
}
