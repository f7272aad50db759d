package gapped

import "github.com/alexmap/alexmap/internal/kernel"

// This file works on predicted slots alone, and so is compiled once for all
// key and value types.

const (
	// A leaf may leave 1 key in strayShare outside its window, and strayGrace
	// more. A stray costs a mispredicted branch and a second cache miss; a cut
	// costs every lookup a little, as the parents fall out of cache.
	strayShare = 64
	strayGrace = 3
	// farthestStray is how far from its window a stray may be: within reach of
	// the kernel's slide.
	farthestStray = 64
)

// assignSlots turns predicted slots into distinct ascending slots in
// [from, to), and sets their bits in bitmap.
func assignSlots(homes []int32, from, to int, bitmap []uint64) {
	next, latest := int32(from), int32(to-len(homes))
	word, wordAt := bitmap[from>>6], int32(from>>6)
	for i, home := range homes {
		pushed := max(next, home)
		slot := min(pushed, latest)
		homes[i] = slot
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
func fitsWindows(homes []int32, slots int) bool {
	allowed := len(homes)/strayShare + strayGrace
	next, latest := int32(0), int32(slots-len(homes))
	for _, home := range homes {
		pushed := max(next, home)
		if offset := min(pushed, latest) - home&^7; uint32(offset) >= kernel.WindowSlots {
			if allowed--; allowed < 0 || max(offset-kernel.WindowSlots, -offset) > farthestStray {
				return false
			}
		}
		next = pushed + 1
		latest++
	}
	return true
}

// sharpestBend returns the best place to cut keys that fit no line: where they
// are farthest from an even spread, which is at their widest gap if they have
// one. It is never 0.
func sharpestBend(homes []int32, slots int) int {
	const fractionBits = 16
	step := int64(slots) << fractionBits / int64(len(homes))
	var even, ahead, behind int64
	aheadAt, behindAt := 0, 0
	for i, home := range homes {
		lead := int64(home)<<fractionBits - even
		if lead > ahead {
			ahead, aheadAt = lead, i
		}
		if lead < behind {
			behind, behindAt = lead, i
		}
		even += step
	}
	if ahead > -behind {
		return max(aheadAt, 1) // the gap lies before a key that is ahead
	}
	return behindAt + 1
}
