package order

import (
	"encoding/binary"
	"time"
	"unsafe"
)

// The lookups of the commonest keys are short enough for the cache misses of one
// to overlap those of the next, if they make no call to walk a plan. This file
// has their Encode and Equal, in pieces that inline.

// A Family names such a family of keys.
type Family uint8

const (
	// General is for the keys of no such family.
	General Family = iota
	// Text is for strings and byte slices, which are their own encodings.
	Text
	// TwoWords is for two words: a UUID, a hash, or two integers.
	TwoWords
	// Time is for an ascending time.Time, with nothing before it.
	Time
)

// A Pair holds an encoding of two words.
type Pair [2]uint64

// A FastPath says how a key becomes its encoding.
type FastPath struct {
	Family   Family
	integers bool
	flip     Pair
}

// FastPath returns the order's.
func (o *Order) FastPath() FastPath {
	isPair := o.size == unsafe.Sizeof(Pair{})
	switch p := o.pieces; {
	case o.shape == shapeText:
		return FastPath{Family: Text}
	case binary.NativeEndian.Uint16([]byte{1, 0}) != 1:
	case o.shape == shapeTime && p.offset == 0 && p.desc == 0:
		return FastPath{Family: Time}
	case isPair && o.shape == shapeBlock:
		return FastPath{Family: TwoWords}
	case isPair && o.shape == shapeWords && p != nil && p.next != nil && p.offset == 0:
		return FastPath{TwoWords, true, Pair{p.flip, p.next.flip}}
	}
	return FastPath{}
}

// EncodePair is Order.Encode for ByPair.
func (f *FastPath) EncodePair(key Key, pair *Pair) string {
	if f.integers {
		pair[0], pair[1] = bigEndian((*Pair)(unsafe.Pointer(key))[0]^f.flip[0]), bigEndian((*Pair)(unsafe.Pointer(key))[1]^f.flip[1])
		key = Key(unsafe.Pointer(pair))
	}
	return view(unsafe.Pointer(key), len(pair)*8)
}

// SamePair is Order.Equal for ByPair.
func SamePair(a, b Key) bool {
	return *(*[16]byte)(unsafe.Pointer(a)) == *(*[16]byte)(unsafe.Pointer(b))
}

// EncodeTime is Order.Encode for ByTime.
func EncodeTime(seconds int64, nanoseconds int, pair *Pair) string {
	pair[0], pair[1] = bigEndian(uint64(seconds+yearOneToUnix)^topBit), bigEndian(fraction(uint64(nanoseconds), 0))
	return view(unsafe.Pointer(pair), len(pair)*8)
}

// timeBits is a time that is compared field by field, and not as an instant.
type timeBits time.Time

// IdenticalTime implies Order.Equal for ByTime.
func IdenticalTime(a, b Key) bool {
	return *(*timeBits)(unsafe.Pointer(a)) == *(*timeBits)(unsafe.Pointer(b))
}
