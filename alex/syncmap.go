package alex

import (
	"iter"

	"github.com/alexmap/alexmap/alex/internal/lazy"
	"github.com/alexmap/alexmap/internal/order"
)

// SyncMap is an ordered map that is safe for any mix of goroutines. Its point
// operations are linearizable. The zero SyncMap is empty and ready. A copy of
// one that has been used is the same map, as with a built-in map.
//
// It divides the keys into ranges, each a [Map] under its own lock, so
// operations on different ranges do not wait for each other. The ranges split
// and merge as the data grows, moves and shrinks.
type SyncMap[K, V any] struct {
	// The locks lie behind a pointer because MarshalJSON copies its receiver.
	shared lazy.Pointer[syncState[K, V]]
}

// NewSyncMap returns a SyncMap that starts with the entries of m. It shares
// m's nodes as [Map.Clone] does, and m stays usable.
//
// It keeps m's order. Under a comparison function a key may go on marking the
// border of a range after it is deleted, so it must never be modified.
func NewSyncMap[K, V any](m *Map[K, V]) *SyncMap[K, V] {
	s := new(SyncMap[K, V])
	s.shared.Get().directory.Store(directoryOf(m.Clone()))
	return s
}

// Get returns the value of key, and whether key is present.
func (s *SyncMap[K, V]) Get(key K) (V, bool) {
	p := s.readLockAt(key)
	if p.mayPanic() {
		return p.getAndUnlock(key)
	}
	value, ok := p.entries.Get(key)
	p.mu.RUnlock()
	return value, ok
}

func (p *partition[K, V]) getAndUnlock(key K) (V, bool) {
	defer p.mu.RUnlock()
	return p.entries.Get(key)
}

// Contains reports whether key is present.
func (s *SyncMap[K, V]) Contains(key K) bool {
	_, ok := s.Get(key)
	return ok
}

// Set stores value under key. It returns the value that it replaced, or true if
// key is new. Mind that the boolean means "added", where that of google/btree
// and tidwall/btree means "replaced".
func (s *SyncMap[K, V]) Set(key K, value V) (old V, added bool) {
	p := s.claim(key, false)
	if p.mayPanic() {
		return s.setAndRelease(p, key, value)
	}
	p.lock()
	old, added = p.entries.Set(key, value)
	p.unlock()
	s.release(p)
	return old, added
}

func (s *SyncMap[K, V]) setAndRelease(p *partition[K, V], key K, value V) (old V, added bool) {
	defer s.release(p)
	return p.set(key, value)
}

// GetOrSet returns the value of key and true if key is present. Otherwise it
// stores value, and returns that and false.
func (s *SyncMap[K, V]) GetOrSet(key K, value V) (actual V, loaded bool) {
	if actual, loaded = s.Get(key); loaded {
		return actual, true
	}
	p := s.claim(key, false)
	defer s.release(p)
	if actual, loaded = p.entries.Get(key); loaded {
		return actual, true
	}
	p.set(key, value)
	return value, false
}

// Update stores what f returns under key, and returns it too, as one atomic
// step. f is called once, with the key's value and whether the key is present.
//
// While f runs, other writes to key's range wait; reads, and writes to other
// ranges, do not. f may read this SyncMap. It must not write to it, nor wait for
// a goroutine that does: that can deadlock. If f panics the map is unchanged.
func (s *SyncMap[K, V]) Update(key K, f func(old V, ok bool) V) V {
	p := s.claim(key, true)
	defer s.release(p)
	old, ok := p.entries.Get(key)
	if o, err := p.entries.ordering(); !ok && err == nil {
		key = o.Own(key) // before f can reuse its buffer
	}
	value := f(old, ok)
	p.set(key, value)
	return value
}

// Delete removes key. It returns the key's value, and whether it was present.
func (s *SyncMap[K, V]) Delete(key K) (V, bool) {
	p := s.claim(key, false)
	defer s.release(p)
	p.lock()
	defer p.unlock()
	return p.entries.Delete(key)
}

// Clear removes every key, as one atomic step. It does not wait for a running
// [SyncMap.Update], which counts as having come first.
func (s *SyncMap[K, V]) Clear() {
	// A call that has already loaded the old directory finishes in it. It began
	// before this one ended, so it may take effect first.
	empty := directoryOf(s.emptyMap())
	state := s.shared.Get()
	state.reshaping.Lock()
	defer state.reshaping.Unlock()
	state.directory.Store(empty)
}

// emptyMap returns a new Map that orders keys as s does.
func (s *SyncMap[K, V]) emptyMap() *Map[K, V] {
	p := s.load().parts[0]
	p.readLock()
	defer p.mu.RUnlock()
	empty := p.entries.Clone()
	empty.Clear()
	return empty
}

// Floor returns the entry with the greatest key that is at most key.
func (s *SyncMap[K, V]) Floor(key K) (K, V, bool) { return s.first(order.Including(key), order.Down) }

// Ceil returns the entry with the least key that is at least key.
func (s *SyncMap[K, V]) Ceil(key K) (K, V, bool) { return s.first(order.Including(key), order.Up) }

// Min returns the entry with the least key, and false if the map is empty.
func (s *SyncMap[K, V]) Min() (K, V, bool) { return s.first(order.Bound[K]{}, order.Up) }

// Max returns the entry with the greatest key, and false if the map is empty.
func (s *SyncMap[K, V]) Max() (K, V, bool) { return s.first(order.Bound[K]{}, order.Down) }

// first returns the first entry that a walk from b in the direction step meets.
func (s *SyncMap[K, V]) first(b order.Bound[K], step int) (key K, value V, ok bool) {
	s.read(b, step, func(m *Map[K, V]) bool {
		key, value, ok = m.firstWithin(b, order.Bound[K]{}, step)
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
	return func(yield func(K, V) bool) { s.scan(order.Bound[K]{}, yield) }
}

// Scan is like [SyncMap.All], for the keys from lo on.
func (s *SyncMap[K, V]) Scan(lo K) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { s.scan(order.Including(lo), yield) }
}

// A scan reads few entries at first, in case the loop stops early, and then
// more under each lock.
const firstScanBatch, lastScanBatch = 16, 256

func (s *SyncMap[K, V]) scan(from order.Bound[K], yield func(K, V) bool) {
	type entry struct {
		key   K
		value V
	}
	var batch []entry
	for size := firstScanBatch; ; size = min(4*size, lastScanBatch) {
		if batch = batch[:0]; cap(batch) < size {
			batch = make([]entry, 0, size)
		}
		s.read(from, order.Up, func(m *Map[K, V]) bool {
			m.index().Walk(from, order.Bound[K]{}, order.Up)(func(key K, value V) bool {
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
		from = order.Excluding(batch[len(batch)-1].key)
	}
}

// Snapshot returns the whole map as it is at one instant. The result shares
// nodes as [Map.Clone] does, and is an ordinary Map that needs no lock.
//
// A snapshot takes as long as some hundreds of writes. Where snapshots follow each
// other closely, and writers do not meet, it comes to cost what a Clone does.
func (s *SyncMap[K, V]) Snapshot() *Map[K, V] {
	d := s.load()
	for !readLock(d.parts) {
		d = s.load()
	}
	clones, writes := make([]*Map[K, V], len(d.parts)), uint32(0)
	for i, p := range d.parts {
		clones[i], writes = p.entries.Clone(), writes+p.writes
		p.mu.RUnlock()
	}
	s.shared.Get().noteSnapshot(d, writes)
	if len(clones) == 1 {
		return clones[0]
	}
	return join(clones)
}
