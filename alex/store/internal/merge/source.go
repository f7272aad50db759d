package merge

import (
	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
)

// A source walks one memtable or one chain, and jumps over its deleted ranges.
type source struct {
	iterator *Iterator
	valid    bool
	head     format.Point // the next key, if it is valid

	deleted   [3]spans.Set // the ranges of newer memtables, and last its own
	nextRange *spans.Span  // the next of those, or nil

	snapshot *memtable.Snapshot
	cursor   *memtable.Cursor // nil for a chain

	chain  stack.Chain
	at     int // in chain
	walker format.Walker
	run    format.Run // the rest of a block, from head on
}

// pickTable picks the table in which an iteration from a key begins.
func (s *source) pickTable(from *format.Point) {
	it := s.iterator
	if from == nil {
		if it.backward {
			s.at = len(s.chain) - 1
		}
		return
	}
	s.at = s.chain.Find(*from)
	switch {
	case s.at == len(s.chain) || from.Less(s.chain[s.at].Min):
		if it.backward {
			s.at--
		}
	case it.ReadAhead:
		s.chain[s.at].Map.Prefetch(*from, s.step())
	default:
		s.chain[s.at].Map.Prefetch(*from, 0)
	}
}

// step returns the direction, as a change of index.
func (s *source) step() int {
	if s.iterator.backward {
		return -1
	}
	return 1
}

// edges returns the keys at which the iteration enters and leaves the table.
func (s *source) edges() (near, far format.Point) {
	if s.iterator.backward {
		return s.chain[s.at].Max, s.chain[s.at].Min
	}
	return s.chain[s.at].Min, s.chain[s.at].Max
}

// start moves to the first visible key from a key on, or from an end if from is nil.
func (s *source) start(from *format.Point) error {
	if s.cursor == nil {
		return s.enterTables(from)
	}
	s.cursor.Seek(s.snapshot, from, s.iterator.backward)
	s.loadWrite()
	if s.valid {
		return s.seekVisible(s.head)
	}
	return nil
}

// enterTables moves to the first visible key in this table or a later one.
func (s *source) enterTables(from *format.Point) error {
	for ; 0 <= s.at && s.at < len(s.chain); s.at, from = s.at+s.step(), nil {
		near, _ := s.edges()
		if from != nil && s.iterator.before(near, *from) {
			near = *from
		}
		s.deleted[2], s.run, s.valid = s.chain[s.at].Hidden, format.Run{}, false
		if err := s.seekVisible(near); s.valid || err != nil {
			return err
		}
	}
	s.valid = false
	return nil
}

// seekVisible moves to the first visible key at or beyond from, in this table or memtable.
func (s *source) seekVisible(from format.Point) error {
	for backward := s.iterator.backward; ; from = s.head {
		// Ranges are passed before anything is read. Going backward, a range is left at its
		// Lo, which it holds, so the seek must go beyond that key.
		s.findNextRange(from)
		beyond := false
		for !beyond && s.nextRange != nil && s.nextRange.Has(from) {
			s.iterator.Skipped += jumpCost
			if backward {
				from, beyond = s.nextRange.Lo, true
			} else {
				from = s.nextRange.Hi
				s.findNextRange(from)
			}
		}
		if err := s.seekAny(from, beyond); err != nil || !s.valid {
			return err
		}
		if !beyond && !s.reachedRange() {
			return nil
		}
	}
}

// findNextRange finds the nearest range that holds key or lies ahead of it.
func (s *source) findNextRange(key format.Point) {
	s.nextRange = nil
	for _, ranges := range s.deleted {
		switch {
		case ranges.Empty():
		case s.iterator.backward:
			if span := ranges.Floor(key); span != nil && (s.nextRange == nil || s.nextRange.Hi.Less(span.Hi)) {
				s.nextRange = span
			}
		default:
			if span := ranges.Ceil(key); span != nil && (s.nextRange == nil || span.Lo.Less(s.nextRange.Lo)) {
				s.nextRange = span
			}
		}
	}
}

