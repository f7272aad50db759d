package alex

import "reflect"

// The marshalers have value receivers. With pointer receivers an encoder would not
// call them for a field of a struct passed by value, and would write an empty struct.
//
// Go compiles each of these methods again for every K and V, so they only pass the
// work on to a codec, which has no type parameters.

// MarshalJSON returns the entries in order. They make an object if K is a
// string, a number or a comparable [encoding.TextMarshaler], and otherwise an
// array of [key, value] pairs.
//
// A key that would be read back as another is an error: one with invalid UTF-8,
// say, or with data in unexported fields.
func (m Map[K, V]) MarshalJSON() ([]byte, error) { return mapCodec(m.untyped(), nil).marshalJSON() }

// UnmarshalJSON calls [Map.Set] with each entry of data, which has the form that
// [Map.MarshalJSON] writes. Other entries stay, as in a built-in map. On error,
// and if data is null, m is unchanged.
func (m *Map[K, V]) UnmarshalJSON(data []byte) error {
	return mapCodec(m.untyped(), m).unmarshalJSON(data)
}

// MarshalYAML returns the entries as a built-in map, which a YAML package writes
// as a mapping. A key that is not a string, a number, a boolean or an
// [encoding.TextMarshaler] becomes a string that holds its JSON. A key that would
// be read back as another is an error.
func (m Map[K, V]) MarshalYAML() (any, error) { return mapCodec(m.untyped(), nil).marshalYAML() }

// UnmarshalYAML calls [Map.Set] with each entry of a YAML mapping. Other entries
// stay. On error m is unchanged. A YAML package supplies the unmarshal function.
func (m *Map[K, V]) UnmarshalYAML(unmarshal func(any) error) error {
	return mapCodec(m.untyped(), m).unmarshalYAML(unmarshal)
}

// MarshalText returns the entries as JSON, which XML and TOML encoders write as
// one string.
func (m Map[K, V]) MarshalText() ([]byte, error) { return mapCodec(m.untyped(), nil).marshalText() }

// UnmarshalText sets the entries that [Map.MarshalText] wrote. Other entries stay.
// On error m is unchanged.
func (m *Map[K, V]) UnmarshalText(text []byte) error {
	return mapCodec(m.untyped(), m).unmarshalText(text)
}

// MarshalJSON returns an array of the keys in order. A key that would be read back
// as another is an error, as for [Map.MarshalJSON].
func (s Set[K]) MarshalJSON() ([]byte, error) { return setCodec(s.Map().untyped(), nil).marshalJSON() }

// UnmarshalJSON inserts each key of an array. Other keys stay. On error, and if
// data is null, s is unchanged.
func (s *Set[K]) UnmarshalJSON(data []byte) error {
	return setCodec(s.Map().untyped(), s).unmarshalJSON(data)
}

// MarshalYAML returns the keys in order, as a slice that a YAML package writes as a
// sequence. Each key has the form that [Map.MarshalYAML] describes.
func (s Set[K]) MarshalYAML() (any, error) { return setCodec(s.Map().untyped(), nil).marshalYAML() }

// UnmarshalYAML inserts each key of a YAML sequence. Other keys stay. On error s
// is unchanged. A YAML package supplies the unmarshal function.
func (s *Set[K]) UnmarshalYAML(unmarshal func(any) error) error {
	return setCodec(s.Map().untyped(), s).unmarshalYAML(unmarshal)
}

// MarshalText returns the keys as JSON, which XML and TOML encoders write as one
// string.
func (s Set[K]) MarshalText() ([]byte, error) { return setCodec(s.Map().untyped(), nil).marshalText() }

// UnmarshalText inserts the keys that [Set.MarshalText] wrote. Other keys stay. On
// error s is unchanged.
func (s *Set[K]) UnmarshalText(text []byte) error {
	return setCodec(s.Map().untyped(), s).unmarshalText(text)
}

// MarshalBinary returns the saved map of [Set.Map]. It lets [encoding/gob] send a Set,
// and lets a Set be part of a value in a file or a store.
func (s Set[K]) MarshalBinary() ([]byte, error) { return s.Map().untyped().marshalBinary() }

// UnmarshalBinary replaces the keys with those of the saved map in data. On error s is unchanged.
func (s *Set[K]) UnmarshalBinary(data []byte) error { return s.Map().untyped().unmarshalBinary(data) }

