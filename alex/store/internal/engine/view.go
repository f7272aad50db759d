package engine

import (
	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/merge"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
)

// A view is one state of the store. It never changes once it is published.
type view struct {
	merge.Layers // the chains are those of the stack
	stack        *stack.Stack
	len          int
	frozenLen    int // as of the frozen delta
}

// active returns the delta that takes writes.
func (v *view) active() *memtable.Snapshot { return &v.Memtables[0] }

// frozen returns the delta that is being written out, which may be the zero value.
func (v *view) frozen() *memtable.Snapshot { return &v.Memtables[1] }

func (v *view) isFlushing() bool { return v.frozen().Memtable != nil }

func (v *view) setStack(s *stack.Stack) { v.stack, v.Chains = s, s.Chains }

// freeze starts another active delta.
func (v *view) freeze(active memtable.Snapshot) {
	v.Memtables, v.frozenLen = [2]memtable.Snapshot{active, v.active().Memtable.Now()}, v.len
}

// publish replaces the last committed state with a changed copy. The caller holds mu.
func (s *Store) publish(change func(*view)) {
	v := *s.current.Load()
	change(&v)
	s.current.Store(&v)
}

// pin returns the last committed state. Release its stack afterwards.
func (s *Store) pin() (*view, error) {
	for !s.closed.Load() {
		if v := s.current.Load(); v.stack.Acquire() {
			return v, nil
		}
	}
	return nil, errClosed
}

// releaseLater is for a caller who should not wait while large files are removed.
func (s *Store) releaseLater(pinned *stack.Stack) {
	if pinned.ReleaseUnlessLast() {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.removals++
	go func() {
		pinned.Release()
		s.mu.Lock()
		defer s.mu.Unlock()
		s.removals--
		s.changed.Broadcast()
	}()
}

// awaitRemovals returns once releaseLater has given its room back.
func (s *Store) awaitRemovals() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.removals > 0 {
		s.changed.Wait()
	}
}

// install makes what next returns the store's stack, on the disk and then for reads.
// The change is published with it, under mu.
func (s *Store) install(includedLogs int, next func(*stack.Stack) *stack.Stack, change func(*view)) error {
	s.installer.Lock()
	unused := s.current.Load().stack
	installed := next(unused)
	dropLogs, err := s.folder.Install(installed.Contents(), includedLogs)
	if err == nil {
		s.mu.Lock()
		s.publish(func(v *view) {
			v.setStack(installed)
			change(v)
		})
		s.schedule()
		s.mu.Unlock()
	} else {
		unused = installed
	}
	s.installer.Unlock()
	if err == nil {
		dropLogs()
	}
	unused.Release()
	return err
}

func (s *Store) count(c stack.FilterCounts) {
	if c.Spared > 0 {
		s.filter.spared.Add(c.Spared)
	}
	if c.Missed > 0 {
		s.filter.missed.Add(c.Missed)
	}
}

// recent returns the last write to key in either delta, if there is one.
func (v *view) recent(key format.Point, hash uint64) (value memtable.Value, deleted, found bool) {
	value, deleted, found = v.active().Get(key, hash)
	if found || !v.isFlushing() {
		return value, deleted, found
	}
	return v.frozen().Get(key, hash)
}

func (v *view) get(key format.Point, hash uint64, into *format.Coder, counts *stack.FilterCounts) (bool, error) {
	if len(v.Chains) > 1 || v.active().Version > 0 { // so that the misses in all the filters overlap
		v.stack.Prefetch(key, hash)
	}
	value, deleted, found := v.recent(key, hash)
	if !found {
		return v.stack.Get(key, hash, into, counts)
	}
	if deleted {
		return false, nil
	}
	err := into.DecodeValue(value.Bytes())
	return err == nil, err
}

// weigh sets the weight of the entry that each write would replace, or 0. Each pass
// starts to load what the next will read, so that the cache misses of all the keys overlap.
func (v *view) weigh(writes []memtable.Write, weights []int64) error {
	for i := range writes {
		v.stack.Prefetch(writes[i].Key, writes[i].Hash)
	}
	v.active().Prefetch(writes)
	v.frozen().Prefetch(writes)
	for i := range writes {
		switch value, deleted, found := v.recent(writes[i].Key, writes[i].Hash); {
		case !found:
			weights[i] = stack.Unknown
		case deleted:
			weights[i] = 0
		default:
			weights[i] = writes[i].Key.Weight(len(value.Bytes()))
		}
	}
	return v.stack.Weigh(writes, weights)
}
