// Package wal is a store's write-ahead log. A [Writer] appends each [Record], and [Read]
// replays them. docs/store-format.md specifies the bytes.
//
//	log = header record* zeros
//
// A record holds all the commits that shared one sync, and the next is written
// only after that sync. So a crash can tear the last record alone, and a bad
// record with another after it is damage.
package wal

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"github.com/alexmap/alexmap/alex/internal/format"
)

const (
	magic = "\x89ALEXL\r\n"
	// HeaderSize is the size of a log with no records.
	HeaderSize = len(magic) + 8

	// The offsets of the fields in the head of a record, which starts with its mark.
	sizeAt            = 8
	lenAt             = 16
	followsAt         = 24
	flagsAt           = 32
	payloadChecksumAt = 33
	headChecksumAt    = 37
	headSize          = 41

	// unsyncedFlag says that earlier records may not have been synced yet.
	unsyncedFlag = 1
)

var (
	little     = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

func crc(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

// A Record is one or more whole commits.
type Record struct {
	Len     uint64 // keys in the store after them
	Follows int64  // where the records of the log before this one end
	Payload []byte
}

// Header returns the content of a new log. Its id is to be unlike any other log's.
func Header(id uint64) []byte { return little.AppendUint64([]byte(magic), id) }

// mark returns the first word of the record at an offset. It tells a record from one that
// is out of place, and from a stored value that looks like one.
func mark(id uint64, offset int64) uint64 { return id ^ uint64(offset) }

func (r Record) appendHead(dst []byte, mark uint64, flags byte) []byte {
	start := len(dst)
	dst = little.AppendUint64(dst, mark)
	dst = little.AppendUint64(dst, uint64(len(r.Payload)))
	dst = little.AppendUint64(dst, r.Len)
	dst = little.AppendUint64(dst, uint64(r.Follows))
	dst = append(dst, flags)
	dst = little.AppendUint32(dst, crc(r.Payload))
	return little.AppendUint32(dst, crc(dst[start:]))
}

func corruptf(message string, args ...any) error {
	return fmt.Errorf("%w: %s", format.ErrCorrupt, fmt.Sprintf(message, args...))
}
