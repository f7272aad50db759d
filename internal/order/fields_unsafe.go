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

// text views a string or a byte slice, which starts as a string does.
func text(p unsafe.Pointer) string { return *(*string)(p) }

func block(p unsafe.Pointer, size uintptr) string { return unsafe.String((*byte)(p), size) }

// at returns element i of an array of t's type.
func (t *table) at(array unsafe.Pointer, i int) unsafe.Pointer {
	return unsafe.Add(array, uintptr(i)*t.size)
}

// integer returns the encoding of an integer or boolean.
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

// float returns the encoding of a float. Every NaN is least, and -0 is +0.
func (s *step) float(p unsafe.Pointer) uint64 {
	word, infinity := uint64(*(*uint32)(p))<<32, uint64(infinity32)
	if s.size == 8 {
		word, infinity = *(*uint64)(p), infinity64
	}
	switch {
	case word<<1 > infinity<<1:
		return s.flip
	case word > topBit:
		return word ^ s.flip ^ s.mask
	}
	return (word | topBit) ^ s.flip
}

const (
	// yearOneToUnix is the seconds from the zero time to 1970. A time.Time counts
	// from the former, so only that count is in order over its whole range.
	yearOneToUnix = 62135596800

	// A second's nanoseconds are stretched over 32 bits. Otherwise evenly spread
	// times would have encodings in clumps, which no line fits.
	fractionScale = 1 << 62 / 1_000_000_000
	fractionShift = 30
)

// instant returns the two parts of a time's ascending encoding, of 64 and 32 bits.
func instant(p unsafe.Pointer) (seconds, nanoseconds uint64) {
	t := (*time.Time)(p)
	return uint64(t.Unix()+yearOneToUnix) ^ topBit, uint64(t.Nanosecond())
}

// fraction returns the encoding of a time's nanoseconds.
func fraction(nanoseconds, desc uint64) uint64 {
	return (nanoseconds*fractionScale>>fractionShift ^ desc) << 32
}

// addrHalves returns the 16 bytes of an address as two numbers. As16 passes
// them through memory in a way that stalls, so it is only the fallback.
func addrHalves(p unsafe.Pointer) (high, low uint64) {
	if addrStartsWithHalves {
		return (*[2]uint64)(p)[0], (*[2]uint64)(p)[1]
	}
	b := (*netip.Addr)(p).As16()
	return binary.BigEndian.Uint64(b[:]), binary.BigEndian.Uint64(b[8:])
}

var addrStartsWithHalves = func() bool {
	v6, v4 := netip.AddrFrom16([16]byte{7: 1, 15: 2}), netip.AddrFrom4([4]byte{3: 3})
	return unsafe.Sizeof(v6) >= 16 && *(*[2]uint64)(unsafe.Pointer(&v6)) == [2]uint64{1, 2} &&
		uint32((*[2]uint64)(unsafe.Pointer(&v4))[1]) == 3
}()

// wordAt returns the 8 bytes at an offset from p, the first lowest.
func wordAt(p unsafe.Pointer, offset uintptr) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(p, offset))[:])
}

// load4To7 returns the n bytes at p, for n from 4 to 7.
func load4To7(p unsafe.Pointer, n uintptr) uint64 {
	return uint64(binary.LittleEndian.Uint32((*[4]byte)(p)[:])) |
		uint64(binary.LittleEndian.Uint32((*[4]byte)(unsafe.Add(p, n-4))[:]))<<(n&3*8)
}

// load1To3 returns the n bytes at p, for n from 1 to 3.
func load1To3(p unsafe.Pointer, n uintptr) uint64 {
	return uint64(*(*byte)(p)) | uint64(*(*byte)(unsafe.Add(p, n/2)))<<(n&2*4) |
		uint64(*(*byte)(unsafe.Add(p, n-1)))<<((n-1)&3*8)
}

func dataOf(s string) unsafe.Pointer { return unsafe.Pointer(unsafe.StringData(s)) }
