// Package jsonmap converts the entries of an ordered map to and from JSON, and to
// and from the Go values that a YAML package writes and reads.
//
// Entries make an object if their keys have names, as those of a built-in map
// do, and otherwise an array of [key, value] pairs. Where encoding/json would
// silently change a key, and so might merge two, this package fails.
//
// Start at [Marshal], which takes [Entries], and at [Unmarshal]. names.go decides what
// form the keys of a type have, keys.go checks that each key survives in that form, and
// yaml.go builds on both. All work is by reflection, so it is compiled once.
package jsonmap

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"reflect"
)

// Entries are those of a map or a set. Each key and value is addressable, so that a
// marshaler with a pointer receiver is used.
type Entries struct {
	// Value is nil for a set, which is an array of its keys.
	Key, Value reflect.Type
	// Lists means that each value is a slice, of the values that a multimap has for a key.
	Lists bool
	// All yields the entries in order. Each is valid until the next.
	All iter.Seq2[reflect.Value, reflect.Value]
	// Compare compares two keys in the map's order, given a *K for each.
	Compare func(a, b any) int
}

// Marshal returns the entries as JSON.
func Marshal(entries Entries) ([]byte, error) {
	isSet := entries.Value == nil
	keys := newKeyWriter(jsonFormOf(entries.Key, isSet), entries.Compare)
	// The punctuation around all entries, and before, within and after each.
	brackets, before, between, after := "[]", "[", ",", "]"
	switch {
	case isSet:
		before, between = "", ""
	case keys.named:
		brackets, before, between, after = "{}", "", ":", ""
	}
	out, values := []byte{brackets[0]}, newEncoder()
	for key, value := range entries.All {
		if len(out) > 1 {
			out = append(out, ',')
		}
		text, err := keys.write(key)
		if err != nil {
			return nil, fmt.Errorf("key %s: %w", describe(key), err)
		}
		out = append(out, before...)
		out = append(out, text...)
		out = append(out, between...)
		if isSet {
			continue
		}
		if entries.Lists {
			text, err = values.encode(elementPointers(value))
		} else {
			text, err = values.encode(value.Addr().Interface())
		}
		if err != nil {
			return nil, fmt.Errorf("value of key %s: %w", describe(key), err)
		}
		out = append(out, text...)
		out = append(out, after...)
	}
	return append(out, brackets[1]), nil
}

// elementPointers returns a pointer to each element of a slice. The result is always
// an array in JSON, where a slice of bytes would be a string.
func elementPointers(slice reflect.Value) []any {
	pointers := make([]any, slice.Len())
	for i := range pointers {
		pointers[i] = slice.Index(i).Addr().Interface()
	}
	return pointers
}

// Unmarshal calls add with a *K and a *V for each entry in data, in order, or with
// none if there is an error. null has no entries. A set has a nil value type, and
// gets nil values. into is the map's type, for messages.
func Unmarshal(data []byte, into, keyType, valueType reflect.Type, add func(key, value any)) error {
	if err := checkSyntax(data); err != nil {
		return err
	}
	isSet := valueType == nil
	r := reader{keyForm: jsonFormOf(keyType, isSet), data: data, decoder: json.NewDecoder(bytes.NewReader(data))}
	r.decoder.UseNumber()
	first, err := r.decoder.Token()
	if err != nil || first == nil {
		return err
	}
	opening, next := json.Delim('['), r.pair
	switch {
	case isSet:
		next = r.element
	case r.named:
		opening, next = json.Delim('{'), r.member
	}
	if first != opening {
		return &json.UnmarshalTypeError{Value: kindOf(first), Type: into, Offset: r.decoder.InputOffset()}
	}
	keys, values := list{element: keyType}, list{element: valueType}
	for r.decoder.More() {
		rawKey, rawValue, err := next()
		if err != nil {
			return fmt.Errorf("entry %d: %w", keys.len, err)
		}
		if err = r.read(rawKey, keys.extend()); err != nil {
			return fmt.Errorf("key %.*s: %w", quotedRunes, rawKey, err)
		}
		if isSet {
			continue
		}
		if err := json.Unmarshal(rawValue, values.extend().Addr().Interface()); err != nil {
			return fmt.Errorf("value of key %.*s: %w", quotedRunes, rawKey, err)
		}
	}
	for i := range keys.len {
		add(keys.pointer(i), values.pointer(i))
	}
	return nil
}

// checkSyntax returns nil if data is valid JSON, and otherwise what is wrong and where.
func checkSyntax(data []byte) error {
	if json.Valid(data) {
		return nil
	}
	return json.Unmarshal(data, new(json.RawMessage))
}

// A list is a slice of a type that is known only at run time.
type list struct {
	element reflect.Type
	slice   reflect.Value
	len     int
}

// extend appends a zero element, and returns it.
func (l *list) extend() reflect.Value {
	if l.len == 0 {
		l.slice = reflect.New(reflect.SliceOf(l.element)).Elem()
	}
	l.slice.Grow(1)
	l.len++
	l.slice.SetLen(l.len)
	return l.slice.Index(l.len - 1)
}

// pointer returns the address of an element, or nil if there is none.
func (l *list) pointer(i int) any {
	if i >= l.len {
		return nil
	}
	return l.slice.Index(i).Addr().Interface()
}

// A reader cuts valid JSON into the texts of keys and values.
type reader struct {
	keyForm
	data    []byte
	decoder *json.Decoder
}

// member reads one name and value of an object.
func (r *reader) member() (key, value json.RawMessage, err error) {
	// The name is cut from the input, because the decoder replaces invalid characters.
	start := r.decoder.InputOffset()
	if _, err := r.decoder.Token(); err != nil {
		return nil, nil, err
	}
	key = bytes.TrimLeft(r.data[start:r.decoder.InputOffset()], ", \t\r\n")
	err = r.decoder.Decode(&value)
	return key, value, err
}

// pair reads one [key, value] element of an array.
func (r *reader) pair() (key, value json.RawMessage, err error) {
	var pair []json.RawMessage
	if r.decoder.Decode(&pair) != nil || len(pair) != 2 {
		return nil, nil, errors.New("not a [key, value] pair")
	}
	return pair[0], pair[1], nil
}

// element reads one key of a set's array.
func (r *reader) element() (key, _ json.RawMessage, err error) {
	err = r.decoder.Decode(&key)
	return key, nil, err
}

// kindOf names the kind of JSON value that starts with token.
func kindOf(token json.Token) string {
	switch token {
	case json.Delim('['):
		return "array"
	case json.Delim('{'):
		return "object"
	case true, false:
		return "bool"
	}
	if _, ok := token.(string); ok {
		return "string"
	}
	return "number"
}

// quotedRunes is how much of a key an error shows.
const quotedRunes = 100

// describe returns the start of a key in quotes, for an error message.
func describe(key reflect.Value) string {
	return fmt.Sprintf("%.*q", quotedRunes, fmt.Sprintf("%+v", key.Interface()))
}

// An encoder writes values as JSON into a buffer that it reuses. It does not escape HTML,
// since the encoder that called MarshalJSON decides that.
type encoder struct {
	buffer bytes.Buffer
	json   *json.Encoder
}

func newEncoder() *encoder {
	e := new(encoder)
	e.json = json.NewEncoder(&e.buffer)
	e.json.SetEscapeHTML(false)
	return e
}

// encode returns the JSON of value, which is valid until the next call.
func (e *encoder) encode(value any) ([]byte, error) {
	e.buffer.Reset()
	err := e.json.Encode(value)
	return bytes.TrimSuffix(e.buffer.Bytes(), []byte("\n")), err
}
