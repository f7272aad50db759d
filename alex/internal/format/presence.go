package format

import (
	"bytes"
	"math/bits"
	"slices"
)

// For each key that it writes, the store asks whether a table has it already. Reading and
// verifying a whole block for that would be most of the cost of an overwrite. So once a
// block of numeric keys has been verified, later questions probe it: they read only the
// few keys around the predicted position, with no checksum. A probe is trusted only if it
// finds the key. Otherwise the whole block is read and verified.

const (
	// probeKeys is how many keys a probe reads. Among random keys that covers three
	// standard deviations on each side of the prediction.
	probeKeys = 32
	// prefetchGroupSize is how many keys have their bytes prefetched together. That many
	// whole blocks fit the first-level cache.
	prefetchGroupSize = 16
)

// A byteRange is a range of the file.
type byteRange struct{ offset, size uint64 }

// HasEach sets present[i] to whether the file has keys[i]. It decodes no value.
func (f *File) HasEach(keys []Point, present []bool) (err error) {
	c := f.cursor()
	defer c.release()
	source, prefetches := f.source.(Prefetcher)
	for len(keys) > 0 {
		group := keys[:min(len(keys), prefetchGroupSize)]
		var probes, wanted [prefetchGroupSize]byteRange
		for i := 0; i < len(group) && !f.order.isString(); i++ {
			probes[i], wanted[i] = c.planProbe(group[i])
		}
		// The prefetches have a loop of their own, because their TLB misses overlap only
		// if few instructions lie between them.
		for i := 0; i < len(group) && prefetches; i++ {
			source.Prefetch(wanted[i].offset, wanted[i].size)
		}
		for i, key := range group {
			present[i] = c.probe(probes[i], key)
			if !present[i] {
				present[i], err = c.has(key)
				if err != nil {
					return err
				}
			}
		}
		keys, present = keys[len(group):], present[len(group):]
	}
	return nil
}

// planProbe returns the range of keys to probe for a numeric key, which is empty if its
// block has not been verified. wanted is the range to prefetch: those keys, or else the
// whole block. It ignores errors, which cursor.has will meet again.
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
	predicted := predictPosition(&c.page.keys, i, key.Ordinal, count)
	first := min(max(predicted-size/2, 0), count-size)
	keys = byteRange{block.offset + frameHeadSize + uint64(first*width), uint64(size * width)}
	return keys, keys
}

// predictPosition estimates the index of an ordinal among the entries of a page's block i,
// by interpolating between fences. The page's last block has no next fence, so it is taken
// to be as wide as the one before it.
func predictPosition(fences *column, i int, ordinal uint64, entries int) int {
	fence := func(i int) uint64 { return little.Uint64(fences.item(i)) }
	next := min(i+1, fences.count-1)
	distance := ordinal - fence(i)
	width := fence(next) - fence(max(next-1, 0))
	if distance >= width {
		return entries - 1
	}
	// distance * entries / width, without overflow.
	high, low := bits.Mul64(distance, uint64(entries))
	place, _ := bits.Div64(high, low, width)
	return int(place)
}

// probe reports whether key is in a range of keys that planProbe returned. False proves
// nothing.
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

// has looks key up in its whole block. If it is there, the block is marked as verified, so
// that it can be probed from then on.
func (c *cursor) has(key Point) (bool, error) {
	found, err := c.seek(key.view())
	if found && !c.file.order.isString() {
		c.file.cache.noteChecked(c.segment, c.blockNumber, c.block.keys.count)
	}
	return found, err
}
