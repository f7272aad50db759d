// Package keycode maps keys, in order, to the int64 codes that models and
// kernels work on.
//
// A number's code is exact: it identifies the key. A string's code covers only
// eight bytes, so equal codes need a comparison of the strings.
//
// Go compiles generic code once for each underlying key type, so the tests of
// size and kind in this file fold to constants.
package keycode

import (
	"cmp"
	"math"
	"math/bits"
	"reflect"
	"unsafe"
)

// IsText reports whether K is a string type.
func IsText[K cmp.Ordered]() bool {
	if bits.UintSize == 32 { // a string is as wide as an int64 here
		return reflect.TypeFor[K]().Kind() == reflect.String
	}
	return unsafe.Sizeof(*new(K)) == unsafe.Sizeof("")
}

// Of returns the code of a numeric key. All NaNs have the lowest code, and
// both zeros share one.
//
// Of is too large to inline; the hottest callers spell out Order(Bits(key)).
func Of[K cmp.Ordered](key K) int64 { return Order[K](Bits(key)) }

// Number is the inverse of Of. Inline, it is FromBits(Order(code)).
func Number[K cmp.Ordered](code int64) K { return Canonical(FromBits[K](Order[K](code))) }

// Bits returns a numeric key's bits at the top of a word. Every NaN gives all
// ones, which Order turns into the lowest code.
func Bits[K cmp.Ordered](key K) int64 {
	var zero K
	key += zero // -0 + 0 is +0
	p := unsafe.Pointer(&key)
	switch {
	case key != key: // NaN
		return -1
	case unsafe.Sizeof(key) == 8:
		return *(*int64)(p)
	case unsafe.Sizeof(key) == 4:
		return int64(*(*int32)(p)) << 32
	case unsafe.Sizeof(key) == 2:
		return int64(*(*int16)(p)) << 48
	}
	return int64(*(*int8)(p)) << 56
}

// FromBits is the inverse of Bits, up to the payload of a NaN.
func FromBits[K cmp.Ordered](word int64) (key K) {
	p := unsafe.Pointer(&key)
	switch unsafe.Sizeof(key) {
	case 8:
		*(*int64)(p) = word
	case 4:
		*(*int32)(p) = int32(word >> 32)
	case 2:
		*(*int16)(p) = int16(word >> 48)
	default:
		*(*int8)(p) = int8(word >> 56)
	}
	return key
}

// Order turns a key's bits into its code, and its code back into its bits.
func Order[K cmp.Ordered](word int64) int64 {
	// At any width these bits are positive only in an unsigned integer, and
	// stay negative when doubled only in a float.
	pattern := uint64(0x8080808080808080)
	probe := *(*K)(unsafe.Pointer(&pattern))
	var zero K
	switch {
	case probe > zero:
		return word ^ math.MinInt64
	case probe+probe < zero:
		return word ^ int64(uint64(word>>63)>>1)
	}
	return word
}

// Canonical replaces any NaN by math.NaN().
func Canonical[K cmp.Ordered](key K) K {
	if key != key { // NaN
		if unsafe.Sizeof(key) == 4 {
			return *(*K)(unsafe.Pointer(&nan32))
		}
		return *(*K)(unsafe.Pointer(&nan64))
	}
	return key
}

var (
	nan64 = math.NaN()
	nan32 = float32(nan64)
)

// Text returns a key of a string type as a string.
func Text[K cmp.Ordered](key K) string { return *(*string)(unsafe.Pointer(&key)) }

// FromText is the inverse of Text.
func FromText[K cmp.Ordered](text string) K { return *(*K)(unsafe.Pointer(&text)) }

// SharesBytes reports whether two strings start at the same address, so that
// keeping one keeps the other's bytes alive.
func SharesBytes(a, b string) bool { return unsafe.StringData(a) == unsafe.StringData(b) }
