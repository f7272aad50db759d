package gapped

import "github.com/alexmap/alexmap/internal/kernel"

// densities gives the share of a leaf's slots in use, in percent, at each stage
// of its life. With the headers they set the bytes a key that the docs promise.
type densities struct {
	packed  int // from sorted input, and behind a run of inserts
	rebuilt int // after a rebuild
	run     int // with room for a run of inserts
	full    int // calls for a rebuild
}

// policy gives the sizes of the leaves that one rebuild makes.
type policy struct {
	densities
	maxSlots     int
	minSplitKeys int // the fewest keys that a leaf is cut to hold
	flatKeys     int // the most keys that a flat leaf is built with; 0 if none is flat
}

const (
	minSlots  = kernel.MinGroups * kernel.GroupSlots
	flatSlots = kernel.FlatGroups * kernel.GroupSlots

	// In a leaf of up to smallSlots no shift is long, and a rebuild is mostly
	// allocation, so it fills to smallFull percent.
	smallSlots = 256
	smallFull  = 88
)

// maxKeys returns the most keys that a leaf is built with at a density.
func (p *policy) maxKeys(density int) int { return max(p.maxSlots*density/100, 2*p.minSplitKeys) }

// groupsFor returns the number of groups that hold keys at a density.
func groupsFor(keys, density int) int {
	return max((keys*100/density+kernel.GroupSlots/2)/kernel.GroupSlots, kernel.MinGroups)
}

// maxLen returns the length at which a leaf must be rebuilt.
func (p *policy) maxLen(slots int, flat bool) int {
	density := p.full
	switch {
	case flat:
		density = 100 // a key is found wherever it is
	case slots <= smallSlots:
		density = max(density, smallFull)
	}
	return min(slots*density/100, p.maxKeys(density))
}

// minLen returns the length below which a leaf wastes too much: where it
// would take over 56 bytes a key, with 16-byte slots and its headers.
func minLen(slots int) int {
	const slotBytes, headerBytes, budget = 16, 240, 56
	if slots <= minSlots {
		return 0
	}
	return (slots*slotBytes + headerBytes + budget - 1) / budget
}

// affordableGroups returns the most groups with which a leaf of keys that are not
// numbers takes under 7/4 of a slot for each, even if it never gets another. The
// separator before it is about as long as the prefix that its codes skip.
func affordableGroups(keys, skip int, stride uintptr) int {
	const headerBytes, longestCopy = 230, 48 // with its parent's share
	slotBytes := int(stride) / kernel.GroupSlots
	rounded := int(stride) + int(stride)/16 // as the allocator rounds
	return (keys*slotBytes*7/4 - headerBytes - min(skip/8, longestCopy)) / rounded
}

// usable reports whether have groups will do where want were asked for.
func usable(have, want int) bool { return have >= want-min(want/16, 16) && have <= roundedUp(want) }

// roundedUp returns the most groups that a request for about n can get.
func roundedUp(n int) int { return n + n/8 }
