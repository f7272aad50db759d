package inner

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/alexmap/alexmap/internal/kernel"
)

// This file stores the children of a node. They are counted in blocks of kernel.BlockSize, so
// that a rank is a sum over a few blocks and then over a few children.
//
// Most nodes keep their children in one array, which is quickest to read. A node that is copied
// often keeps each block in an allocation of its own. A copy of that node shares the blocks, and
// copies only those that it writes to.
//
// A child that the tree owns always lies in a block that is not shared, because it was stored
// there after the node was copied. So the counts on the path to a writable leaf can be changed
// with no call of ownBlock.

const blockSize = kernel.BlockSize

// child returns child i.
func (n *node) child(i int) kernel.Child { return *n.Child(i) }

// ownBlock copies the block of child i, if another node shares it.
func (n *node) ownBlock(i int) {
	b := uint(i) / blockSize
	if n.sharedBlocks>>b&1 != 0 {
		n.sharedBlocks &^= 1 << b
		n.Blocks[b].Children = new(*n.Blocks[b].Children)
	}
}

// setChild replaces child i, and updates its block's count and the node's copy of its model.
func (n *node) setChild(i int, child kernel.Child) {
	n.ownBlock(i)
	n.Blocks[i/blockSize].Count += child.Count - n.Child(i).Count
	n.storeChild(i, child)
}

// storeChild stores child i in a block that the node owns, and leaves the block's count alone.
func (n *node) storeChild(i int, child kernel.Child) {
	*n.Child(i) = child
	if n.Refs != nil {
		n.Refs[i] = asHeader(child.Node).LeafRef
	}
}

// children returns the children [from, to) in one array, which may be the node's own.
func (n *node) children(from, to int) []kernel.Child {
	if n.Children != nil {
		return n.Children[from:to]
	}
	const room = 4 // for the split that is the usual reason to ask
	gathered := make([]kernel.Child, 0, to-from+room)
	for i := from; i < to; i = from + len(gathered) {
		rest := n.block(i / blockSize)[i%blockSize:]
		gathered = append(gathered, rest[:min(len(rest), to-i)]...)
	}
	return gathered
}

// block returns the children in one block.
func (n *node) block(b int) []kernel.Child {
	first := b * blockSize
	size := min(blockSize, n.Fanout-first)
	if n.Children != nil {
		return n.Children[first:][:size]
	}
	return n.Blocks[b].Children[:size]
}

// resizeChildren replaces the children [at, at+old) by room for count, and leaves all the children
// in one array. The caller stores the new ones, and then calls rebuildBlocks.
func (n *node) resizeChildren(at, old, count int) {
	n.Children = resize(n.children(0, n.Fanout), at, old, count)
	n.Fanout = len(n.Children)
	n.resizes = min(n.resizes+oneResize, 4*oneResize)
	if n.Refs != nil {
		n.Refs = resize(n.Refs, at, old, count)
	}
}

// oneResize is what a change in the number of children adds to a node's resizes. Each copy of the
// node halves that, so it stays above oneResize only if most copies see such a change.
const oneResize = 2

// wantsSeparateBlocks reports whether the node should share its children block by block. That
// does not pay where children come and go all the time, as in a queue, since each such change
// moves all the later children to new blocks.
func (n *node) wantsSeparateBlocks() bool {
	return n.copiedOften && n.resizes <= oneResize && blockSize < n.Fanout && n.Fanout <= kernel.MaxChildren
}

// rebuildBlocks makes the blocks agree with the array of children, which has changed from the
// given index on. A node that is copied often then gives up the array, unless it has only one block
// or more than the 32 that sharedBlocks can mark. Blocks before the change may stay shared.
func (n *node) rebuildBlocks(from int) {
	separate := n.wantsSeparateBlocks()
	first := from / blockSize
	wasSeparate := len(n.Blocks) > 0 && n.Blocks[0].Children != nil
	if separate != wasSeparate {
		first = 0
	}
	n.Blocks = resize(n.Blocks, first, len(n.Blocks)-first, (n.Fanout+blockSize-1)/blockSize-first)
	n.sharedBlocks &= 1<<uint(first) - 1
	for b := first; b < len(n.Blocks); b++ {
		children := n.block(b)
		n.Blocks[b] = kernel.Block{Count: keysIn(children)}
		if separate {
			n.Blocks[b].Children = new([blockSize]kernel.Child)
			copy(n.Blocks[b].Children[:], children)
		}
	}
	if separate {
		n.Children = nil
	}
}

// keysIn returns the number of keys under children.
func keysIn(children []kernel.Child) (sum int) {
	for i := range children {
		sum += children[i].Count
	}
	return sum
}

// keysInBlocks returns the number of keys under blocks.
func keysInBlocks(blocks []kernel.Block) (sum int) {
	for i := range blocks {
		sum += blocks[i].Count
	}
	return sum
}

// keysBefore returns the number of keys under the children before child i.
func (n *node) keysBefore(i int) int {
	b := int(uint(i) / blockSize)
	return keysInBlocks(n.Blocks[:b]) + keysIn(n.block(b)[:uint(i)%blockSize])
}

// childAt returns the child that holds the key of the given rank, and the key's rank within it.
func (n *node) childAt(rank int) (i, within int) {
	b, blocks := 0, n.Blocks
	for ; rank >= blocks[b].Count; b++ {
		rank -= blocks[b].Count
	}
	children := n.block(b)
	// Among a few, it is quicker to count through all than to mispredict where a loop ends.
	const few = 12
	if len(children) <= few {
		within = rank
		for _, child := range children {
			rank -= child.Count
			passed := ^(rank >> (bits.UintSize - 1)) // all ones, or 0
			i -= passed
			within -= child.Count & passed
		}
		return b*blockSize + i, within
	}
	for ; rank >= children[i].Count; i++ {
		rank -= children[i].Count
	}
	return b*blockSize + i, rank
}

// childBytes returns the memory of the children and their blocks.
func (n *node) childBytes() int {
	children := cap(n.Children)
	if n.Children == nil {
		children = len(n.Blocks) * blockSize
	}
	return children*sizeOf[kernel.Child]() + cap(n.Blocks)*sizeOf[kernel.Block]()
}

// checkBlocks verifies that the children are stored in one way, and counted correctly.
func (n *node) checkBlocks() error {
	if len(n.Blocks) != (n.Fanout+blockSize-1)/blockSize || n.Children != nil && len(n.Children) != n.Fanout {
		return fmt.Errorf("node has %d blocks for %d children", len(n.Blocks), n.Fanout)
	}
	for b, block := range n.Blocks {
		if (block.Children == nil) == (n.Children == nil) {
			return errors.New("children are both in an array and in blocks, or in neither")
		}
		if sum := keysIn(n.block(b)); sum != block.Count {
			return fmt.Errorf("block %d is counted as %d keys, but its children count %d", b, block.Count, sum)
		}
	}
	return nil
}

// edgeChild returns the index of the first child or the last.
func (n *node) edgeChild(last bool) int {
	if last {
		return n.Fanout - 1
	}
	return 0
}
