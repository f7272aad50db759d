package engine

import (
	"io"
	"strings"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/merge"
)

// A Start is how a walk goes.
type Start struct {
	FromKey  bool // that of the Coder, and otherwise from an end
	Backward bool
	Long     bool // it will likely take many entries
}

// A Iterator decodes the entries of a transaction into its Coder, a few at a time.
type Iterator struct {
	format.Decoder
	// Count is how many entries Next has put in the Coder's slices, in ascending
	// order. If it is 0, there is one in its Key and Value.
	Count int

	tx            *Tx
	changes       uint64 // of tx, when it was last sought
	merge         merge.Iterator
	backward      bool
	decoded, rest format.Run // decoded, and not yet
	err           error
}

// Iterator lends a Walk until its Close.
func (tx *Tx) Iterator() *Iterator {
	w := tx.store.iterators.Get().(*Iterator)
	w.tx = tx
	return w
}

// Close ends the loan.
func (w *Iterator) Close() {
	s := w.tx.store
	w.merge.Close()
	w.tx, w.decoded, w.rest, w.err = nil, format.Run{}, format.Run{}, nil
	s.iterators.Put(w)
}

// Err returns what ended the walk early, if anything.
func (w *Iterator) Err() error { return w.err }

// Seek begins the walk.
func (w *Iterator) Seek(way Start) {
	var from *format.Point
	if way.FromKey {
		key := w.Point()
		from = &key
	}
	w.merge.ReadAhead = way.Long
	if w.reset(way.Backward) {
		w.err = w.merge.Seek(&w.tx.view.Layers, from, way.Backward)
	}
}

// seekBeyond begins the walk just past a key.
func (w *Iterator) seekBeyond(key format.Point, backward bool) {
	w.merge.ReadAhead = false
	if w.reset(backward) {
		w.err = w.merge.SeekBeyond(&w.tx.view.Layers, key, backward)
	}
}

func (w *Iterator) reset(backward bool) (ok bool) {
	w.err = w.tx.applyPending()
	w.changes, w.backward, w.rest = w.tx.changes, backward, format.Run{}
	return w.err == nil
}

// Next decodes some entries, and reports whether there were any.
func (w *Iterator) Next() bool {
	if w.err == nil && w.tx.store.closed.Load() {
		w.err = errClosed
	}
	if w.err != nil {
		return false
	}
	if w.rest.Len() == 0 {
		var more bool
		more, w.err = w.merge.Next()
		if !more {
			return false
		}
		if write := w.merge.Write; write != nil {
			w.Count, w.err = 0, w.DecodeEntry(write.Key, write.Value.Bytes())
			return w.err == nil
		}
		w.rest = w.merge.Run
	}
	w.decoded, w.rest = w.rest.Cut(w.Batch(), w.backward)
	w.Count, w.err = w.decoded.Len(), w.Decode(w.decoded)
	return w.err == nil
}

// Outdated reports whether the transaction has written or ended since the walk was sought.
func (w *Iterator) Outdated() bool { return w.changes != w.tx.changes }

// Resume seeks again, to just past entry i of the last that Next decoded.
func (w *Iterator) Resume(i int) {
	key := w.key(i)
	key.Text = strings.Clone(key.Text)
	w.seekBeyond(key, w.backward)
}

func (w *Iterator) key(i int) format.Point {
	if w.Count == 0 {
		return w.merge.Write.Key
	}
	return w.decoded.Key(i)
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
		switch more, err = m.Next(); {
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
