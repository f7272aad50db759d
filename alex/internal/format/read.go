package format

import (
	"bytes"
	"io"
	"math"
)

// A Reader streams the entries of a file, and checks every byte of it.
type Reader[K, V any] struct {
	schema[K, V]
	in       input
	index    indexBuilder
	expected output

	block       table
	blockOffset uint64
	delivered   int // entries of block

	trailer trailer // set once the end is reached
	err     error
}

// NewReader returns a Reader of r. It reads nothing yet, and fails only for an
// unsupported K or V.
func NewReader[K, V any](r io.Reader) (*Reader[K, V], error) {
	s, err := newSchema[K, V]()
	if err != nil {
		return nil, err
	}
	return s.reader(r), nil
}

func (s schema[K, V]) reader(r io.Reader) *Reader[K, V] {
	return &Reader[K, V]{schema: s, in: input{source: r}, index: indexBuilder{order: s.order}}
}

// BytesRead returns how many bytes r has drawn from its source.
func (r *Reader[K, V]) BytesRead() int64 { return int64(r.in.offset + r.in.buffered()) }

// Next fills keys and values, which are equally long, with the next entries in
// strictly ascending order. It returns [io.EOF] itself, perhaps with the last
// entries, once the whole file has proved sound; until then no entry should be
// trusted. An error is final.
func (r *Reader[K, V]) Next(keys []K, values []V) (n int, err error) {
	if r.err == nil && r.in.offset == 0 {
		r.err = r.readHeader()
	}
	for r.err == nil && n < len(keys) {
		count := min(len(keys)-n, r.block.keys.count-r.delivered)
		if count == 0 {
			r.err = r.readFrame()
			continue
		}
		if err := r.decode(keys[n:n+count], values[n:n+count], &r.block, r.delivered); err != nil {
			r.err = atOffset(err, r.blockOffset)
			break
		}
		r.delivered += count
		n += count
	}
	return n, r.err
}

// Err returns the error that stopped r, or nil if that was the end of a sound file.
func (r *Reader[K, V]) Err() error {
	if r.err == io.EOF { //nolint:errorlint // an unmarshaler's error may wrap io.EOF
		return nil
	}
	return r.err
}

func (r *Reader[K, V]) readHeader() (err error) {
	if r.index.header, err = readHeader(&r.in); err != nil {
		return err
	}
	return r.accept(r.index.header.tags)
}

// readFrame reads a block, or a segment's index, or the end of the file.
func (r *Reader[K, V]) readFrame() error {
	head, err := r.in.peek(frameHeadSize)
	if err != nil {
		return err
	}
	switch k, blocks := frameKind(head[0]), len(r.index.fences); {
	case k == blockFrame && blocks < maxSegmentBlocks:
		return r.readBlock(frameSize(head))
	case k == descriptorFrame && blocks > 0:
		return r.readIndex()
	case k == footerFrame && blocks == 0:
		return r.readEnd()
	default:
		return atOffset(corruptf("unexpected frame kind %#x", byte(k)), r.in.offset)
	}
}

func (r *Reader[K, V]) readBlock(size uint64) error {
	r.blockOffset, r.delivered = r.in.offset, 0
	if !r.plausibleBlock(size) {
		return atOffset(corruptf("a block has the wrong size"), r.blockOffset)
	}
	data, err := r.in.take(size)
	if err != nil {
		return err
	}
	f, err := parseFrame(data, blockFrame, r.blockOffset, 0)
	if err != nil {
		return err
	}
	if err := r.parseBlock(&r.block, f); err != nil {
		return atOffset(err, r.blockOffset)
	}
	fence, ascending := r.index.advance(&r.block.keys)
	if !ascending {
		return atOffset(corruptf("keys are out of order"), r.blockOffset)
	}
	r.index.addBlock(fence, ref{r.blockOffset, size, f.checksum})
	return nil
}

// plausibleBlock spares buffering the rest of the file for a damaged size,
// where the types or the machine rule that size out.
func (r *Reader[K, V]) plausibleBlock(size uint64) bool {
	if size >= math.MaxInt {
		return false
	}
	if r.keys.width() == variableWidth || r.values.width() == variableWidth {
		return true
	}
	return size <= frameOverhead+maxBlockEntries*uint64(r.keys.width()+r.values.width())
}

func (r *Reader[K, V]) readIndex() error {
	b, err := r.in.peek(frameHeadSize + descriptorSize)
	if err != nil {
		return err
	}
	// The slope is the writer's choice. All else follows from the blocks.
	slope := parseDescriptor(b[frameHeadSize:]).model.slope
	r.expected.restart(r.in.offset)
	if d := r.index.closeSegment(&r.expected, slope); d.model.maxError > maxModelError {
		return atOffset(corruptf("a model misses by %d blocks", d.model.maxError), r.in.offset)
	}
	return r.expect("block index")
}

func (r *Reader[K, V]) readEnd() error {
	r.expected.restart(r.in.offset)
	r.trailer = r.index.finish(&r.expected)
	if err := r.expect("footer"); err != nil {
		return err
	}
	if err := r.in.expectEnd(); err != nil {
		return err
	}
	return io.EOF
}

// expect consumes the next bytes, which must be r.expected.
func (r *Reader[K, V]) expect(what string) error {
	got, err := r.in.take(uint64(len(r.expected.data)))
	if err != nil {
		return err
	}
	if !bytes.Equal(got, r.expected.data) {
		return atOffset(corruptf("the %s does not match the blocks", what), r.expected.start)
	}
	return nil
}
