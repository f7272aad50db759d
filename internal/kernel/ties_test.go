package kernel

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// slotsWhere returns a bit for each of the slots [from, to) whose normalized key passes.
func slotsWhere(root *Root, from, to int, passes func(norm int64) bool) (slots uint64) {
	for slot := from; slot < to; slot++ {
		if passes((*Leaf)(root.Top).norm(root.Stride, slot)) {
			slots |= 1 << (slot - from)
		}
	}
	return slots
}

func TestMatchSlotsAndSlotsBelow(t *testing.T) {
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		for range 300 {
			root, norms, slots := randomLeaf(t, random)
			leaf := (*Leaf)(root.Top)
			for i := 1; i < len(slots); i += 1 + random.IntN(3) { // ties
				leaf.group(root.Stride, slots[i]/GroupSlots)[slots[i]%GroupSlots] = leaf.norm(root.Stride, slots[i-1])
			}
			small := leaf.Slots <= FlatGroups*GroupSlots
			leaf.Slope = max(leaf.Slope, 1)
			if small && random.IntN(2) == 0 {
				leaf.Slope = 0
			}
			for _, norm := range around(norms) {
				from, to := 0, int(leaf.Slots)
				if small {
					high := norms[random.IntN(len(norms))]
					belowLow, belowHigh := SlotsBelow(&leaf.LeafRef, root.Stride, norm, high)
					require.Equal(t, slotsWhere(root, from, to, func(c int64) bool { return c < norm }), belowLow)
					require.Equal(t, slotsWhere(root, from, to, func(c int64) bool { return c < high }), belowHigh)
				}
				if leaf.Slope != 0 {
					from = leaf.Bucket(norm) * GroupSlots
					to = from + WindowSlots
				}
				got, group := MatchSlots(&leaf.LeafRef, root.Stride, norm)
				require.Equal(t, from, group*GroupSlots)
				require.Equal(t, slotsWhere(root, from, to, func(c int64) bool { return c == norm }), got)
			}
		}
	})
}
