package kernel

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// slotsWhere returns a bit for each of the slots [from, to) whose code passes.
func slotsWhere(root *Root, from, to int, passes func(code int64) bool) (slots uint64) {
	for slot := from; slot < to; slot++ {
		if passes((*Leaf)(root.Top).code(root.Stride, slot)) {
			slots |= 1 << (slot - from)
		}
	}
	return slots
}

func TestSieveAndDivide(t *testing.T) {
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		for range 300 {
			root, codes, slots := randomLeaf(t, random)
			leaf := (*Leaf)(root.Top)
			for i := 1; i < len(slots); i += 1 + random.IntN(3) { // ties
				leaf.group(root.Stride, slots[i]/GroupSlots)[slots[i]%GroupSlots] = leaf.code(root.Stride, slots[i-1])
			}
			small := leaf.Slots <= FlatGroups*GroupSlots
			leaf.Slope = max(leaf.Slope, 1)
			if small && random.IntN(2) == 0 {
				leaf.Slope = 0
			}
			for _, code := range around(codes) {
				from, to := 0, int(leaf.Slots)
				if small {
					high := codes[random.IntN(len(codes))]
					belowLow, belowHigh := Divide(&leaf.Ref, root.Stride, code, high)
					require.Equal(t, slotsWhere(root, from, to, func(c int64) bool { return c < code }), belowLow)
					require.Equal(t, slotsWhere(root, from, to, func(c int64) bool { return c < high }), belowHigh)
				}
				if leaf.Slope != 0 {
					from = leaf.Cell(code) * GroupSlots
					to = from + WindowSlots
				}
				got, group := Sieve(&leaf.Ref, root.Stride, code)
				require.Equal(t, from, group*GroupSlots)
				require.Equal(t, slotsWhere(root, from, to, func(c int64) bool { return c == code }), got)
			}
		}
	})
}
