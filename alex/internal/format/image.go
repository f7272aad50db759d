package format

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/alexmap/alexmap/internal/order"
)

// An imageCodec stores each key that is not a number as a cell with its image.
// Images sort byte by byte, so the rest of the format takes them for strings.
type imageCodec[K any] struct{ natural *order.Order[K] }

func (c imageCodec[K]) tag() string { return c.natural.Tag() }
func (imageCodec[K]) width() int    { return variableWidth }

func (c imageCodec[K]) encode(dst []byte, src []K) ([]byte, error) {
	for i := range src {
		// The length comes first but is known last. Most need one byte.
		start := len(dst)
		dst = c.natural.Append(append(dst, 0), &src[i])
		var buffer [binary.MaxVarintLen64]byte
		mark := appendCellMark(buffer[:0], len(dst)-start-1)
		if dst[start] = mark[0]; len(mark) > 1 {
			dst = slices.Insert(dst, start+1, mark[1:]...)
		}
	}
	return dst, nil
}

func (c imageCodec[K]) decode(dst []K, src *column, from int) error {
	for i, cell := range src.cells[from:][:len(dst)] {
		if cell == nil {
			return corruptf("a key is nil")
		}
		switch err := c.natural.Decode(cell, &dst[i]); {
		case err == nil:
		case errors.Is(err, strconv.ErrRange):
			return fmt.Errorf("%w: %w", ErrType, err)
		default:
			return corruptf("%v", err)
		}
	}
	return nil
}
