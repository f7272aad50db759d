package order

import (
	"encoding/binary"
	"time"
	"unsafe"
)

// This file encodes and compares the commonest keys in functions that inline. A lookup
// that makes no call to walk a plan is short enough for its cache misses to overlap those
// of the next.

// A Family is a set of key types that share a fast path.
type Family uint8

const (
	// General is for keys with no fast path. They use Order.Encode and Order.Equal.
	General Family = iota
	// Text is for strings and byte slices, which are their own encodings.
	Text
	// TwoWords is for keys of 16 bytes: a byte array, such as a UUID, or two 64-bit
	// integers.
	TwoWords
	// Time is for an ascending time.Time, alone or as the only field of a struct.
	Time
)

// A Pair holds an encoding of two words.
type Pair [2]uint64

// A FastPath says which of this file's functions serve a key type.
type FastPath struct {
	Family   Family
	integers bool // TwoWords: the key is two integers, not 16 bytes
	flip     Pair // the step.flip of each integer
}

// FastPath returns the fast path for o's keys. Its Family is General if there is none.
func (o *Order) FastPath() FastPath {
	isPair := o.size == unsafe.Sizeof(Pair{})
	switch p := o.pieces; {
	case o.shape == shapeText:
		return FastPath{Family: Text}
	case binary.NativeEndian.Uint16([]byte{1, 0}) != 1: // the others need a little-endian CPU
	case o.shape == shapeTime && p.offset == 0 && p.desc == 0:
		return FastPath{Family: Time}
	case isPair && o.shape == shapeBlock:
		return FastPath{Family: TwoWords}
	case isPair && o.shape == shapeWords && p != nil && p.next != nil && p.offset == 0:
		return FastPath{TwoWords, true, Pair{p.flip, p.next.flip}}
	}
	return FastPath{}
}

// EncodePair returns the encoding of a key of the family TwoWords. The result shares the
// memory of pair or of the key.
func (f *FastPath) EncodePair(key Key, pair *Pair) string {
	if f.integers {
		words := (*Pair)(unsafe.Pointer(key))
		pair[0], pair[1] = bigEndian(words[0]^f.flip[0]), bigEndian(words[1]^f.flip[1])
		key = Key(unsafe.Pointer(pair))
	}
	return view(unsafe.Pointer(key), len(pair)*8)
}

// SamePair reports whether two keys of the family TwoWords are equal.
func SamePair(a, b Key) bool {
	return *(*[16]byte)(unsafe.Pointer(a)) == *(*[16]byte)(unsafe.Pointer(b))
}

// EncodeTime returns the padded encoding of a key of the family Time, given its Unix
// seconds and its nanoseconds. The result shares the memory of pair.
func EncodeTime(seconds int64, nanoseconds int, pair *Pair) string {
	pair[0], pair[1] = bigEndian(uint64(seconds+yearOneToUnix)^topBit), bigEndian(fraction(uint64(nanoseconds), 0))
	return view(unsafe.Pointer(pair), len(pair)*8)
}

// timeBits is a time.Time without its methods, to make plain that == is meant to compare
// the representation.
type timeBits time.Time

// IdenticalTime reports whether two times have the same representation. If so they are
// equal. If not, they may still be the same instant in different locations.
func IdenticalTime(a, b Key) bool {
	return *(*timeBits)(unsafe.Pointer(a)) == *(*timeBits)(unsafe.Pointer(b))
}
