package record

import (
	"encoding/binary"
	"unsafe"
)

// tail is a byte string in one word: it points to the length, which the bytes follow.
type tail struct{ length *[4]byte }

func newTail(fields []byte) tail {
	block := make([]byte, 4+len(fields))
	binary.LittleEndian.PutUint32(block, uint32(len(fields)))
	copy(block[4:], fields)
	return tail{(*[4]byte)(block)}
}

func (t tail) bytes() []byte {
	if t.length == nil {
		return nil
	}
	return unsafe.Slice(&t.length[0], 4+binary.LittleEndian.Uint32(t.length[:]))[4:]
}

// Borrow returns b as a string, which is valid for as long as b does not change.
func Borrow(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// View returns s as bytes, which must not be changed.
func View(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }
