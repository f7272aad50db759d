package format

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
)

// A codec converts between values of T and the items of a column.
type codec[T any] interface {
	// tag names the encoding in the file's header.
	tag() string
	// width is the size of an item, or variableWidth.
	width() int
	// encode appends src's items to dst.
	encode(dst []byte, src []T) ([]byte, error)
	// decode fills dst from the items that start at from. It keeps no reference to src.
	decode(dst []T, src *column, from int) error
}

// valueCodec picks the encoding of a value type.
func valueCodec[T any]() (codec[T], error) {
	t := reflect.TypeFor[T]()
	switch {
	case t.Kind() == reflect.Interface:
		return nil, unsupported(t, fmt.Errorf("%v is an interface, so there is no concrete type to load into", t))
	case has[marshalerPair](t):
		return newMarshalerCodec[T]()
	case t.Kind() == reflect.String:
		return stringCodec[T]{}, nil
	case t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		return bytesCodec[T]{}, nil
	}
	l, err := layoutOf(t, littleEndian)
	if err != nil {
		return nil, unsupported(t, err)
	}
	return fixedCodec[T]{l}, nil
}

func unsupported(t reflect.Type, reason error) error {
	return fmt.Errorf("%w: a file cannot hold %v: %w; implement encoding.BinaryMarshaler and encoding.BinaryUnmarshaler on the value type",
		ErrType, t, reason)
}

type fixedCodec[T any] struct{ layout *layout }

func (c fixedCodec[T]) tag() string { return c.layout.tag }
func (c fixedCodec[T]) width() int  { return c.layout.width }

func (c fixedCodec[T]) encode(dst []byte, src []T) ([]byte, error) {
	start, size := len(dst), len(src)*c.layout.width
	dst = slices.Grow(dst, size)[:start+size]
	c.layout.encode(dst[start:], memoryOf(src), len(src))
	return dst, nil
}

func (c fixedCodec[T]) decode(dst []T, src *column, from int) error {
	return c.layout.decode(memoryOf(dst), src.fixed[from*src.width:], len(dst))
}

type stringCodec[T any] struct{}

func (stringCodec[T]) tag() string { return "string" }
func (stringCodec[T]) width() int  { return variableWidth }

func (stringCodec[T]) encode(dst []byte, src []T) ([]byte, error) {
	for _, s := range underlying[string](src) {
		dst = appendCell(dst, s)
	}
	return dst, nil
}

// decode allocates each string apart, so that one survivor never pins a block.
func (stringCodec[T]) decode(dst []T, src *column, from int) error {
	texts := underlying[string](dst)
	for i, cell := range src.cells[from:][:len(dst)] {
		if cell == nil {
			return corruptf("a string is nil")
		}
		texts[i] = string(cell)
	}
	return nil
}

type bytesCodec[T any] struct{}

func (bytesCodec[T]) tag() string { return "bytes" }
func (bytesCodec[T]) width() int  { return variableWidth }

func (bytesCodec[T]) encode(dst []byte, src []T) ([]byte, error) {
	for _, b := range underlying[[]byte](src) {
		if b == nil {
			dst = append(dst, nilCell)
		} else {
			dst = appendCell(dst, b)
		}
	}
	return dst, nil
}

func (bytesCodec[T]) decode(dst []T, src *column, from int) error {
	blobs := underlying[[]byte](dst)
	for i, cell := range src.cells[from:][:len(dst)] {
		blobs[i] = bytes.Clone(cell)
	}
	return nil
}
