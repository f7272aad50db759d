// Package bloom is the Bloom filter of a store's table, which rules out most absent keys
// with one cache line. A [Writer] writes one, and a [Filter] probes it in place.
// docs/store-format.md specifies the bytes.
//
//	filter = line* part* tail
//
// The keys are cut, in order, into parts, each with lines of its own. So a filter
// for any number of keys is written in one pass, within the second-level cache.
// Every line has its own checksum, so a probe need read nothing else.
package bloom

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"github.com/cespare/xxhash/v2"

	"github.com/alexmap/alexmap/alex/internal/format"
)

const (
	lineSize  = 64           // a cache line
	lineBytes = lineSize - 4 // before the checksum
	tailSize  = 8 + 4 + 4 + 4
	maxProbes = 16 // more would fill a line faster than they rule keys out

	// MaxBits is the most bits a key that are of any use.
	MaxBits = 64
)

var (
	little     = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

type line = [lineSize]byte

// Hash returns the hash of a key of the given kind.
func Hash(key format.Point, text bool) uint64 {
	if text {
		return xxhash.Sum64String(key.Text)
	}
	return hashOrdinal(key.Ordinal)
}

// hashOrdinal is XXH64 of eight little-endian bytes. Spelling out that one length
// saves a compaction a call and a trip through memory for every key.
func hashOrdinal(ordinal uint64) uint64 {
	const p1, p2, p3, p4, p5 = 0x9E3779B185EBCA87, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9, 0x85EBCA77C2B2AE63, 0x27D4EB2F165667C5
	h := ordinal * p2
	h = (h<<31|h>>33)*p1 ^ (p5 + 8)
	h = (h<<27|h>>37)*p1 + p4
	h = (h ^ h>>33) * p2
	h = (h ^ h>>29) * p3
	return h ^ h>>32
}

// lineOf picks one of a part's lines.
func lineOf(hash uint64, lines uint32) uint64 { return hash >> 32 * uint64(lines) >> 32 }

// nextBit returns the next state of a key's probe sequence, and its bit in the line.
func nextBit(state uint64) (next, bit uint64) {
	next = state * 0x9E3779B97F4A7C15
	return next, next >> 32 * (8 * lineBytes) >> 32
}

// holds reports whether a line has all of a key's bits. It has no branch on them, so one
// probe's wait for memory can overlap the next's.
func holds(l *line, hash uint64, probes int) bool {
	all := byte(1)
	for range probes {
		var bit uint64
		hash, bit = nextBit(hash)
		all &= l[bit/8%lineSize] >> (bit % 8)
	}
	return all != 0
}

func lineChecksum(l *line, number uint64, salt uint32) uint32 {
	return crc32.Checksum(l[:lineBytes], castagnoli) ^ uint32(number) ^ salt
}

func corruptf(message string, args ...any) error {
	return fmt.Errorf("%w: the filter %s", format.ErrCorrupt, fmt.Sprintf(message, args...))
}
