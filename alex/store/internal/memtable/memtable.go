// Package delta holds a store's recent writes in memory, in every version that a
// reader may still want.
//
// Writes are numbered from 1, and a reader sees those up to some [Version]. The
// Map has each key's newest write, which links to the ones that it replaced. So a
// snapshot is just a number, the writer never copies a node for a reader's sake,
// and a rollback follows the links. Nothing is freed until a rebuild drops the
// whole delta. Deleted ranges lie beside the Map, in sets that never change.
package memtable

import (
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/format"
)

// A Version is a number of writes.
type Version uint32

const (
	// MaxWrites is how many writes a Delta can number and link.
	MaxWrites = 1<<31 - 1

	// What a write adds to the heap, roughly, apart from a text key and a long value.
	numberKeyBytes = 40
	textKeyBytes   = 64
	replacedBytes  = 24
)

// A slot is one write. It has no pointers, for the garbage collector's sake.
type slot struct {
	value   uint64 // as the arena gave it
	version Version
	link    uint32 // twice the place in the history of the slot that it replaced, plus 1 if it deletes
}

func (s slot) deletes() bool    { return s.link&1 != 0 }
func (s slot) replaced() uint32 { return s.link / 2 }

// A Memtable has one writer at a time, and any number of readers.
type Memtable struct {
	shape  format.Shape
	filter atomic.Pointer[filter]

	mu      sync.RWMutex // held by the writer for one small batch at a time
	numbers alex.Map[uint64, slot]
	texts   alex.Map[string, slot]
	history history
	values  arena

	now Snapshot // the writer's alone; [Delta.Now] completes it
}

// New returns an empty Delta that expects about this many keys.
func New(shape format.Shape, keys int) *Memtable {
	d := &Memtable{shape: shape, values: arena{width: shape.ValueWidth}}
	d.filter.Store(newFilter(2 * keys))
	return d
}

// Now returns the Delta as it is. It is for the writer to call.
func (d *Memtable) Now() Snapshot {
	l := d.now
	l.Memtable, l.Keys, l.Bytes = d, d.keys(), l.Bytes+l.Holes.Bytes()
	return l
}

func (d *Memtable) keys() int { return d.numbers.Len() + d.texts.Len() }

// get returns the last write to key as of a version, if there is one.
func (d *Memtable) get(key format.Point, version Version) (value Value, deleted, found bool) {
	d.mu.RLock()
	s, found := d.newest(key)
	if found {
		s, found = d.history.asOf(s, version)
		if found && !s.deletes() {
			value = d.values.get(s.value)
		}
	}
	d.mu.RUnlock()
	return value, s.deletes(), found
}

func (d *Memtable) newest(key format.Point) (slot, bool) {
	if d.shape.TextKeys {
		return d.texts.Get(key.Text)
	}
	return d.numbers.Get(key.Ordinal)
}

// Apply makes writes, in order. Readers wait meanwhile, so keep them few.
func (d *Memtable) Apply(writes []Write) {
	f := d.filterWithRoom()
	for i := range writes {
		f.add(writes[i].Hash)
	}
	d.prefetchKeys(writes)
	d.mu.Lock()
	defer d.mu.Unlock()
	for i := range writes {
		w := &writes[i]
		d.now.Version++
		s := slot{version: d.now.Version, link: 1}
		if !w.Deletes {
			s.value, s.link = d.values.add(w.Value), 0
			d.now.Bytes += d.values.cost(w.Value)
		}
		old, added := d.put(w.Key, s)
		d.now.Bytes += len(w.Key.Text)
		switch {
		case !added:
			s.link += 2 * d.history.add(old)
			d.put(w.Key, s)
			d.now.Bytes += replacedBytes
		case d.shape.TextKeys:
			d.now.Bytes += textKeyBytes
		default:
			d.now.Bytes += numberKeyBytes
		}
		if !w.Deletes && !d.now.Holes.Empty() {
			d.splitHole(w.Key)
		}
	}
}

// prefetchKeys brings the places of numeric keys into the cache together, which writes,
// one after another, cannot.
func (d *Memtable) prefetchKeys(writes []Write) {
	if d.shape.TextKeys || len(writes) < 4 {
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
	d.numbers.GetBatch(keys[:n], slots[:n], nil)
}

func (d *Memtable) put(key format.Point, s slot) (old slot, added bool) {
	if d.shape.TextKeys {
		return d.texts.Set(key.Text, s)
	}
	return d.numbers.Set(key.Ordinal, s)
}

// Undo takes back the writes since the Delta was as to. They are encoded in
// log, and no reader may have a version that sees them.
func (d *Memtable) Undo(to Snapshot, log []byte) {
	for w, err := range Decode(log, d.shape, 2) {
		if err != nil {
			panic(err) // the writer encoded log itself
		}
		if w.Span != nil || w.Tally != nil {
			continue
		}
		d.mu.Lock()
		if s, found := d.newest(w.Key); found && s.version > to.Version {
			s, found = d.history.asOf(s, to.Version)
			switch {
			case found:
				d.put(w.Key, s)
			case d.shape.TextKeys:
				d.texts.Delete(w.Key.Text)
			default:
				d.numbers.Delete(w.Key.Ordinal)
			}
		}
		d.mu.Unlock()
		if !w.Deletes {
			to.Bytes += d.values.cost(w.Value) // the arena keeps it
		}
	}
	// Each write has either added a key or replaced a slot.
	d.history.count = uint32(to.Version) - uint32(to.Keys)
	to.Bytes -= to.Holes.Bytes()
	d.now = to
}
