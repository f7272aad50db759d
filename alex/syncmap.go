package alex

import (
	"iter"

	"github.com/alexmap/alexmap/alex/internal/ranges"
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/index"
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
	// Guard holds nothing. It makes an encoder that would drop the entries, such as
	// one for BSON or CBOR, return an error instead.
	Guard index.EncoderGuard

	_ [0]*index.Index[K, V] // so that no conversion changes the types
	// The locks lie behind a pointer because the marshalers copy their receiver.
	shared ranges.Shared
}

// NewSyncMap returns a SyncMap that starts with the entries of m. It shares
// m's nodes as [Map.Clone] does, and m stays usable.
//
// It keeps m's order. Under a comparison function a key may go on marking the
// border of a range after it is deleted, so it must never be modified.
func NewSyncMap[K, V any](m *Map[K, V]) *SyncMap[K, V] {
	s := new(SyncMap[K, V])
	s.shared.State().Replace(coreOf(m.Clone()))
	return s
}

// Get returns the value of key, and whether key is present.
func (s *SyncMap[K, V]) Get(key K) (V, bool) {
	p := ranges.ReadLock(&s.shared, key)
	if p.Entries.MayPanic() {
		return getAndUnlock[K, V](p, key)
	}
	value, ok := index.Get(index.Typed[K, V](&p.Entries), key)
	p.ReadUnlock()
	return value, ok
}

// getAndUnlock looks up key and unlocks p, even if a comparison function panics. It is a
// separate function so that other maps do not pay for the defer, which would keep the CPU
// from overlapping the cache misses of consecutive calls.
func getAndUnlock[K, V any](p *ranges.Partition, key K) (V, bool) {
	defer p.ReadUnlock()
	return index.Get(index.Typed[K, V](&p.Entries), key)
}

// Contains reports whether key is present.
func (s *SyncMap[K, V]) Contains(key K) bool {
	p := ranges.ReadLock(&s.shared, key)
	if p.Entries.MayPanic() {
		_, ok := getAndUnlock[K, V](p, key)
		return ok
	}
	ok := index.Contains(index.Typed[K, V](&p.Entries), key)
	p.ReadUnlock()
	return ok
}

// Set stores value under key. It returns the value that it replaced, or true if
// key is new. Mind that the boolean means "added", where that of google/btree
// and tidwall/btree means "replaced".
func (s *SyncMap[K, V]) Set(key K, value V) (old V, added bool) {
	p := ranges.Claim(&s.shared, key, false)
	p.Lock()
	if p.Entries.MayPanic() {
		return setAndRelease(&s.shared, p, key, value)
	}
	old, added = index.Set(index.Typed[K, V](&p.Entries), key, value)
	s.shared.UnlockAndRelease(p)
	return old, added
}

// setAndRelease stores an entry, and unlocks and releases p even if that panics. It is a
// separate function so that maps whose writes cannot panic do not pay for the defer.
func setAndRelease[K, V any](s *ranges.Shared, p *ranges.Partition, key K, value V) (old V, added bool) {
	defer s.UnlockAndRelease(p)
	return index.Set(index.Typed[K, V](&p.Entries), key, value)
}

// GetOrSet returns the value of key and true if key is present. Otherwise it
// stores value, and returns that and false.
func (s *SyncMap[K, V]) GetOrSet(key K, value V) (actual V, loaded bool) {
	actual, loaded = s.Get(key)
	if loaded {
		return actual, true
	}
	p := ranges.Claim(&s.shared, key, false)
	defer s.shared.Release(p)
	var pos index.Position
	key, actual, loaded = index.Locate(index.Typed[K, V](&p.Entries), key, &pos)
	if loaded {
		return actual, true
	}
	commit(p, &pos, key, value)
	return value, false
}

// Update stores what f returns under key, and returns it too, as one atomic
// step. f is called once, with the key's value and whether the key is present.
//
// While f runs, other writes to key's range wait; reads, and writes to other
// ranges, do not. f may read this SyncMap. It must not write to it, nor wait for
// a goroutine that does: that can deadlock. If f panics the map is unchanged.
func (s *SyncMap[K, V]) Update(key K, f func(old V, ok bool) V) V {
	p := ranges.Claim(&s.shared, key, true)
	defer s.shared.Release(p)
	var pos index.Position
	key, value, ok := index.Locate(index.Typed[K, V](&p.Entries), key, &pos)
	value = f(value, ok)
	commit(p, &pos, key, value)
	return value
}

// commit stores an entry at the position that index.Locate found for it, in a partition that
// the caller has claimed. Readers are shut out only for this step.
func commit[K, V any](p *ranges.Partition, pos *index.Position, key K, value V) {
	p.Lock()
	defer p.Unlock()
	index.Commit(index.Typed[K, V](&p.Entries), pos, key, value)
}

