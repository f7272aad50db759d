package alex

import (
	"github.com/alexmap/alexmap/internal/order"
)

// WithPrefix returns the span of the keys that start with prefix, which it copies. It
// panics if m has a comparison function, since such keys need not then lie together.
func WithPrefix[K ~string | ~[]byte, V any](m *Map[K, V], prefix K) MapSpan[K, V] {
	if m != nil {
		if layout := coreOf(m).Layout(); layout != nil && layout.Kind() == order.Compared {
			panic("alex: WithPrefix needs the natural order, and the map has a comparison function")
		}
	}
	text := string(prefix)
	span := m.From(K(text))
	if end, ok := prefixEnd(text); ok {
		span.hi = order.Excluding(K(end))
	}
	return span
}

// prefixEnd returns the least string that is above all those that start with prefix.
// There is none if prefix has no byte but 0xff.
func prefixEnd(prefix string) (end string, ok bool) {
	for i := len(prefix) - 1; i >= 0; i-- {
		if prefix[i] != 0xff {
			return prefix[:i] + string([]byte{prefix[i] + 1}), true
		}
	}
	return "", false
}
