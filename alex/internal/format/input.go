package format

import (
	"errors"
	"fmt"
	"io"
	"math"
)

const (
	// minInputBuffer holds a usual header, which is all that Open streams.
	minInputBuffer = 1 << 10
	// streamBuffer makes system calls rare, yet stays in the second-level cache.
	streamBuffer = 256 << 10
	// maxEmptyReads is how often a source may return neither bytes nor an error.
	maxEmptyReads = 100
)

// An input buffers a stream of unknown size. Its buffer grows only once the
// stream has filled it, so a false length cannot cause a large allocation.
type input struct {
	source io.Reader
	buffer []byte
	next   int    // the first byte of buffer not yet taken
	offset uint64 // of that byte in the stream
	err    error  // from source, held until the buffer runs out
}

func (in *input) buffered() uint64 { return uint64(len(in.buffer) - in.next) }

// peek returns the next n bytes. They are valid until the next call on in.
func (in *input) peek(n uint64) ([]byte, error) {
	if !in.fill(n) {
		return nil, readFailure(in.err, in.offset+in.buffered())
	}
	return in.buffer[in.next:][:n], nil
}

// take consumes and returns the next n bytes. They are valid until the next call on in.
func (in *input) take(n uint64) ([]byte, error) {
	b, err := in.peek(n)
	in.next += len(b)
	in.offset += uint64(len(b))
	return b, err
}

// expectEnd checks that the stream has no more bytes.
func (in *input) expectEnd() error {
	if in.fill(1) {
		return atOffset(corruptf("bytes follow the trailer"), in.offset)
	}
	if errors.Is(in.err, io.EOF) {
		return nil
	}
	return readFailure(in.err, in.offset)
}

// fill reports whether it could buffer n bytes. If not, in.err says why.
func (in *input) fill(n uint64) bool {
	for emptyReads := 0; in.buffered() < n; {
		if in.err != nil {
			return false
		}
		if len(in.buffer) == cap(in.buffer) {
			in.makeRoom(n)
		}
		var got int
		got, in.err = in.source.Read(in.buffer[len(in.buffer):cap(in.buffer)])
		in.buffer = in.buffer[:len(in.buffer)+got]
		if got > 0 {
			emptyReads = 0
			continue
		}
		emptyReads++
		if emptyReads == maxEmptyReads && in.err == nil {
			in.err = io.ErrNoProgress
		}
	}
	return true
}

// makeRoom frees space in a full buffer. It moves the unread bytes to the front, and
// doubles the buffer if that is smaller than n or than streamBuffer.
func (in *input) makeRoom(n uint64) {
	pending, size := in.buffer[in.next:], uint64(cap(in.buffer))
	// Double, since growing to exactly n would allocate for each of a series of ever larger entries.
	if size < min(max(n, streamBuffer), math.MaxInt) {
		in.buffer = make([]byte, 0, min(max(2*size, minInputBuffer), math.MaxInt))
	}
	in.buffer, in.next = append(in.buffer[:0], pending...), 0
}

// readFailure turns an early end into ErrCorrupt, and passes other errors on.
func readFailure(err error, offset uint64) error {
	switch cut := corruptf("the file is cut short"); {
	case errors.Is(err, io.ErrUnexpectedEOF): // from a source such as gzip or HTTP
		return atOffset(fmt.Errorf("%w: %w", cut, err), offset)
	case errors.Is(err, io.EOF):
		return atOffset(cut, offset)
	}
	return fmt.Errorf("alex: %w", err)
}
