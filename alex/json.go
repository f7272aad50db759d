package alex

import (
	"errors"
	"fmt"
	"iter"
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
func (m Map[K, V]) MarshalJSON() ([]byte, error) { return marshalJSON(&m, m.All()) }

// UnmarshalJSON calls [Map.Set] with each entry of data, which has the form that
// [Map.MarshalJSON] writes. Other entries stay, as in a built-in map. On error,
// and if data is null, m is unchanged.
func (m *Map[K, V]) UnmarshalJSON(data []byte) error {
	if m == nil {
		return errUnmarshalNil
	}
	return unmarshalJSON(m, data, reflect.TypeOf(m), func(key K, value V) { m.Set(key, value) })
}

// MarshalJSON is like [Map.MarshalJSON], with an array of the values of each key.
func (m MultiMap[K, V]) MarshalJSON() ([]byte, error) {
	// Pointers, because a []byte would be written as a string.
	return marshalJSON(&m.lists, func(yield func(K, []*V) bool) {
		var values []*V
		for key, list := range m.lists.All() {
			values = append(values[:0], new(list.first))
			for rest, i := list.rest(), 0; i < len(rest); i++ {
				values = append(values, &rest[i])
			}
			if !yield(key, values) {
				return
			}
		}
	})
}

// UnmarshalJSON calls [MultiMap.Add] with each value in data, which has the form
// that [MultiMap.MarshalJSON] writes. On error, and if data is null, m is
// unchanged.
func (m *MultiMap[K, V]) UnmarshalJSON(data []byte) error {
	if m == nil {
		return errUnmarshalNil
	}
	return unmarshalJSON(&m.lists, data, reflect.TypeOf(m), func(key K, values []V) {
		for _, value := range values {
			m.Add(key, value)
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
	return unmarshalJSON(s.emptyMap(), data, reflect.TypeOf(s), func(key K, value V) { s.Set(key, value) })
}

var errUnmarshalNil = errors.New("alex: cannot unmarshal into a nil pointer")

// marshalJSON writes entries, whose keys are those of m.
func marshalJSON[K, V, E any](m *Map[K, V], entries iter.Seq2[K, E]) ([]byte, error) {
	compare, err := m.comparison()
	if err != nil {
		return nil, err
	}
	data, err := jsonmap.Marshal(entries, compare)
	if err != nil {
		return nil, fmt.Errorf("alex: %w", err)
	}
	return data, nil
}

// unmarshalJSON reads entries for the map at a pointer of the given type, whose
// order is that of m.
func unmarshalJSON[K, V, E any](m *Map[K, V], data []byte, pointer reflect.Type, add func(K, E)) error {
	if _, err := m.comparison(); err != nil {
		return err
	}
	if err := jsonmap.Unmarshal(data, pointer.Elem(), add); err != nil {
		return fmt.Errorf("alex: %w", err)
	}
	return nil
}
