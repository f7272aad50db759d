package format

import (
	"errors"
	"io"
)

var errUnsorted = errors.New("alex: keys to write are not strictly ascending")

// A Writer writes a file from entries that come in strictly ascending order. The
// bytes depend on the entries alone, not on how they are divided among calls.
type Writer struct {
	schema       *Schema
	sink         io.Writer
	written      int64
	out          output
	index        indexBuilder
	segmenter    segmenter
	upgrader     *Coder     // made by the first upgradeRun
	perBlock     int        // entries in a full block, if they have a fixed size; otherwise 0
	keys, values typedSlice // the caller's slices, during AddEntries

	// The open block.
	count                int
	keyBytes, valueBytes []byte
	keyEnd, valueEnd     int    // their lengths before the latest entries
	keyColumn            column // a view of keyBytes, in closeBlock
}

// NewWriter returns a Writer to sink. It writes nothing yet.
func (s *Schema) NewWriter(sink io.Writer) *Writer {
	w := &Writer{schema: s, sink: sink, segmenter: newSegmenter()}
	w.index = indexBuilder{order: s.order, header: w.out.header(s.tags, uint32(s.Version()))}
	if !s.order.isString() && s.values.width() != variableWidth {
		w.perBlock = max(blockBytes/(s.order.width+s.values.width()), 1)
	}
	return w
}

// Written returns how many bytes the sink has taken.
func (w *Writer) Written() int64 { return w.written }

// room returns how many entries may be added before closeBlockIfFull must be called. It is
// 1 if entries vary in size.
func (w *Writer) room() int { return max(w.perBlock-w.count, 1) }

// closeBlockIfFull writes the open block if it is full. If the last entry made it too
// large, that entry is held back to start the next block. So a huge entry gets a block of
// its own, and lookups of its neighbors never read it.
func (w *Writer) closeBlockIfFull() (err error) {
	switch {
	case w.count == w.perBlock:
		err = w.closeBlock(w.count, len(w.keyBytes), len(w.valueBytes))
	case w.count > 1 && len(w.keyBytes)+len(w.valueBytes) > blockBytes:
		err = w.closeBlock(w.count-1, w.keyEnd, w.valueEnd)
	}
	w.keyEnd, w.valueEnd = len(w.keyBytes), len(w.valueBytes)
	return err
}

// AddEntries adds the first count entries of a []K and a []V.
func (w *Writer) AddEntries(keySlice, valueSlice any, count int) error {
	keys, values := w.keys.borrow(keySlice, w.schema.keyType), w.values.borrow(valueSlice, w.schema.valueType)
	for from := 0; from < count; {
		n := min(count-from, w.room())
		if err := w.encode(keys.slice(from, n), values.slice(from, n)); err != nil {
			return err
		}
		if err := w.closeBlockIfFull(); err != nil {
			return err
		}
		from += n
	}
	return nil
}

// Add adds an entry whose value is already encoded.
func (w *Writer) Add(key Point, item []byte) error {
	w.keyBytes = w.schema.order.appendKey(w.keyBytes, key)
	w.valueBytes = append(w.valueBytes, item...)
	w.count++
	return w.closeBlockIfFull()
}

// AddRun adds entries of another file. It copies their bytes, unless that file was written
// with an older definition of the value type.
func (w *Writer) AddRun(run Run) error {
	if run.Len() > 0 && !w.schema.sameItems(run.schema) {
		return w.upgradeRun(run)
	}
	for from := run.from; from < run.to; {
		to := min(run.to, from+w.room())
		w.keyBytes = run.block.keys.appendItems(w.keyBytes, from, to)
		w.valueBytes = run.block.values.appendItems(w.valueBytes, from, to)
		w.count += to - from
		from = to
		if err := w.closeBlockIfFull(); err != nil {
			return err
		}
	}
	return nil
}

// upgradeRun adds a run's entries, converting each value to the encoding of w's schema.
func (w *Writer) upgradeRun(run Run) (err error) {
	if w.upgrader == nil {
		w.upgrader = w.schema.NewCoder()
	}
	for i := run.from; i < run.to; i++ {
		w.valueBytes, err = w.upgrader.upgrade(w.valueBytes, &run.block.values, i, run.schema)
		if err != nil {
			return err
		}
		w.keyBytes = run.block.keys.appendItems(w.keyBytes, i, i+1)
		w.count++
		if err := w.closeBlockIfFull(); err != nil {
			return err
		}
	}
	return nil
}

// encode appends entries to the open block.
func (w *Writer) encode(keys, values array) (err error) {
	w.keyBytes, err = w.schema.keys.encode(w.keyBytes, keys)
	if err != nil {
		return err
	}
	w.valueBytes, err = w.schema.values.encode(w.valueBytes, values)
	w.count += keys.len
	return err
}

// closeBlock writes the first count open entries as a block. They end at keyEnd and
// valueEnd in their columns. Any others stay open.
func (w *Writer) closeBlock(count, keyEnd, valueEnd int) error {
	keys, values := w.keyBytes[:keyEnd], w.valueBytes[:valueEnd]
	w.schema.order.canonicalize(keys)
	if _, err := w.keyColumn.parse(keys, count, w.schema.order.width); err != nil {
		return err
	}
	fence, ascending := w.index.nextFence(&w.keyColumn)
	if !ascending {
		return errUnsorted
	}
	if len(w.index.fences) > 0 && !w.segmenter.tryAdd(w.schema.order, w.index.fences, fence) {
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

// closeSegment writes the index of the open segment, and starts another.
func (w *Writer) closeSegment() {
	w.index.closeSegment(&w.out, w.segmenter.slope(w.schema.order, w.index.fences))
	w.segmenter = newSegmenter()
}

// Finish writes the rest of the file.
func (w *Writer) Finish() error {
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

// flush hands the buffered bytes to the sink.
func (w *Writer) flush() error {
	n, err := w.sink.Write(w.out.data)
	w.written += int64(n)
	if err == nil && n < len(w.out.data) {
		err = io.ErrShortWrite
	}
	w.out.restart(w.out.offset())
	return err
}
