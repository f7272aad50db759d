package alex

import (
	"bytes"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
)

// MarshalBinary returns what [Map.WriteTo] writes. It lets [encoding/gob] send a
// Map, and lets a Map be a value of a saved map.
func (m Map[K, V]) MarshalBinary() ([]byte, error) { return m.untyped().marshalBinary() }

// UnmarshalBinary replaces m's entries with those of the saved map in data, as
// [Map.ReadFrom] does. On error m is unchanged.
func (m *Map[K, V]) UnmarshalBinary(data []byte) error { return m.untyped().unmarshalBinary(data) }

func (m *untypedMap) marshalBinary() ([]byte, error) {
	defer marshaling.Add(-1)
	if marshaling.Add(1) > maxNestedMaps && nestedMaps() > maxNestedMaps {
		return nil, errNestedMaps
	}
	var saved bytes.Buffer
	switch _, err := m.writeTo(&saved); {
	case errors.Is(err, errNestedMaps):
		return nil, errNestedMaps // unwrapped, or the message would grow with each enclosing map
	case err != nil:
		return nil, err
	}
	return saved.Bytes(), nil
}

// maxNestedMaps bounds how deep Maps may lie in each other's values when they are
// marshaled. A value may hold a Map that holds that value, and MarshalBinary gets no state
// from the calls around it, so only the depth of the stack shows such a cycle. The bound
// is beyond any real nesting, and far short of a stack overflow.
const maxNestedMaps = 500

var (
	errNestedMaps = fmt.Errorf("%w: Maps in values form a cycle, or nest more than %d deep", ErrType, maxNestedMaps)
	// marshaling counts the running calls of marshalBinary on all goroutines. While it is
	// within maxNestedMaps, none needs to inspect its stack.
	marshaling atomic.Int64
)

// nestedMaps returns how many calls of its caller are on the stack.
func nestedMaps() (count int) {
	calls := make([]uintptr, 64)
	for runtime.Callers(2, calls) == len(calls) {
		calls = make([]uintptr, 4*len(calls))
	}
	// A return address less one lies within the call, and so within the calling function.
	caller := runtime.FuncForPC(calls[0] - 1).Name()
	for _, call := range calls {
		if call != 0 && runtime.FuncForPC(call-1).Name() == caller {
			count++
		}
	}
	return count
}

func (m *untypedMap) unmarshalBinary(data []byte) error {
	if m.core == nil {
		return errUnmarshalNil
	}
	_, err := m.readFrom(bytes.NewReader(data))
	return err
}
