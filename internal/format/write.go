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
	e := &writer[K, V]{schema: s, sink: w, segmenter: newSegmenter()}
	e.index = indexBuilder{order: s.order, header: e.out.header(s.tags())}
	for keys, values := range chunks {
		if err := e.add(keys, values); err != nil {
			return e.written, err
		}
	}
	err = e.finish()
	return e.written, err
}

type writer[K, V any] struct {
	schema[K, V]
	sink      io.Writer
	written   int64
	out       output
	index     indexBuilder
	segmenter segmenter

	// The open block.
	count                int
	keyBytes, valueBytes []byte
	keyColumn            column
}

func (w *writer[K, V]) add(keys []K, values []V) error {
	if w.keys.width() == variableWidth || w.values.width() == variableWidth {
		return w.addSingly(keys, values)
	}
	perBlock := max(blockBytes/(w.keys.width()+w.values.width()), 1)
	for len(keys) > 0 {
		n := min(len(keys), perBlock-w.count)
		if err := w.encode(keys[:n], values[:n]); err != nil {
			return err
		}
		keys, values = keys[n:], values[n:]
		if w.count == perBlock {
			if err := w.closeBlock(w.count, len(w.keyBytes), len(w.valueBytes)); err != nil {
				return err
			}
		}
	}
	return nil
}

// addSingly adds entries whose size is known only once they are encoded. One
// that overfills the block starts the next, so a huge entry ends up alone and
// lookups of its neighbors never read it.
func (w *writer[K, V]) addSingly(keys []K, values []V) error {
	for i := range keys {
		count, keyEnd, valueEnd := w.count, len(w.keyBytes), len(w.valueBytes)
		if err := w.encode(keys[i:i+1], values[i:i+1]); err != nil {
			return err
		}
		if count > 0 && len(w.keyBytes)+len(w.valueBytes) > blockBytes {
			if err := w.closeBlock(count, keyEnd, valueEnd); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *writer[K, V]) encode(keys []K, values []V) (err error) {
	if w.keyBytes, err = w.keys.encode(w.keyBytes, keys); err != nil {
		return err
	}
	w.valueBytes, err = w.values.encode(w.valueBytes, values)
	w.count += len(keys)
	return err
}

// closeBlock emits the first count open entries, whose columns end as given.
func (w *writer[K, V]) closeBlock(count, keyEnd, valueEnd int) error {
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

func (w *writer[K, V]) closeSegment() {
	w.index.closeSegment(&w.out, w.segmenter.slope(w.order, w.index.fences))
	w.segmenter = newSegmenter()
}

func (w *writer[K, V]) finish() error {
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

func (w *writer[K, V]) flush() error {
	n, err := w.sink.Write(w.out.data)
	w.written += int64(n)
	if err == nil && n < len(w.out.data) {
		err = io.ErrShortWrite
	}
	w.out.restart(w.out.offset())
	return err
}
