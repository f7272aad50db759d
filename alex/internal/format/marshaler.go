package format

import (
	"bytes"
	"encoding"
	"fmt"
	"reflect"
	"slices"
)

type marshalerPair interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// A marshalerCodec serves a T that has the pair on *T or, being a pointer, on itself.
type marshalerCodec struct {
	// prepare makes what UnmarshalBinary needs in a zero T. It is nil if that is nothing.
	prepare func(reflect.Value)
}

func newMarshalerCodec(t reflect.Type) (codec, error) {
	prepare, err := preparer(t, nil)
	if err != nil {
		return nil, unsupported(t, err)
	}
	return marshalerCodec{prepare}, nil
}

func (marshalerCodec) tag() string { return "binary" }
func (marshalerCodec) width() int  { return variableWidth }

func methodsOf(v reflect.Value) marshalerPair {
	if v.Kind() != reflect.Pointer {
		v = v.Addr()
	}
	return v.Interface().(marshalerPair)
}

func (c marshalerCodec) encode(dst []byte, src array) ([]byte, error) {
	for i := range src.len {
		v := src.at(i)
		if v.Kind() == reflect.Pointer && v.IsNil() {
			return nil, fmt.Errorf("alex: cannot marshal a nil %v", v.Type())
		}
		data, err := methodsOf(v).MarshalBinary()
		if err != nil {
			return nil, fmt.Errorf("alex: marshaling %v: %w", v.Type(), err)
		}
		dst = appendCell(dst, data)
	}
	return dst, nil
}

func (c marshalerCodec) decode(dst array, src *column, from int) error {
	for i, cell := range src.cells[from:][:dst.len] {
		if cell == nil {
			return corruptf("a marshaled value is nil")
		}
		v := dst.at(i)
		if v.SetZero(); c.prepare != nil {
			c.prepare(v)
		}
		// The copy protects against an UnmarshalBinary that keeps its argument.
		if err := methodsOf(v).UnmarshalBinary(bytes.Clone(cell)); err != nil {
			// The checksum held, so another type must have written these bytes.
			return fmt.Errorf("%w: %v rejects the file's binary value: %w", ErrType, v.Type(), err)
		}
	}
	return nil
}

// has reports whether a variable of type t has the methods of I.
func has[I encoding.BinaryUnmarshaler](t reflect.Type) bool {
	return t.Implements(reflect.TypeFor[I]()) || reflect.PointerTo(t).Implements(reflect.TypeFor[I]())
}

// preparer returns a function that makes the pointers and maps through which
// UnmarshalBinary writes to a zero t, or nil if there are none. They may be t
// itself, or embedded at any depth; outer lists the types that t is embedded in.
func preparer(t reflect.Type, outer []reflect.Type) (func(reflect.Value), error) {
	if slices.Contains(outer, t) {
		return nil, nil
	}
	switch outer = append(outer, t); t.Kind() {
	case reflect.Interface:
		return nil, fmt.Errorf("it embeds the interface %v, so there is no concrete type to load into", t)
	case reflect.Map:
		if t.Implements(reflect.TypeFor[encoding.BinaryUnmarshaler]()) { // by value, so it cannot make the map
			return func(v reflect.Value) { v.Set(reflect.MakeMap(t)) }, nil
		}
	case reflect.Pointer:
		pointee, err := preparer(t.Elem(), outer)
		return func(v reflect.Value) {
			if v.Set(reflect.New(t.Elem())); pointee != nil {
				pointee(v.Elem())
			}
		}, err
	case reflect.Struct:
		for i := range t.NumField() {
			field := t.Field(i)
			if !field.Anonymous || !has[encoding.BinaryUnmarshaler](field.Type) {
				continue
			}
			if kind := field.Type.Kind(); (kind == reflect.Pointer || kind == reflect.Interface) && marshalsZero(t) {
				continue
			}
			embedded, err := preparer(field.Type, outer)
			if embedded != nil || err != nil {
				return func(v reflect.Value) { embedded(settable(v.Field(i))) }, err
			}
		}
	}
	return nil, nil
}

// marshalsZero reports whether MarshalBinary survives the nil fields of a zero t.
// If so, the methods are t's own and nil is a state that must load as nil.
func marshalsZero(t reflect.Type) (survives bool) {
	defer func() { survives = recover() == nil }()
	_, _ = reflect.New(t).Interface().(encoding.BinaryMarshaler).MarshalBinary()
	return true
}
