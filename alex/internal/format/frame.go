package format

import (
	"hash/crc32"
	"math"
)

// A frameKind is the first byte of a frame.
type frameKind byte

const (
	blockFrame      frameKind = 'B'
	descriptorFrame frameKind = 'D'
	pageFrame       frameKind = 'P'
	footerFrame     frameKind = 'F'
)

const (
	frameHeadSize = 1 + 4 + 8 // kind, count, payload size
	checksumSize  = 4
	frameOverhead = frameHeadSize + checksumSize
)

// Limits of the format. They bound what a reader must remember, and may never change.
const (
	maxBlockEntries  = 4096
	maxSegmentBlocks = 4096
	maxModelError    = 63
	pageBlocks       = 16 // in each page of a numeric segment but its last
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func crc(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

// seal returns the checksum of data that starts at offset in the file. Mixing in the
// offset detects data that was moved. The salt is the checksum of another part, and
// detects data from another file.
func seal(data []byte, offset uint64, salt uint32) uint32 {
	return crc(data) ^ uint32(offset) ^ uint32(offset>>32) ^ salt
}

// A frame is a parsed block, descriptor, page or footer whose checksum has been verified.
type frame struct {
	count    int
	payload  []byte
	checksum uint32
}

// A ref says where a frame is and what its checksum must be.
type ref struct {
	offset, size uint64
	checksum     uint32
}

// refSize is the size of an encoded ref.
const refSize = 8 + 8 + checksumSize

func (r ref) appendTo(dst []byte) []byte {
	dst = little.AppendUint64(dst, r.offset)
	dst = little.AppendUint64(dst, r.size)
	return little.AppendUint32(dst, r.checksum)
}

func parseRef(b []byte) ref {
	return ref{little.Uint64(b), little.Uint64(b[8:]), little.Uint32(b[16:])}
}

// An output collects bytes to be written. data[0] belongs at offset start in the file.
type output struct {
	start uint64
	data  []byte
}

func (o *output) offset() uint64 { return o.start + uint64(len(o.data)) }

// restart empties o, whose next byte will be at offset.
func (o *output) restart(offset uint64) { o.start, o.data = offset, o.data[:0] }

// frame appends a frame whose payload is the parts, joined.
func (o *output) frame(k frameKind, count int, salt uint32, parts ...[]byte) ref {
	offset, begin := o.offset(), len(o.data)
	var size uint64
	for _, part := range parts {
		size += uint64(len(part))
	}
	o.data = append(o.data, byte(k))
	o.data = little.AppendUint32(o.data, uint32(count))
	o.data = little.AppendUint64(o.data, size)
	for _, part := range parts {
		o.data = append(o.data, part...)
	}
	checksum := seal(o.data[begin:], offset, salt)
	o.data = little.AppendUint32(o.data, checksum)
	return ref{offset, size + frameOverhead, checksum}
}

// frameCount returns the count that a frame's head claims.
func frameCount(head []byte) uint32 { return little.Uint32(head[1:]) }

// frameSize returns the whole size that a frame's head claims.
func frameSize(head []byte) uint64 {
	payload := little.Uint64(head[5:])
	return min(payload, math.MaxUint64-frameOverhead) + frameOverhead // a damaged size must not wrap
}

// parseFrame checks that data, from offset in the file, is exactly one sound frame of kind k.
func parseFrame(data []byte, k frameKind, offset uint64, salt uint32) (frame, error) {
	if len(data) < frameOverhead || frameSize(data) != uint64(len(data)) {
		return frame{}, atOffset(corruptf("a frame has the wrong size"), offset)
	}
	body := data[:len(data)-checksumSize]
	checksum := little.Uint32(data[len(body):])
	if seal(body, offset, salt) != checksum {
		return frame{}, atOffset(corruptf("a frame fails its checksum"), offset)
	}
	count := frameCount(data)
	if frameKind(data[0]) != k || count > math.MaxInt32 {
		return frame{}, atOffset(corruptf("expected a %c frame", k), offset)
	}
	return frame{int(count), body[frameHeadSize:], checksum}, nil
}
