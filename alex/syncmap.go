package alex

import (
	"cmp"
	"iter"
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/internal/bound"
)

// SyncMap is an ordered map that is safe for any mix of goroutines. Its point
// operations are linearizable. The zero SyncMap is empty and ready; do not copy
// one after use.
//
// It divides the keys into ranges, each a [Map] under its own lock, so
// operations on different ranges do not wait for each other. The ranges split
// and merge as the data grows, moves and shrinks.
type SyncMap[K cmp.Ordered, V any] struct {
	directory atomic.Pointer[directory[K, V]]
	// reshaping is held to replace the directory, or to keep it from being
	// replaced. It comes before the partitions' locks, and those go in key order.
	reshaping sync.Mutex
}

// NewSyncMap returns a SyncMap that starts with the entries of m. It shares
// m's nodes as [Map.Clone] does, and m stays usable.
func NewSyncMap[K cmp.Ordered, V any](m *Map[K, V]) *SyncMap[K, V] {
	s := new(SyncMap[K, V])
	var first K
	s.directory.Store(newDirectory(divide(nil, first, m.Clone(), targetKeys(m.Len()))))
	return s
}

// Get returns the value of key, and whether key is present.
func (s *SyncMap[K, V]) Get(key K) (V, bool) {
	p := s.lock(key, false)
	value, ok := p.entries.Get(key)
	p.mu.RUnlock()
	return value, ok
}

// Contains reports whether key is present.
func (s *SyncMap[K, V]) Contains(key K) bool {
	_, ok := s.Get(key)
	return ok
}

// Set stores value under key. It returns the value that it replaced, or true if
// key is new.
func (s *SyncMap[K, V]) Set(key K, value V) (old V, added bool) {
	p := s.lock(key, true)
	defer s.unlock(p)
	return p.entries.Set(key, value)
}

// GetOrSet returns the value of key and true if key is present. Otherwise it
// stores value, and returns that and false.
func (s *SyncMap[K, V]) GetOrSet(key K, value V) (actual V, loaded bool) {
	if actual, loaded = s.Get(key); loaded {
		return actual, true
	}
	actual = s.Update(key, func(old V, ok bool) V {
		if loaded = ok; ok {
			return old
		}
		return value
	})
	return actual, loaded
}

// Update stores what f returns under key, and returns it too, as one atomic
// step. f is called once, with the key's value and whether the key is present.
//
// f runs under the lock of key's range. It must not call any method of this
// SyncMap, nor wait for a goroutine that does: that can deadlock. If f panics
// the map is unchanged and the lock is released.
func (s *SyncMap[K, V]) Update(key K, f func(old V, ok bool) V) V {
	p := s.lock(key, true)
	defer s.unlock(p)
	return p.entries.Update(key, f)
}

// Delete removes key. It returns the key's value, and whether it was present.
func (s *SyncMap[K, V]) Delete(key K) (V, bool) {
	p := s.lock(key, true)
	defer s.unlock(p)
	return p.entries.Delete(key)
}

// Floor returns the entry with the greatest key that is at most key.
func (s *SyncMap[K, V]) Floor(key K) (K, V, bool) { return s.first(bound.Including(key), bound.Down) }

// Ceil returns the entry with the least key that is at least key.
func (s *SyncMap[K, V]) Ceil(key K) (K, V, bool) { return s.first(bound.Including(key), bound.Up) }

// Min returns the entry with the least key, and false if the map is empty.
func (s *SyncMap[K, V]) Min() (K, V, bool) { return s.first(bound.Bound[K]{}, bound.Up) }

// Max returns the entry with the greatest key, and false if the map is empty.
func (s *SyncMap[K, V]) Max() (K, V, bool) { return s.first(bound.Bound[K]{}, bound.Down) }

// first returns the first entry that a walk from b in the direction step meets.
func (s *SyncMap[K, V]) first(b bound.Bound[K], step int) (key K, value V, ok bool) {
	s.read(b, step, func(m *Map[K, V]) bool {
		key, value, ok = m.firstWithin(b, bound.Bound[K]{}, step)
		return ok
	})
	return key, value, ok
}

// Len returns the number of keys. It is exact when no write is under way.
func (s *SyncMap[K, V]) Len() int { return s.load().len() }

// All iterates over the entries in ascending order.
//
// No lock is held while the loop's body runs, so it may call any method. No key
// is repeated, and none that is present throughout is missed. Entries are read a
// few at a time, so one may have changed since; iterate over a
// [SyncMap.Snapshot] for a consistent view.
func (s *SyncMap[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { s.scan(bound.Bound[K]{}, yield) }
}

// Scan is like [SyncMap.All], for the keys from lo on.
func (s *SyncMap[K, V]) Scan(lo K) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { s.scan(bound.Including(lo), yield) }
}

// A scan reads few entries at first, in case the loop stops early, and then
// more under each lock.
const firstScanBatch, lastScanBatch = 16, 256

func (s *SyncMap[K, V]) scan(from bound.Bound[K], yield func(K, V) bool) {
	type entry struct {
		key   K
		value V
	}
	var batch []entry
	for size := firstScanBatch; ; size = min(4*size, lastScanBatch) {
		if batch = batch[:0]; cap(batch) < size {
			batch = make([]entry, 0, size)
		}
		s.read(from, bound.Up, func(m *Map[K, V]) bool {
			m.walk(from, bound.Bound[K]{}, bound.Up, func(key K, value V) bool {
				batch = append(batch, entry{key, value})
				return len(batch) < size
			})
			return len(batch) > 0
		})
		if len(batch) == 0 {
			return
		}
		for _, e := range batch {
			if !yield(e.key, e.value) {
				return
			}
		}
		from = bound.Excluding(batch[len(batch)-1].key)
	}
}

// Snapshot returns the whole map as it is at one instant. The result shares
// nodes as [Map.Clone] does, and is an ordinary Map that needs no lock.
func (s *SyncMap[K, V]) Snapshot() *Map[K, V] {
	for {
		if parts := s.load().parts; readLock(parts) {
			clones := make([]*Map[K, V], len(parts))
			for i, p := range parts {
				clones[i] = p.entries.Clone()
				p.mu.RUnlock()
			}
			return join(clones)
		}
	}
}
