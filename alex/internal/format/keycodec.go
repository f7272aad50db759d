package format

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/alexmap/alexmap/internal/order"
)

// An encodedKeyCodec stores each key that is not a number as a cell with its image.
// Images sort byte by byte, so the rest of the format takes them for strings.
type encodedKeyCodec struct{ encoding *order.Codec }

func (c encodedKeyCodec) tag() string { return c.encoding.Tag }
func (encodedKeyCodec) width() int    { return variableWidth }

func (c encodedKeyCodec) encode(dst []byte, src array) ([]byte, error) {
	for i := range src.len {
		dst = closeCell(c.encoding.Append(append(dst, 0), src.key(i)), len(dst))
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
