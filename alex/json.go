package alex

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/alexmap/alexmap/alex/internal/jsonmap"
)

// The marshalers have value receivers. With pointer receivers encoding/json would
// not call them for a field of a struct passed by value, and would write {}.

// MarshalJSON returns the entries in order. They make an object if K is a
// string, a number or a comparable [encoding.TextMarshaler], and otherwise an
// array of [key, value] pairs.
//
// A key that would be read back as another is an error: one with invalid UTF-8,
// say, or with data in unexported fields.
func (m Map[K, V]) MarshalJSON() ([]byte, error) { return m.untyped().marshalJSON() }

// UnmarshalJSON calls [Map.Set] with each entry of data, which has the form that
// [Map.MarshalJSON] writes. Other entries stay, as in a built-in map. On error,
// and if data is null, m is unchanged.
func (m *Map[K, V]) UnmarshalJSON(data []byte) error {
	return m.untyped().unmarshalJSON(data, reflect.TypeOf(m))
}

// MarshalJSON is like [Map.MarshalJSON], with an array of the values of each key.
func (m MultiMap[K, V]) MarshalJSON() ([]byte, error) {
	var values []*V // pointers, because a []byte would be written as a string
	return untypedOf(&m.lists).marshalAs(reflect.TypeOf(values), func(stored reflect.Value) reflect.Value {
		list := stored.Addr().Interface().(*valueList[V])
		values = append(values[:0], &list.first)
		for later, i := rest(*list), 0; i < len(later); i++ {
			values = append(values, &later[i])
		}
		return reflect.ValueOf(&values).Elem()
	})
}

// UnmarshalJSON calls [MultiMap.Add] with each value in data, which has the form
// that [MultiMap.MarshalJSON] writes. On error, and if data is null, m is
// unchanged.
func (m *MultiMap[K, V]) UnmarshalJSON(data []byte) error {
	return untypedOf(m.keys()).unmarshalAs(data, reflect.TypeOf(m), reflect.TypeFor[[]V](), func(key, values any) {
		for _, value := range *values.(*[]V) {
			m.Add(*key.(*K), value)
		}
	})
}

// MarshalJSON is [Map.MarshalJSON] of a [SyncMap.Snapshot].
func (s SyncMap[K, V]) MarshalJSON() ([]byte, error) { return s.Snapshot().MarshalJSON() }

// UnmarshalJSON is like [Map.UnmarshalJSON]. Other goroutines may see the entries
// arrive one by one.
func (s *SyncMap[K, V]) UnmarshalJSON(data []byte) error {
	if s == nil {
		return errUnmarshalNil
	}
	var empty Map[K, V]
	s.shared.State().Order(empty.core())
	m := empty.untyped()
	return m.unmarshalAs(data, reflect.TypeOf(s), m.value, func(key, value any) { s.Set(*key.(*K), *value.(*V)) })
}

var errUnmarshalNil = errors.New("alex: cannot unmarshal into a nil pointer")

func (m *untypedMap) marshalJSON() ([]byte, error) { return m.marshalAs(m.value, nil) }

// marshalKeys writes an array of the keys.
func (m *untypedMap) marshalKeys() ([]byte, error) { return m.marshalAs(nil, nil) }

// marshalAs writes values of the given type, which convert makes unless it is nil.
func (m *untypedMap) marshalAs(value reflect.Type, convert func(reflect.Value) reflect.Value) ([]byte, error) {
	if m.unordered != nil {
		return nil, m.unordered
	}
	all := func(yield func(key, value reflect.Value) bool) {
		m.each(func(key, value reflect.Value) bool {
			if convert != nil {
				value = convert(value)
			}
			return yield(key, value)
		})
	}
	data, err := jsonmap.Marshal(jsonmap.Entries{Key: m.key, Value: value, All: all, Compare: m.compare})
	if err != nil {
		return nil, fmt.Errorf("alex: %w", err)
	}
	return data, nil
}

// unmarshalJSON sets the entries in data. pointer is the type of the receiver, for messages.
func (m *untypedMap) unmarshalJSON(data []byte, pointer reflect.Type) error {
	return m.unmarshalAs(data, pointer, m.value, m.set)
}

// unmarshalKeys is unmarshalJSON for an array of keys, which get zero values.
func (m *untypedMap) unmarshalKeys(data []byte, pointer reflect.Type) error {
	zero := reflect.New(m.value).Interface()
	return m.unmarshalAs(data, pointer, nil, func(key, _ any) { m.set(key, zero) })
}

// unmarshalAs hands each entry to add, with a value of the given type.
func (m *untypedMap) unmarshalAs(data []byte, pointer, value reflect.Type, add func(key, value any)) error {
	switch {
	case m.core == nil:
		return errUnmarshalNil
	case m.unordered != nil:
		return m.unordered
	}
	if err := jsonmap.Unmarshal(data, pointer.Elem(), m.key, value, add); err != nil {
		return fmt.Errorf("alex: %w", err)
	}
	return nil
}
