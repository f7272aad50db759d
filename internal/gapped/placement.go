package gapped

import "github.com/alexmap/alexmap/internal/kernel"

// This file works on predicted slots alone, and so is compiled once for all
// key and value types.

const (
	// A leaf may leave 1 key in outlierShare outside its window, and outlierGrace more. Such an
	// outlier costs a mispredicted branch and a second cache miss. A cut costs every lookup a
	// little, as the parents fall out of cache.
	outlierShare = 64
	outlierGrace = 3
	// maxOutlierDistance is how far from its window an outlier may be. Within that, the kernel
	// finds it without a binary search.
	maxOutlierDistance = 64
)

// assignSlots turns predicted slots into distinct ascending slots in
// [from, to), and sets their bits in bitmap.
func assignSlots(predicted []int32, from, to int, bitmap []uint64) {
	next, latest := int32(from), int32(to-len(predicted))
	word, wordAt := bitmap[from>>6], int32(from>>6)
	for i, wanted := range predicted {
		pushed := max(next, wanted)
		slot := min(pushed, latest)
		predicted[i] = slot
		// Kept in a register, since reading it back would serialise the loop.
		if slot>>6 != wordAt {
			word = 0
		}
		word, wordAt = word|1<<(slot&63), slot>>6
		bitmap[wordAt] = word
		next = pushed + 1
		latest++
	}
}

// fitsWindows reports whether assignSlots would put nearly every key in its
// window.
func fitsWindows(predicted []int32, slots int) bool {
	allowed := len(predicted)/outlierShare + outlierGrace
	next, latest := int32(0), int32(slots-len(predicted))
	for _, wanted := range predicted {
		pushed := max(next, wanted)
		if offset := min(pushed, latest) - wanted&^7; uint32(offset) >= kernel.WindowSlots {
			allowed--
			if allowed < 0 || max(offset-kernel.WindowSlots, -offset) > maxOutlierDistance {
				return false
			}
		}
		next = pushed + 1
		latest++
	}
	return true
}

// sharpestBend returns the best place to cut keys that fit no model: where they are farthest
// from an even spread, which is at their widest gap if they have one. It is never 0.
func sharpestBend(predicted []int32, slots int) int {
	// A coarse pass finds the place to within a stride, and a fine pass the key.
	stride := 1 + len(predicted)/64
	at, _ := farthestFromEven(predicted, slots, 0, len(predicted), stride)
	at, ahead := farthestFromEven(predicted, slots, max(at-stride, 0), min(at+stride+1, len(predicted)), 1)
	if ahead {
		return max(at, 1) // the gap lies before a key that is ahead
	}
	return at + 1
}

// farthestFromEven returns which of every stride-th key in [from, to) is
// predicted farthest from its place in an even spread, and on which side.
func farthestFromEven(predicted []int32, slots, from, to, stride int) (at int, ahead bool) {
	const fractionBits, indexBits = 16, 16
	step := int64(slots) << fractionBits / int64(len(predicted))
	var best int64 // the distance, above the index and the side, so that max picks all three
	for i := from; i < to; i += stride {
		lead := int64(predicted[i])<<fractionBits - step*int64(i)
		behind := lead >> 63
		best = max(best, (lead^behind)<<(indexBits+1)|int64(i)<<1|behind&1)
	}
	return int(best >> 1 & (1<<indexBits - 1)), best&1 == 0
}
