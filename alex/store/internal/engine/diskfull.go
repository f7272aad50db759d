package engine

import (
	"fmt"
	"sync"
	"sync/atomic"
)

// room makes flushes and merges give way on a full disk. Each holds the read lock
// until its files are installed or removed, and looks at the cause as it writes.
type room struct {
	sync.RWMutex
	clearing sync.Mutex
	cause    atomic.Pointer[error]
}

// err says why the holders should stop, if so.
func (r *room) err() error {
	if cause := r.cause.Load(); cause != nil {
		return *cause
	}
	return nil
}

// makeRoom stops every holder, and calls try once their files and all unused ones are gone.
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
