// Package jsonmap converts the entries of an ordered map to and from JSON.
//
// Entries make an object if their keys have names, as those of a built-in map
// do, and otherwise an array of [key, value] pairs. Where encoding/json would
// silently change a key, and so might merge two, this package fails.
package jsonmap

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"reflect"
)

// Marshal returns the entries as JSON. compare is their order.
func Marshal[K, V any](entries iter.Seq2[K, V], compare func(a, b K) int) ([]byte, error) {
	keys := newKeyWriter(compare)
	brackets, before, between, after := "[]", "[", ",", "]"
	if keys.named {
		brackets, before, between, after = "{}", "", ":", ""
	}
	out, values := []byte{brackets[0]}, newEncoder()
	var held V // addressable, so that a marshaler on *V is used
	for key, value := range entries {
		if len(out) > 1 {
			out = append(out, ',')
		}
		text, err := keys.write(key)
		if err != nil {
			return nil, fmt.Errorf("key %s: %w", describe(key), err)
		}
		out = append(append(append(out, before...), text...), between...)
		held = value
		if text, err = values.encode(&held); err != nil {
			return nil, fmt.Errorf("value of key %s: %w", describe(key), err)
		}
		out = append(append(out, text...), after...)
	}
	return append(out, brackets[1]), nil
}

// Unmarshal calls add with each entry in data, in order, or with none if there is
// an error. null has no entries. into is the map's type, for messages.
func Unmarshal[K, V any](data []byte, into reflect.Type, add func(K, V)) error {
	if !json.Valid(data) {
		return json.Unmarshal(data, new(json.RawMessage)) // says what is wrong, and where
	}
	r := reader[K]{keyForm: formOf[K](), data: data, decoder: json.NewDecoder(bytes.NewReader(data))}
	r.decoder.UseNumber()
	first, err := r.decoder.Token()
	if err != nil || first == nil {
		return err
	}
	opening, next := json.Delim('['), r.pair
	if r.named {
		opening, next = json.Delim('{'), r.member
	}
	if first != opening {
		return &json.UnmarshalTypeError{Value: kindOf(first), Type: into, Offset: r.decoder.InputOffset()}
	}
	type entry struct {
		key   K
		value V
	}
	var entries []entry
	for r.decoder.More() {
		rawKey, rawValue, err := next()
		if err != nil {
			return fmt.Errorf("entry %d: %w", len(entries), err)
		}
		entries = append(entries, entry{})
		e := &entries[len(entries)-1]
		if e.key, err = r.read(rawKey); err != nil {
			return fmt.Errorf("key %.*s: %w", quotedRunes, rawKey, err)
		}
		if err := json.Unmarshal(rawValue, &e.value); err != nil {
			return fmt.Errorf("value of key %.*s: %w", quotedRunes, rawKey, err)
		}
	}
	for _, e := range entries {
		add(e.key, e.value)
	}
	return nil
}

// reader cuts valid JSON into the texts of keys and values.
type reader[K any] struct {
	keyForm[K]
	data    []byte
	decoder *json.Decoder
}

func (r *reader[K]) member() (key, value json.RawMessage, err error) {
	// The token itself will not do: its bad characters are already replaced.
	start := r.decoder.InputOffset()
	if _, err := r.decoder.Token(); err != nil {
		return nil, nil, err
	}
	key = bytes.TrimLeft(r.data[start:r.decoder.InputOffset()], ", \t\r\n")
	err = r.decoder.Decode(&value)
	return key, value, err
}

func (r *reader[K]) pair() (key, value json.RawMessage, err error) {
	var pair []json.RawMessage
	if r.decoder.Decode(&pair) != nil || len(pair) != 2 {
		return nil, nil, errors.New("not a [key, value] pair")
	}
	return pair[0], pair[1], nil
}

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

func describe[K any](key K) string {
	return fmt.Sprintf("%.*q", quotedRunes, fmt.Sprintf("%+v", key))
}

// encoder is json.Marshal, but for two things: it leaves the escaping of HTML to
// the caller's encoder, and each result is valid only until the next.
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

func (e *encoder) encode(value any) ([]byte, error) {
	e.buffer.Reset()
	err := e.json.Encode(value)
	return bytes.TrimSuffix(e.buffer.Bytes(), []byte("\n")), err
}
