package format

// A descriptor locates a segment's pages, and says which of them to read.
type descriptor struct {
	pagesOffset, pagesSize uint64
	model                  model  // of numeric keys
	sharedPrefix           uint64 // bytes that the page omits from each string fence
	digest                 uint32 // the CRC of the blocks' refs, which salts the pages' checksums
	blocks                 int
}

const (
	descriptorSize = 4*8 + 4 + 2 + 2 // the fields that appendTo writes
	ordinalSize    = 8               // of a numeric fence
	// fullPageSize lets a lookup compute where a page of a numeric segment is.
	fullPageSize = frameOverhead + pageBlocks*(ordinalSize+refSize)
)

func (d descriptor) numericPages() int { return (d.blocks + pageBlocks - 1) / pageBlocks }

func (d descriptor) appendTo(dst []byte) []byte {
	dst = little.AppendUint64(dst, d.pagesOffset)
	dst = little.AppendUint64(dst, d.pagesSize)
	dst = little.AppendUint64(dst, d.model.slope)
	dst = little.AppendUint64(dst, d.sharedPrefix)
	dst = little.AppendUint32(dst, d.digest)
	dst = little.AppendUint16(dst, uint16(d.blocks))
	return little.AppendUint16(dst, uint16(d.model.maxError))
}

func parseDescriptor(b []byte) descriptor {
	return descriptor{
		pagesOffset:  little.Uint64(b),
		pagesSize:    little.Uint64(b[8:]),
		model:        model{slope: little.Uint64(b[16:]), maxError: int(little.Uint16(b[38:]))},
		sharedPrefix: little.Uint64(b[24:]),
		digest:       little.Uint32(b[32:]),
		blocks:       int(little.Uint16(b[36:])),
	}
}

// An indexBuilder derives from a file's blocks everything that is not a block.
// The writer emits those bytes, and the streaming reader expects them.
type indexBuilder struct {
	order   keyOrder
	header  header
	entries uint64
	lastKey keyView

	// The open segment.
	fences []keyView
	texts  []byte // the memory of their texts
	refs   []byte // one for each fence

	// The columns of the footer.
	segments     int
	footerFences []byte
	descriptors  []byte

	// Buffers of closeSegment.
	pages  output
	column []byte
}

// nextFence records the keys of the next block, and returns its fence, whose text is a
// view of them. ascending is false unless they strictly ascend from the last block's.
func (x *indexBuilder) nextFence(keys *column) (fence keyView, ascending bool) {
	fence = x.order.viewAt(keys, 0)
	if !x.order.ascending(keys) || x.entries > 0 && !x.lastKey.less(fence) {
		return keyView{}, false
	}
	if x.order.isString() && x.entries > 0 {
		// The shortest prefix that separates the blocks keeps long keys out of the index.
		fence.text = fence.text[:commonPrefix(x.lastKey.text, fence.text)+1]
	}
	last := x.order.viewAt(keys, keys.count-1)
	x.lastKey = keyView{ordinal: last.ordinal, text: append(x.lastKey.text[:0], last.text...)}
	x.entries += uint64(keys.count)
	return fence, true
}

// addBlock adds a block to the open segment. It copies only the part of fence that differs
// from the segment's first fence, so that a long common prefix is held once.
func (x *indexBuilder) addBlock(fence keyView, block ref) {
	if len(x.fences) > 0 {
		fence.omitted = commonPrefix(x.fences[0].text, fence.text)
	}
	start := len(x.texts)
	x.texts = append(x.texts, fence.text[fence.omitted:]...)
	fence.text = x.texts[start:]
	x.fences = append(x.fences, fence)
	x.refs = block.appendTo(x.refs)
}

// closeSegment appends the descriptor and pages of the open segment, which has
// at least one block.
func (x *indexBuilder) closeSegment(out *output, slope uint64) descriptor {
	d := descriptor{
		pagesOffset: out.offset() + frameOverhead + descriptorSize,
		digest:      crc(x.refs),
		blocks:      len(x.fences),
	}
	perPage := pageBlocks
	if x.order.isString() {
		perPage = d.blocks
		d.sharedPrefix = uint64(len(x.fences[0].text))
		if d.blocks > 1 { // fences ascend, so all share what the first and the last do
			d.sharedPrefix = uint64(x.fences[d.blocks-1].omitted)
		}
	} else {
		d.model = measureModel(slope, x.fences)
	}

	x.pages.restart(d.pagesOffset)
	for first := 0; first < d.blocks; first += perPage {
		end := min(first+perPage, d.blocks)
		x.column = x.column[:0]
		for _, fence := range x.fences[first:end] {
			x.column = x.appendFence(x.column, fence, int(d.sharedPrefix))
		}
		x.pages.frame(pageFrame, end-first, d.digest, x.column, x.refs[first*refSize:end*refSize])
	}
	d.pagesSize = uint64(len(x.pages.data))

	x.segments++
	x.footerFences = x.appendFence(x.footerFences, x.fences[0], 0)
	x.descriptors = d.appendTo(x.descriptors)
	out.frame(descriptorFrame, 1, 0, x.descriptors[len(x.descriptors)-descriptorSize:])
	out.data = append(out.data, x.pages.data...)
	x.fences, x.texts, x.refs = x.fences[:0], x.texts[:0], x.refs[:0]
	return d
}

// appendFence appends a fence of the open segment, less its first skip bytes.
func (x *indexBuilder) appendFence(dst []byte, fence keyView, skip int) []byte {
	switch {
	case !x.order.isString():
		return little.AppendUint64(dst, fence.ordinal)
	case skip >= fence.omitted:
		return appendCell(dst, fence.text[skip-fence.omitted:])
	}
	shared := x.fences[0].text[skip:fence.omitted]
	dst = appendCellMark(dst, len(shared)+len(fence.text))
	dst = append(dst, shared...)
	return append(dst, fence.text...)
}

// finish appends the footer and the trailer. No segment may be open.
func (x *indexBuilder) finish(out *output) trailer {
	footer := out.frame(footerFrame, x.segments, 0, x.footerFences, x.descriptors)
	t := trailer{footer.offset, x.entries, footer.checksum}
	out.trailer(t, x.header)
	return t
}