// reachedRange reports whether the head has reached the next deleted range.
func (s *source) reachedRange() bool {
	if s.nextRange == nil {
		return false
	}
	if s.iterator.backward {
		return s.head.Less(s.nextRange.Hi)
	}
	return !s.head.Less(s.nextRange.Lo)
}

// seekAny moves to the first key at or past from, visible or not. With beyond it passes from itself.
func (s *source) seekAny(from format.Point, beyond bool) (err error) {
	it := s.iterator
	switch {
	case s.valid && s.head == from:
	case s.cursor != nil:
		s.cursor.Seek(s.snapshot, &from, it.backward)
		s.loadWrite()
	default:
		err = s.seekInTable(from)
	}
	if err == nil && beyond && s.valid && s.head == from {
		err = s.advance(1)
	}
	return err
}

// seekInTable moves to the current table's first key at from or beyond it, visible or not.
func (s *source) seekInTable(from format.Point) error {
	it := s.iterator
	if _, far := s.edges(); it.before(far, from) {
		s.valid = false
		return nil
	}
	if n := s.countBefore(from); n < s.run.Len() {
		return s.advance(n)
	}
	s.walker.Close()
	s.run, s.valid = format.Run{}, false
	if err := s.walker.Seek(s.chain[s.at].Map, &from, it.backward); err != nil {
		return err
	}
	return s.advance(0)
}

// countBefore returns how many keys of the run the iteration meets before key.
func (s *source) countBefore(key format.Point) int {
	if s.run.Len() == 0 {
		return 0
	}
	below, found := s.run.Search(key)
	if !s.iterator.backward {
		return below
	}
	if found {
		below++
	}
	return s.run.Len() - below
}

// loadWrite takes the head from the memtable's cursor.
func (s *source) loadWrite() {
	write := s.cursor.Peek()
	s.valid = write != nil
	if s.valid {
		s.head = write.Key
	}
}

// advance moves on by n keys of the run, or by one write, visible or not.
func (s *source) advance(n int) (err error) {
	if s.cursor != nil {
		s.cursor.Next()
		s.loadWrite()
		return nil
	}
	backward := s.iterator.backward
	_, s.run = s.run.Cut(n, backward)
	if s.run.Len() == 0 {
		s.run, err = s.walker.Before(nil)
	}
	s.valid = s.run.Len() > 0
	if s.valid {
		s.head = s.keyAhead(0)
	}
	return err
}

// keyAhead returns the key of the run that the iteration meets after i others.
func (s *source) keyAhead(i int) format.Point {
	if s.iterator.backward {
		i = s.run.Len() - 1 - i
	}
	return s.run.Key(i)
}

// skip moves past n keys that take has given, to the next visible one.
func (s *source) skip(n int) error {
	err := s.advance(n)
	if err == nil && s.valid && s.reachedRange() {
		err = s.seekVisible(s.head)
	}
	if err != nil || s.valid || s.cursor != nil {
		return err
	}
	s.at += s.step()
	return s.enterTables(nil)
}

// take gives the keys from the head up to a limit, which may be nil, or the next deleted range.
func (s *source) take(b *Batch, limit *format.Point) {
	if s.cursor != nil {
		b.Write = s.cursor.Peek()
		b.Tombstones = b.Write.Deleted
		return
	}
	it, n := s.iterator, s.run.Len()
	switch {
	case limit == nil || n == 1:
	case !it.before(s.keyAhead(1), *limit): // as is common when tables are alike in size
		n = 1
	default:
		n = s.countBefore(*limit)
	}
	switch {
	case s.nextRange == nil || n == 1:
	case it.backward:
		below, _ := s.run.Search(s.nextRange.Hi)
		n = min(n, s.run.Len()-below)
	default:
		n = min(n, s.countBefore(s.nextRange.Lo))
	}
	b.Run, _ = s.run.Cut(n, it.backward)
	b.Write, b.Tombstones = nil, s.chain[s.at].Tombstones
}
