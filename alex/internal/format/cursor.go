package format

import "bytes"

// maxPooledBuffer is the largest buffer that is kept for reuse, so that the buffer for one
// huge entry does not outlive its query.
const maxPooledBuffer = 1 << 20

// A cursor is a position in a File, and the buffers of one query. The position has three
// levels: a segment, a block in the segment, and an entry in the block. page and block are
// empty until they are loaded, and then belong to that segment.
type cursor struct {
	file *File

	segment     int        // -1 before the first
	descriptor  descriptor // of segment
	page        columns    // one of the segment's pages
	pageStart   int        // the block that page starts with
	blockNumber int        // of the current block in the segment
	block       columns
	entry       int // in block; -1 before the first

	pageBuffer, blockBuffer, keyBuffer []byte
}

// cursor returns a cursor from f's pool, at no particular position. Release it afterwards.
func (f *File) cursor() *cursor {
	if c, ok := f.cursors.Get().(*cursor); ok {
		return c
	}
	return &cursor{file: f}
}

// release returns c to its file's pool.
func (c *cursor) release() {
	if !c.hasHugeBuffer() {
		c.file.cursors.Put(c)
	}
}

// hasHugeBuffer reports whether c holds too much memory to be pooled.
func (c *cursor) hasHugeBuffer() bool {
	return max(cap(c.pageBuffer), cap(c.blockBuffer), cap(c.keyBuffer)) > maxPooledBuffer
}

// decodeFound takes the results of seek. If the key was found, it decodes its value into
// the Value of a coder.
func (c *cursor) decodeFound(found bool, seekErr error, into *Coder) (bool, error) {
	if !found || seekErr != nil {
		return false, seekErr
	}
	err := into.clearOnError(c.file.schema.values.decode(into.value, &c.block.values, c.entry))
	return err == nil, err
}

// seek moves to the only block that may hold p, and there to the last entry
// at or below p. It reports whether that entry is p's.
func (c *cursor) seek(p keyView) (found bool, err error) {
	number, err := c.findBlock(p)
	if number < 0 || err != nil {
		return false, err
	}
	if err := c.loadBlock(number); err != nil {
		return false, err
	}
	c.entry = c.file.order.floor(&c.block.keys, p)
	return c.file.order.matches(&c.block.keys, c.entry, p), nil
}

// findBlock returns the number of the only block that may hold p, or -1 if p is below
// every key. It moves c to that block's segment and loads its page, but does not read the
// block.
func (c *cursor) findBlock(p keyView) (number int, err error) {
	f := c.file
	if f.closed.Load() {
		return -1, errClosed
	}
	c.enterSegment(f.order.fences().floor(&f.footer.keys, p))
	switch {
	case c.segment < 0:
		return -1, nil
	case f.order.isString():
		number, err = c.findByString(p.text)
	default:
		number, err = c.findByModel(p)
	}
	if number < 0 && err == nil {
		err = corruptf("the index of segment %d contradicts the footer", c.segment)
	}
	return number, err
}

// findByModel returns the last block of a numeric segment whose fence is at or below p.
//
// It first tries the page that the model predicts, if that is cached. Otherwise it
// searches the pages within the model's error bound, from the last down. At the first one
// that is not cached it fetches all the rest in one read, but verifies only those that it
// searches.
func (c *cursor) findByModel(p keyView) (int, error) {
	d := &c.descriptor
	distance := p.ordinal - little.Uint64(c.file.footer.keys.item(c.segment))
	first, last := d.model.window(distance, d.blocks)
	first, last = first/pageBlocks, last/pageBlocks
	guess := d.model.predict(distance, d.blocks) / pageBlocks
	if payload := c.file.cache.get(c.segment, guess); payload != nil {
		c.enterNumericPage(payload, guess)
		switch i := floorOfWords(c.page.keys.fixed, p.ordinal); {
		case i < 0:
			last = guess - 1
		case i < pageBlocks-1: // otherwise the answer may be in a later page
			return c.pageStart + i, nil
		}
	}
	var window []byte
	for page := last; page >= first; page-- {
		payload := c.file.cache.get(c.segment, page)
		if payload == nil {
			var err error
			if window == nil {
				window, err = c.readPages(first, page)
				if err != nil {
					return 0, err
				}
			}
			rest := window[(page-first)*fullPageSize:]
			payload, err = c.checkPage(rest[:min(len(rest), fullPageSize)], page)
			if err != nil {
				return 0, err
			}
			c.file.cache.add(c.segment, page, payload)
		}
		c.enterNumericPage(payload, page)
		if i := floorOfWords(c.page.keys.fixed, p.ordinal); i >= 0 {
			return c.pageStart + i, nil
		}
	}
	return -1, nil
}

// enterNumericPage makes payload the current page. It needs no checks, because Open has
// verified the size of every numeric segment's pages.
func (c *cursor) enterNumericPage(payload []byte, page int) {
	c.pageStart = page * pageBlocks
	count := min(pageBlocks, c.descriptor.blocks-c.pageStart)
	keys, refs := &c.page.keys, &c.page.values
	keys.count, keys.width, keys.fixed = count, ordinalSize, payload[:ordinalSize*count]
	refs.count, refs.width, refs.fixed = count, refSize, payload[ordinalSize*count:][:refSize*count]
}

// findByString returns the last block of a string segment whose fence is at or below key.
// Such a segment has no model and one page, whose fences omit the prefix that they share.
func (c *cursor) findByString(key []byte) (int, error) {
	if err := c.loadPage(0); err != nil {
		return 0, err
	}
	prefix := c.file.footer.keys.cells[c.segment][:c.descriptor.sharedPrefix]
	if !bytes.HasPrefix(key, prefix) {
		// The key is above one fence, so it is above all that share the prefix.
		return c.descriptor.blocks - 1, nil
	}
	return stringOrder.floor(&c.page.keys, keyView{text: key[len(prefix):]}), nil
}

