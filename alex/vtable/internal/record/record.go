// Package record encodes the values of a table's row, for memory and for its shadow table.
//
// A [Value] is one field, and [Append] adds it to a record, whose encoding docs/sql-format.md
// specifies. A [Row] holds a record in a map. [AppendKey] encodes values for an index, in bytes
// that sort as SQLite sorts the values.
package record

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
)

// Kind is one of SQLite's storage classes.
type Kind uint8

// The storage classes.
const (
	Null Kind = iota
	Integer
	Real
	Text
	Blob
)

// String returns the name that SQLite's messages give the kind.
func (k Kind) String() string { return [...]string{"NULL", "INT", "REAL", "TEXT", "BLOB"}[k] }

// Value is one field. The zero Value is NULL.
type Value struct {
	Kind  Kind
	Word  int64  // an Integer, or the bits of a Real
	Bytes string // a Text or Blob
}

// OfInteger returns i as a Value.
func OfInteger(i int64) Value { return Value{Kind: Integer, Word: i} }

// OfReal returns f as a Value.
func OfReal(f float64) Value { return Value{Kind: Real, Word: int64(math.Float64bits(f))} }

// OfText returns s as a Value.
func OfText(s string) Value { return Value{Kind: Text, Bytes: s} }

// OfBlob returns b as a Value, which shares its memory.
func OfBlob(b []byte) Value { return Value{Kind: Blob, Bytes: Borrow(b)} }

// Float returns the number of a Real.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v.Word)) }

// Normalized returns an integer that sorts as an Integer or Real does among its kind. Neighbouring
// floats give neighbouring integers.
func (v Value) Normalized() int64 {
	if v.Kind == Real && v.Word < 0 {
		return math.MinInt64 - v.Word
	}
	return v.Word
}

// OfNormalized returns the Integer or Real that has a normalized key.
func OfNormalized(kind Kind, normalized int64) Value {
	return Value{Kind: kind, Word: Value{Kind: kind, Word: normalized}.Normalized()} // Normalized is its own inverse
}

// A field is a varint tag, and the bytes that the tag announces.
const (
	tagNull    = 0
	tagInteger = 1 // plus the number of bytes, 0 to 8
	tagReal    = 10
	tagText    = 12 // plus twice the length; one more for a blob
)

// Append adds the encoding of v to a record.
func Append(record []byte, v Value) []byte {
	switch v.Kind {
	case Integer:
		size := 0
		if v.Word != 0 {
			size = bits.Len64(uint64(v.Word^v.Word>>63))/8 + 1
		}
		record = binary.LittleEndian.AppendUint64(append(record, byte(tagInteger+size)), uint64(v.Word))
		return record[:len(record)-8+size]
	case Real:
		return binary.LittleEndian.AppendUint64(append(record, tagReal), uint64(v.Word))
	case Text, Blob:
		return append(binary.AppendUvarint(record, tagText+2*uint64(len(v.Bytes))+uint64(v.Kind-Text)), v.Bytes...)
	}
	return append(record, tagNull)
}

// extent returns the tag of the first field, and where its contents start and end.
func extent(record []byte) (tag uint64, start, end int) {
	tag, start = uint64(record[0]), 1
	if tag >= 0x80 {
		tag, start = binary.Uvarint(record)
	}
	switch {
	case tag >= tagText:
		return tag, start, start + int((tag-tagText)/2)
	case tag == tagReal:
		return tag, 1, 9
	}
	return tag, 1, max(int(tag), 1)
}

// decode returns the first field. A Text or Blob shares the record's memory.
func decode(record []byte) Value {
	tag, start, end := extent(record)
	switch {
	case tag == tagNull:
		return Value{}
	case tag == tagReal:
		return Value{Kind: Real, Word: int64(binary.LittleEndian.Uint64(record[1:]))}
	case tag >= tagText:
		return Value{Kind: Text + Kind(tag&1), Bytes: Borrow(record[start:end])}
	}
	var word uint64
	if len(record) > 8 {
		word = binary.LittleEndian.Uint64(record[1:])
	} else {
		for i, b := range record[1:end] {
			word |= uint64(b) << (8 * i)
		}
	}
	spare := 64 - 8*uint(end-1)
	return OfInteger(int64(word<<spare) >> spare)
}

var errMalformed = errors.New("a field is malformed")

// Decode checks a record that was read from storage, and appends its fields to values. A Text or
// Blob shares the record's memory.
func Decode(values []Value, record []byte) ([]Value, error) {
	for len(record) > 0 {
		tag, n := binary.Uvarint(record)
		if n <= 0 || tag == tagReal+1 || tag < tagText && n > 1 || tag >= tagText && (tag-tagText)/2 > uint64(len(record)) {
			return nil, errMalformed
		}
		_, _, end := extent(record)
		if end > len(record) {
			return nil, errMalformed
		}
		v := decode(record)
		if v.Kind == Real && math.IsNaN(v.Float()) {
			return nil, errMalformed
		}
		values, record = append(values, v), record[end:]
	}
	return values, nil
}
