package memtable

import (
	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
)

// A Snapshot is a Memtable as it was after some write. The zero value is empty.
type Snapshot struct {
	Memtable *Memtable
	Version  Version
	Keys     int // tombstones included
	Bytes    int // of the heap, roughly
	Tally

	// Ranges are the deleted ranges. They hide the keys of older memtables and of all tables.
	Ranges spans.Set
	// Holes are the parts of those that hide keys of this memtable too. A later write in
	// a hole splits it, so a walk may pass a whole hole at once.
	Holes spans.Set
}

// Get returns the last write to a key, which has this hash, if the snapshot knows of one.
// A deleted range counts as a delete of each key in it.
func (s *Snapshot) Get(key format.Point, hash uint64) (value Value, deleted, found bool) {
	if s.Version > 0 && s.Memtable.mayHold(hash) {
		value, deleted, found = s.Memtable.get(key, s.Version)
		if found {
			return value, deleted || s.Holes.Has(key), true
		}
	}
	return value, true, s.Ranges.Has(key)
}

// Prefetch starts to load what Get will read first for each write.
func (s *Snapshot) Prefetch(writes []Write) {
	if s.Version > 0 {
		s.Memtable.prefetch(writes)
	}
}

// DeleteRange deletes every key of a span, in memory that does not depend on how
// many there are. It is for the writer.
func (m *Memtable) DeleteRange(span spans.Span) {
	m.now.Ranges = m.now.Ranges.With(span)
	m.now.Bytes += span.Bytes()
	m.addHole(span)
}

// Count adds to the tally. It is for the writer.
func (m *Memtable) Count(t Tally) {
	m.now.Growth += t.Growth
	m.now.Dropped += t.Dropped
}

// addHole makes a span a hole, unless the index has no key in it.
func (m *Memtable) addHole(span spans.Span) {
	var first indexCursor
	first.seek(&m.writes, &span.Lo, false)
	if first.valid && first.key().Less(span.Hi) {
		m.now.Holes = m.now.Holes.With(span)
	}
}

// splitHole cuts a key that has just been set out of its hole, if it lies in one.
func (m *Memtable) splitHole(key format.Point) {
	hole := m.now.Holes.Floor(key)
	if hole == nil || !hole.Has(key) {
		return
	}
	m.now.Holes = m.now.Holes.Without(hole)
	m.addHole(spans.Span{Lo: hole.Lo, Hi: key})
	m.addHole(spans.Span{Lo: spans.After(key, m.shape.TextKeys), Hi: hole.Hi})
}
