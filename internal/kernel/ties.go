package kernel

// This file serves encoded keys, whose norms may tie. Its kernels return a bit for each norm that
// they compare, and leave the rest to a comparison of keys.

// FlatGroups is the most groups that one word of bits covers. A leaf of up to that many needs no
// model, since all its norms can be compared at once.
const FlatGroups = 8

// MatchSlots returns a bit for each norm that equals norm, counted from the start of group. It
// compares the whole of a flat leaf, and the window of any other. norm is not Gap.
func MatchSlots(ref *LeafRef, stride uintptr, norm int64) (slots uint64, group int) {
	return matchSlots(ref, stride, norm)
}

// SlotsBelow returns a bit for each norm below low, and for each below high, in a leaf of up to
// FlatGroups groups.
func SlotsBelow(ref *LeafRef, stride uintptr, low, high int64) (belowLow, belowHigh uint64) {
	return slotsBelow(ref, stride, low, high)
}

func matchSlotsPortable(ref *LeafRef, stride uintptr, norm int64) (slots uint64, group int) {
	groups := int(ref.Last) + 2
	if ref.Slope != 0 {
		group, groups = ref.Bucket(norm), WindowSlots/GroupSlots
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
