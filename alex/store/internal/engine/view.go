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
	frozenLen    int // the number of keys without the active memtable
}

// active returns the memtable that takes writes.
func (v *view) active() *memtable.Snapshot { return &v.Memtables[0] }

// frozen returns the memtable that is being flushed, which may be the zero value.
func (v *view) frozen() *memtable.Snapshot { return &v.Memtables[1] }

func (v *view) isFlushing() bool { return v.frozen().Memtable != nil }

func (v *view) setStack(s *stack.Stack) { v.stack, v.Chains = s, s.Chains }

// freeze makes the active memtable the frozen one, and starts another.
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

// removals are the files that the store no longer needs, and is busy removing.
type removals struct {
	count    int   // of the goroutines at it
	logBytes int64 // of the logs among them
}

// releaseWriterTables releases the stack of the write transaction. If that removes files, it
// does so in a goroutine, so that the commit need not wait.
func (s *Store) releaseWriterTables() {
	s.mu.Lock()
	defer s.mu.Unlock()
	pinned := s.writerTables
	s.writerTables = nil
	if pinned != s.current.Load().stack {
		s.changed.Broadcast()
	}
	if pinned.ReleaseUnlessLast() {
		return
	}
	s.removals.count++
	go func() {
		pinned.Release()
		s.endRemoval(0)
	}()
}

// endRemoval records that some files are gone, with this many bytes of logs among them.
func (s *Store) endRemoval(logBytes int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.removals.count--
	s.removals.logBytes -= logBytes
	s.changed.Broadcast()
}

// awaitRemovals waits until the removals under way have given their room back.
func (s *Store) awaitRemovals() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.removals.count > 0 {
		s.changed.Wait()
	}
}

// install makes what next returns the store's stack, on the disk and then for reads, and
// removes the files that are left over. The change is published with the stack, under mu.
func (s *Store) install(includedLogs int, next func(*stack.Stack) *stack.Stack, change func(*view)) error {
	s.installer.Lock()
	old := s.current.Load().stack
	installed := next(old)
	var logBytes int64
	if includedLogs > noLog {
		logBytes = s.folder.LogBytes() - s.folder.ActiveLogBytes()
	}
	dropLogs, err := s.folder.Install(installed.Contents(), includedLogs)
	if err != nil {
		s.installer.Unlock()
		installed.Release()
		return err
	}
	s.mu.Lock()
	s.publish(func(v *view) {
		v.setStack(installed)
		change(v)
	})
	s.schedule()
	s.removals.count++
	s.removals.logBytes += logBytes
	s.mu.Unlock()
	s.installer.Unlock()

	dropLogs()
	old.Release()
	s.endRemoval(logBytes)
	return nil
}

// count adds to the statistics of the filters.
func (s *Store) count(c stack.FilterCounts) {
	if c.Spared > 0 {
		s.filter.spared.Add(c.Spared)
	}
	if c.Missed > 0 {
		s.filter.missed.Add(c.Missed)
	}
}

// recent returns the last write to key in either memtable, if there is one.
func (v *view) recent(key format.Point, hash uint64) (value memtable.Value, deleted, found bool) {
	value, deleted, found = v.active().Get(key, hash)
	if found || !v.isFlushing() {
		return value, deleted, found
	}
	return v.frozen().Get(key, hash)
}

// get decodes the value of a key, which has this hash, if it is present.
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
