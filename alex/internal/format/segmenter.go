package format

import "math"

// The writer's choices. Unlike the limits of the format, they may be tuned.
const (
	// blockBytes is the size of a block's payload. A smaller block makes a lookup read
	// less, and a larger one spreads the 46 bytes of frame and index over more entries.
	blockBytes = 2048
	// targetError is the model error, in blocks, at which a segment ends. It keeps a
	// lookup's window within four pages.
	targetError = 16
	// minNumericBlocks is the length of a segment whose keys no linear model fits. It
	// bounds the size of the footer. Any slope is within maxModelError on so few blocks,
	// which are four pages in all.
	minNumericBlocks = maxModelError + 1

	// A string segment has one page, which every lookup in it reads. So a segment ends at
	// maxStringBlocks, or when its fences pass stringFenceBytes. minStringBlocks keeps
	// very long keys from filling the footer with a segment for each block.
	minStringBlocks  = 8
	maxStringBlocks  = 128
	stringFenceBytes = 4096
)

// A segmenter decides where a segment ends, and fits its linear model. Each fence narrows
// the range of slopes that fit, and the segment ends when none is left.
type segmenter struct {
	// Any slope from low to high predicts all fences so far within targetError.
	low, high  uint64
	fenceBytes int // total length of the string fences so far
}

func newSegmenter() segmenter { return segmenter{high: math.MaxUint64} }

// tryAdd reports whether the fence next may join the segment that has these fences, of
// which there is at least one. If not, it must start another segment.
func (s *segmenter) tryAdd(order keyOrder, fences []keyView, next keyView) bool {
	if order.isString() {
		return s.tryAddString(fences, next)
	}
	block, distance := len(fences), next.ordinal-fences[0].ordinal
	low, high := s.low, min(s.high, slopeThrough(distance, block+targetError))
	if block > targetError {
		low = max(low, slopeThrough(distance, block-targetError)+1)
	}
	noSlopeFits := low > high
	if block == maxSegmentBlocks || noSlopeFits && block >= minNumericBlocks {
		return false
	}
	s.low, s.high = low, high
	return true
}

// tryAddString reports whether a string segment's page has room for the fence next.
func (s *segmenter) tryAddString(fences []keyView, next keyView) bool {
	s.fenceBytes += len(next.text)
	stored := s.fenceBytes - len(fences)*commonPrefix(fences[0].text, next.text)
	hasRoom := len(fences) < maxStringBlocks && stored <= stringFenceBytes
	return hasRoom || len(fences) < minStringBlocks
}

// slope returns the slope for a finished segment: the one through its last fence, moved as
// far as needed to stay within targetError.
func (s *segmenter) slope(order keyOrder, fences []keyView) uint64 {
	last := len(fences) - 1
	if order.isString() || last == 0 {
		return 0
	}
	slope := slopeThrough(fences[last].ordinal-fences[0].ordinal, last)
	if s.low > s.high { // no slope fits
		return slope
	}
	return min(max(slope, s.low), s.high)
}
