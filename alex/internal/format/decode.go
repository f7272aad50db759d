package format

import (
	"bytes"
	"reflect"
)

// decode sets v, which is addressable and zero, from the item at the start of data. The
// item must have passed wireType.check. decode returns the bytes after it, and keeps no
// reference to data.
func (p *plan) decode(v reflect.Value, data []byte) (rest []byte, err error) {
	switch {
	case p.empty:
		return data, nil
	case p.layout != nil:
		return data[p.width:], p.layout.decode(bytesAt(v, 1), data[:p.width], 1)
	}
	switch p.kind {
	case wireArray:
		return p.element.decodeEach(v, data)
	case wireStruct:
		for i := range p.fields {
			f := &p.fields[i]
			data, err = f.decode(f.valueIn(v), data)
			if err != nil {
				return nil, f.wrapError(err)
			}
		}
		return data, nil
	case wirePointer:
		if data[0] == nilPointer {
			return data[1:], nil
		}
		v.Set(reflect.New(v.Type().Elem()))
		return p.element.decode(v.Elem(), data[1:])
	case wireSlice:
		return p.decodeSlice(v, data)
	case wireMap:
		return p.decodeMap(v, data)
	}
	switch content, rest, _ := CutCell(data); {
	case content == nil:
		return rest, nil
	case p.kind == wireString:
		v.SetString(string(content))
		return rest, nil
	case p.kind == wireBytes:
		v.SetBytes(bytes.Clone(content))
		return rest, nil
	default:
		return rest, p.marshaler.decode(v, content)
	}
}

// decodeSlice sets a slice, and keeps nil and empty distinct.
func (p *plan) decodeSlice(v reflect.Value, data []byte) ([]byte, error) {
	count, data, _ := cutCount(data)
	if count == 0 {
		v.Set(reflect.MakeSlice(v.Type(), 0, 0))
	}
	if count <= 0 {
		return data, nil
	}
	v.Grow(count) // unlike MakeSlice, this allocates no header
	v.SetLen(count)
	return p.element.decodeEach(v, data)
}

// decodeEach sets the elements of an array or a slice, which has at least one.
func (p *plan) decodeEach(v reflect.Value, data []byte) (rest []byte, err error) {
	switch n := v.Len(); {
	case p.empty:
		return data[n:], nil
	case p.layout != nil:
		return data[n*p.width:], p.layout.decode(bytesAt(v.Index(0), n), data[:n*p.width], n)
	}
	for i := 0; i < v.Len() && err == nil; i++ {
		data, err = p.decode(v.Index(i), data)
	}
	return data, err
}

// decodeMap sets a built-in map, and keeps nil and empty distinct.
func (p *plan) decodeMap(v reflect.Value, data []byte) (rest []byte, err error) {
	count, data, _ := cutCount(data)
	if count >= 0 {
		v.Set(reflect.MakeMapWithSize(v.Type(), count))
	}
	if count <= 0 {
		return data, nil
	}
	key, value := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
	for range count {
		key.SetZero()
		value.SetZero()
		data, err = p.key.decode(key, data)
		if err == nil {
			data, err = p.element.decode(value, data)
		}
		if err != nil {
			return nil, err
		}
		v.SetMapIndex(key, value)
	}
	return data, nil
}
