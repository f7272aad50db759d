package format

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
)

// A Reader streams the entries of a file, and checks every byte of it. It feeds the blocks
// to an indexBuilder, as the Writer did, and requires the index, the footer and the
// trailer to equal what that produces. So they are checked for meaning as well as for
// damage.
type Reader struct {
	schema       *Schema // as stored, once the header is read
	in           input
	index        indexBuilder
	expected     output     // what index says must come next
	keys, values typedSlice // the caller's slices, during Next

	block       columns
	blockOffset uint64
	delivered   int // how many entries of block Next has returned

	trailer trailer // set once the end is reached
	err     error
}

// NewReader returns a Reader of r. It reads nothing yet.
func (s *Schema) NewReader(r io.Reader) *Reader {
	return &Reader{schema: s, in: input{source: r}, index: indexBuilder{order: s.order}}
}

// BytesRead returns how many bytes r has drawn from its source.
func (r *Reader) BytesRead() int64 { return int64(r.in.offset + r.in.buffered()) }

// Next fills keys and values, a []K and a []V of one length, with the next entries
// in strictly ascending order. It returns [io.EOF] itself, perhaps with the last
// entries, once the whole file has proved sound; until then no entry should be
// trusted. An error is final.
func (r *Reader) Next(keys, values any) (n int, err error) {
	return r.next(r.keys.borrow(keys, r.schema.keyType), r.values.borrow(values, r.schema.valueType))
}

// next fills two arrays of one length with the next entries, and returns how many it read.
func (r *Reader) next(keys, values array) (n int, err error) {
	if r.err == nil && r.in.offset == 0 {
		r.err = r.readHeader()
	}
	for r.err == nil && n < keys.len {
		count := min(keys.len-n, r.block.keys.count-r.delivered)
		if count == 0 {
			r.err = r.readFrame()
			continue
		}
		if err := r.schema.decode(keys.slice(n, count), values.slice(n, count), &r.block, r.delivered); err != nil {
			r.err = atOffset(err, r.blockOffset)
			break
		}
		r.delivered += count
		n += count
	}
	return n, r.err
}

// Err returns the error that stopped r, or nil if that was the end of a sound file.
func (r *Reader) Err() error {
	if r.err == io.EOF { //nolint:errorlint // an unmarshaler's error may wrap io.EOF
		return nil
	}
	return r.err
}

// readHeader reads the header, and switches r to the schema that the file was written
// under.
func (r *Reader) readHeader() (err error) {
	r.index.header, err = readHeader(&r.in)
	if err != nil {
		return err
	}
	stored, err := r.schema.Stored(r.index.header.tags)
	if err == nil {
		r.schema = stored
	}
	return err
}

// readFrame reads a block, or a segment's index, or the end of the file.
func (r *Reader) readFrame() error {
	head, err := r.in.peek(frameHeadSize)
	if err != nil {
		return err
	}
	switch k, blocks := frameKind(head[0]), len(r.index.fences); {
	case k == blockFrame && blocks < maxSegmentBlocks:
		return r.readBlock(frameCount(head), frameSize(head))
	case k == descriptorFrame && blocks > 0:
		return r.readIndex()
	case k == footerFrame && blocks == 0:
		return r.readEnd()
	default:
		return atOffset(corruptf("unexpected frame kind %#x", byte(k)), r.in.offset)
	}
}

// readBlock reads and verifies the next block, whose head claims this count and size.
func (r *Reader) readBlock(count uint32, size uint64) error {
	r.blockOffset, r.delivered = r.in.offset, 0
	if err := r.checkBlockSize(count, size); err != nil {
		return err
	}
	data, err := r.in.take(size)
	if err != nil {
		return err
	}
	f, err := parseFrame(data, blockFrame, r.blockOffset, 0)
	if err != nil {
		return err
	}
	if err := r.schema.parseBlock(&r.block, f); err != nil {
		return atOffset(err, r.blockOffset)
	}
	fence, ascending := r.index.nextFence(&r.block.keys)
	if !ascending {
		return atOffset(corruptf("keys are out of order"), r.blockOffset)
	}
	r.index.addBlock(fence, ref{r.blockOffset, size, f.checksum})
	return nil
}

// checkBlockSize compares the size that a large block claims with the sizes of its items.
// It buffers only as far as the items reach, so a damaged size cannot draw the rest of
// the file into memory before the checksum fails.
func (r *Reader) checkBlockSize(count uint32, size uint64) error {
	if size <= streamBuffer {
		return nil
	}
	wrongSize := atOffset(corruptf("a block has the wrong size"), r.blockOffset)
	if size >= math.MaxInt || count > maxBlockEntries {
		return wrongSize
	}
	end, payloadEnd := uint64(frameHeadSize), size-checksumSize
	for _, width := range []int{r.schema.keys.width(), r.schema.values.width()} {
		if width != variableWidth {
			end += uint64(count) * uint64(width)
			continue
		}
		for range count {
			if end >= payloadEnd {
				return wrongSize
			}
			data, err := r.in.peek(min(end+binary.MaxVarintLen64, payloadEnd))
			if err != nil {
				return err
			}
			mark, n := binary.Uvarint(data[end:])
			if n <= 0 || mark > payloadEnd {
				return wrongSize
			}
			end += uint64(n) + max(mark, 1) - 1 // a mark is the length plus one, or 0 for nil
		}
	}
	if end != payloadEnd {
		return wrongSize
	}
	return nil
}

// readIndex reads the descriptor and the pages that end a segment.
func (r *Reader) readIndex() error {
	b, err := r.in.peek(frameHeadSize + descriptorSize)
	if err != nil {
		return err
	}
	// The slope is the writer's choice. All else follows from the blocks.
	slope := parseDescriptor(b[frameHeadSize:]).model.slope
	r.expected.restart(r.in.offset)
	d := r.index.closeSegment(&r.expected, slope)
	if d.model.maxError > maxModelError {
		return atOffset(corruptf("a model misses by %d blocks", d.model.maxError), r.in.offset)
	}
	return r.expect("block index")
}

// readEnd reads the footer and the trailer. It returns io.EOF if they are right and
// nothing follows.
func (r *Reader) readEnd() error {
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
func (r *Reader) expect(what string) error {
	got, err := r.in.take(uint64(len(r.expected.data)))
	if err != nil {
		return err
	}
	if !bytes.Equal(got, r.expected.data) {
		return atOffset(corruptf("the %s does not match the blocks", what), r.expected.start)
	}
	return nil
}
