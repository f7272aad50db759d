package order

import (
	"encoding/binary"
	"unsafe"
)

// Many keys are a pair of words: a UUID, a hash, or two integers. Their lookups
// are short enough for the cache misses of one to overlap those of the next, if
// they make no call to walk a plan.

// A Pair holds the image of such a key.
type Pair [2]uint64

// A Pairing says how such a key becomes its image.
type Pairing struct {
	flip     Pair
	integers bool
}

// Pairing returns the order's, if its keys are pairs.
func (u *Untyped) Pairing() (_ Pairing, ok bool) {
	switch p := u.pieces; {
	case u.size != unsafe.Sizeof(Pair{}) || binary.NativeEndian.Uint16([]byte{1, 0}) != 1:
		return Pairing{}, false
	case u.shape == shapeWords && p != nil && p.next != nil:
		return Pairing{Pair{p.flip, p.next.flip}, true}, p.offset == 0
	}
	return Pairing{}, u.shape == shapeBlock
}

// Image is Untyped.Image.
func (p *Pairing) Image(key Key, room *Pair) string {
	if p.integers {
		room[0], room[1] = bigEndian((*Pair)(key)[0]^p.flip[0]), bigEndian((*Pair)(key)[1]^p.flip[1])
		key = Key(room)
	}
	return view(unsafe.Pointer(key), len(room)*8)
}

// SamePair is Untyped.Equal for pairs.
func SamePair(a, b Key) bool { return *(*[16]byte)(a) == *(*[16]byte)(b) }
