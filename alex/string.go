package alex

import (
	"fmt"
	"strings"
)

// String returns the keys in order with their values, as in {1: [a b], 2: [c]}.
func (m *MultiMap[K, V]) String() string {
	var text strings.Builder
	text.WriteByte('{')
	separator := ""
	for key, list := range m.keys().All() {
		fmt.Fprintf(&text, "%s%v: [%v", separator, key, list.first)
		for _, value := range list.rest() {
			fmt.Fprintf(&text, " %v", value)
		}
		text.WriteByte(']')
		separator = ", "
	}
	text.WriteByte('}')
	return text.String()
}

// String is [Map.String] of a [SyncMap.Snapshot].
func (s *SyncMap[K, V]) String() string { return s.Snapshot().String() }
