package alex

import (
	"fmt"
	"strings"

	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// listing prints entries, as in {1: a, 2: b}.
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

// valuesText prints the values of one key of a MultiMap, as in [a b].
type valuesText []string

func (v valuesText) String() string { return "[" + strings.Join(v, " ") + "]" }

// String returns the keys in order with their values, as in {1: [a b], 2: [c]}.
func (m *MultiMap[K, V]) String() string {
	var text listing
	var c index.Cursor[K, valueList[V]]
	for index.Attach(&c, m.keys()); index.Move(&c, order.Up); {
		var values valuesText
		each(c.Value, func(value V) bool {
			values = append(values, fmt.Sprint(value))
			return true
		})
		text.add(c.Key, values)
	}
	return text.end()
}

// String is [Map.String] of a [SyncMap.Snapshot].
func (s *SyncMap[K, V]) String() string { return s.Snapshot().String() }
