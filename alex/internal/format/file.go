package format

import (
	"fmt"
	"io"
	"io/fs"
	"math"
	"sync"
	"sync/atomic"
)

// A Source is an open file.
type Source interface {
	io.ReaderAt
	io.Closer
}

var errClosed = fmt.Errorf("alex: %w", fs.ErrClosed)

// A File answers queries from a saved map in place. It is safe for concurrent use. Its
// header, footer and trailer were verified by Open and do not change.
type File struct {
	schema  *Schema // as stored
	order   keyOrder
	source  Source
	size    uint64
	header  header
	trailer trailer
	footer  columns // each segment's first fence and descriptor
	cache   pageCache
	cursors sync.Pool // of *cursor
	queries sync.Pool // of *Query
	closed  atomic.Bool
}

// Open reads the header and the footer of a file of the given size. If it
// succeeds, the File owns source.
func (s *Schema) Open(source Source, size int64) (f *File, err error) {
	f = &File{order: s.order, source: source, size: uint64(size)}
	f.header, err = readHeader(&input{source: io.NewSectionReader(source, 0, size)})
	if err != nil {
		return nil, err
	}
	f.schema, err = s.Stored(f.header.tags)
	if err != nil {
		return nil, err
	}
	if err := f.readFooter(); err != nil {
		return nil, err
	}
	if f.trailer.entries > math.MaxInt {
		return nil, fmt.Errorf("%w: the file's %d entries overflow this machine's int", ErrType, f.trailer.entries)
	}
	if !s.order.isString() {
		f.cache = newPageCache(&f.footer.values)
	}
	return f, nil
}

// readFooter reads and verifies the trailer and the footer.
func (f *File) readFooter() error {
	var buffer []byte
	trailerOffset := f.size - trailerSize // the header is no shorter than a trailer
	data, err := f.read(&buffer, trailerOffset, trailerSize)
	if err != nil {
		return err
	}
	f.trailer, err = parseTrailer(data, trailerOffset, f.header)
	if err != nil {
		return err
	}
	at := ref{f.trailer.footerOffset, trailerOffset - f.trailer.footerOffset, f.trailer.footerChecksum}
	footer, err := f.readFrame(&buffer, footerFrame, at)
	if err != nil {
		return err
	}
	if footer.count > len(footer.payload)/descriptorSize {
		return corruptf("the footer is too short for %d segments", footer.count)
	}
	if err := f.footer.parse(footer, f.order.fences().width, descriptorSize); err != nil {
		return atOffset(err, at.offset)
	}
	for segment := range footer.count {
		if !f.validDescriptor(segment) {
			return corruptf("the descriptor of segment %d is impossible", segment)
		}
	}
	return nil
}

func (f *File) descriptor(segment int) descriptor {
	return parseDescriptor(f.footer.values.item(segment))
}

// validDescriptor reports whether a segment's descriptor is within the format's limits and
// consistent. Lookups index by its fields without checking them again.
func (f *File) validDescriptor(segment int) bool {
	d := f.descriptor(segment)
	if d.blocks < 1 || d.blocks > maxSegmentBlocks || d.model.maxError > maxModelError {
		return false
	}
	if f.order.isString() {
		return d.sharedPrefix <= uint64(len(f.footer.keys.cells[segment]))
	}
	return d.pagesSize == uint64(d.numericPages()*frameOverhead+d.blocks*(ordinalSize+refSize))
}

// read returns a range of the file, in a buffer that it grows as needed.
func (f *File) read(buffer *[]byte, offset, size uint64) ([]byte, error) {
	if offset > f.size || size > f.size-offset || size > math.MaxInt {
		return nil, corruptf("%d bytes at byte %d are out of reach", size, offset)
	}
	if uint64(cap(*buffer)) < size {
		*buffer = make([]byte, max(size, 2*blockBytes)) // room for any usual block, so that it grows once
	}
	data := (*buffer)[:size]
	if n, err := f.source.ReadAt(data, int64(offset)); n < len(data) {
		return nil, readFailure(err, offset+uint64(n))
	}
	return data, nil
}

// readFrame reads the frame that at refers to. Its checksum must hold, and equal the
// ref's.
func (f *File) readFrame(buffer *[]byte, k frameKind, at ref) (frame, error) {
	data, err := f.read(buffer, at.offset, at.size)
	if err != nil {
		return frame{}, err
	}
	got, err := parseFrame(data, k, at.offset, 0)
	if err == nil && got.checksum != at.checksum {
		return frame{}, atOffset(corruptf("a frame belongs to another file"), at.offset)
	}
	return got, err
}

// Len returns the number of entries.
func (f *File) Len() int { return int(f.trailer.entries) }

// Schema returns the schema under which the file was written.
func (f *File) Schema() *Schema { return f.schema }

// Get decodes the value of key into the Value of a coder, and reports whether there is one.
func (f *File) Get(key Point, into *Coder) (bool, error) {
	c := f.cursor()
	defer c.release()
	found, err := c.seek(key.view())
	return c.decodeFound(found, err, into)
}

// Verify reads and decodes the whole file, as a load would, and checks that it
// is still the file that was opened.
func (f *File) Verify() error {
	if f.closed.Load() {
		return errClosed
	}
	s := f.schema
	batch := max(blockBytes/s.entrySize(), 1)
	keys, values := newArray(s.keyType, batch), newArray(s.valueType, batch)
	// Reading beyond f.size finds bytes that were appended since Open.
	r := s.NewReader(io.NewSectionReader(f.source, 0, math.MaxInt64))
	for {
		if _, err := r.next(keys, values); err != nil {
			break
		}
	}
	if r.Err() == nil && r.trailer != f.trailer {
		return corruptf("the file was overwritten while open")
	}
	return r.Err()
}

// CheckValues returns [ErrType] if the value type cannot read one of the file's values.
// Call it before recording that type as the file's for good. It reads the whole file if
// [Schema.MayRefuseValues], and otherwise nothing.
func (f *File) CheckValues() error {
	if !f.schema.MayRefuseValues() {
		return nil
	}
	return f.Verify()
}

// Close closes the source. Later calls, apart from Len, fail with [fs.ErrClosed].
func (f *File) Close() error {
	if f.closed.Swap(true) {
		return errClosed
	}
	return f.source.Close()
}
