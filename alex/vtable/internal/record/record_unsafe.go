package record

import (
	"database/sql/driver"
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

// Box hands values to the driver. Converting one to an interface would
// allocate, for every column of every row.
type Box struct {
	word int64
	text string
	blob []byte
}

// Lend returns v as a driver.Value that points into b, and is valid until the next call.
func (b *Box) Lend(v Value) driver.Value {
	switch v.Kind {
	case Integer:
		b.word = v.Word
		return pointedAt(int64(0), unsafe.Pointer(&b.word))
	case Real:
		b.word = v.Word
		return pointedAt(float64(0), unsafe.Pointer(&b.word))
	case Text:
		b.text = v.Bytes
		return pointedAt("", unsafe.Pointer(&b.text))
	case Blob:
		b.blob = unsafe.Slice(unsafe.StringData(v.Bytes), len(v.Bytes))
		return pointedAt([]byte(nil), unsafe.Pointer(&b.blob))
	}
	return nil
}

// pointedAt returns an interface of v's type whose value lies at data.
func pointedAt(v driver.Value, data unsafe.Pointer) driver.Value {
	(*[2]unsafe.Pointer)(unsafe.Pointer(&v))[1] = data
	return v
}
