package format

import (
	"bytes"
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"slices"
)

const binaryTag, gobTag = "binary", "gob"

type marshalerPair interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// gobPair is gob.GobEncoder and gob.GobDecoder, without linking that package.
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

// marshalerOf returns the marshaler of a part of a value, or nil if that is stored
// by its own parts.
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
	case implements[gobPair](t) && slices.ContainsFunc(storedFields(t), isPrivate) && !slices.ContainsFunc(storedFields(t), embedsGob):
		return gobMarshaler, nil
	}
	return nil, nil
}

func embedsGob(f reflect.StructField) bool { return f.Anonymous && implements[gobPair](f.Type) }

// binaryMarshaler serves a t that has the pair on *t or, being a pointer, on itself.
// Each UnmarshalBinary gets a copy, in case it keeps its argument.
func binaryMarshaler(t reflect.Type) (*marshaler, error) {
	prepare, err := allocatorOf(t, nil)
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
			defer func() { // a nil receiver is no fault in a method that allows it
				if cell == nil && inheritsFromNil(v) && recover() != nil {
					err = errors.New("it embeds a nil pointer")
				}
			}()
			data, err := methods(v).MarshalBinary()
			return appendCell(dst, data), err
		},
		unmarshal: func(v reflect.Value, data []byte) error {
			if prepare != nil {
				prepare(v)
			}
			return methods(v).UnmarshalBinary(bytes.Clone(data))
		},
	}, err
}

// gobMarshaler serves the likes of big.Int, which have no other way to their fields.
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

// embeddedMarshaler reads what a struct wrote when it inherited its marshalers, after
// it has embedded a second pair and so has none. It returns nil for any other t.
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

func (m *marshaler) appendCell(dst []byte, v reflect.Value) ([]byte, error) {
	dst, err := m.marshal(dst, v)
	if err != nil {
		return nil, fmt.Errorf("marshaling %v: %w", v.Type(), err)
	}
	return dst, nil
}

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
		if dst, err = c.marshaler.appendCell(dst, v); err != nil {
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
