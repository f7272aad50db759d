// Package memtable holds a store's recent writes in memory, in every version that a
// reader may still want. Start at [Memtable], which the writer changes, and [Snapshot],
// through which everyone reads it. log.go encodes writes for the log.
//
// Writes are numbered from 1, and a reader sees those up to some [Version]. An ordered
// index has each key's newest write, which links to the ones that it replaced. So a
// snapshot is just a number, the writer never copies a node for a reader's sake, and a
// rollback follows the links. Nothing is freed until a flush drops the whole memtable.
// Deleted ranges lie beside the index, in sets that never change.
package memtable

import (
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/internal/format"
)

// A Version is a number of writes.
type Version uint32

const (
	// MaxWrites is how many writes a Memtable can number and link.
	MaxWrites = 1<<31 - 1

	// What a write adds to the heap, roughly, apart from a text key and a long value.
	numberKeyBytes = 40
	textKeyBytes   = 64
	replacedBytes  = 24

	// Fewer writes than minPrefetched gain less from a batch lookup than it costs.
	minPrefetched = 4
)

// A slot is one write. It has no pointers, for the garbage collector's sake.
type slot struct {
	value   uint64 // as the arena gave it
	version Version
	link    uint32 // twice the position in the history of the slot that it replaced, plus 1 if it deletes
}

func (s slot) deletes() bool    { return s.link&1 != 0 }
func (s slot) replaced() uint32 { return s.link / 2 }

// A Memtable has one writer at a time, and any number of readers. Every write so far has
// either added a key to the index or moved that key's slot into the history.
type Memtable struct {
	shape  format.Shape
	filter atomic.Pointer[filter]

	mu      sync.RWMutex // held by the writer for one small batch at a time
	writes  index        // each key's newest
	zones   index        // see zones.go; only the versions of the slots are used
	history history
	values  arena

	now Snapshot // the writer's alone; [Memtable.Now] completes it
}

// New returns an empty Memtable that expects about this many keys.
func New(shape format.Shape, keys int) *Memtable {
	m := &Memtable{shape: shape, values: arena{width: shape.ValueWidth}}
	m.writes.text, m.zones.text = shape.TextKeys, shape.TextKeys
	m.filter.Store(newFilter(2 * keys))
	return m
}

// Now returns a snapshot of every write so far. It is for the writer to call.
func (m *Memtable) Now() Snapshot {
	s := m.now
	s.Memtable, s.Keys = m, m.writes.len()
	s.Bytes += s.Holes.Bytes()
	return s
}

// get returns the last write to key as of a version, if there is one.
func (m *Memtable) get(key format.Point, version Version) (value Value, deleted, found bool) {
	m.mu.RLock()
	s, found := m.writes.get(key)
	if found {
		s, found = m.history.asOf(s, version)
		if found && !s.deletes() {
			value = m.values.get(s.value)
		}
	}
	m.mu.RUnlock()
	return value, s.deletes(), found
}

// Apply makes writes, in order. Readers wait meanwhile, so keep them few.
func (m *Memtable) Apply(writes []Write) {
	f := m.filterWithRoom()
	for i := range writes {
		f.add(writes[i].Hash)
	}
	m.prefetchKeys(writes)
	m.mu.Lock()
	defer m.mu.Unlock()
	for i := range writes {
		w := &writes[i]
		m.now.Version++
		s := slot{version: m.now.Version, link: 1}
		if !w.Deletes {
			s.value, s.link = m.values.add(w.Value), 0
			m.now.Bytes += m.values.cost(w.Value)
		}
		old, added := m.writes.set(w.Key, s)
		m.now.Bytes += len(w.Key.Text)
		switch {
		case !added:
			s.link += 2 * m.history.add(old)
			m.writes.set(w.Key, s)
			m.now.Bytes += replacedBytes
		case m.shape.TextKeys:
			m.now.Bytes += textKeyBytes
		default:
			m.now.Bytes += numberKeyBytes
		}
		if added && startsZone(w.Hash) {
			m.splitZone(w.Key)
		}
		if !w.Deletes && !m.now.Holes.Empty() {
			m.splitHole(w.Key)
		}
	}
}

// prefetchKeys looks numeric keys up in one batch, so that their cache misses overlap.
// The writes that follow, one after another, then find their leaves in the cache.
func (m *Memtable) prefetchKeys(writes []Write) {
	if m.shape.TextKeys || len(writes) < minPrefetched {
		return
	}
	var (
		keys  [BatchSize]uint64
		slots [BatchSize]slot
	)
	n := min(len(writes), BatchSize)
	for i := range n {
		keys[i] = writes[i].Key.Ordinal
	}
	m.writes.numbers.GetBatch(keys[:n], slots[:n], nil)
}

// Undo takes back the writes that came after a snapshot. They are encoded in log, and no
// reader may have a version that sees them.
func (m *Memtable) Undo(to Snapshot, log []byte) {
	for w, err := range Decode(log, m.shape, CurrentEncoding) {
		if err != nil {
			panic(err) // the writer encoded log itself
		}
		if w.Span != nil || w.Tally != nil {
			continue
		}
		m.mu.Lock()
		if s, found := m.writes.get(w.Key); found && s.version > to.Version {
			s, found = m.history.asOf(s, to.Version)
			if found {
				m.writes.set(w.Key, s)
			} else {
				m.writes.delete(w.Key)
				m.joinZone(w.Key)
			}
		}
		m.mu.Unlock()
		if !w.Deletes {
			to.Bytes += m.values.cost(w.Value) // the arena keeps it
		}
	}
	// Each write has either added a key or replaced a slot.
	m.history.count = uint32(to.Version) - uint32(to.Keys)
	to.Bytes -= to.Holes.Bytes()
	m.now = to
}
