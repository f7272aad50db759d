package format

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/alexmap/alexmap/internal/order"
)

// An imageCodec stores each key that is not a number as a cell with its image.
// Images sort byte by byte, so the rest of the format takes them for strings.
type imageCodec struct{ images *order.Codec }

func (c imageCodec) tag() string { return c.images.Tag }
func (imageCodec) width() int    { return variableWidth }

func (c imageCodec) encode(dst []byte, src array) ([]byte, error) {
	for i := range src.len {
		dst = closeCell(c.images.Append(append(dst, 0), src.key(i)), len(dst))
	}
	return dst, nil
}

func (c imageCodec) decode(dst array, src *column, from int) error {
	for i, cell := range src.cells[from:][:dst.len] {
		if cell == nil {
			return corruptf("a key is nil")
		}
		dst.at(i).SetZero()
		switch err := c.images.Decode(cell, dst.key(i)); {
		case err == nil:
		case errors.Is(err, strconv.ErrRange):
			return fmt.Errorf("%w: %w", ErrType, err)
		default:
			return corruptf("%v", err)
		}
	}
	return nil
}
