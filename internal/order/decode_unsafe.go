package order

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"time"
	"unsafe"
)

// maxDepth bounds the nesting of slices in a decoded key, so that the encoding of
// a recursive type cannot overflow the stack.
const maxDepth = 100_000

var (
	errShort    = errors.New("a key is cut short")
	errLong     = errors.New("a key is longer than its fields")
	errBool     = errors.New("a key's boolean is neither 0 nor 1")
	errFloat    = errors.New("a key's float is not canonical")
	errFraction = errors.New("a key's time is not a whole nanosecond")
	errEscape   = errors.New("a key's string has a bad escape")
	errFamily   = errors.New("a key's address is of no known family")
	errMarker   = errors.New("a key's slice neither ends nor goes on")
	errDeep     = fmt.Errorf("a key's slices nest more than %d deep", maxDepth)
	errOverflow = fmt.Errorf("a key's integer overflows this machine's 32 bits: %w", strconv.ErrRange)
)

// decode fills key, which must be zero, from an encoding without padding.
func (t *table) decode(encoding []byte, key unsafe.Pointer) error {
	if t.shape == shapeText {
		t.steps[0].setText(key, append(make([]byte, 0, len(encoding)), encoding...))
		return nil
	}
	d := decoder{encoding: encoding}
	d.fields(t, key)
	if d.at < len(encoding) {
		d.fail(errLong)
	}
	return d.err
}

// A decoder reads an encoding. It keeps the first error, and from then on stays at the end
// and reads zeros, so that its callers need to check only once.
type decoder struct {
	encoding []byte
	at       int // the offset of the next byte
	depth    int // the number of slices that are being read
	err      error
}

func (d *decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
	d.at = len(d.encoding)
}

// word reads the next n bits, a multiple of 8, and returns them at the top of a word.
func (d *decoder) word(n uint) (word uint64) {
	rest, size := d.encoding[d.at:], int(n/8)
	switch {
	case len(rest) >= 8:
		word = binary.BigEndian.Uint64(rest) &^ (allOnes >> n)
	case len(rest) >= size:
		for i, b := range rest[:size] {
			word |= uint64(b) << (56 - 8*i)
		}
	default:
		d.fail(errShort)
		return 0
	}
	d.at += size
	return word
}

func (d *decoder) byte(desc uint64) byte { return byte(d.word(8)>>56 ^ desc) }

// fields reads a value of t's type into key.
func (d *decoder) fields(t *table, key unsafe.Pointer) {
	for i := range t.steps {
		s := &t.steps[i]
		p := unsafe.Add(key, s.offset)
		switch s.op {
		case opInteger, opBool:
			d.integer(s, p)
		case opFloat:
			d.float(s, p)
		case opTime:
			*(*time.Time)(p) = d.time(s.desc)
		case opBlock:
			d.block(unsafe.Slice((*byte)(p), s.size), s.desc)
		case opString, opBytes:
			s.setText(p, d.text(s.desc))
		case opAddr:
			*(*netip.Addr)(p) = d.addr(s.desc)
		case opArray:
			for j := range s.length {
				d.fields(s.element, s.element.at(p, j))
			}
		case opSlice:
			d.slice(s, (*sliceHeader)(p))
		}
	}
}

// setNumber stores the low bytes of value in the field at p.
func (s *step) setNumber(p unsafe.Pointer, value uint64) {
	switch s.size {
	case 8:
		*(*uint64)(p) = value
	case 4:
		*(*uint32)(p) = uint32(value)
	case 2:
		*(*uint16)(p) = uint16(value)
	default:
		*(*uint8)(p) = uint8(value)
	}
}

// setText stores content in the string or byte slice at p, which must be zero. It does not
// copy, so nothing else may refer to content.
func (s *step) setText(p unsafe.Pointer, content []byte) {
	switch {
	case len(content) == 0:
	case s.op == opBytes:
		*(*[]byte)(p) = content[:len(content):len(content)]
	default:
		*(*string)(p) = unsafe.String(&content[0], len(content))
	}
}

