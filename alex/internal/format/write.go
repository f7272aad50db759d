package format

import (
	"errors"
	"io"
	"iter"
)

var errUnsorted = errors.New("alex: keys to write are not strictly ascending")

// Write writes a whole file to w, and returns how many bytes w took. Each chunk
// is a run of keys and their values; all keys must strictly ascend. The bytes
// depend on the entries alone, not on how they are divided into chunks.
//
// An unsupported K or V gives [ErrType] before anything is written.
func Write[K, V any](w io.Writer, chunks iter.Seq2[[]K, []V]) (int64, error) {
	s, err := newSchema[K, V]()
	if err != nil {
		return 0, err
	}
	e := s.writer(w)
	for keys, values := range chunks {
		if err := e.add(keys, values); err != nil {
			return e.written, err
		}
	}
	err = e.Finish()
	return e.written, err
}

// A Writer writes a file from entries that come in strictly ascending order.
type Writer[K, V any] struct {
	schema[K, V]
	sink      io.Writer
	written   int64
	out       output
	index     indexBuilder
	segmenter segmenter
	perBlock  int // entries, if they have a fixed size; otherwise 0

	// The open block.
	count                int
	keyBytes, valueBytes []byte
	keyEnd, valueEnd     int // of those, as last settled
	keyColumn            column
}

func (s schema[K, V]) writer(sink io.Writer) *Writer[K, V] {
	w := &Writer[K, V]{schema: s, sink: sink, segmenter: newSegmenter()}
	w.index = indexBuilder{order: s.order, header: w.out.header(s.tags())}
	if !s.order.isString() && s.values.width() != variableWidth {
		w.perBlock = max(blockBytes/(s.order.width+s.values.width()), 1)
	}
	return w
}

// room returns how many entries may be added before the next call of settle.
func (w *Writer[K, V]) room() int { return max(w.perBlock-w.count, 1) }

// settle closes the open block if it is full. An entry whose size was known only
// once it was encoded, and that overfills the block, starts the next. So a huge
// entry ends up alone, and lookups of its neighbors never read it.
func (w *Writer[K, V]) settle() (err error) {
	switch {
	case w.count == w.perBlock:
		err = w.closeBlock(w.count, len(w.keyBytes), len(w.valueBytes))
	case w.count > 1 && len(w.keyBytes)+len(w.valueBytes) > blockBytes:
		err = w.closeBlock(w.count-1, w.keyEnd, w.valueEnd)
	}
	w.keyEnd, w.valueEnd = len(w.keyBytes), len(w.valueBytes)
	return err
}

func (w *Writer[K, V]) add(keys []K, values []V) error {
	for len(keys) > 0 {
		n := min(len(keys), w.room())
		if err := w.encode(keys[:n], values[:n]); err != nil {
			return err
		}
		if err := w.settle(); err != nil {
			return err
		}
		keys, values = keys[n:], values[n:]
	}
	return nil
}

// Add adds an entry whose value is already encoded.
func (w *Writer[K, V]) Add(key Point, item []byte) error {
	w.keyBytes, w.valueBytes = w.order.appendKey(w.keyBytes, key), append(w.valueBytes, item...)
	w.count++
	return w.settle()
}

// AddRun adds entries of another file, without decoding them.
func (w *Writer[K, V]) AddRun(run Run) error {
	for from := run.from; from < run.to; {
		to := min(run.to, from+w.room())
		w.keyBytes = run.block.keys.appendItems(w.keyBytes, from, to)
		w.valueBytes = run.block.values.appendItems(w.valueBytes, from, to)
		w.count, from = w.count+to-from, to
		if err := w.settle(); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer[K, V]) encode(keys []K, values []V) (err error) {
	if w.keyBytes, err = w.keys.encode(w.keyBytes, keys); err != nil {
		return err
	}
	w.valueBytes, err = w.values.encode(w.valueBytes, values)
	w.count += len(keys)
	return err
}

// closeBlock emits the first count open entries, whose columns end as given.
func (w *Writer[K, V]) closeBlock(count, keyEnd, valueEnd int) error {
	keys, values := w.keyBytes[:keyEnd], w.valueBytes[:valueEnd]
	w.order.canonicalize(keys)
	if _, err := w.keyColumn.parse(keys, count, w.order.width); err != nil {
		return err
	}
	fence, ascending := w.index.advance(&w.keyColumn)
	if !ascending {
		return errUnsorted
	}
	if len(w.index.fences) > 0 && !w.segmenter.admit(w.order, w.index.fences, fence) {
		w.closeSegment()
	}
	w.index.addBlock(fence, w.out.frame(blockFrame, count, 0, keys, values))

	w.count -= count
	w.keyBytes = append(keys[:0], w.keyBytes[keyEnd:]...)
	w.valueBytes = append(values[:0], w.valueBytes[valueEnd:]...)
	if len(w.out.data) < streamBuffer {
		return nil
	}
	return w.flush()
}

func (w *Writer[K, V]) closeSegment() {
	w.index.closeSegment(&w.out, w.segmenter.slope(w.order, w.index.fences))
	w.segmenter = newSegmenter()
}

// Finish writes the rest of the file.
func (w *Writer[K, V]) Finish() error {
	if w.count > 0 {
		if err := w.closeBlock(w.count, len(w.keyBytes), len(w.valueBytes)); err != nil {
			return err
		}
	}
	if len(w.index.fences) > 0 {
		w.closeSegment()
	}
	w.index.finish(&w.out)
	return w.flush()
}

func (w *Writer[K, V]) flush() error {
	n, err := w.sink.Write(w.out.data)
	w.written += int64(n)
	if err == nil && n < len(w.out.data) {
		err = io.ErrShortWrite
	}
	w.out.restart(w.out.offset())
	return err
}
