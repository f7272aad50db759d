package store

import (
	"runtime"

	"github.com/alexmap/alexmap/alex/store/internal/delta"
)

// maxKeptBuffer keeps the buffer for one huge transaction from outliving it.
const maxKeptBuffer = 1 << 20

func reuse(buffer []byte) []byte {
	if cap(buffer) > maxKeptBuffer {
		return nil
	}
	return buffer[:0]
}

// A queue is the commits on their way to the log. They are numbered from 1.
type queue struct {
	log, spare []byte // the writes of those that no sync has taken
	last       int64  // the last that was queued
	size       delta.Size
	len        int // of the store; both as after the last

	durable int64 // the last that is in the log
	syncing bool
	shared  bool // the last sync served several
	syncs   int64
	waits   int64 // of writers, for a rebuild
	failure error
}

// beginWrite takes the writer's lock, once the delta has room.
func (s *Store[K, V]) beginWrite() (*Tx[K, V], error) {
	for {
		s.writer.Lock()
		s.mu.Lock()
		v, err := *s.current.Load(), s.writable()
		v.active.size, v.len = v.active.Size(), s.queue.len
		if err == nil && s.hasRoom(&v) {
			v.base.users.Add(1) // mu keeps it from being replaced
			s.mu.Unlock()
			return &Tx[K, V]{store: s, view: v, coder: s.coder(), batch: &s.batch, began: v.active.size}, nil
		}
		s.writer.Unlock()
		if err == nil {
			s.queue.waits++
			err = s.awaitRebuild()
		}
		s.mu.Unlock()
		if err != nil {
			return nil, err
		}
	}
}

// writable says why the store takes no writes, if so. The caller holds mu.
func (s *Store[K, V]) writable() error {
	if s.closing {
		return errClosed
	}
	if s.options.ReadOnly {
		return ErrReadOnly
	}
	return s.folder.Err()
}

// hasRoom expects a transaction like the last. If there is no room, a rebuild is due.
func (s *Store[K, V]) hasRoom(v *view[K, V]) bool {
	limit := s.options.MaxDeltaBytes
	return v.frozen.size.Bytes+v.active.size.Bytes <= limit-min(s.batch.growth, limit/2)
}

// enqueue queues a commit that leaves the store as v, and returns the number to
// await. One with no writes awaits the commits that it has seen.
func (s *Store[K, V]) enqueue(v *view[K, V], log []byte) (ticket int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	q := &s.queue
	if len(log) > 0 {
		q.log, q.size, q.len = append(q.log, log...), v.active.size, v.len
		q.last++
	}
	if s.current.Load().frozen.Delta == nil && s.due(v) {
		s.wakeRebuilder()
	}
	return q.last
}

// await returns once a commit is in the log and published. Whichever waiter finds
// the log idle writes it, for all.
func (s *Store[K, V]) await(ticket int64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for q := &s.queue; q.durable < ticket; {
		switch {
		case q.failure != nil:
			return q.failure
		case q.syncing:
			s.changed.Wait()
		default:
			s.sync()
		}
	}
	return nil
}

// drain awaits every commit. The caller holds the writer's lock.
func (s *Store[K, V]) drain() error {
	if err := s.await(s.queue.last); err != nil {
		return err
	}
	return s.folder.Err()
}

// sync writes all that is queued as one record. It releases mu meanwhile.
func (s *Store[K, V]) sync() {
	q := &s.queue
	q.syncing = true
	if q.shared && !s.options.NoSync {
		// The writers that the last sync woke are about to commit again. Without them,
		// they would split into two groups that wait for each other.
		s.mu.Unlock()
		runtime.Gosched()
		s.mu.Lock()
	}
	log, last, size, keys := q.log, q.last, q.size, q.len
	q.log, q.spare = q.spare, nil
	s.mu.Unlock()
	err := s.folder.Append(keys, log)
	s.mu.Lock()
	if q.failure = err; err == nil {
		s.publish(func(v *view[K, V]) { v.active.size, v.len = size, keys })
		q.shared, q.durable = q.last-q.durable > 1, last
		q.syncs++
	}
	q.syncing, q.spare = false, reuse(log)
	s.changed.Broadcast()
}
