// Package merge reads memtables and tables as one ordered map. Start at [Iterator], which
// serves scans, flushes and compactions alike. It keeps a source for each of its [Layers],
// lets the newest decide each key, and returns a [Batch] of neighboring entries at a time.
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

// Layers are what an Iterator reads, newest first. Either memtable may be empty.
type Layers struct {
	Memtables [2]memtable.Snapshot
	Chains    []stack.Chain
}

// A Batch is the next entries of an iteration: a part of a block of one table, or else one
// write of a memtable.
type Batch struct {
	Run        format.Run
	Write      *memtable.Entry
	Tombstones bool
}

// Len returns the number of keys, which is 0 at the end of an iteration.
func (b *Batch) Len() int {
	if b.Write != nil {
		return 1
	}
	return b.Run.Len()
}

// Key returns key i, in ascending order. Its text may be a view of the run.
func (b *Batch) Key(i int) format.Point {
	if b.Write != nil {
		return b.Write.Key
	}
	return b.Run.Key(i)
}

// Weight returns the weight of the entries.
func (b *Batch) Weight() int64 {
	if b.Write != nil {
		return b.Write.Key.Weight(len(b.Write.Value.Bytes()))
	}
	return b.Run.Weight()
}

// An Iterator merges layers in one direction. Every valid source stands on its next key that
// no range has deleted. The zero value is ready, and an Iterator may be used again.
type Iterator struct {
	// Batch is what Next found. It is valid until the next call.
	Batch
	// KeepTombstones makes batches of tombstones too, apart from those in deleted ranges.
	KeepTombstones bool
	// ReadAhead says that the iteration will likely read a second block.
	ReadAhead bool
	// Skipped counts the deleted keys that the iteration has passed, and jumpCost for each range.
	Skipped int

	backward bool
	sources  []source // newest first
	cursors  [2]memtable.Cursor
	taken    *source // the source of Batch, which it has not passed yet
}

// Seek starts an iteration from a key, that key included. A nil from is the least key, or
// backward the greatest. The layers must not change meanwhile. Call Close afterwards,
// also on an error.
func (it *Iterator) Seek(l *Layers, from *format.Point, backward bool) error {
	it.Close()
	it.backward, it.Skipped = backward, 0
	var newer [2]spans.Set
	for i := range l.Memtables {
		snapshot := &l.Memtables[i]
		if snapshot.Version > 0 {
			deleted := [3]spans.Set{newer[0], newer[1], snapshot.Holes}
			it.sources = append(it.sources, source{iterator: it, snapshot: snapshot, cursor: &it.cursors[i], deleted: deleted})
		}
		newer[i] = snapshot.Ranges
	}
	for _, chain := range l.Chains {
		it.sources = append(it.sources, source{iterator: it, chain: chain, deleted: [3]spans.Set{newer[0], newer[1]}})
		it.sources[len(it.sources)-1].pickTable(from) // its block loads while the others are searched
	}
	for i := range it.sources {
		if err := it.sources[i].start(from); err != nil {
			return err
		}
	}
	return nil
}

// SeekBeyond starts an iteration at the first key past the given one.
func (it *Iterator) SeekBeyond(l *Layers, key format.Point, backward bool) error {
	err := it.Seek(l, &key, backward)
	for i := 0; i < len(it.sources) && err == nil; i++ {
		if s := &it.sources[i]; s.valid && s.head == key {
			err = s.skip(1)
		}
	}
	return err
}

// Close gives back the buffers, and keeps no layer alive.
func (it *Iterator) Close() {
	for i := range it.sources {
		s := &it.sources[i]
		s.walker.Close()
		if s.cursor != nil {
			*s.cursor = memtable.Cursor{}
		}
	}
	clear(it.sources)
	it.sources, it.taken, it.Batch = it.sources[:0], nil, Batch{}
}

// Next finds the next Batch, and reports whether there is one.
func (it *Iterator) Next() (bool, error) {
	for {
		if s := it.taken; s != nil {
			it.taken = nil
			if err := s.skip(it.Len()); err != nil {
				return false, err
			}
		}
		s, limit, err := it.nearest()
		if s == nil {
			it.Batch = Batch{}
			return false, err
		}
		it.taken = s
		s.take(&it.Batch, limit)
		if !it.Tombstones || it.KeepTombstones {
			return true, nil
		}
		it.Skipped += it.Len()
	}
}

// nearest returns the newest source that has the next key, and the key at which
// another takes over. It moves the older sources past the next key.
func (it *Iterator) nearest() (best *source, limit *format.Point, err error) {
	for i := range it.sources {
		s := &it.sources[i]
		switch {
		case !s.valid:
			continue
		case best == nil:
			best = s
			continue
		}
		switch side := it.compare(&s.head, &best.head); {
		case side < 0:
			best, limit = s, &best.head
			continue
		case side == 0:
			if err := s.skip(1); err != nil {
				return nil, nil, err
			}
		}
		if s.valid && (limit == nil || it.before(s.head, *limit)) {
			limit = &s.head
		}
	}
	return best, limit, nil
}

// before reports whether the iteration meets a first.
func (it *Iterator) before(a, b format.Point) bool {
	if a.Ordinal != b.Ordinal { // which spares numbers a call to compare their empty texts
		return a.Ordinal < b.Ordinal != it.backward
	}
	if it.backward {
		return b.Text < a.Text
	}
	return a.Text < b.Text
}

// compare is negative if the iteration meets a first, and positive if b.
func (it *Iterator) compare(a, b *format.Point) int {
	side := cmp.Compare(a.Ordinal, b.Ordinal)
	if side == 0 {
		side = strings.Compare(a.Text, b.Text)
	}
	if it.backward {
		return -side
	}
	return side
}
