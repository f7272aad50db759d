package record

import (
	"encoding/binary"
	"math"
	"strings"
)

// A key is the values of an index's columns, encoded so that their bytes sort as
// SQLite sorts the values, and then KeyEnd. No value's encoding starts another's.
const (
	KeyEnd    = 0x00 // sorts before any value
	KeyBeyond = 0xff // sorts after any value

	keyNull   = 1
	keyNumber = 2 // the nearest float, and then how far an integer is from that
	keyText   = 3 // the bytes, with 0xff after each zero, and then two zeros
	keyBlob   = 4

	numberKeySize = 1 + 8 + 2
	exact         = 0x8000 // the last two bytes of a number that equals its float
)

// AppendKey adds a value to a key, in descending order if desc.
func AppendKey(key []byte, v Value, desc bool) []byte {
	start := len(key)
	switch v.Kind {
	case Null:
		key = append(key, keyNull)
	case Integer, Real:
		nearest, rest := v, int64(0)
		if v.Kind == Integer {
			nearest = OfReal(float64(v.Word))
			rest = v.Word - wrap(nearest.Float())
		}
		key = binary.BigEndian.AppendUint64(append(key, keyNumber), uint64(nearest.Normalized())^1<<63)
		key = binary.BigEndian.AppendUint16(key, uint16(exact+rest))
	default:
		key = append(key, keyText+byte(v.Kind-Text))
		for rest, more := v.Bytes, true; more; {
			var part string
			part, rest, more = strings.Cut(rest, "\x00")
			if more {
				key = append(append(key, part...), 0, 0xff)
			} else {
				key = append(append(key, part...), 0, 0)
			}
		}
	}
	if desc {
		for i := start; i < len(key); i++ {
			key[i] = ^key[i]
		}
	}
	return key
}

// wrap converts a whole number from -2^63 to 2^63 to an integer, modulo 2^64. The greatest integers
// round up to the float 2^63.
func wrap(f float64) int64 {
	if f >= 1<<63 {
		return math.MinInt64
	}
	return int64(f)
}

// KeyField returns value i of a key, in a column of the given affinity. It
// reports false where the row is the quicker or the only way to that value.
func KeyField(key string, i int, affinity Affinity) (Value, bool) {
	for ; ; i-- {
		var v Value
		switch key[0] {
		case keyNull:
			key = key[1:]
		case keyNumber:
			if i == 0 {
				return numberOfKey(View(key), affinity)
			}
			key = key[numberKeySize:]
		case keyText, keyBlob:
			end := strings.IndexByte(key, 0)
			if key[end+1] != 0 {
				return v, false
			}
			v = Value{Kind: Text + Kind(key[0]-keyText), Bytes: key[1:end]}
			key = key[end+2:]
		default: // descending
			return v, false
		}
		if i == 0 {
			return v, true
		}
	}
}

// numberOfKey decodes the number at the start of a key, if the column's affinity says which kind it
// was.
func numberOfKey(key []byte, affinity Affinity) (Value, bool) {
	nearest := OfNormalized(Real, int64(binary.BigEndian.Uint64(key[1:])^1<<63))
	switch f := nearest.Float(); {
	case affinity == RealAffinity || f != math.Trunc(f):
		return nearest, true
	case affinity.Numeric() && math.Abs(f) < 1<<63:
		return OfInteger(int64(f) + int64(binary.BigEndian.Uint16(key[9:])) - exact), true
	}
	return Value{}, false // 3 and 3.0 have one key
}