// MarshalJSON returns the keys in order, each with an array of its values. Keys
// have the form that [Map.MarshalJSON] describes.
func (m MultiMap[K, V]) MarshalJSON() ([]byte, error) { return multiMapCodec(&m).marshalJSON() }

// UnmarshalJSON calls [MultiMap.Add] with each value in data, which has the form
// that [MultiMap.MarshalJSON] writes. On error, and if data is null, m is
// unchanged.
func (m *MultiMap[K, V]) UnmarshalJSON(data []byte) error {
	return multiMapCodec(m).unmarshalJSON(data)
}

// MarshalYAML returns a built-in map from each key to a slice of its values. Keys
// have the form that [Map.MarshalYAML] describes.
func (m MultiMap[K, V]) MarshalYAML() (any, error) { return multiMapCodec(&m).marshalYAML() }

// UnmarshalYAML calls [MultiMap.Add] with each value of a YAML mapping from keys to
// sequences. On error m is unchanged. A YAML package supplies the unmarshal function.
func (m *MultiMap[K, V]) UnmarshalYAML(unmarshal func(any) error) error {
	return multiMapCodec(m).unmarshalYAML(unmarshal)
}

// MarshalText returns the pairs as JSON, which XML and TOML encoders write as one
// string.
func (m MultiMap[K, V]) MarshalText() ([]byte, error) { return multiMapCodec(&m).marshalText() }

// UnmarshalText adds the pairs that [MultiMap.MarshalText] wrote. On error m is
// unchanged.
func (m *MultiMap[K, V]) UnmarshalText(text []byte) error {
	return multiMapCodec(m).unmarshalText(text)
}

// multiMapCodec returns a codec that gives each key of m a []V. It must not be
// inlined, which would copy its closures into each caller.
//
//go:noinline
func multiMapCodec[K, V any](m *MultiMap[K, V]) *codec {
	c := mapCodec(untypedOf(m.keys()), m)
	c.valueType = reflect.TypeOf([]V(nil))
	c.export = func(stored any) any {
		list := *stored.(*valueList[V])
		values := append([]V{list.first}, laterOf(list)...)
		return &values
	}
	c.add = func(key, values any) {
		for _, value := range *values.(*[]V) {
			m.Add(*key.(*K), value)
		}
	}
	return c
}

// MarshalJSON returns the JSON of a [SyncMap.Snapshot].
func (s SyncMap[K, V]) MarshalJSON() ([]byte, error) {
	return mapCodec(s.Snapshot().untyped(), nil).marshalJSON()
}

// UnmarshalJSON decodes all of data, and then calls [SyncMap.Set] with each entry,
// so other goroutines may see them arrive one by one. On error, and if data is
// null, s is unchanged.
func (s *SyncMap[K, V]) UnmarshalJSON(data []byte) error {
	return syncMapDecoder(s).unmarshalJSON(data)
}

// MarshalYAML returns what [Map.MarshalYAML] returns for a [SyncMap.Snapshot].
func (s SyncMap[K, V]) MarshalYAML() (any, error) {
	return mapCodec(s.Snapshot().untyped(), nil).marshalYAML()
}

// UnmarshalYAML decodes a whole YAML mapping, and then calls [SyncMap.Set] with each
// entry. On error s is unchanged. A YAML package supplies the unmarshal function.
func (s *SyncMap[K, V]) UnmarshalYAML(unmarshal func(any) error) error {
	return syncMapDecoder(s).unmarshalYAML(unmarshal)
}

// MarshalText returns the JSON of a [SyncMap.Snapshot], which XML and TOML encoders
// write as one string.
func (s SyncMap[K, V]) MarshalText() ([]byte, error) {
	return mapCodec(s.Snapshot().untyped(), nil).marshalText()
}

// UnmarshalText sets the entries that [SyncMap.MarshalText] wrote. On error s is
// unchanged.
func (s *SyncMap[K, V]) UnmarshalText(text []byte) error {
	return syncMapDecoder(s).unmarshalText(text)
}

// syncMapDecoder returns a codec that unmarshals into s. It must not be inlined,
// which would copy its closure into each caller.
//
//go:noinline
func syncMapDecoder[K, V any](s *SyncMap[K, V]) *codec {
	var empty *Map[K, V] // tells the codec the types and the order, or that s is nil
	if s != nil {
		empty = new(Map[K, V])
		s.shared.State().CopyOrder(coreOf(empty))
	}
	c := mapCodec(empty.untyped(), s)
	c.add = func(key, value any) { s.Set(*key.(*K), *value.(*V)) }
	return c
}
