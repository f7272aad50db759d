package order

import (
	"encoding/binary"
	"math/bits"
	"net/netip"
	"time"
	"unsafe"
)

// This file reads single fields. A number is handled at the top of a word, with
// zeros below it, so that one comparison serves every width.

// A sliceHeader is the memory of any slice.
type sliceHeader struct {
	data     unsafe.Pointer
	len, cap int
}

// text returns the string or the byte slice at p as a string, without copying. A slice's
// header starts with the same two words as a string's.
func text(p unsafe.Pointer) string { return *(*string)(p) }

// block returns the byte array at p as a string, without copying.
func block(p unsafe.Pointer, size uintptr) string { return unsafe.String((*byte)(p), size) }

// at returns element i of an array of t's type.
func (t *table) at(array unsafe.Pointer, i int) unsafe.Pointer {
	return unsafe.Add(array, uintptr(i)*t.size)
}

// integer returns the encoding of the integer or boolean at p. On a 32-bit CPU an int is
// widened to 64 bits.
func (s *step) integer(p unsafe.Pointer) uint64 {
	switch {
	case s.size == 8:
		return *(*uint64)(p) ^ s.flip
	case bits.UintSize == 32 && s.bits == 64 && s.signed:
		return uint64(*(*int32)(p)) ^ s.flip
	case bits.UintSize == 32 && s.bits == 64:
		return uint64(*(*uint32)(p)) ^ s.flip
	case s.size == 4:
		return uint64(*(*uint32)(p))<<32 ^ s.flip
	case s.size == 2:
		return uint64(*(*uint16)(p))<<48 ^ s.flip
	}
	return uint64(*(*uint8)(p))<<56 ^ s.flip
}

// The bits of +Inf, and of the one NaN that a decoded key may hold.
const (
	infinity64, nan64 = 0x7FF0000000000000, 0x7FF8000000000001
	infinity32, nan32 = 0x7F800000 << 32, 0x7FC00000 << 32
)

// float returns the encoding of the float at p. All NaNs are equal and below every number,
// and -0 equals +0.
func (s *step) float(p unsafe.Pointer) uint64 {
	word, infinity := uint64(*(*uint32)(p))<<32, uint64(infinity32)
	if s.size == 8 {
		word, infinity = *(*uint64)(p), infinity64
	}
	switch {
	case word<<1 > infinity<<1: // NaN
		return s.flip
	case word > topBit: // negative: invert it, so that greater magnitudes come first
		return word ^ s.flip ^ s.mask
	}
	return (word | topBit) ^ s.flip
}

const (
	// yearOneToUnix is the number of seconds from the zero time to 1970. A time.Time
	// counts from the zero time, and its Unix seconds overflow at one end of its range, so
	// encodings count from the zero time too.
	yearOneToUnix = 62135596800

	// Nanoseconds are scaled by fractionScale / 2^fractionShift, to fill 32 bits.
	// Otherwise evenly spread times would have encodings in clumps, which no linear model
	// fits.
	fractionScale = 1 << 62 / 1_000_000_000
	fractionShift = 30
)

// instant returns the encoding of the seconds of the time at p, in ascending order, and
// its nanoseconds, which fraction encodes.
func instant(p unsafe.Pointer) (seconds, nanoseconds uint64) {
	t := (*time.Time)(p)
	return uint64(t.Unix()+yearOneToUnix) ^ topBit, uint64(t.Nanosecond())
}

// fraction returns the 32-bit encoding of a time's nanoseconds, at the top of a word.
func fraction(nanoseconds, desc uint64) uint64 {
	return (nanoseconds*fractionScale>>fractionShift ^ desc) << 32
}

// addrHalves returns the 16 bytes of the netip.Addr at p as two numbers. It reads the
// private fields if it can, because As16 passes the bytes through memory in a way that
// stalls the CPU.
func addrHalves(p unsafe.Pointer) (high, low uint64) {
	if addrStartsWithHalves {
		return (*[2]uint64)(p)[0], (*[2]uint64)(p)[1]
	}
	b := (*netip.Addr)(p).As16()
	return binary.BigEndian.Uint64(b[:]), binary.BigEndian.Uint64(b[8:])
}

// addrStartsWithHalves reports whether this version of Go lays out a netip.Addr as
// addrHalves expects.
var addrStartsWithHalves = func() bool {
	v6, v4 := netip.AddrFrom16([16]byte{7: 1, 15: 2}), netip.AddrFrom4([4]byte{3: 3})
	return unsafe.Sizeof(v6) >= 16 && *(*[2]uint64)(unsafe.Pointer(&v6)) == [2]uint64{1, 2} &&
		uint32((*[2]uint64)(unsafe.Pointer(&v4))[1]) == 3
}()

// wordAt returns the 8 bytes at an offset from p, the first lowest.
func wordAt(p unsafe.Pointer, offset uintptr) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(p, offset))[:])
}

// load4To7 returns the n bytes at p, the first lowest, for n from 4 to 7. Its two loads
// overlap, so that it reads nothing past them.
func load4To7(p unsafe.Pointer, n uintptr) uint64 {
	return uint64(binary.LittleEndian.Uint32((*[4]byte)(p)[:])) |
		uint64(binary.LittleEndian.Uint32((*[4]byte)(unsafe.Add(p, n-4))[:]))<<(n&3*8)
}

// load1To3 returns the n bytes at p, the first lowest, for n from 1 to 3. It reads the
// first, the middle and the last, which may be the same.
func load1To3(p unsafe.Pointer, n uintptr) uint64 {
	return uint64(*(*byte)(p)) | uint64(*(*byte)(unsafe.Add(p, n/2)))<<(n&2*4) |
		uint64(*(*byte)(unsafe.Add(p, n-1)))<<((n-1)&3*8)
}

func dataOf(s string) unsafe.Pointer { return unsafe.Pointer(unsafe.StringData(s)) }
