package jsonmap

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

var errNotUnicode = errors.New("not valid Unicode, which a JSON string must be")

// read sets key, which is zero, from its JSON.
func (f keyForm) read(text []byte, key reflect.Value) error {
	if !utf8.Valid(text) || hasLoneSurrogate(text) {
		return errNotUnicode
	}
	if !f.named {
		return json.Unmarshal(text, key.Addr().Interface())
	}
	name, err := unquote(text)
	if err != nil {
		return err
	}
	return f.parse(name, key)
}

// unquote returns the contents of a JSON string.
func unquote(text []byte) (name string, err error) {
	err = json.Unmarshal(text, &name)
	return name, err
}

// hasLoneSurrogate reports whether valid JSON escapes half of a UTF-16 pair.
func hasLoneSurrogate(text []byte) bool {
	unit := func(hex []byte) rune {
		n, _ := strconv.ParseUint(string(hex[:4]), 16, 16)
		return rune(n)
	}
	for {
		_, escape, found := bytes.Cut(text, []byte(`\`))
		if !found {
			return false
		}
		text = escape[1:]
		if escape[0] != 'u' || !utf16.IsSurrogate(unit(text)) {
			continue
		}
		second, paired := bytes.CutPrefix(text[4:], []byte(`\u`))
		if !paired || utf16.DecodeRune(unit(text), unit(second)) == unicode.ReplacementChar {
			return true
		}
		text = second
	}
}

// A keyWriter writes the keys of one map, and checks that none is lost.
type keyWriter struct {
	keyForm
	compare    func(a, b any) int
	encoder    *encoder
	unreadable map[string]bool // the JSON of each key so far that cannot be read back
}

func newKeyWriter(form keyForm, compare func(a, b any) int) *keyWriter {
	return &keyWriter{keyForm: form, compare: compare, encoder: newEncoder(), unreadable: make(map[string]bool)}
}

// write returns key's JSON, which is valid until the next call.
func (w *keyWriter) write(key reflect.Value) ([]byte, error) {
	if !w.named {
		text, err := w.encoder.encode(key.Addr().Interface())
		if err != nil {
			return nil, err
		}
		return text, w.check(key, text)
	}
	name, err := w.name(key)
	if err == nil && w.isString && w.toText && w.fromText {
		// A built-in map writes such a key as it is, yet reads it with UnmarshalText. If
		// that would change the key, its MarshalText is used.
		back := reflect.New(key.Type()).Elem()
		if w.parse(name, back) != nil || !w.same(key, back) {
			name, err = textOf(key)
		}
	}
	if err != nil {
		return nil, err
	}
	if !utf8.ValidString(name) {
		return nil, errNotUnicode
	}
	text, err := w.encoder.encode(name)
	if err != nil || !w.toText && !w.fromText { // plain numbers and strings are exact
		return text, err
	}
	return text, w.check(key, text)
}

// check fails if text would be read as another key. A text that cannot be read at all,
// as with a type that only marshals, is accepted unless another key has the same text.
func (w *keyWriter) check(key reflect.Value, text []byte) error {
	back := reflect.New(key.Type()).Elem()
	err := w.read(text, back)
	switch {
	case err == nil && w.same(key, back):
		return nil
	case err == nil:
		return fmt.Errorf("its JSON, %.*s, would be read as another key: "+
			"JSON drops unexported fields and invalid UTF-8, unless %T marshals itself", quotedRunes, text, key.Interface())
	case w.unreadable[string(text)]:
		return fmt.Errorf("its JSON, %.*s, is that of another key too", quotedRunes, text)
	}
	w.unreadable[string(text)] = true
	return nil
}

// same reports whether back, which was decoded, equals key. Decoding may leave a pointer
// nil, or turn an int into a float64, so a panic of the user's compare counts as false.
func (w *keyWriter) same(key, back reflect.Value) (same bool) {
	defer func() { same = recover() == nil && same }()
	return w.compare(key.Addr().Interface(), back.Addr().Interface()) == 0
}