func (d *decoder) integer(s *step, p unsafe.Pointer) {
	encoding := d.word(s.bits)
	value := (encoding ^ s.flip) >> (64 - s.bits)
	if s.op == opBool && value > 1 {
		d.fail(errBool)
		return
	}
	s.setNumber(p, value)
	if strconv.IntSize == 32 && s.integer(p) != encoding {
		d.fail(errOverflow)
	}
}

// float reverses step.float. Encoding the result again exposes bytes that no float encodes
// to, such as those of -0.
func (d *decoder) float(s *step, p unsafe.Pointer) {
	encoding := d.word(s.bits)
	word := encoding ^ s.flip
	switch {
	case word == 0 && s.size == 8:
		word = nan64
	case word == 0:
		word = nan32
	case word&topBit != 0:
		word ^= topBit
	default:
		word = ^word
	}
	s.setNumber(p, word>>(64-s.bits))
	if s.float(p) != encoding {
		d.fail(errFloat)
	}
}

// time reads a time, which it returns in UTC.
func (d *decoder) time(desc uint64) time.Time {
	seconds := int64(d.word(64) ^ desc ^ topBit)
	encoding := d.word(32)

	// fraction rounds down, so its inverse rounds up.
	nanoseconds := ((encoding^desc)>>32<<fractionShift + fractionScale - 1) / fractionScale
	if nanoseconds >= 1e9 || fraction(nanoseconds, desc) != encoding {
		d.fail(errFraction)
	}
	return time.Unix(seconds-yearOneToUnix, int64(nanoseconds)).UTC()
}

// block fills dst with the next bytes.
func (d *decoder) block(dst []byte, desc uint64) {
	n := copy(dst, d.encoding[d.at:])
	d.at += n
	if n < len(dst) {
		d.fail(errShort)
	}
	if desc != 0 {
		for i := range dst {
			dst[i] = ^dst[i]
		}
	}
}

// text reads a string and its terminator, and returns a new slice with the escapes undone.
func (d *decoder) text(desc uint64) []byte {
	size := bytes.IndexByte(d.encoding[d.at:], terminator^byte(desc))
	if size < 0 {
		d.fail(errShort)
		return nil
	}
	content := make([]byte, size)
	d.block(content, desc)
	d.at++
	n := bytes.IndexByte(content, escape)
	if n < 0 {
		return content
	}
	for i := n; i < size; i, n = i+1, n+1 {
		content[n] = content[i]
		if content[i] == escape {
			i++
			if i == size || content[i]-1 > escape {
				d.fail(errEscape)
				return nil
			}
			content[n] = content[i] - 1
		}
	}
	return content[:n]
}

func (d *decoder) addr(desc uint64) netip.Addr {
	var b [16]byte
	switch d.byte(desc) {
	case familyNone:
	case familyIPv4:
		d.block(b[:4], desc)
		return netip.AddrFrom4([4]byte(b[:]))
	case familyIPv6:
		d.block(b[:], desc)
		return netip.AddrFrom16(b).WithZone(string(d.text(desc)))
	default:
		d.fail(errFamily)
	}
	return netip.Addr{}
}

// slice reads elements for as long as a marker announces another.
func (d *decoder) slice(s *step, slice *sliceHeader) {
	d.depth++
	if d.depth > maxDepth {
		d.fail(errDeep)
	}
	marker := d.byte(s.desc)
	for ; marker == anotherElement; marker = d.byte(s.desc) {
		if slice.len == slice.cap {
			s.reallocate(slice, max(1, 2*slice.cap))
		}
		d.fields(s.element, s.element.at(slice.data, slice.len))
		slice.len++
	}
	if marker != terminator {
		d.fail(errMarker)
	}
	slice.cap = slice.len
	d.depth--
}
