// Package shadow keeps a learned table's rows in an ordinary table of the same database, which
// SQLite calls a shadow table. That holds a log of blocks of writes, and a [Head] that names a
// version of the log. docs/sql-format.md specifies both.
//
// Start at [Table]: Head and ReadAll read a version, as a [Log], and Append and Compact store a new
// one from a [Block]. migrate.go and sweep.go bring tables of format 1 into the database.
package shadow

import (
	"encoding/binary"
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// ID is a table's identity, whatever it is named.
type ID = [16]byte

// Head names a version of a table. Each block's tag is a hash of it and of the
// tag before, so equal heads have equal rows, in any copy of the database.
type Head struct {
	ID          ID
	First, Last int64  // the numbers of its blocks
	Seed, Tag   uint64 // the tags before the first block, and of the last
	Rows        int64
	Bytes       int64 // of the blocks
	Sequence    int64 // the greatest id ever inserted, under AUTOINCREMENT
}

// InFolder reports whether the table is of format 1. Its Tag is then the folder's fingerprint.
func (h *Head) InFolder() bool { return h.First == 0 }

// Follows reports whether h may have come from an earlier head by appending blocks, with no
// compaction between.
func (h *Head) Follows(earlier *Head) bool {
	return h.ID == earlier.ID && h.First == earlier.First && h.Seed == earlier.Seed && h.Last > earlier.Last
}

// emptyHead returns the head of a new table.
func emptyHead(id ID) Head {
	seed := xxhash.Sum64(id[:])
	return Head{ID: id, First: 1, Seed: seed, Tag: seed}
}

const (
	magic          = "learned"
	version        = 2
	tagSize        = 8
	maxBlockNumber = 1 << 62 // far beyond any real log, and far from overflow
	headSize       = len(magic) + 1 + len(ID{}) + 7*8 + tagSize
)

var byteOrder = binary.LittleEndian

// appendTo adds the stored form of the head to b.
func (h *Head) appendTo(b []byte) []byte {
	start := len(b)
	b = append(append(append(b, magic...), version), h.ID[:]...)
	for _, word := range [...]uint64{uint64(h.First), uint64(h.Last), h.Seed, h.Tag, uint64(h.Rows), uint64(h.Bytes), uint64(h.Sequence)} {
		b = byteOrder.AppendUint64(b, word)
	}
	return byteOrder.AppendUint64(b, xxhash.Sum64(b[start:]))
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", alex.ErrCorrupt, fmt.Sprintf(format, args...))
}

// parseHead decodes and checks the stored form of a head.
func parseHead(b []byte) (h Head, _ error) {
	if len(b) <= len(magic) || string(b[:len(magic)]) != magic {
		return h, damaged("its head is missing")
	}
	sound := xxhash.Sum64(b[:len(b)-tagSize]) == byteOrder.Uint64(b[len(b)-tagSize:])
	switch found := b[len(magic)]; {
	case found > version && sound:
		return h, fmt.Errorf("%w: it is in format %d, and this release reads up to %d", alex.ErrVersion, found, version)
	case found > version:
		return h, fmt.Errorf("%w, or %w: its head fails its checksum, and claims format %d", alex.ErrCorrupt, alex.ErrVersion, found)
	case found < version || !sound || len(b) != headSize:
		return h, damaged("its head fails its checksum")
	}
	b = b[len(magic)+1:]
	b = b[copy(h.ID[:], b):]
	word := func(i int) uint64 { return byteOrder.Uint64(b[8*i:]) }
	h.First = int64(word(0))
	h.Last = int64(word(1))
	h.Seed = word(2)
	h.Tag = word(3)
	h.Rows = int64(word(4))
	h.Bytes = int64(word(5))
	h.Sequence = int64(word(6))
	if h.First < 1 || h.Last < h.First-1 || h.Last > maxBlockNumber || min(h.Rows, h.Bytes, h.Sequence) < 0 {
		return h, damaged("its head is out of range")
	}
	return h, nil
}

// chain returns the tag of block n, which has some writes and follows a block with the tag before.
func chain(before uint64, n int64, writes []byte) uint64 {
	var link [24]byte
	byteOrder.PutUint64(link[0:], before)
	byteOrder.PutUint64(link[8:], uint64(n))
	byteOrder.PutUint64(link[16:], xxhash.Sum64(writes))
	return xxhash.Sum64(link[:])
}

const (
	// A block is written once it has this many bytes: enough to spread the cost of an
	// SQL statement over thousands of rows, and little to hold in memory.
	blockSize = 64 << 10

	// MaxRecord is the length of the longest record. With the rest of its block, it is within SQLite's limit.
	MaxRecord = 1_000_000_000 - 2*blockSize
)

// Block collects writes. The zero Block is empty.
type Block struct {
	writes []byte
	id     int64 // of the last write, since each id is stored as a difference
}

// Add notes that a row is stored, or deleted if it is a record.Tombstone.
func (b *Block) Add(id int64, row *record.Row) {
	b.writes = binary.AppendVarint(b.writes, id-b.id)
	b.id = id
	if *row == record.Tombstone() {
		b.writes = append(b.writes, 0)
	} else {
		b.writes = row.AppendTo(binary.AppendUvarint(b.writes, uint64(row.Size())+1))
	}
}

// Empty reports whether the block has no writes.
func (b *Block) Empty() bool { return len(b.writes) == 0 }

// Full reports whether it is time to write the block.
func (b *Block) Full() bool { return len(b.writes) >= blockSize }

// Reset empties the block.
func (b *Block) Reset() {
	b.writes, b.id = b.writes[:0], 0
	if cap(b.writes) > 4*blockSize {
		b.writes = nil
	}
}

// eachWrite decodes the writes of a block, and passes each on. The record of a deletion is nil.
func eachWrite(writes []byte, each func(id int64, record []byte) error) error {
	for id := int64(0); len(writes) > 0; {
		step, n := binary.Varint(writes)
		length, m := binary.Uvarint(writes[max(n, 0):])
		if n <= 0 || m <= 0 || length > uint64(len(writes)-n-m)+1 {
			return damaged("a write is malformed")
		}
		var encoded []byte
		id, writes = id+step, writes[n+m:]
		if length > 0 {
			encoded, writes = writes[:length-1], writes[length-1:]
		}
		if err := each(id, encoded); err != nil {
			return err
		}
	}
	return nil
}
