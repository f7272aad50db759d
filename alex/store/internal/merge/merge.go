// Package merge walks deltas and tables as one map, a piece of a block at a time.
package merge

import (
	"cmp"
	"strings"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
)

// jumpCost is about how many deleted keys can be passed in the time of one jump.
const jumpCost = 8

// Layers are what a walk reads, newest first. Either delta may be empty.
type Layers struct {
	Memtables [2]memtable.Snapshot
	Chains    []stack.Chain
}

// A Batch is the next entries of a walk: a run of a table, or else one write of a delta.
type Batch struct {
	Run        format.Run
	Write      *memtable.Entry
	Tombstones bool
}

// Len returns the number of keys, which is 0 at the end of a walk.
func (p *Batch) Len() int {
	if p.Write != nil {
		return 1
	}
	return p.Run.Len()
}

// Key returns key i, in ascending order. Its text may be a view of the run.
func (p *Batch) Key(i int) format.Point {
	if p.Write != nil {
		return p.Write.Key
	}
	return p.Run.Key(i)
}

// Weight returns the weight of the entries.
func (p *Batch) Weight() int64 {
	if p.Write != nil {
		return p.Write.Key.Weight(len(p.Write.Value.Bytes()))
	}
	return p.Run.Weight()
}

// A Iterator is one walk. Its zero value is ready, and it may be used again.
type Iterator struct {
	// Batch is what Next found. It is valid until the next call.
	Batch
	// KeepTombstones makes pieces of them too, apart from those in deleted ranges.
	KeepTombstones bool
	// ReadAhead says that the walk will likely read a second block.
	ReadAhead bool
	// Skipped counts the deleted keys that the walk has passed, and the equal of its jumps.
	Skipped int

	backward bool
	sources  []source // newest first
	cursors  [2]memtable.Cursor
	taken    *source // of Piece, which it has not passed yet
}

// Seek starts a walk from a key, that key included. A nil from is the least key, or
// backward the greatest. The layers must not change meanwhile. Call Close afterwards,
// also on an error.
func (m *Iterator) Seek(l *Layers, from *format.Point, backward bool) error {
	m.Close()
	m.backward, m.Skipped = backward, 0
	var newer [2]spans.Set
	for i := range l.Memtables {
		d := &l.Memtables[i]
		if d.Version > 0 {
			m.sources = append(m.sources, source{iterator: m, snapshot: d, cursor: &m.cursors[i], deleted: [3]spans.Set{newer[0], newer[1], d.Holes}})
		}
		newer[i] = d.Ranges
	}
	for _, chain := range l.Chains {
		m.sources = append(m.sources, source{iterator: m, chain: chain, deleted: [3]spans.Set{newer[0], newer[1]}})
		m.sources[len(m.sources)-1].pickTable(from) // its block loads while the others are searched
	}
	for i := range m.sources {
		if err := m.sources[i].start(from); err != nil {
			return err
		}
	}
	return nil
}

// SeekBeyond is Seek, without the key itself.
func (m *Iterator) SeekBeyond(l *Layers, key format.Point, backward bool) error {
	err := m.Seek(l, &key, backward)
	for i := 0; i < len(m.sources) && err == nil; i++ {
		if s := &m.sources[i]; s.valid && s.head == key {
			err = s.skip(1)
		}
	}
	return err
}

// Close gives back the buffers, and keeps no layer alive.
func (m *Iterator) Close() {
	for i := range m.sources {
		s := &m.sources[i]
		s.walker.Close()
		if s.cursor != nil {
			*s.cursor = memtable.Cursor{}
		}
	}
	clear(m.sources)
	m.sources, m.taken, m.Batch = m.sources[:0], nil, Batch{}
}

// Next finds the next Piece, and reports whether there is one.
func (m *Iterator) Next() (bool, error) {
	for {
		if s := m.taken; s != nil {
			m.taken = nil
			if err := s.skip(m.Len()); err != nil {
				return false, err
			}
		}
		s, limit, err := m.nearest()
		if s == nil {
			m.Batch = Batch{}
			return false, err
		}
		m.taken = s
		s.take(&m.Batch, limit)
		if !m.Tombstones || m.KeepTombstones {
			return true, nil
		}
		m.Skipped += m.Len()
	}
}

// nearest returns the newest source that has the next key, and the key at which
// another takes over. It moves the older sources past the next key.
func (m *Iterator) nearest() (best *source, limit *format.Point, err error) {
	for i := range m.sources {
		s := &m.sources[i]
		switch {
		case !s.valid:
			continue
		case best == nil:
			best = s
			continue
		}
		switch side := m.compare(&s.head, &best.head); {
		case side < 0:
			best, limit = s, &best.head
			continue
		case side == 0:
			if err := s.skip(1); err != nil {
				return nil, nil, err
			}
		}
		if s.valid && (limit == nil || m.before(s.head, *limit)) {
			limit = &s.head
		}
	}
	return best, limit, nil
}

// before reports whether the walk meets a first.
func (m *Iterator) before(a, b format.Point) bool {
	if a.Ordinal != b.Ordinal { // which spares numbers a call to compare their empty texts
		return a.Ordinal < b.Ordinal != m.backward
	}
	if m.backward {
		return b.Text < a.Text
	}
	return a.Text < b.Text
}

// compare is negative if the walk meets a first, and positive if b.
func (m *Iterator) compare(a, b *format.Point) int {
	side := cmp.Compare(a.Ordinal, b.Ordinal)
	if side == 0 {
		side = strings.Compare(a.Text, b.Text)
	}
	if m.backward {
		return -side
	}
	return side
}
