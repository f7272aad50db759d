package keytype

import (
	"encoding/binary"
	"math"
	"net/netip"
	"time"
)

// Scale returns a function that gives a key's coordinate in a plot, from 0 at low to 1 at high.
// Numbers and times keep their distances. Other keys go by the 8 bytes from the first in which low
// and high differ.
func Scale(low, high any) func(key any) float64 {
	if _, isFloat := low.(float64); isFloat {
		// Halves cannot overflow when subtracted.
		half := func(key any) float64 { return max(min(key.(float64), math.MaxFloat64), -math.MaxFloat64) / 2 }
		return func(key any) float64 { return share(half(key)-half(low), half(high)-half(low)) }
	}
	from := appendOrdered(nil, low)
	to := appendOrdered(nil, high)
	shared := 0
	for shared < min(len(from), len(to)) && from[shared] == to[shared] {
		shared++
	}
	word := func(key any) uint64 {
		return binary.BigEndian.Uint64(append(appendOrdered(nil, key), make([]byte, 8)...)[shared:])
	}
	return func(key any) float64 { return share(float64(word(key)-word(low)), float64(word(high)-word(low))) }
}

// share returns part/whole, at most 1, or 0 if whole is 0.
func share(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return min(part/whole, 1)
}

// appendOrdered appends bytes that sort as the key does.
func appendOrdered(b []byte, key any) []byte {
	switch key := key.(type) {
	case uint64:
		return binary.BigEndian.AppendUint64(b, key)
	case int64:
		return appendOrdered(b, uint64(key^math.MinInt64))
	case string:
		return append(append(b, key...), 0)
	case []byte:
		return append(b, key...)
	case [16]byte:
		return append(b, key[:]...)
	case time.Time:
		return appendOrdered(b, key.UnixNano())
	case netip.Addr:
		return append(append(b, byte(key.BitLen())), key.AsSlice()...)
	case Sample:
		return appendOrdered(appendOrdered(b, key.Series), key.At)
	case Reading:
		return appendOrdered(appendOrdered(b, key.Name), key.At)
	case Deadline:
		return appendOrdered(appendOrdered(b, key.At), key.ID)
	case Version:
		return appendOrdered(appendOrdered(b, key.Name), key.Seq)
	case Tagged:
		return appendOrdered(appendOrdered(b, key.Number), key.Text)
	default:
		for _, field := range key.([]Field) {
			b = appendOrdered(b, field)
		}
		return b
	}
}
