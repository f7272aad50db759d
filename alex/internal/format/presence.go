package format

import (
	"bytes"
	"math/bits"
	"slices"
)

// A store asks of every key that it writes whether the base has it. Reading and
// checking a block for each would be most of the cost of an overwrite. So once a
// block of numeric keys has passed its checks, a later question glances at the few
// keys around the predicted place. A glance can only say yes: any other outcome
// reads and checks the whole block.

const (
	// probeKeys covers three standard deviations either way, among random keys.
	probeKeys = 32
	// prefetchGroupSize is how many questions load their bytes together. Their whole blocks
	// fit the first-level cache.
	prefetchGroupSize = 16
)

// A byteRange is a range of the file.
type byteRange struct{ offset, size uint64 }

// HasEach sets present for each key, without decoding any value.
func (f *File) HasEach(keys []Point, present []bool) (err error) {
	c := f.cursor()
	defer c.release()
	source, prefetches := f.source.(Prefetcher)
	for len(keys) > 0 {
		group := keys[:min(len(keys), prefetchGroupSize)]
		var glances, wanted [prefetchGroupSize]byteRange
		for i := 0; i < len(group) && !f.order.isString(); i++ {
			glances[i], wanted[i] = c.planProbe(group[i])
		}
		// Page walks overlap only if few instructions lie between them.
		for i := 0; i < len(group) && prefetches; i++ {
			source.Prefetch(wanted[i].offset, wanted[i].size)
		}
		for i, key := range group {
			present[i] = c.probe(glances[i], key)
			if !present[i] {
				if present[i], err = c.has(key); err != nil {
					return err
				}
			}
		}
		keys, present = keys[len(group):], present[len(group):]
	}
	return nil
}

// planProbe returns the keys to glance at for a numeric key, if any, and what will be
// read first: those or else the whole block. It leaves any error for has to find.
func (c *cursor) planProbe(key Point) (keys, wanted byteRange) {
	number, err := c.findBlock(key.view())
	if number < 0 || err != nil {
		return byteRange{}, byteRange{}
	}
	i, width := number-c.pageStart, c.file.order.width
	block := parseRef(c.page.values.item(i))
	count := c.file.cache.checkedEntries(c.segment, number)
	if count == 0 {
		return byteRange{}, byteRange{block.offset, block.size}
	}
	size := min(count, probeKeys)
	first := min(max(predictPosition(&c.page.keys, i, key.Ordinal, count)-size/2, 0), count-size)
	keys = byteRange{block.offset + frameHeadSize + uint64(first*width), uint64(size * width)}
	return keys, keys
}

// predictPosition predicts where an ordinal lies among the entries of a page's block i.
// The last block is taken to be as wide as the one before it.
func predictPosition(fences *column, i int, ordinal uint64, entries int) int {
	fence := func(i int) uint64 { return little.Uint64(fences.item(i)) }
	next := min(i+1, fences.count-1)
	distance, width := ordinal-fence(i), fence(next)-fence(max(next-1, 0))
	if distance >= width {
		return entries - 1
	}
	high, low := bits.Mul64(distance, uint64(entries))
	place, _ := bits.Div64(high, low, width)
	return int(place)
}

// probe reports whether key is among some keys of a block.
func (c *cursor) probe(keys byteRange, key Point) bool {
	if keys.size == 0 {
		return false
	}
	data, err := c.file.read(&c.blockBuffer, keys.offset, keys.size)
	if err != nil {
		return false
	}
	c.keyBuffer = c.file.order.appendKey(c.keyBuffer[:0], key)
	for item := range slices.Chunk(data, len(c.keyBuffer)) {
		if item[0] == c.keyBuffer[0] && bytes.Equal(item, c.keyBuffer) {
			return true
		}
	}
	return false
}

// has looks key up in its whole block, and notes that the block is sound.
func (c *cursor) has(key Point) (bool, error) {
	found, err := c.seek(key.view())
	if found && !c.file.order.isString() {
		c.file.cache.noteChecked(c.segment, c.blockNumber, c.block.keys.count)
	}
	return found, err
}
