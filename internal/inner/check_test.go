package inner

import (
	"cmp"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

// sampleTree returns a tree of height 2, its root, and the root's second child.
func sampleTree[K cmp.Ordered](t *testing.T, key func(int) K) (tree *Tree, root, parent *node) {
	tree = new(Tree).Init(gapped.OrderedLayout[K, int]())
	var leaves []*gapped.Leaf
	for from := 0; from < 1000; from += 10 {
		keys := make([]K, 10)
		for i := range keys {
			keys[i] = key(from + i)
		}
		leaves = tree.layout.Pack(leaves, gapped.ColumnOf(keys), gapped.ColumnOf(make([]int, len(keys))), false, tree.Owner())
	}
	tree.BulkLoad(leaves)
	require.NoError(t, tree.Check())
	require.Equal(t, 2, tree.root.Height)
	root = asNode(tree.root.Top)
	return tree, root, asNode(root.Children[1].Node)
}

func TestCheckFindsEachFault(t *testing.T) {
	defer limits.Use(limits.Small)()
	type (
		tree  = *Tree
		inode = *node
	)
	moveSeparator := func(by int64) func(tree, inode, inode) {
		return func(_ tree, _, n inode) { n.Seps[2] += by; n.retrain() }
	}
	for want, corrupt := range map[string]func(t tree, root, n inode){
		"there is no root":                         func(t tree, _, _ inode) { t.root.Top = nil },
		"root: counted as 1001":                    func(t tree, _, _ inode) { t.len++ },
		"root: child 1: child 3: counted as 11":    func(_ tree, _, n inode) { n.Children[3].Count++ },
		"root: child 1: node has 3 children":       func(_ tree, _, n inode) { n.remove(3, len(n.Children)) },
		"wrong number of separators":               func(_ tree, _, n inode) { n.Seps = n.Seps[1:] },
		"leaf models for":                          func(_ tree, _, n inode) { n.Refs = n.Refs[1:] },
		"padding":                                  func(_ tree, _, n inode) { n.Seps[len(n.Seps)-1] = 0 },
		"separator 3 is out of order":              func(_ tree, _, n inode) { n.Seps[3] = n.Seps[2] },
		"block 0 is counted as":                    func(_ tree, _, n inode) { n.Blocks[0].Count++ },
		"fences are stale":                         func(_ tree, _, n inode) { n.Fences = new(kernel.Fences) },
		"does not suit a table":                    func(_ tree, _, n inode) { n.Last++ },
		"table bucket 5":                           func(_ tree, _, n inode) { n.Table[5]++ },
		"copy of its model is stale":               func(_ tree, _, n inode) { n.Refs[2].Base++ },
		"is below the separator":                   moveSeparator(1),
		"is not below the separator":               moveSeparator(-1),
		"node is writable under a shared parent":   func(_ tree, root, _ inode) { root.owner++ },
		"leaf is writable under a shared parent":   func(_ tree, _, n inode) { n.owner++ },
		"in a tree that takes none to be":          func(_ tree, _, n inode) { asHeader(n.Children[0].Node).Owner++ },
		"root: child 1: child 0: length is 9, but": func(_ tree, _, n inode) { asHeader(n.Children[0].Node).Len-- },
		"only 1 keys": func(t tree, _, n inode) {
			leaf := asLeaf(n.Children[2].Node)
			t.layout.DeleteRange(leaf, 0, leaf.Select(9))
			n.AddToCount(2, 1-n.Children[2].Count)
		},
	} {
		tree, root, n := sampleTree(t, func(i int) int64 { return int64(i) })
		corrupt(tree, root, n)
		require.ErrorContains(t, tree.Check(), want)
	}

	texts, _, n := sampleTree(t, func(i int) string { return fmt.Sprintf("key%04d", i) })
	n.Seps[1]++
	require.ErrorContains(t, texts.Check(), "separator 1 has the wrong normalized form")
}