// Delete removes key. It returns the key's value, and whether it was present.
func (s *SyncMap[K, V]) Delete(key K) (V, bool) {
	p := ranges.Claim(&s.shared, key, false)
	p.Lock()
	defer s.shared.UnlockAndRelease(p)
	return index.Delete(index.Typed[K, V](&p.Entries), key)
}

// PopMin removes and returns the entry with the least key, as one atomic step, or
// returns false if the map is empty.
func (s *SyncMap[K, V]) PopMin() (K, V, bool) { return popEnd[K, V](&s.shared, false) }

// PopMax removes and returns the entry with the greatest key, as one atomic step, or
// returns false if the map is empty.
func (s *SyncMap[K, V]) PopMax() (K, V, bool) { return popEnd[K, V](&s.shared, true) }

// popEnd removes and returns the first entry or the last. It compares no keys, so nothing
// can panic while the lock is held.
func popEnd[K, V any](s *ranges.Shared, last bool) (K, V, bool) {
	p := s.LockEnd(last)
	key, value, ok := index.Pop(index.Typed[K, V](&p.Entries), last)
	s.UnlockAndRelease(p)
	return key, value, ok
}

// Clear removes every key, as one atomic step. It does not wait for a running
// [SyncMap.Update], which counts as having come first.
func (s *SyncMap[K, V]) Clear() { s.shared.State().Clear() }

// Floor returns the entry with the greatest key that is at most key.
func (s *SyncMap[K, V]) Floor(key K) (K, V, bool) {
	return firstOf[K, V](&s.shared, order.Including(key), order.Down)
}

// Ceil returns the entry with the least key that is at least key.
func (s *SyncMap[K, V]) Ceil(key K) (K, V, bool) {
	return firstOf[K, V](&s.shared, order.Including(key), order.Up)
}

// Min returns the entry with the least key, and false if the map is empty.
func (s *SyncMap[K, V]) Min() (K, V, bool) {
	return firstOf[K, V](&s.shared, order.Bound[K]{}, order.Up)
}

// Max returns the entry with the greatest key, and false if the map is empty.
func (s *SyncMap[K, V]) Max() (K, V, bool) {
	return firstOf[K, V](&s.shared, order.Bound[K]{}, order.Down)
}

// firstOf returns the first entry from the bound b on, in the direction step.
func firstOf[K, V any](s *ranges.Shared, b order.Bound[K], step int) (key K, value V, ok bool) {
	ranges.Read(s, b, step, func(x *index.Core) bool {
		key, value, ok = index.First(index.Typed[K, V](x), b, step)
		return ok
	})
	return key, value, ok
}

// Len returns the number of keys. It is exact when no write is under way.
func (s *SyncMap[K, V]) Len() int { return s.shared.State().Len() }

// All iterates over the entries in ascending order.
//
// No lock is held while the loop's body runs, so it may call any method. No key
// is repeated, and none that is present throughout is missed. Entries are read a
// few at a time, so one may have changed since; iterate over a
// [SyncMap.Snapshot] for a consistent view.
func (s *SyncMap[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { scan(&s.shared, order.Bound[K]{}, yield) }
}

// Scan iterates over the entries whose keys are at least lo, in ascending order. It makes
// the promises that [SyncMap.All] lists.
func (s *SyncMap[K, V]) Scan(lo K) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { scan(&s.shared, order.Including(lo), yield) }
}

// A scan reads few entries at first, in case the loop stops early, and then
// more under each lock. The limit keeps writers from waiting long.
const (
	firstScanBatch  = 16
	scanBatchGrowth = 4
	maxScanBatch    = 256
)

// scan calls yield with the entries from a lower bound on. It copies a batch under a
// partition's lock, and yields it with no lock held.
func scan[K, V any](s *ranges.Shared, from order.Bound[K], yield func(K, V) bool) {
	var batch []gapped.Entry[K, V]
	for size := firstScanBatch; ; size = min(scanBatchGrowth*size, maxScanBatch) {
		batch = batch[:0]
		if cap(batch) < size {
			batch = make([]gapped.Entry[K, V], 0, size)
		}
		ranges.Read(s, from, order.Up, func(x *index.Core) bool {
			index.Iterate(index.Typed[K, V](x), from, order.Bound[K]{}, order.Up)(func(key K, value V) bool {
				batch = append(batch, gapped.Entry[K, V]{Key: key, Value: value})
				return len(batch) < size
			})
			return len(batch) > 0
		})
		if len(batch) == 0 {
			return
		}
		for _, e := range batch {
			if !yield(e.Key, e.Value) {
				return
			}
		}
		from = order.Excluding(batch[len(batch)-1].Key)
	}
}

// Snapshot returns the whole map as it is at one instant. The result shares
// nodes as [Map.Clone] does, and is an ordinary Map that needs no lock.
//
// A snapshot takes as long as some hundreds of writes. Where snapshots follow each
// other closely, and writers do not meet, it comes to cost what a Clone does.
func (s *SyncMap[K, V]) Snapshot() *Map[K, V] {
	m := new(Map[K, V])
	s.shared.State().Snapshot(coreOf(m))
	return m
}
