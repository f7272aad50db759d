package format

import "encoding/binary"

// A Point is a key free of its Go type, for code that merges files with other
// entries. A number is its ordinal, and any other key the text of its image.
type Point struct {
	Ordinal uint64
	Text    string
}

// Less reports whether p sorts before q.
func (p Point) Less(q Point) bool { return p.Ordinal < q.Ordinal || p.Text < q.Text }

// Append appends p as a cell if it is a text, and otherwise as a word.
func (p Point) Append(dst []byte, text bool) []byte {
	if text {
		return appendCell(dst, p.Text)
	}
	return little.AppendUint64(dst, p.Ordinal)
}

// CutPoint is the inverse of [Point.Append]. It keeps no reference to data.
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

// CutCell is the inverse of [AppendCell]. The content lies in data.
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

func (p Point) view() keyView { return keyView{ordinal: p.Ordinal, text: bytesOf(p.Text)} }

// appendKey appends p as an item of a key column.
func (o keyOrder) appendKey(dst []byte, p Point) []byte {
	if o.isString() {
		return appendCell(dst, p.Text)
	}
	bits, sign := p.Ordinal, o.signBit()
	switch {
	case o.kind == kindUnsigned:
	case o.kind == kindSigned || bits&sign != 0:
		bits ^= sign
	case bits == 0:
		_, bits = o.floatLimits()
	default:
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
