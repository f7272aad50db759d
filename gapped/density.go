package gapped

import (
	"cmp"
	"slices"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/limits"
)

// densities gives the share of a leaf's slots in use, in percent, at each stage
// of its life. With the headers they set the bytes a key that the docs promise.
type densities struct {
	built int // from sorted input, and behind a run of inserts
	grown int // after a rebuild
	hot   int // with room for a run of inserts
	full  int // calls for a rebuild
}

var (
	// Above 80%, stretches without a gap get long and keys leave their windows.
	numberDensities = densities{built: 69, grown: 55, hot: 52, full: 80}
	// A string's slot is twice as large, and its leaves too small for long shifts.
	textDensities = densities{built: 78, grown: 68, hot: 66, full: 92}
)

func densitiesOf[K cmp.Ordered]() densities {
	if keycode.IsText[K]() {
		return textDensities
	}
	return numberDensities
}

const (
	minSlots = kernel.MinGroups * kernel.GroupSlots

	// In a leaf of up to smallSlots no shift is long, and a rebuild is mostly
	// allocation, so it fills to smallFull percent.
	smallSlots = 256
	smallFull  = 88
)

func maxSlots[K cmp.Ordered, V any]() int {
	return limits.Current.MaxSlots(keycode.IsText[K](), valueBytes[V]())
}

// cutKeys returns the fewest keys that a leaf is cut to hold. Strings need more,
// to pay for the prefix and the separator that are copied for each leaf.
func cutKeys[K cmp.Ordered]() int {
	if keycode.IsText[K]() {
		return 2 * limits.Current.CutKeys
	}
	return limits.Current.CutKeys
}

// keysIn returns the most keys that a leaf is built with at a density.
func keysIn[K cmp.Ordered, V any](density int) int {
	return max(maxSlots[K, V]()*density/100, 2*cutKeys[K]())
}

// groupsFor returns the number of groups that hold keys at a density.
func groupsFor(keys, density int) int {
	return max((keys*100/density+kernel.GroupSlots/2)/kernel.GroupSlots, kernel.MinGroups)
}

// fullKeys returns the length at which a leaf must be rebuilt.
func fullKeys[K cmp.Ordered, V any](slots int) int {
	d := densitiesOf[K]()
	switch {
	case slots < minSlots:
		return min(slots, keysIn[K, V](d.full))
	case slots <= smallSlots:
		d.full = max(d.full, smallFull)
	}
	return min(slots*d.full/100, keysIn[K, V](d.full))
}

// leastKeys returns the length below which a leaf wastes too much: where it
// would take over 56 bytes a key, with 8-byte values and its headers.
func leastKeys(slots int) int {
	const slotBytes, headerBytes, budget = 16, 240, 56
	if slots <= minSlots {
		return 0
	}
	return (slots*slotBytes + headerBytes + budget - 1) / budget
}

// affordableGroups returns the most groups that keep a leaf of strings within 56
// bytes a key, with 8-byte values, its headers and the bytes copied for it, even
// if it never gets another key.
func affordableGroups(keys, copiedBytes int) int {
	const groupBytes, headerBytes, budget = 294, 280, 56 // as the allocator rounds them
	return (keys*budget - headerBytes - copiedBytes) / groupBytes
}

// usable reports whether have groups will do where want were asked for.
func usable(have, want int) bool { return have >= want-min(want/16, 16) && have <= roundedUp(want) }

// roundedUp returns the most groups that a request for about n can get.
func roundedUp(n int) int { return n + n/8 }

// allocateGroups returns about n groups. The allocator rounds sizes up to its
// classes, so this asks for a little less and uses all that it gets.
func allocateGroups[V any](n int) []group[V] {
	groups := slices.Grow([]group[V](nil), n-min(n/16, 16))
	return groups[:min(cap(groups), roundedUp(n))]
}
