package engine

import (
	"io"
	"strings"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/merge"
)

// A Start says where an iteration begins, and how it goes.
type Start struct {
	FromKey  bool // it begins at the Coder's key, and otherwise at an end
	Backward bool
	Long     bool // it will likely take many entries
}

// An Iterator decodes the entries of a transaction into its Coder, a few at a time.
type Iterator struct {
	format.Decoder
	// Count is how many entries Next has put in the Coder's slices, in ascending
	// order. If it is 0, there is one in its Key and Value.
	Count int

	tx            *Tx
	changes       uint64 // of tx, when it was last sought
	merge         merge.Iterator
	backward      bool
	decoded, rest format.Run // the parts of the current batch that have been decoded, and that have not
	err           error
}

// Iterator returns an Iterator from the pool. Close it afterwards.
func (tx *Tx) Iterator() *Iterator {
	it := tx.store.iterators.Get().(*Iterator)
	it.tx = tx
	return it
}

// Close returns the Iterator to the pool.
func (it *Iterator) Close() {
	s := it.tx.store
	it.merge.Close()
	it.tx, it.decoded, it.rest, it.err = nil, format.Run{}, format.Run{}, nil
	s.iterators.Put(it)
}

// Err returns what ended the iteration early, if anything.
func (it *Iterator) Err() error { return it.err }

// Seek begins the iteration.
func (it *Iterator) Seek(start Start) {
	var from *format.Point
	if start.FromKey {
		key := it.Point()
		from = &key
	}
	it.merge.ReadAhead = start.Long
	if it.reset(start.Backward) {
		it.err = it.merge.Seek(&it.tx.view.Layers, from, start.Backward)
	}
}

// seekBeyond begins the iteration just past a key.
func (it *Iterator) seekBeyond(key format.Point, backward bool) {
	it.merge.ReadAhead = false
	if it.reset(backward) {
		it.err = it.merge.SeekBeyond(&it.tx.view.Layers, key, backward)
	}
}

// reset prepares for a seek, and reports whether the transaction can be read.
func (it *Iterator) reset(backward bool) (ok bool) {
	it.err = it.tx.applyPending()
	it.changes, it.backward, it.rest = it.tx.changes, backward, format.Run{}
	return it.err == nil
}

// Next decodes some entries, and reports whether there were any.
func (it *Iterator) Next() bool {
	if it.err == nil && it.tx.store.closed.Load() {
		it.err = errClosed
	}
	if it.err != nil {
		return false
	}
	if it.rest.Len() == 0 {
		var more bool
		more, it.err = it.merge.Next()
		if !more {
			return false
		}
		if write := it.merge.Write; write != nil {
			it.Count = 0
			it.err = it.DecodeEntry(write.Key, write.Value.Bytes())
			return it.err == nil
		}
		it.rest = it.merge.Run
	}
	it.decoded, it.rest = it.rest.Cut(it.Batch(), it.backward)
	it.Count = it.decoded.Len()
	it.err = it.Decode(it.decoded)
	return it.err == nil
}

// Outdated reports whether the transaction has written or ended since the iteration was sought.
func (it *Iterator) Outdated() bool { return it.changes != it.tx.changes }

// Resume seeks again, to just past entry i of the last that Next decoded.
func (it *Iterator) Resume(i int) {
	key := it.key(i)
	key.Text = strings.Clone(key.Text)
	it.seekBeyond(key, it.backward)
}

// key returns key i of those that Next last decoded.
func (it *Iterator) key(i int) format.Point {
	if it.Count == 0 {
		return it.merge.Write.Key
	}
	return it.decoded.Key(i)
}

// WriteTo writes every entry as one saved map.
func (tx *Tx) WriteTo(sink io.Writer) (int64, error) {
	if err := tx.applyPending(); err != nil {
		return 0, err
	}
	var m merge.Iterator
	defer m.Close()
	w, layers := tx.store.schema.NewWriter(sink), tx.view.Layers
	err := m.Seek(&layers, nil, false)
	for more := true; more && err == nil; {
		more, err = m.Next()
		switch {
		case err != nil:
		case !more:
			err = w.Finish()
		case m.Write != nil:
			err = w.Add(m.Write.Key, m.Write.Value.Bytes())
		default:
			err = w.AddRun(m.Run)
		}
	}
	return w.Written(), err
}
