package format

import (
	"sync/atomic"

	"github.com/alexmap/alexmap/internal/kernel"
)

// maxCachedPages comes to about 4 MB, the whole index of 16M entries of 16 bytes.
const maxCachedPages = 8192

// A pageCache keeps verified pages of numeric segments, which saves a lookup one of its
// two reads. Each page has one possible slot, and the first page to claim a slot keeps it.
// Since nothing is evicted, lookups in a warm cache neither allocate nor write to shared
// memory.
type pageCache struct {
	firstSlot []uint16 // of each segment; its pages take consecutive slots, wrapping around
	// Each slot holds a *cachedPage. An atomic.Pointer would be compiled again in every
	// package that uses a map.
	slots []atomic.Value
	share *Share // or nil
}

// A cachedPage is a copy of a verified page. Only checked changes once it is in the cache.
type cachedPage struct {
	segment int
	// checked has 16 bits for each block: its number of entries once it has been verified,
	// and 0 until then. presence.go uses it.
	checked [pageBlocks / 2]atomic.Uint32
	payload [fullPageSize - frameOverhead]byte
}

func newPageCache(descriptors *column) pageCache {
	firstSlot := make([]uint16, descriptors.count)
	var pages uint64
	for segment := range firstSlot {
		firstSlot[segment] = uint16(pages % maxCachedPages)
		pages += uint64(parseDescriptor(descriptors.item(segment)).numericPages())
	}
	return pageCache{firstSlot: firstSlot, slots: make([]atomic.Value, min(pages, maxCachedPages))}
}

// slot returns the slot for a page. Pages of different segments may share one. Two pages
// of one segment never do, since a segment has far fewer than maxCachedPages.
func (c *pageCache) slot(segment, page int) *atomic.Value {
	return &c.slots[(int(c.firstSlot[segment])+page)%maxCachedPages]
}

// get returns a page's payload, with padding after a short one, or nil.
func (c *pageCache) get(segment, page int) []byte {
	cached, _ := c.slot(segment, page).Load().(*cachedPage)
	if cached == nil {
		return nil
	}
	// Fetch the page's cache lines together. A binary search would miss on one after another.
	kernel.PrefetchBytes(cached.payload[:])
	if cached.segment != segment {
		return nil
	}
	return cached.payload[:]
}

// checkedEntries returns the number of entries in a block, or 0 if the block is not known
// to be intact.
func (c *pageCache) checkedEntries(segment, block int) int {
	if word, shift := c.checkedWord(segment, block); word != nil {
		return int(uint16(word.Load() >> shift))
	}
	return 0
}

// noteChecked records the number of entries in a verified block, if its page is cached.
func (c *pageCache) noteChecked(segment, block, entries int) {
	if word, shift := c.checkedWord(segment, block); word != nil && uint16(word.Load()>>shift) == 0 {
		word.Or(uint32(entries) << shift)
	}
}

// checkedWord returns where a block's 16 bits are, or nil if its page is not cached.
func (c *pageCache) checkedWord(segment, block int) (word *atomic.Uint32, shift int) {
	cached, _ := c.slot(segment, block/pageBlocks).Load().(*cachedPage)
	if cached == nil || cached.segment != segment {
		return nil, 0
	}
	return &cached.checked[block%pageBlocks/2], block % 2 * 16
}

// add keeps a copy of a verified page's payload, if its slot is free and the budget
// allows.
func (c *pageCache) add(segment, page int, payload []byte) {
	slot := c.slot(segment, page)
	if slot.Load() != nil {
		return
	}
	if c.share != nil && !c.share.Take(cachedPageBytes) {
		return
	}
	cached := &cachedPage{segment: segment}
	copy(cached.payload[:], payload)
	slot.Store(cached)
}
