// Package merge walks deltas and tables as one map, a piece of a block at a time.
package merge

import (
	"cmp"
	"strings"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/delta"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
)

// jumpCost is about how many deleted keys can be passed in the time of one jump.
const jumpCost = 8

// Layers are what a walk reads, newest first. Either delta may be empty.
type Layers struct {
	Deltas [2]delta.Layer
	Chains []stack.Chain
}

// A Piece is the next entries of a walk: a run of a table, or else one write of a delta.
type Piece struct {
	Run        format.Run
	Write      *delta.Entry
	Tombstones bool
}

// Len returns the number of keys, which is 0 at the end of a walk.
func (p *Piece) Len() int {
	if p.Write != nil {
		return 1
	}
	return p.Run.Len()
}

// Key returns key i, in ascending order. Its text may be a view of the run.
func (p *Piece) Key(i int) format.Point {
	if p.Write != nil {
		return p.Write.Key
	}
	return p.Run.Key(i)
}

// Weight returns the weight of the entries.
func (p *Piece) Weight() int64 {
	if p.Write != nil {
		return p.Write.Key.Weight(len(p.Write.Value.Bytes()))
	}
	return p.Run.Weight()
}

// A Merge is one walk. Its zero value is ready, and it may be used again.
type Merge struct {
	// Piece is what Next found. It is valid until the next call.
	Piece
	// KeepTombstones makes pieces of them too, apart from those in deleted ranges.
	KeepTombstones bool
	// Ahead says that the walk will likely read a second block.
	Ahead bool
	// Wasted counts the deleted keys that the walk has passed, and the equal of its jumps.
	Wasted int

	backward bool
	sources  []source // newest first
	cursors  [2]delta.Cursor
	taken    *source // of Piece, which it has not passed yet
}

// Seek starts a walk from a key, that key included. A nil from is the least key, or
// backward the greatest. The layers must not change meanwhile. Call Close afterwards,
// also on an error.
func (m *Merge) Seek(l *Layers, from *format.Point, backward bool) error {
	m.Close()
	m.backward, m.Wasted = backward, 0
	var newer [2]spans.Set
	for i := range l.Deltas {
		d := &l.Deltas[i]
		if d.Version > 0 {
			m.sources = append(m.sources, source{merge: m, layer: d, cursor: &m.cursors[i], masks: [3]spans.Set{newer[0], newer[1], d.Holes}})
		}
		newer[i] = d.Ranges
	}
	for _, chain := range l.Chains {
		m.sources = append(m.sources, source{merge: m, chain: chain, masks: [3]spans.Set{newer[0], newer[1]}})
		m.sources[len(m.sources)-1].approach(from) // its block loads while the others are searched
	}
	for i := range m.sources {
		if err := m.sources[i].start(from); err != nil {
			return err
		}
	}
	return nil
}

// SeekBeyond is Seek, without the key itself.
func (m *Merge) SeekBeyond(l *Layers, key format.Point, backward bool) error {
	err := m.Seek(l, &key, backward)
	for i := 0; i < len(m.sources) && err == nil; i++ {
		if s := &m.sources[i]; s.on && s.head == key {
			err = s.pass(1)
		}
	}
	return err
}

// Close gives back the buffers, and keeps no layer alive.
func (m *Merge) Close() {
	for i := range m.sources {
		s := &m.sources[i]
		s.walker.Close()
		if s.cursor != nil {
			*s.cursor = delta.Cursor{}
		}
	}
	clear(m.sources)
	m.sources, m.taken, m.Piece = m.sources[:0], nil, Piece{}
}

// Next finds the next Piece, and reports whether there is one.
func (m *Merge) Next() (bool, error) {
	for {
		if s := m.taken; s != nil {
			m.taken = nil
			if err := s.pass(m.Len()); err != nil {
				return false, err
			}
		}
		s, limit, err := m.nearest()
		if s == nil {
			m.Piece = Piece{}
			return false, err
		}
		m.taken = s
		s.take(&m.Piece, limit)
		if !m.Tombstones || m.KeepTombstones {
			return true, nil
		}
		m.Wasted += m.Len()
	}
}

// nearest returns the newest source that has the next key, and the key at which
// another takes over. It moves the older sources past the next key.
func (m *Merge) nearest() (best *source, limit *format.Point, err error) {
	for i := range m.sources {
		s := &m.sources[i]
		switch {
		case !s.on:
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
			if err := s.pass(1); err != nil {
				return nil, nil, err
			}
		}
		if s.on && (limit == nil || m.before(s.head, *limit)) {
			limit = &s.head
		}
	}
	return best, limit, nil
}

// before reports whether the walk meets a first.
func (m *Merge) before(a, b format.Point) bool {
	if a.Ordinal != b.Ordinal { // which spares numbers a call to compare their empty texts
		return a.Ordinal < b.Ordinal != m.backward
	}
	if m.backward {
		return b.Text < a.Text
	}
	return a.Text < b.Text
}

// compare is negative if the walk meets a first, and positive if b.
func (m *Merge) compare(a, b *format.Point) int {
	side := cmp.Compare(a.Ordinal, b.Ordinal)
	if side == 0 {
		side = strings.Compare(a.Text, b.Text)
	}
	if m.backward {
		return -side
	}
	return side
}
