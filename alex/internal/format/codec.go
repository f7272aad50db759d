package format

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
)

// A codec converts between Go values of one type and the items of a column.
type codec interface {
	// tag names the encoding in the file's header.
	tag() string
	// width is the size of an item, or variableWidth.
	width() int
	// encode appends src's items to dst.
	encode(dst []byte, src array) ([]byte, error)
	// decode fills dst from the items that start at from. It keeps no reference to src.
	decode(dst array, src *column, from int) error
}

// valueCodec picks the encoding of a value type.
func valueCodec(t reflect.Type) (codec, error) {
	switch {
	case t.Kind() == reflect.Interface:
		return nil, unsupported(t, fmt.Errorf("%v is an interface, so there is no concrete type to load into", t))
	case has[marshalerPair](t):
		return newMarshalerCodec(t)
	case t.Kind() == reflect.String:
		return stringCodec{}, nil
	case t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		return bytesCodec{}, nil
	}
	l, err := layoutOf(t, littleEndian)
	if err != nil {
		return nil, unsupported(t, err)
	}
	return fixedCodec{l}, nil
}

func unsupported(t reflect.Type, reason error) error {
	return fmt.Errorf("%w: a file cannot hold %v: %w; implement encoding.BinaryMarshaler and encoding.BinaryUnmarshaler on the value type",
		ErrType, t, reason)
}

type fixedCodec struct{ layout *layout }

func (c fixedCodec) tag() string { return c.layout.tag }
func (c fixedCodec) width() int  { return c.layout.width }

func (c fixedCodec) encode(dst []byte, src array) ([]byte, error) {
	start, size := len(dst), src.len*c.layout.width
	dst = slices.Grow(dst, size)[:start+size]
	c.layout.encode(dst[start:], src.bytes(), src.len)
	return dst, nil
}

func (c fixedCodec) decode(dst array, src *column, from int) error {
	return c.layout.decode(dst.bytes(), src.fixed[from*src.width:], dst.len)
}

type stringCodec struct{}

func (stringCodec) tag() string { return "string" }
func (stringCodec) width() int  { return variableWidth }

func (stringCodec) encode(dst []byte, src array) ([]byte, error) {
	for _, s := range src.strings() {
		dst = appendCell(dst, s)
	}
	return dst, nil
}

// decode allocates each string apart, so that one survivor never pins a block.
func (stringCodec) decode(dst array, src *column, from int) error {
	texts := dst.strings()
	for i, cell := range src.cells[from:][:dst.len] {
		if cell == nil {
			return corruptf("a string is nil")
		}
		texts[i] = string(cell)
	}
	return nil
}

type bytesCodec struct{}

func (bytesCodec) tag() string { return "bytes" }
func (bytesCodec) width() int  { return variableWidth }

func (bytesCodec) encode(dst []byte, src array) ([]byte, error) {
	for _, b := range src.blobs() {
		if b == nil {
			dst = append(dst, nilCell)
		} else {
			dst = appendCell(dst, b)
		}
	}
	return dst, nil
}

func (bytesCodec) decode(dst array, src *column, from int) error {
	blobs := dst.blobs()
	for i, cell := range src.cells[from:][:dst.len] {
		blobs[i] = bytes.Clone(cell)
	}
	return nil
}
