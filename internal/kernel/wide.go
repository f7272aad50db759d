package kernel

// This file serves keys that are wider than their codes. Their codes may tie,
// so its kernels return a bit for each slot, and leave the rest to the keys.

// FlatGroups is the most groups that one word of slots covers. A leaf of up to
// that many needs no model: it is flat if its slope is 0, and is compared whole.
const FlatGroups = 8

// Sieve returns the slots that hold code, counted from the given group: in a
// flat leaf all of them, and otherwise those of its window. code is not Gap.
func Sieve(ref *Ref, stride uintptr, code int64) (slots uint64, group int) {
	return sieve(ref, stride, code)
}

// Divide returns the slots whose codes are below low, and those whose codes are
// below high, in a leaf of up to FlatGroups groups.
func Divide(ref *Ref, stride uintptr, low, high int64) (belowLow, belowHigh uint64) {
	return divide(ref, stride, low, high)
}

func sievePortable(ref *Ref, stride uintptr, code int64) (slots uint64, group int) {
	groups := int(ref.Last) + 2
	if ref.Slope != 0 {
		group, groups = ref.Cell(code), WindowSlots/GroupSlots
	}
	for g := group + groups - 1; g >= group; g-- {
		c := ref.group(stride, g)
		slots = slots<<GroupSlots | uint64(count(c[0] == code)|count(c[1] == code)<<1|count(c[2] == code)<<2|count(c[3] == code)<<3|
			count(c[4] == code)<<4|count(c[5] == code)<<5|count(c[6] == code)<<6|count(c[7] == code)<<7)
	}
	return slots, group
}

func dividePortable(ref *Ref, stride uintptr, low, high int64) (belowLow, belowHigh uint64) {
	for g := int(ref.Last) + 1; g >= 0; g-- {
		codes := ref.group(stride, g)
		for lane := GroupSlots - 1; lane >= 0; lane-- {
			belowLow, belowHigh = belowLow<<1|uint64(count(codes[lane] < low)), belowHigh<<1|uint64(count(codes[lane] < high))
		}
	}
	return belowLow, belowHigh
}
