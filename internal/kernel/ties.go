package kernel

// This file serves keys that are wider than their codes. Their codes may tie,
// so its kernels return a bit for each slot, and leave the rest to the keys.

// FlatGroups is the most groups that one word of slots covers. A leaf of up to
// that many needs no model: it is flat if its slope is 0, and is compared whole.
const FlatGroups = 8

// MatchSlots returns the slots that hold code, counted from the given group: in a
// flat leaf all of them, and otherwise those of its window. code is not Gap.
func MatchSlots(ref *LeafRef, stride uintptr, norm int64) (slots uint64, group int) {
	return matchSlots(ref, stride, norm)
}

// SlotsBelow returns the slots whose codes are below low, and those whose codes are
// below high, in a leaf of up to FlatGroups groups.
func SlotsBelow(ref *LeafRef, stride uintptr, low, high int64) (belowLow, belowHigh uint64) {
	return slotsBelow(ref, stride, low, high)
}

func matchSlotsPortable(ref *LeafRef, stride uintptr, norm int64) (slots uint64, group int) {
	groups := int(ref.Last) + 2
	if ref.Slope != 0 {
		group, groups = ref.Cell(norm), WindowSlots/GroupSlots
	}
	for g := group + groups - 1; g >= group; g-- {
		c := ref.group(stride, g)
		slots = slots<<GroupSlots | uint64(boolToInt(c[0] == norm)|boolToInt(c[1] == norm)<<1|boolToInt(c[2] == norm)<<2|boolToInt(c[3] == norm)<<3|
			boolToInt(c[4] == norm)<<4|boolToInt(c[5] == norm)<<5|boolToInt(c[6] == norm)<<6|boolToInt(c[7] == norm)<<7)
	}
	return slots, group
}

func slotsBelowPortable(ref *LeafRef, stride uintptr, low, high int64) (belowLow, belowHigh uint64) {
	for g := int(ref.Last) + 1; g >= 0; g-- {
		norms := ref.group(stride, g)
		for lane := GroupSlots - 1; lane >= 0; lane-- {
			belowLow, belowHigh = belowLow<<1|uint64(boolToInt(norms[lane] < low)), belowHigh<<1|uint64(boolToInt(norms[lane] < high))
		}
	}
	return belowLow, belowHigh
}
