package memtable

import (
	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/format"
)

// An index is an ordered map from points to slots. Only one of its two maps is ever
// used, depending on the kind of the store's keys.
type index struct {
	text    bool
	numbers alex.Map[uint64, slot]
	texts   alex.Map[string, slot]
}

func (x *index) len() int { return x.numbers.Len() + x.texts.Len() }

func (x *index) get(key format.Point) (slot, bool) {
	if x.text {
		return x.texts.Get(key.Text)
	}
	return x.numbers.Get(key.Ordinal)
}

func (x *index) set(key format.Point, s slot) (old slot, added bool) {
	if x.text {
		return x.texts.Set(key.Text, s)
	}
	return x.numbers.Set(key.Ordinal, s)
}

func (x *index) delete(key format.Point) {
	if x.text {
		x.texts.Delete(key.Text)
	} else {
		x.numbers.Delete(key.Ordinal)
	}
}

// An indexCursor walks an index in one direction. The index may change between its moves.
type indexCursor struct {
	valid          bool // it stands on a key
	text, backward bool
	numbers        alex.Cursor[uint64, slot]
	texts          alex.Cursor[string, slot]
}

// seek moves to the first key of x that a walk from a key meets, that key included.
// A nil from is the least key, or backward the greatest.
func (c *indexCursor) seek(x *index, from *format.Point, backward bool) {
	c.text, c.backward = x.text, backward
	var key format.Point
	if from != nil {
		key = *from
	}
	if x.text {
		c.texts = *x.texts.Cursor()
		c.valid = seek(&c.texts, key.Text, from == nil, backward)
	} else {
		c.numbers = *x.numbers.Cursor()
		c.valid = seek(&c.numbers, key.Ordinal, from == nil, backward)
	}
}

func seek[K uint64 | string](c *alex.Cursor[K, slot], key K, fromEnd, backward bool) bool {
	if fromEnd && backward {
		return c.Last()
	}
	found := c.Seek(key)
	if backward && (!found || c.Key() != key) {
		return c.Prev()
	}
	return found
}

func (c *indexCursor) next() {
	switch {
	case c.text && c.backward:
		c.valid = c.texts.Prev()
	case c.text:
		c.valid = c.texts.Next()
	case c.backward:
		c.valid = c.numbers.Prev()
	default:
		c.valid = c.numbers.Next()
	}
}

func (c *indexCursor) key() format.Point {
	return format.Point{Ordinal: c.numbers.Key(), Text: c.texts.Key()}
}

func (c *indexCursor) slot() slot {
	if c.text {
		return c.texts.Value()
	}
	return c.numbers.Value()
}
