package alex

import (
	"fmt"
	"reflect"
	"strings"
)

// A listing builds the text of entries, as in {1: a, 2: b}. Its methods are not inlined,
// which would copy them into the code for each K and V.
type listing struct{ text strings.Builder }

//go:noinline
func (l *listing) add(key, value any) {
	if l.text.Len() > 0 {
		l.text.WriteString(", ")
	}
	fmt.Fprintf(&l.text, "%v: %v", key, value)
}

//go:noinline
func (l *listing) end() string { return "{" + l.text.String() + "}" }

// String returns the keys in order with their values, as in {1: [a b], 2: [c]}.
func (m *MultiMap[K, V]) String() string { return multiMapCodec(m).listsString() }

// listsString prints the entries of a MultiMap.
func (c *codec) listsString() string {
	var text listing
	if c.entries.core.Len() > 0 { // an empty map may have no order
		for key, values := range c.source().All {
			texts := make([]string, values.Len())
			for i := range texts {
				texts[i] = fmt.Sprint(values.Index(i).Interface())
			}
			text.add(key.Interface(), texts)
		}
	}
	return text.end()
}

// keysString prints the keys alone, as in {1, 2}.
func (m *untypedMap) keysString() string {
	var keys []string
	if m.core.Len() > 0 { // an empty map may have no order
		m.each(func(key, _ reflect.Value) bool {
			keys = append(keys, fmt.Sprint(key.Interface()))
			return true
		})
	}
	return "{" + strings.Join(keys, ", ") + "}"
}

// String returns the entries of a [SyncMap.Snapshot] in order, as in {1: a, 2: b}.
func (s *SyncMap[K, V]) String() string { return s.Snapshot().String() }
