package alex

import "bytes"

// MarshalBinary returns what [Map.WriteTo] writes. It lets [encoding/gob] send a
// Map, and lets a Map be a value of a saved map.
func (m Map[K, V]) MarshalBinary() ([]byte, error) { return m.untyped().marshalBinary() }

// UnmarshalBinary replaces m's entries with those of the saved map in data, as
// [Map.ReadFrom] does. On error m is unchanged.
func (m *Map[K, V]) UnmarshalBinary(data []byte) error { return m.untyped().unmarshalBinary(data) }

func (m *untypedMap) marshalBinary() ([]byte, error) {
	var saved bytes.Buffer
	if _, err := m.writeTo(&saved); err != nil {
		return nil, err
	}
	return saved.Bytes(), nil
}

func (m *untypedMap) unmarshalBinary(data []byte) error {
	if m.core == nil {
		return errUnmarshalNil
	}
	_, err := m.readFrom(bytes.NewReader(data))
	return err
}
