package format

import (
	"bytes"
	"cmp"
	"slices"
)

// A Run is consecutive entries of one block, still encoded.
type Run struct {
	block    *columns
	schema   *Schema
	from, to int
}

// Len returns the number of entries.
func (r Run) Len() int { return r.to - r.from }

// Cut splits off up to n entries from the start of r, or from its end.
func (r Run) Cut(n int, fromEnd bool) (piece, rest Run) {
	piece, rest, n = r, r, min(n, r.Len())
	if fromEnd {
		piece.from, rest.to = r.to-n, r.to-n
	} else {
		piece.to, rest.from = r.from+n, r.from+n
	}
	return piece, rest
}

// Point returns a copy of key i.
func (r Run) Point(i int) Point {
	p := r.schema.order.viewAt(&r.block.keys, r.from+i)
	return Point{p.ordinal, string(p.text)}
}

// Text returns a view of key i, which is not a number.
func (r Run) Text(i int) []byte { return r.block.keys.cells[r.from+i] }

// AppendOrdinals appends the keys, which are numbers.
func (r Run) AppendOrdinals(dst []uint64) []uint64 {
	dst = slices.Grow(dst, r.Len())
	keys, order := r.block.keys.items(r.from, r.to), r.schema.order
	if order.width == 8 && order.kind != kindFloat {
		flip := order.ordinalOfBits(0)
		for ; len(keys) >= 8; keys = keys[8:] {
			dst = append(dst, little.Uint64(keys)^flip)
		}
		return dst
	}
	for key := range slices.Chunk(keys, order.width) {
		dst = append(dst, order.ordinal(key))
	}
	return dst
}

// A Walker goes through a File in one direction, a run at a time.
type Walker struct {
	// Its entry is the next to be met, and may be just off the end of its block.
	cursor         *cursor
	backward, done bool
}

// Seek starts a walk from a key, that key included. A nil from starts at the least
// key, or backward at the greatest. Call Close afterwards, also on an error.
func (w *Walker) Seek(f *File, from *Point, backward bool) error {
	c := f.cursor()
	*w = Walker{cursor: c, backward: backward}
	if from == nil && backward {
		c.moveToEnd()
		return nil
	}
	if from == nil {
		c.enterSegment(-1)
		c.entry++
		return nil
	}
	found, err := c.seek(from.view())
	w.done = backward && c.segment < 0
	if !backward && !found {
		c.entry++
	}
	return err
}

// Close gives back the walker's buffers.
func (w *Walker) Close() {
	if w.cursor != nil {
		w.cursor.release()
		w.cursor = nil
	}
}

// Before returns the next entries that the walk meets before limit, which may be
// nil. They are valid until the next call. If there are none, it passes the entry
// at limit, if any.
func (w *Walker) Before(limit *Point) (Run, error) {
	if ok, err := w.enterBlock(); !ok {
		return Run{}, err
	}
	c := w.cursor
	keys, order, at := &c.block.keys, &c.file.order, c.entry
	run, step := Run{&c.block, c.file.schema, at, keys.count}, 1
	if w.backward {
		run.from, run.to, step = 0, at+1, -1
	}
	if limit != nil {
		p := limit.view()
		switch side := order.compare(keys, at, p) * step; {
		case side == 0:
			c.entry += step
			return Run{}, nil
		case side > 0:
			return Run{}, nil
		}
		if floor := order.floor(keys, p); w.backward {
			run.from = floor + 1
		} else if run.to = floor + 1; order.matches(keys, floor, p) {
			run.to--
		}
	}
	c.entry += step * run.Len()
	return run, nil
}

// compare returns the sign of key i less p.
func (o keyOrder) compare(keys *column, i int, p keyView) int {
	if o.isString() {
		return bytes.Compare(keys.cells[i], p.text)
	}
	return cmp.Compare(o.ordinal(keys.item(i)), p.ordinal)
}

// enterBlock loads the next block if this one is used up, and reports whether any
// entry is left.
func (w *Walker) enterBlock() (ok bool, err error) {
	switch c := w.cursor; {
	case w.done:
		return false, nil
	case c.entry < 0:
		ok, err = c.previous()
	case c.entry >= c.block.keys.count:
		ok, err = c.next()
	default:
		return true, nil
	}
	w.done = !ok
	return ok, err
}

// A Prefetcher is a [Source] that can start to load a range before it is read.
type Prefetcher interface{ Prefetch(offset, size uint64) }

// Prefetch starts to load the block of a key, and with beside 1 or -1 the one after
// or before. It leaves any error for the query to find.
func (f *File) Prefetch(key Point, beside int) {
	source, ok := f.source.(Prefetcher)
	if !ok || f.order.isString() { // whose index is not cached, and would be read twice
		return
	}
	c := f.cursor()
	defer c.release()
	if number, err := c.findBlock(key.view()); number >= 0 && err == nil {
		at := parseRef(c.page.values.item(number - c.pageStart))
		source.Prefetch(at.offset, at.size)
		if beside != 0 {
			source.Prefetch(at.offset+uint64(beside)*at.size, at.size)
		}
	}
}
