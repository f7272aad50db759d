package order

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"net/netip"
	"unsafe"
)

func (t *table) compareAt(a, b unsafe.Pointer) int {
	for i := range t.steps {
		s := &t.steps[i]
		p, q := unsafe.Add(a, s.offset), unsafe.Add(b, s.offset)
		var c int
		switch s.op {
		case opInteger, opBool:
			c = cmp.Compare(s.integer(p), s.integer(q))
		case opString, opBytes:
			c = s.directed(compareText(text(p), text(q)))
		default:
			c = s.compare(p, q)
		}
		if c != 0 {
			return c
		}
	}
	return 0
}

// compare compares the fields that compareAt does not.
func (s *step) compare(p, q unsafe.Pointer) int {
	switch s.op {
	case opFloat:
		return cmp.Compare(s.float(p), s.float(q))
	case opTime:
		x, xNanoseconds := instant(p)
		y, yNanoseconds := instant(q)
		if x == y {
			x, y = xNanoseconds, yNanoseconds
		}
		return cmp.Compare(x^s.desc, y^s.desc)
	case opBlock:
		return s.directed(compareText(block(p, s.size), block(q, s.size)))
	case opAddr:
		return s.directed((*netip.Addr)(p).Compare(*(*netip.Addr)(q)))
	case opArray:
		return s.element.compareEach(p, q, s.length)
	default:
		x, y := (*sliceHeader)(p), (*sliceHeader)(q)
		if c := s.element.compareEach(x.data, y.data, min(x.len, y.len)); c != 0 {
			return c
		}
		return s.directed(cmp.Compare(x.len, y.len))
	}
}

// compareText is strings.Compare, whose arguments would escape.
func compareText(a, b string) int {
	return bytes.Compare(unsafe.Slice(unsafe.StringData(a), len(a)), unsafe.Slice(unsafe.StringData(b), len(b)))
}

// directed negates c if the field is reversed.
func (s *step) directed(c int) int { return c ^ int(s.desc) - int(s.desc) }

func (t *table) compareEach(a, b unsafe.Pointer, n int) int {
	for i := range n {
		if c := t.compareAt(t.at(a, i), t.at(b, i)); c != 0 {
			return c
		}
	}
	return 0
}

// A maskedWord selects bytes from the 8 at an offset, read as little-endian.
type maskedWord struct {
	offset uintptr
	mask   uint64
}

// maxMaskedBlock is the longest byte array that is cheaper to compare by words
// than by a call.
const maxMaskedBlock = 32

// planEquality covers with words the fields that are equal only if their memory
// is, and returns the other steps.
func planEquality(steps []step, size uintptr) (plain []maskedWord, others []step) {
	for _, s := range steps {
		isPlain := s.op == opInteger || s.op == opBool || s.op == opBlock
		if !isPlain || size < 8 || s.size > maxMaskedBlock {
			if isPlain {
				s.op = opBlock
			}
			others = append(others, s)
			continue
		}
		for at := s.offset; at < s.offset+s.size; at++ {
			if len(plain) == 0 || at >= plain[len(plain)-1].offset+8 {
				plain = append(plain, maskedWord{offset: min(at, size-8)})
			}
			word := &plain[len(plain)-1]
			word.mask |= 0xFF << (8 * (at - word.offset))
		}
	}
	return plain, others
}

func (t *table) equal(a, b unsafe.Pointer) bool {
	for _, word := range t.plain {
		x, y := (*[8]byte)(unsafe.Add(a, word.offset)), (*[8]byte)(unsafe.Add(b, word.offset))
		if (binary.LittleEndian.Uint64(x[:])^binary.LittleEndian.Uint64(y[:]))&word.mask != 0 {
			return false
		}
	}
	return len(t.others) == 0 || t.othersEqual(a, b)
}

func (t *table) othersEqual(a, b unsafe.Pointer) bool {
	for i := range t.others {
		s := &t.others[i]
		p, q := unsafe.Add(a, s.offset), unsafe.Add(b, s.offset)
		var same bool
		switch s.op {
		case opString, opBytes:
			same = text(p) == text(q)
		case opTime:
			x, xNanoseconds := instant(p)
			y, yNanoseconds := instant(q)
			same = x == y && xNanoseconds == yNanoseconds
		case opBlock:
			same = block(p, s.size) == block(q, s.size)
		case opAddr:
			same = *(*netip.Addr)(p) == *(*netip.Addr)(q)
		default:
			same = s.compare(p, q) == 0
		}
		if !same {
			return false
		}
	}
	return true
}
