package wal

import "bytes"

// sectorSize is the least that a disk writes or loses.
const sectorSize = 512

// An Extent says where the sound records of a log lie.
type Extent struct {
	Last int64 // the start of the last, or End if there is none
	End  int64
}

// Read calls apply on each record of a log, in order. It stops quietly at what a
// crash may leave after the last whole record, and fails on any other damage.
func Read(data []byte, id uint64, apply func(Record) error) (Extent, error) {
	if !bytes.HasPrefix(data, Header(id)) {
		return Extent{}, corruptf("the log's header is damaged, or belongs to another log")
	}
	last, end := HeaderSize, HeaderSize
	for {
		record, ok := recordAt(data, id, end)
		if !ok {
			return Extent{int64(last), int64(end)}, checkTail(data, id, end)
		}
		if err := apply(record); err != nil {
			return Extent{}, err
		}
		last, end = end, end+headSize+len(record.Payload)
	}
}

func hasHeadAt(data []byte, id uint64, offset int) bool {
	head := data[offset:]
	return len(head) >= headSize && little.Uint64(head) == mark(id, int64(offset)) &&
		crc(head[:headChecksumAt]) == little.Uint32(head[headChecksumAt:])
}

func recordAt(data []byte, id uint64, offset int) (Record, bool) {
	if !hasHeadAt(data, id, offset) {
		return Record{}, false
	}
	head, rest := data[offset:], data[offset+headSize:]
	size := little.Uint64(head[sizeAt:])
	if size > uint64(len(rest)) || crc(rest[:size]) != little.Uint32(head[payloadChecksumAt:]) {
		return Record{}, false
	}
	return Record{little.Uint64(head[lenAt:]), int64(little.Uint64(head[followsAt:])), rest[:size]}, true
}

// checkTail fails if the bytes from end on are not what a crash leaves.
func checkTail(data []byte, id uint64, end int) error {
	for next := end + 1; next+headSize <= len(data); next++ {
		if !hasHeadAt(data, id, next) {
			continue
		}
		// Records that were never synced reach the disk in any order.
		if data[next+flagsAt]&unsyncedFlag != 0 && hasHole(data, end, next) {
			return nil
		}
		return corruptf("the log's record at byte %d is damaged, and is not the last", end)
	}
	return nil
}

// hasHole reports whether a sector that ends between from and to is still zero
// at its end, as one is whose last write was lost.
func hasHole(data []byte, from, to int) bool {
	var zeros [sectorSize]byte
	for end := from - from%sectorSize + sectorSize; end <= to; from, end = end, end+sectorSize {
		if bytes.Equal(data[from:end], zeros[:end-from]) {
			return true
		}
	}
	return false
}
