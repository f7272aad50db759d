package order

import (
	"encoding/binary"
	"time"
	"unsafe"
)

// The lookups of the commonest keys are short enough for the cache misses of one
// to overlap those of the next, if they make no call to walk a plan. This file
// has their Image and Equal, in pieces that inline.

// A Way names such a family of keys.
type Way uint8

const (
	// ByPlan is for the keys of no such family.
	ByPlan Way = iota
	// ByText is for strings and byte slices, which are their own images.
	ByText
	// ByPair is for two words: a UUID, a hash, or two integers.
	ByPair
	// ByTime is for an ascending time.Time, with nothing before it.
	ByTime
)

// A Pair holds an image of two words.
type Pair [2]uint64

// A Shortcut says how a key becomes its image.
type Shortcut struct {
	Way      Way
	integers bool
	flip     Pair
}

// Shortcut returns the order's.
func (o *Order) Shortcut() Shortcut {
	isPair := o.size == unsafe.Sizeof(Pair{})
	switch p := o.pieces; {
	case o.shape == shapeText:
		return Shortcut{Way: ByText}
	case binary.NativeEndian.Uint16([]byte{1, 0}) != 1:
	case o.shape == shapeTime && p.offset == 0 && p.desc == 0:
		return Shortcut{Way: ByTime}
	case isPair && o.shape == shapeBlock:
		return Shortcut{Way: ByPair}
	case isPair && o.shape == shapeWords && p != nil && p.next != nil && p.offset == 0:
		return Shortcut{ByPair, true, Pair{p.flip, p.next.flip}}
	}
	return Shortcut{}
}

// PairImage is Order.Image for ByPair.
func (s *Shortcut) PairImage(key Key, room *Pair) string {
	if s.integers {
		room[0], room[1] = bigEndian((*Pair)(key)[0]^s.flip[0]), bigEndian((*Pair)(key)[1]^s.flip[1])
		key = Key(room)
	}
	return view(unsafe.Pointer(key), len(room)*8)
}

// SamePair is Order.Equal for ByPair.
func SamePair(a, b Key) bool { return *(*[16]byte)(a) == *(*[16]byte)(b) }

// TimeImage is Order.Image for ByTime.
func TimeImage(seconds int64, nanoseconds int, room *Pair) string {
	room[0], room[1] = bigEndian(uint64(seconds+yearOneToUnix)^topBit), bigEndian(fraction(uint64(nanoseconds), 0))
	return view(unsafe.Pointer(room), len(room)*8)
}

// timeBits is a time that is compared field by field, and not as an instant.
type timeBits time.Time

// IdenticalTime implies Order.Equal for ByTime.
func IdenticalTime(a, b Key) bool { return *(*timeBits)(a) == *(*timeBits)(b) }
