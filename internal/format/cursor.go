package format

import "bytes"

// maxPooledBuffer keeps the buffer for one huge entry from outliving its query.
const maxPooledBuffer = 1 << 20

// A cursor is the position and the buffers of one query on a File.
type cursor[K, V any] struct {
	file *File[K, V]

	segment    int        // -1 before the first
	descriptor descriptor // of segment
	page       table      // one of the segment's pages
	pageStart  int        // the block that page starts with
	number     int        // of the current block in the segment
	block      table
	entry      int // in block; -1 before the first

	pageBuffer, blockBuffer, keyBuffer []byte
	// Codecs work on slices, and these spare each query an allocation.
	key   [1]K
	value [1]V
}

func (f *File[K, V]) cursor() *cursor[K, V] {
	if c, ok := f.cursors.Get().(*cursor[K, V]); ok {
		return c
	}
	return &cursor[K, V]{file: f}
}

func (c *cursor[K, V]) release() {
	if max(cap(c.pageBuffer), cap(c.blockBuffer), cap(c.keyBuffer)) <= maxPooledBuffer {
		clear(c.key[:])
		clear(c.value[:])
		c.file.cursors.Put(c)
	}
}

// result decodes the entry that a move landed on, if it did.
func (c *cursor[K, V]) result(landed bool, moveErr error) (key K, value V, ok bool, err error) {
	if !landed || moveErr != nil {
		return key, value, false, moveErr
	}
	if err := c.file.decode(c.key[:], c.value[:], &c.block, c.entry); err != nil {
		return key, value, false, err
	}
	return c.key[0], c.value[0], true, nil
}

func (c *cursor[K, V]) pointOf(key K) (p point, err error) {
	order := c.file.order
	c.key[0] = key
	if order.isString() {
		c.keyBuffer = c.file.natural.Append(c.keyBuffer[:0], &c.key[0])
		return point{text: c.keyBuffer}, nil
	}
	if c.keyBuffer, err = c.file.keys.encode(c.keyBuffer[:0], c.key[:]); err != nil {
		return point{}, err
	}
	order.canonicalize(c.keyBuffer)
	return point{ordinal: order.ordinal(c.keyBuffer)}, nil
}

// seek moves to the only block that may hold key, and there to the last entry
// at or below key. It reports whether that entry is key's.
func (c *cursor[K, V]) seek(key K) (found bool, err error) {
	f := c.file
	if f.closed.Load() {
		return false, errClosed
	}
	p, err := c.pointOf(key)
	if err != nil {
		return false, err
	}
	c.enterSegment(f.order.fences().floor(&f.top.keys, p))
	if c.segment < 0 {
		return false, nil
	}
	var number int
	if f.order.isString() {
		number, err = c.findByString(p.text)
	} else {
		number, err = c.findByModel(p)
	}
	if err != nil {
		return false, err
	}
	if number < 0 {
		return false, corruptf("the index of segment %d contradicts the footer", c.segment)
	}
	if err := c.loadBlock(number); err != nil {
		return false, err
	}
	c.entry = f.order.floor(&c.block.keys, p)
	return f.order.matches(&c.block.keys, c.entry, p), nil
}

// findByModel returns the last block whose fence is at or below p. At the first
// page not in the cache it reads the rest of the model's window at once, but
// checks just the pages that it consults.
func (c *cursor[K, V]) findByModel(p point) (int, error) {
	d := &c.descriptor
	first, last := d.model.window(p.ordinal-little.Uint64(c.file.top.keys.item(c.segment)), d.blocks)
	first, last = first/pageBlocks, last/pageBlocks
	var window []byte
	for page := last; page >= first; page-- {
		payload := c.file.cache.get(c.segment, page)
		if payload == nil {
			var err error
			if window == nil {
				if window, err = c.readPages(first, page); err != nil {
					return 0, err
				}
			}
			rest := window[(page-first)*fullPageSize:]
			if payload, err = c.checkPage(rest[:min(len(rest), fullPageSize)], page); err != nil {
				return 0, err
			}
			c.file.cache.offer(c.segment, page, payload)
		}
		if err := c.enterPage(payload, page); err != nil {
			return 0, err
		}
		if i := ordinalOrder.floor(&c.page.keys, p); i >= 0 {
			return c.pageStart + i, nil
		}
	}
	return -1, nil
}

