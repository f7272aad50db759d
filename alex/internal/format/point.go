package format

import "encoding/binary"

// A Point is a normalized key: a key without its Go type, which sorts as the key does. The
// store merges files and memtables by Points. A number is its Ordinal, and any other key
// is the Text of its key encoding. The other field is zero.
type Point struct {
	Ordinal uint64
	Text    string
}

// Less reports whether p sorts before q.
func (p Point) Less(q Point) bool { return p.Ordinal < q.Ordinal || p.Text < q.Text }

// Append appends p.Text as a cell if text is set, and otherwise p.Ordinal as 8 bytes.
func (p Point) Append(dst []byte, text bool) []byte {
	if text {
		return appendCell(dst, p.Text)
	}
	return little.AppendUint64(dst, p.Ordinal)
}

// CutPoint splits off data a Point that [Point.Append] wrote. The Point does not refer to
// data.
func CutPoint(data []byte, text bool) (p Point, rest []byte, ok bool) {
	if !text {
		if len(data) < 8 {
			return p, nil, false
		}
		return Point{Ordinal: little.Uint64(data)}, data[8:], true
	}
	content, rest, ok := CutCell(data)
	return Point{Text: string(content)}, rest, ok && content != nil
}

// AppendCell appends a cell, which is the nil cell if content is nil.
func AppendCell(dst, content []byte) []byte {
	if content == nil {
		return append(dst, nilCell)
	}
	return appendCell(dst, content)
}

// CutCell splits a cell off data. The content is a view of data, or nil for the nil cell.
// ok is false if data does not start with a whole cell.
func CutCell(data []byte) (content, rest []byte, ok bool) {
	mark, n := binary.Uvarint(data)
	switch {
	case n <= 0 || mark > uint64(len(data)-n)+1:
		return nil, nil, false
	case mark == nilCell:
		return nil, data[n:], true
	}
	return data[n:][:mark-1], data[n:][mark-1:], true
}

// view returns p as a keyView, without copying its text.
func (p Point) view() keyView { return keyView{ordinal: p.Ordinal, text: bytesOf(p.Text)} }

// appendKey appends p as an item of a key column. For a number that undoes ordinalOfBits.
func (o keyOrder) appendKey(dst []byte, p Point) []byte {
	if o.isString() {
		return appendCell(dst, p.Text)
	}
	bits, sign := p.Ordinal, o.signBit()
	switch {
	case o.kind == kindUnsigned:
	case o.kind == kindSigned || bits&sign != 0:
		bits ^= sign
	case bits == 0: // NaN
		_, bits = o.floatLimits()
	default: // a negative float
		bits = ^bits
	}
	return little.AppendUint64(dst, bits)[:len(dst)+o.width]
}

// A Shape is what code that handles encoded entries must know of their types.
type Shape struct {
	TextKeys   bool
	ValueWidth int // negative if each value is a cell
}

// IsValue reports whether item has the form of one encoded value.
func (s Shape) IsValue(item []byte) bool {
	if s.ValueWidth != variableWidth {
		return len(item) == s.ValueWidth
	}
	_, rest, ok := CutCell(item)
	return ok && len(rest) == 0
}
