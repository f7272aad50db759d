// Package normkey turns keys into normalized keys: int64s that sort as the keys do, and on
// which the models and the kernels work. Code calls one a norm.
//
// A number's normalized key is exact, so the number can be recovered from it. Start with
// [Numbers], which converts both ways.
//
// Any other key with a natural order has an encoding, a byte string that sorts as the key
// does (see package order). Its normalized key covers only a few bytes of that, so two
// keys may tie, and the map must then compare the keys themselves. [Encoding] reads those
// bytes, and [LeafNorm] makes a normalized key of them.
package normkey

import (
	"math"
	"reflect"
	"unsafe"
)

// Numbers converts between the bits of one numeric type and its normalized keys. The bits
// are at the top of a word, as [Bits] returns them, so that one conversion serves every
// width. The zero value is the conversion for signed integers.
type Numbers struct {
	flip     int64 // for an integer, what to XOR its bits with; for a float, the bits of NaN
	infinity int64 // for a float, the bits of +Inf; for an integer, 0
}

// NumbersOf returns the conversion for an integer or float kind.
func NumbersOf(kind reflect.Kind) Numbers {
	switch kind {
	case reflect.Float64:
		return Numbers{Bits(math.NaN()), Bits(math.Inf(1))}
	case reflect.Float32:
		return Numbers{Bits(float32(math.NaN())), Bits(float32(math.Inf(1)))}
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		return Numbers{}
	}
	return Numbers{flip: math.MinInt64}
}

// Normalize returns the normalized key of a number's bits. All NaNs get the lowest one,
// and -0 and +0 get the same.
func (n Numbers) Normalize(word int64) int64 {
	if n.infinity == 0 {
		return word ^ n.flip
	}
	if word&math.MaxInt64 > n.infinity {
		return math.MinInt64
	}

	// A float is a sign and a magnitude. Negate the magnitude if the sign is set.
	return (word&math.MaxInt64 ^ word>>63) - word>>63
}

// AreIntegers reports whether the type is an integer.
func (n Numbers) AreIntegers() bool { return n.infinity == 0 }

// NormalizeInteger returns the normalized key of an integer's bits. It saves the test for
// floats, so n.AreIntegers must be true.
func (n Numbers) NormalizeInteger(word int64) int64 { return word ^ n.flip }

// Denormalize returns the bits of the number that has a normalized key. Any NaN comes back
// as math.NaN, and -0 as +0.
func (n Numbers) Denormalize(norm int64) int64 {
	if n.infinity == 0 {
		return norm ^ n.flip
	}
	if norm == math.MinInt64 {
		return n.flip
	}
	return ((norm ^ norm>>63) - norm>>63) | norm&math.MinInt64
}

// Bits returns a numeric key's bits at the top of a word. Go compiles generic
// code once for each underlying type, so the tests of size fold to constants.
func Bits[K any](key K) int64 {
	p := unsafe.Pointer(&key)
	switch unsafe.Sizeof(key) {
	case 8:
		return *(*int64)(p)
	case 4:
		return int64(*(*int32)(p)) << 32
	case 2:
		return int64(*(*int16)(p)) << 48
	}
	return int64(*(*int8)(p)) << 56
}

// FromBits returns the numeric key whose bits are at the top of word.
func FromBits[K any](word int64) (key K) {
	p := unsafe.Pointer(&key)
	switch unsafe.Sizeof(key) {
	case 8:
		*(*int64)(p) = word
	case 4:
		*(*int32)(p) = int32(word >> 32)
	case 2:
		*(*int16)(p) = int16(word >> 48)
	case 1:
		*(*int8)(p) = int8(word >> 56)
	}
	return key
}

// BitsAt returns the bits of the number of the given size at p, at the top of a word.
func BitsAt(p unsafe.Pointer, size uintptr) int64 {
	switch size {
	case 8:
		return *(*int64)(p)
	case 4:
		return int64(*(*int32)(p)) << 32
	case 2:
		return int64(*(*int16)(p)) << 48
	}
	return int64(*(*int8)(p)) << 56
}

// StoreBits stores the top size bytes of word as the number at p.
func StoreBits(p unsafe.Pointer, size uintptr, word int64) {
	switch size {
	case 8:
		*(*int64)(p) = word
	case 4:
		*(*int32)(p) = int32(word >> 32)
	case 2:
		*(*int16)(p) = int16(word >> 48)
	case 1:
		*(*int8)(p) = int8(word >> 56)
	}
}

// FitsWord reports whether K is small enough to be a number. It folds to a
// constant, so the code for larger keys has no path for numbers.
func FitsWord[K any]() bool { return unsafe.Sizeof(*new(K)) <= 8 }

// load returns the eight bytes of text from i on, the first at the top. They
// must exist.
func load(text string, i int) uint64 {
	b := (*[8]byte)(unsafe.Add(unsafe.Pointer(unsafe.StringData(text)), i))
	return bigEndian.Uint64(b[:])
}

// load32 returns the four bytes of text from i on, as a big-endian number. They must
// exist.
func load32(text string, i int) uint64 {
	b := (*[4]byte)(unsafe.Add(unsafe.Pointer(unsafe.StringData(text)), i))
	return uint64(bigEndian.Uint32(b[:]))
}
