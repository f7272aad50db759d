package inner

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keysets"
	"github.com/alexmap/alexmap/internal/limits"
)

// insertCounting inserts key, and returns the entries that it shifted within a
// leaf and those that it copied to new leaves.
func insertCounting(tree *Tree, key uint64) (shifted, copied int) {
	var pos kernel.Position
	tree.SeekNumber(tree.Normalize(int64(key)), &pos)
	header, length, retrains := pos.Leaf, int(pos.Leaf.Len), tree.events.Retrains
	// A shift fills the nearest gap on one side.
	used := func(slot int) bool {
		return slot >= 0 && slot < int(header.Slots) && *header.Word(slot)>>(slot&63)&1 != 0
	}
	left, right := pos.At-1, pos.At
	for used(left) {
		left--
	}
	for used(right) {
		right++
	}
	if _, overflow := tree.Insert(&pos); overflow.Pending() {
		tree.RebuildLeaf(&pos, overflow)
	}
	switch {
	case tree.events.Retrains != retrains:
		return 0, length
	case used(left):
		return pos.At - 1 - left, 0
	case used(right):
		return right - pos.At, 0
	}
	return 0, 0
}

func treeOf(key uint64) *Tree {
	tree := new(Tree).Init(gapped.OrderedLayout[uint64, int]())
	tree.BulkLoad(tree.layout.Pack(nil, gapped.ColumnOf([]uint64{key}), gapped.ColumnOf([]int{0}), false, tree.Owner()))
	return tree
}

func TestNearlyOrderedKeysNeedFewRebuilds(t *testing.T) {
	const n = 150_000
	random := rand.New(rand.NewPCG(1, 1))
	keys := keysets.Uniform(n, random)
	for stretch := range slices.Chunk(keys, 200) {
		random.Shuffle(len(stretch), func(i, j int) { stretch[i], stretch[j] = stretch[j], stretch[i] })
	}
	for _, direction := range []string{"rising", "falling"} {
		tree := treeOf(keys[0])
		for _, key := range keys[1:] {
			insertCounting(tree, key)
		}
		require.Less(t, tree.events.Retrains, uint64(n/500), direction)
		require.NoError(t, tree.Check())
		slices.Reverse(keys)
	}
}

func TestSlotsMovedPerInsertAreBounded(t *testing.T) {
	const n, meanShifted, meanCopied = 150_000, 32, 12
	for i, set := range slices.Concat(keysets.Shapes, keysets.Hard) {
		t.Run(set.Name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 1))
			keys := set.Keys(n, random)
			if i < len(keysets.Shapes) {
				random.Shuffle(n, func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
			}
			tree, allShifted, allCopied := treeOf(keys[0]), 0, 0
			for _, key := range keys[1:] {
				shifted, copied := insertCounting(tree, key)
				if shifted > limits.Standard.MaxShift || copied > limits.Standard.LeafSlots {
					t.Fatalf("one insert shifted %d entries and copied %d", shifted, copied)
				}
				allShifted, allCopied = allShifted+shifted, allCopied+copied
			}
			t.Logf("%.1f shifted and %.1f copied an insert", float64(allShifted)/n, float64(allCopied)/n)
			require.LessOrEqual(t, allShifted, meanShifted*n)
			require.LessOrEqual(t, allCopied, meanCopied*n)
			require.NoError(t, tree.Check())
		})
	}
}
