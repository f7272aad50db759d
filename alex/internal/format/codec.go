package format

import (
	"bytes"
	"fmt"
	"reflect"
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

// valueCodec picks the encoding of a value type, in this order: its binary marshalers, a
// string, a byte slice, a fixed layout, the marshaler for a time or for gob, and a plan. A
// type that version 1 can hold must keep the encoding that it has there.
func valueCodec(t reflect.Type) (codec, error) {
	switch pair := t.Kind() != reflect.Interface && implements[marshalerPair](t); {
	case pair && t != timeType && !marshalsInPart(t):
		return pairCodec(t)
	case pair: // a time, or a struct whose inherited marshalers would drop fields
	case t.Kind() == reflect.String:
		return stringCodec{}, nil
	case isBytes(t):
		return bytesCodec{}, nil
	default:
		if l, err := layoutOf(t, littleEndian); err == nil {
			return fixedCodec{l}, nil
		}
	}
	if m, err := marshalerOf(t); m != nil && err == nil {
		return marshalerCodec{m}, nil
	}
	tag, err := tagOf(t)
	if err != nil {
		return nil, err
	}
	return newPlanCodec(tag, t)
}

// pairCodec returns a codec that calls t's MarshalBinary and UnmarshalBinary, whether t
// declares them or inherits them.
func pairCodec(t reflect.Type) (codec, error) {
	m, err := binaryMarshaler(t)
	if err != nil {
		return nil, fmt.Errorf("it %w", err)
	}
	return marshalerCodec{m}, nil
}

// olderCodec returns a codec that reads, as t, values that an earlier definition of t
// wrote under tag. It must not be used to encode.
func olderCodec(tag string, t reflect.Type) (codec, error) {
	if _, isCell := cellKinds[tag]; !isCell {
		return newPlanCodec(tag, t)
	}
	if tag == binaryTag {
		if implements[marshalerPair](t) {
			return pairCodec(t)
		}
		if m := embeddedMarshaler(t); m != nil {
			return marshalerCodec{m}, nil
		}
	}
	return nil, typeError(t, "", fmt.Sprintf("was saved as %q", tag))
}

// unsupported returns the error for a value type that no file can hold.
func unsupported(t reflect.Type, reason error) error {
	return fmt.Errorf("%w: a file cannot hold %v: %w; implement encoding.BinaryMarshaler and encoding.BinaryUnmarshaler on a type that holds it",
		ErrType, t, reason)
}

// A fixedCodec stores values of a fixed size, by their layout.
type fixedCodec struct{ layout *layout }

func (c fixedCodec) tag() string { return c.layout.tag }
func (c fixedCodec) width() int  { return c.layout.width }

func (c fixedCodec) encode(dst []byte, src array) ([]byte, error) {
	return c.layout.appendItems(dst, src.bytes(), src.len), nil
}

func (c fixedCodec) decode(dst array, src *column, from int) error {
	return c.layout.decode(dst.bytes(), src.fixed[from*src.width:], dst.len)
}

// A stringCodec stores each string as a cell, which is never nil.
type stringCodec struct{}

func (stringCodec) tag() string { return "string" }
func (stringCodec) width() int  { return variableWidth }

func (stringCodec) encode(dst []byte, src array) ([]byte, error) {
	for _, s := range src.strings() {
		dst = appendCell(dst, s)
	}
	return dst, nil
}

// decode allocates each string separately, so that one which stays in use does not keep a
// whole block alive.
func (stringCodec) decode(dst array, src *column, from int) error {
	texts := dst.strings()
	for i, cell := range src.cells[from:][:dst.len] {
		if cell == nil {
			return errNilText
		}
		texts[i] = string(cell)
	}
	return nil
}

// A bytesCodec stores each byte slice as a cell, and a nil one as the nil cell.
type bytesCodec struct{}

func (bytesCodec) tag() string { return "bytes" }
func (bytesCodec) width() int  { return variableWidth }

func (bytesCodec) encode(dst []byte, src array) ([]byte, error) {
	for _, b := range src.byteSlices() {
		if b == nil {
			dst = append(dst, nilCell)
		} else {
			dst = appendCell(dst, b)
		}
	}
	return dst, nil
}

func (bytesCodec) decode(dst array, src *column, from int) error {
	blobs := dst.byteSlices()
	for i, cell := range src.cells[from:][:dst.len] {
		blobs[i] = bytes.Clone(cell)
	}
	return nil
}
