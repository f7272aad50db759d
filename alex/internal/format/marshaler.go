package format

import (
	"bytes"
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"slices"
)

// The tags of values that are stored as the output of MarshalBinary and of GobEncode.
const binaryTag, gobTag = "binary", "gob"

// A marshalerPair has both binary marshalers. A type with only one is stored by its parts.
type marshalerPair interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// A gobPair has the methods of gob.GobEncoder and gob.GobDecoder. Declaring it here avoids
// linking that package.
type gobPair interface {
	GobEncode() ([]byte, error)
	GobDecode([]byte) error
}

// A marshaler stores the values of one type through their methods. The values are addressable.
type marshaler struct {
	tag       string
	marshal   func(dst []byte, v reflect.Value) ([]byte, error)
	unmarshal func(v reflect.Value, data []byte) error // v is zero
}

// marshalerOf returns the marshaler for a type within a value, or nil if the type is
// stored by its parts. Inherited marshalers do not count, since they would drop the other
// fields.
func marshalerOf(t reflect.Type) (*marshaler, error) {
	switch kind := t.Kind(); {
	case kind == reflect.Pointer || kind == reflect.Interface:
	case t == timeType:
		return timeMarshaler, nil
	case implements[marshalerPair](t) && !inherits(t):
		return binaryMarshaler(t)
	case kind != reflect.Struct:
	case t.ConvertibleTo(timeType): // declared as "type T time.Time"
		return timeMarshaler, nil
	case needsGob(t):
		return gobMarshaler, nil
	}
	return nil, nil
}

// needsGob reports whether a struct has unexported fields, and gob methods of its own
// that can reach them.
func needsGob(t reflect.Type) bool {
	fields := storedFields(t)
	return implements[gobPair](t) && slices.ContainsFunc(fields, isPrivate) && !slices.ContainsFunc(fields, embedsGob)
}

// embedsGob reports whether f is an embedded field with the gob methods.
func embedsGob(f reflect.StructField) bool { return f.Anonymous && implements[gobPair](f.Type) }

// binaryMarshaler returns a marshaler that calls MarshalBinary and UnmarshalBinary, which
// are methods of *t, or of t if that is a pointer. UnmarshalBinary gets a copy of the
// bytes, in case it keeps them.
func binaryMarshaler(t reflect.Type) (*marshaler, error) {
	allocate, err := allocatorOf(t, nil)
	timePath, isTime := pathToTime(t)
	methods := func(v reflect.Value) marshalerPair {
		if isTime {
			return timeMethods{timeWithin(v, timePath)}
		}
		if v.Kind() != reflect.Pointer {
			v = v.Addr()
		}
		return v.Interface().(marshalerPair)
	}
	return &marshaler{
		tag: binaryTag,
		marshal: func(dst []byte, v reflect.Value) (cell []byte, err error) {
			// Some methods accept a nil receiver, so call it anyway. Only a panic that a nil
			// embedded pointer explains becomes an error.
			defer func() {
				if cell == nil && inheritsFromNil(v) && recover() != nil {
					err = errors.New("it embeds a nil pointer")
				}
			}()
			data, err := methods(v).MarshalBinary()
			return appendCell(dst, data), err
		},
		unmarshal: func(v reflect.Value, data []byte) error {
			if allocate != nil {
				allocate(v)
			}
			return methods(v).UnmarshalBinary(bytes.Clone(data))
		},
	}, err
}

// gobMarshaler stores types such as big.Int, whose fields only GobEncode can reach.
var gobMarshaler = &marshaler{
	tag: gobTag,
	marshal: func(dst []byte, v reflect.Value) ([]byte, error) {
		data, err := v.Addr().Interface().(gobPair).GobEncode()
		return appendCell(dst, data), err
	},
	unmarshal: func(v reflect.Value, data []byte) error {
		return v.Addr().Interface().(gobPair).GobDecode(bytes.Clone(data))
	},
}

// embeddedMarshaler returns a marshaler that reads into the first embedded field of t that
// has both binary marshalers, or nil if there is none. It cannot write.
//
// It serves a struct that was saved through inherited marshalers, and has since embedded a
// second type with them. That makes the methods ambiguous, so the struct itself has none.
func embeddedMarshaler(t reflect.Type) *marshaler {
	if pointee(t).Kind() != reflect.Struct {
		return nil
	}
	for f := range pointee(t).Fields() {
		if !f.Anonymous || !implements[marshalerPair](f.Type) {
			continue
		}
		inner, err := binaryMarshaler(f.Type)
		if err != nil {
			return nil
		}
		return &marshaler{tag: binaryTag, unmarshal: func(v reflect.Value, data []byte) error {
			if v.Kind() == reflect.Pointer {
				v.Set(reflect.New(t.Elem()))
			}
			return inner.unmarshal(settable(reflect.Indirect(v).Field(f.Index[0])), data)
		}}
	}
	return nil
}

// appendCell marshals v, and appends the result as a cell.
func (m *marshaler) appendCell(dst []byte, v reflect.Value) ([]byte, error) {
	dst, err := m.marshal(dst, v)
	if err != nil {
		return nil, fmt.Errorf("marshaling %v: %w", v.Type(), err)
	}
	return dst, nil
}

// decode sets v, which is zero, from the content of a cell.
func (m *marshaler) decode(v reflect.Value, data []byte) error {
	if err := m.unmarshal(v, data); err != nil {
		// The checksum held, so another type must have written these bytes.
		return fmt.Errorf("%w: %v rejects the file's binary value: %w", ErrType, v.Type(), err)
	}
	return nil
}

// A marshalerCodec stores each value as the output of its marshaler.
type marshalerCodec struct{ marshaler *marshaler }

func (c marshalerCodec) tag() string { return c.marshaler.tag }
func (marshalerCodec) width() int    { return variableWidth }

func (c marshalerCodec) encode(dst []byte, src array) (_ []byte, err error) {
	for i := range src.len {
		v := src.at(i)
		if v.Kind() == reflect.Pointer && v.IsNil() {
			return nil, fmt.Errorf("alex: cannot marshal a nil %v", v.Type())
		}
		dst, err = c.marshaler.appendCell(dst, v)
		if err != nil {
			return nil, fmt.Errorf("alex: %w", err)
		}
	}
	return dst, nil
}

func (c marshalerCodec) decode(dst array, src *column, from int) error {
	for i, cell := range src.cells[from:][:dst.len] {
		if cell == nil {
			return corruptf("a marshaled value is nil")
		}
		if err := setOrZero(dst.at(i), func(v reflect.Value) error { return c.marshaler.decode(v, cell) }); err != nil {
			return err
		}
	}
	return nil
}
