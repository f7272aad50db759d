package format

import "math"

// The writer's choices. Unlike the limits of the format, they may be tuned.
const (
	// blockBytes trades a lookup's read against the 46 bytes that a block costs.
	blockBytes = 2048
	// targetError keeps a lookup's window within four pages.
	targetError = 16
	// minNumericBlocks bounds the footer when no line fits the keys. Such a
	// segment is four pages in all.
	minNumericBlocks = maxModelError + 1

	// A string segment is one page, so its size is that of a lookup's window.
	minStringBlocks  = 8
	maxStringBlocks  = 128
	stringFenceBytes = 4096
)

// A segmenter decides where segments end, and fits their lines.
type segmenter struct {
	// Any slope from low to high predicts all fences so far within targetError.
	low, high  uint64
	fenceBytes int // total length of the string fences so far
}

func newSegmenter() segmenter { return segmenter{high: math.MaxUint64} }

// tryAdd adds next to the segment that has these fences, at least one, or
// reports that it should start another.
func (s *segmenter) tryAdd(order keyOrder, fences []keyView, next keyView) bool {
	if order.isString() {
		return s.tryAddString(fences, next)
	}
	block, distance := len(fences), next.ordinal-fences[0].ordinal
	low, high := s.low, min(s.high, slopeThrough(distance, block+targetError))
	if block > targetError {
		low = max(low, slopeThrough(distance, block-targetError)+1)
	}
	if block == maxSegmentBlocks || low > high && block >= minNumericBlocks {
		return false
	}
	s.low, s.high = low, high
	return true
}

func (s *segmenter) tryAddString(fences []keyView, next keyView) bool {
	s.fenceBytes += len(next.text)
	stored := s.fenceBytes - len(fences)*commonPrefix(fences[0].text, next.text)
	return len(fences) < minStringBlocks || len(fences) < maxStringBlocks && stored <= stringFenceBytes
}

// slope returns the line for the admitted fences: the one through the last
// fence, as nearly as the error target allows.
func (s *segmenter) slope(order keyOrder, fences []keyView) uint64 {
	last := len(fences) - 1
	if order.isString() || last == 0 {
		return 0
	}
	slope := slopeThrough(fences[last].ordinal-fences[0].ordinal, last)
	if s.low > s.high {
		return slope
	}
	return min(max(slope, s.low), s.high)
}
