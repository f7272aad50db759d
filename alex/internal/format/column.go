package format

import (
	"encoding/binary"
	"slices"
)

// variableWidth is the width of items that carry their own length.
const variableWidth = -1

// A column is a view of consecutive encoded items of one type. If width is variableWidth
// they are in cells, and otherwise in fixed.
type column struct {
	count int
	width int
	fixed []byte   // the items, if they have a fixed width
	cells [][]byte // otherwise their contents; nil for the nil cell
}

// parse points c at the first count items of data, and returns the rest.
func (c *column) parse(data []byte, count, width int) (rest []byte, err error) {
	c.count, c.width, c.cells = count, width, c.cells[:0]
	if width != variableWidth {
		if width > 0 && count > len(data)/width {
			return nil, corruptf("a column overruns its frame")
		}
		c.fixed = data[:count*width]
		return data[count*width:], nil
	}
	for range count {
		mark, n := binary.Uvarint(data)
		if n <= 0 || mark > uint64(len(data)-n)+1 {
			return nil, corruptf("a cell overruns its frame")
		}
		data = data[n:]
		var cell []byte
		if mark > 0 {
			cell, data = data[:mark-1], data[mark-1:]
		}
		c.cells = append(c.cells, cell)
	}
	return data, nil
}

// item returns the bytes of a fixed-width item.
func (c *column) item(i int) []byte { return c.fixed[i*c.width:][:c.width] }

// items returns the bytes of a range of fixed-width items.
func (c *column) items(from, to int) []byte { return c.fixed[from*c.width : to*c.width] }

// appendItems appends a range of items as a file holds them.
func (c *column) appendItems(dst []byte, from, to int) []byte {
	if c.width != variableWidth {
		return append(dst, c.items(from, to)...)
	}
	for _, cell := range c.cells[from:to] {
		dst = AppendCell(dst, cell)
	}
	return dst
}

// nilCell encodes a nil byte slice. Other cells start with their length plus one.
const nilCell = 0

// appendCell appends a cell that is not nil.
func appendCell[T string | []byte](dst []byte, content T) []byte {
	return append(appendCellMark(dst, len(content)), content...)
}

// appendCellMark appends the varint that starts a cell of size bytes.
func appendCellMark(dst []byte, size int) []byte { return binary.AppendUvarint(dst, uint64(size)+1) }

// closeCell turns dst[start+1:] into a cell. The caller reserved dst[start] for the mark,
// before it knew the length. Most marks fit that one byte; for a longer one the content is
// moved.
func closeCell(dst []byte, start int) []byte {
	var buffer [binary.MaxVarintLen64]byte
	mark := appendCellMark(buffer[:0], len(dst)-start-1)
	dst[start] = mark[0]
	if len(mark) > 1 {
		dst = slices.Insert(dst, start+1, mark[1:]...)
	}
	return dst
}

// A columns is the parsed payload of a block, a page or the footer: two columns of the
// same count. A page holds fences and refs, and the footer fences and descriptors.
type columns struct{ keys, values column }

// parse points t at the payload of f, which the two columns must fill exactly.
func (t *columns) parse(f frame, keyWidth, valueWidth int) error {
	rest, err := t.keys.parse(f.payload, f.count, keyWidth)
	if err != nil {
		return err
	}
	rest, err = t.values.parse(rest, f.count, valueWidth)
	if err != nil {
		return err
	}
	if len(rest) > 0 {
		return corruptf("a frame is longer than its columns")
	}
	return nil
}
