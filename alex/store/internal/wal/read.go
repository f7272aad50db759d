package wal

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
)

const (
	// sectorSize is the least that a disk writes or loses.
	sectorSize = 512
	// readBytes is how much of a log is read at once.
	readBytes = 64 << 10
)

// An Extent says where the sound records of a log lie.
type Extent struct {
	// Synced is where the records start that may never have reached the disk. A later
	// record vouches for all that lies before.
	Synced int64
	End    int64
}

// Read calls apply on each record in the first size bytes of a log, in order. A payload is
// valid only during its call. Read stops quietly at what a crash may leave after the last
// whole record, and fails on any other damage. It takes memory for one record at a time.
func Read(file io.ReaderAt, size int64, id uint64, apply func(Record) error) (Extent, error) {
	r := reader{id: id, size: size}
	r.input = bufio.NewReaderSize(io.NewSectionReader(file, 0, size), int(min(size, readBytes))+headSize)
	header, err := r.take(HeaderSize)
	if err != nil {
		return Extent{}, err
	}
	if !bytes.Equal(header, Header(id)) {
		return Extent{}, corruptf("the log's header is damaged, or belongs to another log")
	}
	extent := Extent{Synced: int64(HeaderSize), End: int64(HeaderSize)}
	for {
		record, flags, err := r.recordAt(extent.End)
		if errors.Is(err, errNoRecord) {
			return extent, checkTail(file, size, id, extent.End)
		}
		if err == nil {
			err = apply(record)
		}
		if err != nil {
			return Extent{}, err
		}
		if flags&unsyncedFlag == 0 {
			extent.Synced = extent.End
		}
		extent.End += headSize + int64(len(record.Payload))
	}
}

var errNoRecord = errors.New("no sound record starts here")

// A reader takes the records of a log one after another.
type reader struct {
	input  *bufio.Reader
	id     uint64
	size   int64
	buffer []byte
}

// take returns the next n bytes, or fewer at the end of the log. They are valid until the
// next call.
func (r *reader) take(n int) ([]byte, error) {
	r.buffer = slices.Grow(r.buffer[:0], n)[:n]
	n, err := io.ReadFull(r.input, r.buffer)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	return r.buffer[:n], err
}

// recordAt takes the next record, which lies at offset, or fails with errNoRecord.
func (r *reader) recordAt(offset int64) (record Record, flags byte, err error) {
	head, err := r.take(headSize)
	if err != nil {
		return record, 0, err
	}
	if !isHead(head, r.id, offset) {
		return record, 0, errNoRecord
	}
	size := little.Uint64(head[sizeAt:])
	if size > uint64(r.size-offset-headSize) || size > math.MaxInt {
		return record, 0, errNoRecord
	}
	record = Record{Len: little.Uint64(head[lenAt:]), Follows: int64(little.Uint64(head[followsAt:]))}
	flags = head[flagsAt]
	checksum := little.Uint32(head[payloadChecksumAt:])
	record.Payload, err = r.take(int(size))
	if err == nil && crc(record.Payload) != checksum {
		err = errNoRecord
	}
	return record, flags, err
}

// isHead reports whether data starts with a sound head for a record at offset.
func isHead(data []byte, id uint64, offset int64) bool {
	return len(data) >= headSize && little.Uint64(data) == mark(id, offset) &&
		crc(data[:headChecksumAt]) == little.Uint32(data[headChecksumAt:])
}

// checkTail fails if the bytes from end on are not what a crash leaves. A later record
// proves damage, unless it was never synced and a sector before it was lost: unsynced
// records reach the disk in any order.
func checkTail(file io.ReaderAt, size int64, id uint64, end int64) error {
	// Each read overlaps the next by a head, so that none is missed.
	buffer := make([]byte, min(size-end, readBytes+headSize))
	lostSector := false
	allZeros := true // in the current sector, from end on
	for start := end; start < size; start += readBytes {
		n, err := file.ReadAt(buffer[:min(int64(len(buffer)), size-start)], start)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		data := buffer[:n]
		for i, b := range data[:min(n, readBytes)] {
			offset := start + int64(i)
			// The first test spares nearly every offset the call.
			if b == byte(mark(id, offset)) && offset > end && isHead(data[i:], id, offset) {
				if lostSector && data[i+flagsAt]&unsyncedFlag != 0 {
					return nil
				}
				return corruptf("the log's record at byte %d is damaged, and is not the last", end)
			}
			allZeros = allZeros && b == 0
			if (offset+1)%sectorSize == 0 {
				lostSector = lostSector || allZeros
				allZeros = true
			}
		}
	}
	return nil
}