// findByString is findByModel for a string segment, which has a single page.
func (c *cursor[K, V]) findByString(key []byte) (int, error) {
	if err := c.loadPage(0); err != nil {
		return 0, err
	}
	prefix := c.file.top.keys.cells[c.segment][:c.descriptor.sharedPrefix]
	if !bytes.HasPrefix(key, prefix) {
		// The key is above one fence, so it is above all that share the prefix.
		return c.descriptor.blocks - 1, nil
	}
	return stringOrder.floor(&c.page.keys, point{text: key[len(prefix):]}), nil
}

func (c *cursor[K, V]) floor(key K) (bool, error) {
	if _, err := c.seek(key); err != nil || c.segment < 0 {
		return false, err
	}
	// The entry is -1 if the key lies between a shortened fence and its block's first key.
	c.entry++
	return c.previous()
}

func (c *cursor[K, V]) ceil(key K) (bool, error) {
	if found, err := c.seek(key); found || err != nil {
		return found, err
	}
	return c.next()
}

// next moves to the following entry, and reports whether there is one.
func (c *cursor[K, V]) next() (bool, error) {
	if c.file.closed.Load() {
		return false, errClosed
	}
	if c.entry++; c.entry < c.block.keys.count {
		return true, nil
	}
	if c.number+1 == c.descriptor.blocks {
		if c.segment+1 == c.file.top.keys.count {
			return false, nil
		}
		c.enterSegment(c.segment + 1)
	}
	err := c.loadBlock(c.number + 1)
	c.entry = 0
	return err == nil, err
}

// first moves to the least entry, and reports whether there is one.
func (c *cursor[K, V]) first() (bool, error) {
	c.enterSegment(-1)
	return c.next()
}

// previous moves to the entry before, and reports whether there is one.
func (c *cursor[K, V]) previous() (bool, error) {
	if c.file.closed.Load() {
		return false, errClosed
	}
	if c.entry--; c.entry >= 0 {
		return true, nil
	}
	if c.number == 0 {
		if c.enterSegment(c.segment - 1); c.segment < 0 {
			return false, nil
		}
		c.number = c.descriptor.blocks
	}
	err := c.loadBlock(c.number - 1)
	c.entry = c.block.keys.count - 1
	return err == nil, err
}

// enterSegment moves before the first block of a segment. Segment -1 has no blocks.
func (c *cursor[K, V]) enterSegment(segment int) {
	c.segment, c.descriptor, c.number, c.entry = segment, descriptor{}, -1, -1
	c.page.keys.count, c.block.keys.count = 0, 0
	if segment >= 0 {
		c.descriptor = c.file.descriptor(segment)
	}
}

func (c *cursor[K, V]) loadBlock(number int) error {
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
	if err := c.file.parseBlock(&c.block, f); err != nil {
		return atOffset(err, at.offset)
	}
	c.number = number
	return nil
}

func (c *cursor[K, V]) blocksPerPage() int {
	if c.file.order.isString() {
		return c.descriptor.blocks
	}
	return pageBlocks
}

func (c *cursor[K, V]) loadPage(page int) error {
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

func (c *cursor[K, V]) readPages(first, last int) ([]byte, error) {
	start, end := uint64(first*fullPageSize), c.descriptor.pagesSize
	if !c.file.order.isString() {
		end = min(end, uint64((last+1)*fullPageSize))
	}
	return c.file.read(&c.pageBuffer, c.descriptor.pagesOffset+start, end-start)
}

func (c *cursor[K, V]) pageOffset(page int) uint64 {
	return c.descriptor.pagesOffset + uint64(page*fullPageSize)
}

func (c *cursor[K, V]) blocksInPage(page int) int {
	return min(c.blocksPerPage(), c.descriptor.blocks-page*c.blocksPerPage())
}

// checkPage returns the payload of a page's frame.
func (c *cursor[K, V]) checkPage(data []byte, page int) ([]byte, error) {
	f, err := parseFrame(data, pageFrame, c.pageOffset(page), c.descriptor.digest)
	if err == nil && f.count != c.blocksInPage(page) {
		return nil, atOffset(corruptf("a page has %d blocks", f.count), c.pageOffset(page))
	}
	return f.payload, err
}

func (c *cursor[K, V]) enterPage(payload []byte, page int) error {
	c.pageStart = page * c.blocksPerPage()
	f := frame{count: c.blocksInPage(page), payload: payload}
	if err := c.page.parse(f, c.file.order.fences().width, refSize); err != nil {
		return atOffset(err, c.pageOffset(page))
	}
	return nil
}
