package alex

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"

	"github.com/alexmap/alexmap/alex/internal/jsonmap"
)

// A codec converts a Map, Set, MultiMap or SyncMap to and from JSON, YAML and text.
// It serves one call.
type codec struct {
	entries *untypedMap
	// target is the type of the pointer that is unmarshaled into, for error messages.
	target reflect.Type
	// valueType is the type of the values as they are encoded. It is nil for a set.
	valueType reflect.Type
	// export turns a pointer to a stored value into a pointer to a new valueType. It is
	// nil if values are encoded as they are stored.
	export func(stored any) any
	// add stores one decoded entry, given pointers to its key and its value.
	add func(key, value any)
}

var errUnmarshalNil = errors.New("alex: cannot unmarshal into a nil pointer")

// mapCodec returns a codec for the keys and values of m. target is the pointer that
// is unmarshaled into, and may be nil for marshaling.
//
//go:noinline
func mapCodec(m *untypedMap, target any) *codec {
	return &codec{entries: m, target: reflect.TypeOf(target), valueType: m.value, add: m.set}
}

// setCodec returns a codec for the keys of m alone. target is the pointer that is
// unmarshaled into, and may be nil for marshaling.
//
//go:noinline
func setCodec(m *untypedMap, target any) *codec {
	zero := reflect.New(m.value).Interface()
	add := func(key, _ any) { m.set(key, zero) }
	return &codec{entries: m, target: reflect.TypeOf(target), add: add}
}

// source returns the entries to be marshaled.
func (c *codec) source() jsonmap.Entries {
	all := func(yield func(key, value reflect.Value) bool) {
		c.entries.each(func(key, value reflect.Value) bool {
			if c.export != nil {
				value = reflect.ValueOf(c.export(value.Addr().Interface())).Elem()
			}
			return yield(key, value)
		})
	}
	return jsonmap.Entries{Key: c.entries.key, Value: c.valueType, Lists: c.export != nil, All: all, Compare: c.entries.compare}
}

// checkTarget returns the reason why nothing can be unmarshaled into the map, or nil.
func (c *codec) checkTarget() error {
	if c.entries.core == nil {
		return errUnmarshalNil
	}
	return c.entries.unordered
}

func (c *codec) marshalJSON() ([]byte, error) {
	if c.entries.unordered != nil {
		return nil, c.entries.unordered
	}
	data, err := jsonmap.Marshal(c.source())
	return data, withPackageName(err)
}

func (c *codec) unmarshalJSON(data []byte) error {
	if err := c.checkTarget(); err != nil {
		return err
	}
	return withPackageName(jsonmap.Unmarshal(data, c.target.Elem(), c.entries.key, c.valueType, c.add))
}

func (c *codec) marshalYAML() (any, error) {
	if c.entries.unordered != nil {
		return nil, c.entries.unordered
	}
	document, err := jsonmap.MarshalYAML(c.source())
	return document, withPackageName(err)
}

func (c *codec) unmarshalYAML(unmarshal func(any) error) error {
	if err := c.checkTarget(); err != nil {
		return err
	}
	document := jsonmap.NewYAMLDocument(c.entries.key, c.valueType)
	if err := unmarshal(document.Pointer()); err != nil {
		return err // not wrapped, since the YAML package looks at its type
	}
	return withPackageName(document.AddEntries(c.add))
}

func (c *codec) marshalText() ([]byte, error) {
	text, err := c.marshalJSON()
	// JSON leaves these two characters as they are, but XML cannot hold them.
	text = bytes.ReplaceAll(text, []byte("\ufffe"), []byte(`\ufffe`))
	text = bytes.ReplaceAll(text, []byte("\uffff"), []byte(`\uffff`))
	return text, err
}

func (c *codec) unmarshalText(text []byte) error {
	if len(bytes.TrimSpace(text)) == 0 { // an empty XML element
		return c.checkTarget()
	}
	return c.unmarshalJSON(text)
}

// withPackageName prefixes an error with "alex: ". It returns nil for nil.
//
//go:noinline
func withPackageName(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("alex: %w", err)
}
