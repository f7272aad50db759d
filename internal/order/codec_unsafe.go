package order

import (
	"reflect"
	"unsafe"
)

// Codec converts the keys of one type to their images and back, for files.
type Codec struct {
	Kind Kind
	// Tag names the order in a file's header. It has no spaces. Types with equal
	// tags have the same images.
	Tag   string
	table *table
}

// CodecOf compiles the natural order of t, or says why it has none.
func CodecOf(t reflect.Type) (*Codec, error) {
	compiled, kind, err := compile(t)
	if err != nil {
		return nil, err
	}
	return &Codec{kind, tagOf(t, nil), compiled}, nil
}

// Append appends the image of key to dst, with no padding.
func (m *Codec) Append(dst []byte, key Key) []byte {
	return m.table.appendImage(dst, unsafe.Pointer(key))
}

// Decode is the inverse of Append, for a key that is zero. It refuses any bytes
// that Append does not produce, and keeps no reference to image. The error matches
// strconv.ErrRange if the image is sound, but an int in it is too wide for this machine.
func (m *Codec) Decode(image []byte, key Key) error {
	return m.table.decode(image, unsafe.Pointer(key))
}
