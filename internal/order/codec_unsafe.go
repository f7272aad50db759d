package order

import (
	"reflect"
	"unsafe"
)

// Codec converts the keys of one type to their encodings and back, for files.
type Codec struct {
	Kind Kind
	// Tag names the order in a file's header. It has no spaces. Types with equal
	// tags have the same encodings.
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

// Append appends the encoding of key to dst, with no padding.
func (c *Codec) Append(dst []byte, key Key) []byte {
	return c.table.appendEncoding(dst, unsafe.Pointer(key))
}

// Decode stores in key, which must be zero, the key that has this encoding. It refuses any
// bytes that Append does not produce, and keeps no reference to them. The error matches
// strconv.ErrRange if the encoding is valid, but an int in it is too wide for this
// machine.
func (c *Codec) Decode(encoding []byte, key Key) error {
	return c.table.decode(encoding, unsafe.Pointer(key))
}
