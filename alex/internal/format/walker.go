package format

// A Walker iterates over a File in one direction, and returns its entries as [Run]s.
type Walker struct {
	// cursor.entry is the next entry to return. It may be one past either end of the block.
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

// Before returns the next entries of the current block that come before limit, in the
// direction of the walk. A nil limit means none. The run is valid until the next call.
//
// An empty run means that the walk has ended or reached limit. If the file has limit as a
// key, that call also skips its entry: the store passes the key of a newer entry, which
// hides it.
func (w *Walker) Before(limit *Point) (Run, error) {
	if ok, err := w.enterBlock(); !ok {
		return Run{}, err
	}
	c := w.cursor
	keys, order, at := &c.block.keys, &c.file.order, c.entry
	run := Run{block: &c.block, schema: c.file.schema, from: at, to: keys.count}
	step := 1
	if w.backward {
		run.from, run.to = 0, at+1
		step = -1
	}
	if limit != nil {
		p := limit.view()
		switch side := order.compare(keys, at, p) * step; {
		case side == 0: // the next entry is the limit
			c.entry += step
			return Run{}, nil
		case side > 0: // it lies beyond the limit
			return Run{}, nil
		}
		floor := order.floor(keys, p)
		switch {
		case w.backward:
			run.from = floor + 1
		case order.matches(keys, floor, p):
			run.to = floor
		default:
			run.to = floor + 1
		}
	}
	c.entry += step * run.Len()
	return run, nil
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

// Prefetch starts to load the block that may hold key. If beside is 1 it also loads the
// next block, and if -1 the previous one. It ignores errors, which the query will meet
// again.
func (f *File) Prefetch(key Point, beside int) {
	source, ok := f.source.(Prefetcher)
	if !ok || f.order.isString() { // a string index is not cached, so it would be read twice
		return
	}
	c := f.cursor()
	defer c.release()
	if number, err := c.findBlock(key.view()); number >= 0 && err == nil {
		at := parseRef(c.page.values.item(number - c.pageStart))
		source.Prefetch(at.offset, at.size)
		if beside != 0 {
			// Blocks are adjacent, and of about one size.
			source.Prefetch(at.offset+uint64(beside)*at.size, at.size)
		}
	}
}