// floor moves to the last entry at or below key, and reports whether there is one.
func (c *cursor) floor(key keyView) (bool, error) {
	if _, err := c.seek(key); err != nil || c.segment < 0 {
		return false, err
	}
	// The entry is -1 if the key lies between a shortened fence and its block's first key.
	c.entry++
	return c.previous()
}

// ceil moves to the first entry at or above key, and reports whether there is one.
func (c *cursor) ceil(key keyView) (bool, error) {
	if found, err := c.seek(key); found || err != nil {
		return found, err
	}
	return c.next()
}

// next moves to the following entry, and reports whether there is one.
func (c *cursor) next() (bool, error) {
	if c.file.closed.Load() {
		return false, errClosed
	}
	c.entry++
	if c.entry < c.block.keys.count {
		return true, nil
	}
	if c.blockNumber+1 == c.descriptor.blocks {
		if c.segment+1 == c.file.footer.keys.count {
			return false, nil
		}
		c.enterSegment(c.segment + 1)
	}
	err := c.loadBlock(c.blockNumber + 1)
	c.entry = 0
	return err == nil, err
}

// first moves to the least entry, and reports whether there is one.
func (c *cursor) first() (bool, error) {
	c.enterSegment(-1)
	return c.next()
}

// last moves to the greatest entry, and reports whether there is one.
func (c *cursor) last() (bool, error) {
	c.moveToEnd()
	return c.previous()
}

// moveToEnd moves past the last entry of the file, so that previous finds that entry.
func (c *cursor) moveToEnd() {
	c.enterSegment(-1)
	c.segment, c.blockNumber = c.file.footer.keys.count, 0
}

// previous moves to the entry before, and reports whether there is one.
func (c *cursor) previous() (bool, error) {
	if c.file.closed.Load() {
		return false, errClosed
	}
	c.entry--
	if c.entry >= 0 {
		return true, nil
	}
	if c.blockNumber == 0 {
		c.enterSegment(c.segment - 1)
		if c.segment < 0 {
			return false, nil
		}
		c.blockNumber = c.descriptor.blocks
	}
	err := c.loadBlock(c.blockNumber - 1)
	c.entry = c.block.keys.count - 1
	return err == nil, err
}

// enterSegment moves before the first block of a segment. Segment -1 has no blocks.
func (c *cursor) enterSegment(segment int) {
	c.segment, c.descriptor = segment, descriptor{}
	c.blockNumber, c.entry = -1, -1
	c.page.keys.count, c.block.keys.count = 0, 0
	if segment >= 0 {
		c.descriptor = c.file.descriptor(segment)
	}
}

// loadBlock reads and verifies a block of the current segment. It leaves c.entry as it is.
func (c *cursor) loadBlock(number int) error {
	if number < c.pageStart || number >= c.pageStart+c.page.keys.count {
		if err := c.loadPage(number / c.blocksPerPage()); err != nil {
			return err
		}
	}
	at := parseRef(c.page.values.item(number - c.pageStart))
	f, err := c.file.readFrame(&c.blockBuffer, blockFrame, at)
	if err != nil {
		return err
	}
	if err := c.file.schema.parseBlock(&c.block, f); err != nil {
		return atOffset(err, at.offset)
	}
	c.blockNumber = number
	return nil
}

func (c *cursor) blocksPerPage() int {
	if c.file.order.isString() {
		return c.descriptor.blocks
	}
	return pageBlocks
}

// loadPage makes a page of the current segment the current page, from the cache or the
// file.
func (c *cursor) loadPage(page int) error {
	if !c.file.order.isString() {
		if payload := c.file.cache.get(c.segment, page); payload != nil {
			c.enterNumericPage(payload, page)
			return nil
		}
	}
	data, err := c.readPages(page, page)
	if err != nil {
		return err
	}
	payload, err := c.checkPage(data, page)
	if err != nil {
		return err
	}
	return c.enterPage(payload, page)
}

// readPages reads pages first to last of the current segment, without verifying them.
func (c *cursor) readPages(first, last int) ([]byte, error) {
	start, end := uint64(first*fullPageSize), c.descriptor.pagesSize
	if !c.file.order.isString() {
		end = min(end, uint64((last+1)*fullPageSize))
	}
	return c.file.read(&c.pageBuffer, c.descriptor.pagesOffset+start, end-start)
}

func (c *cursor) pageOffset(page int) uint64 {
	return c.descriptor.pagesOffset + uint64(page*fullPageSize)
}

func (c *cursor) blocksInPage(page int) int {
	return min(c.blocksPerPage(), c.descriptor.blocks-page*c.blocksPerPage())
}

// checkPage verifies a page's frame, and returns its payload.
func (c *cursor) checkPage(data []byte, page int) ([]byte, error) {
	f, err := parseFrame(data, pageFrame, c.pageOffset(page), c.descriptor.digest)
	if err == nil && f.count != c.blocksInPage(page) {
		return nil, atOffset(corruptf("a page has %d blocks", f.count), c.pageOffset(page))
	}
	return f.payload, err
}

// enterPage parses a verified payload, and makes it the current page.
func (c *cursor) enterPage(payload []byte, page int) error {
	c.pageStart = page * c.blocksPerPage()
	f := frame{count: c.blocksInPage(page), payload: payload}
	if err := c.page.parse(f, c.file.order.fences().width, refSize); err != nil {
		return atOffset(err, c.pageOffset(page))
	}
	return nil
}
