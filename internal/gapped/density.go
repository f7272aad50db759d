package gapped

import (
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
)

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

// policy returns the sizes for the layout's kind of key.
func (layout *Layout) policy() policy {
	sizes := &limits.Current
	if layout.kind == order.Number {
		return policy{
			// Above 80%, stretches without a gap get long and keys leave their windows.
			densities:    densities{packed: 69, rebuilt: 55, run: 52, full: 80},
			maxSlots:     sizes.MaxSlots(layout.payload),
			minSplitKeys: sizes.MinSplitKeys,
		}
	}
	// Other keys have larger slots, so their gaps cost more.
	p := policy{
		densities:    densities{packed: 78, rebuilt: 71, run: 68, full: 86},
		maxSlots:     sizes.MaxSlots(layout.payload),
		minSplitKeys: max(sizes.MinSplitKeys*5/8, 1),
		flatKeys:     min(sizes.MinSplitKeys*13/8, flatCapacity()),
	}
	if layout.kind == order.Compared {
		p.maxSlots, p.flatKeys = flatCapacity(), flatCapacity()
	} else if layout.neverFlat {
		p.flatKeys = 0
	}
	return p
}

const (
	minSlots = kernel.MinGroups * kernel.GroupSlots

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

// maxLen returns the length at which a leaf with a model must be rebuilt.
func (p *policy) maxLen(slots int) int {
	density := p.full
	if slots <= smallSlots {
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

// affordableGroups returns the size of a leaf for n keys that are not numbers. It is the largest
// that takes under 7/4 of a payload and a norm for each key, were the leaf to hold spare keys more.
// A leaf with no norms gets the same budget, and so more free cells.
func (b *builder) affordableGroups(n, prefixBits, spare int) int {
	const (
		headerBytes  = 260 // with the leaf's share of its parent
		maxSeparator = 48  // the separator before it is about as long as its prefix, up to this
		minFreeSlots = 2   // for the next inserts, whatever they cost
		normBytes    = 8
	)
	stride := int(b.layout.stride)
	budget := (n+spare)*(int(b.layout.payload)+normBytes)*7/4 - headerBytes - min(prefixBits/8, maxSeparator)
	rounded := stride + stride/16 // as the allocator rounds
	return max(budget/rounded, groupsHolding(n+minFreeSlots))
}

// usable reports whether a free leaf of have groups will do where want were asked for.
func usable(have, want int) bool { return have >= want-min(want/16, 16) && have <= roundedUp(want) }

// roundedUp returns the most groups that a request for about n can get.
func roundedUp(n int) int { return n + n/8 }
