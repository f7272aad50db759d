package format

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/alexmap/alexmap/internal/order"
)

// An encodedKeyCodec stores a key that is neither a number nor a string as a cell with its
// key encoding. Those sort byte by byte, so the rest of the package treats them as
// strings.
type encodedKeyCodec struct{ encoding *order.Codec }

func (c encodedKeyCodec) tag() string { return c.encoding.Tag }
func (encodedKeyCodec) width() int    { return variableWidth }

func (c encodedKeyCodec) encode(dst []byte, src array) ([]byte, error) {
	for i := range src.len {
		start := len(dst)
		dst = append(dst, 0) // for the mark
		dst = c.encoding.Append(dst, src.key(i))
		dst = closeCell(dst, start)
	}
	return dst, nil
}

func (c encodedKeyCodec) decode(dst array, src *column, from int) error {
	for i, cell := range src.cells[from:][:dst.len] {
		if cell == nil {
			return corruptf("a key is nil")
		}
		dst.at(i).SetZero()
		switch err := c.encoding.Decode(cell, dst.key(i)); {
		case err == nil:
		case errors.Is(err, strconv.ErrRange):
			return fmt.Errorf("%w: %w", ErrType, err)
		default:
			return corruptf("%v", err)
		}
	}
	return nil
}
