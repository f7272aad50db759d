package inner

import "sync/atomic"

// generations numbers the sets of leaves that a tree has had. No two sets get the same number,
// even in different trees, so whoever finds the generation unchanged knows that the leaves are
// still alive.
type generations struct{ current, last uint64 }

// generationBlock is how many generations a tree reserves at a time, so that trees seldom
// contend for the counter.
const generationBlock = 1 << 12

var lastGeneration atomic.Uint64

// Generation returns a number that changes whenever a leaf leaves the tree.
func (t *Tree) Generation() uint64 { return t.generations.current }

// nextGeneration records that a leaf may have left the tree.
func (t *Tree) nextGeneration() {
	t.appendLeaf = nil
	s := &t.generations
	s.current++
	if s.current > s.last {
		s.last = lastGeneration.Add(generationBlock)
		s.current = s.last - generationBlock + 1
	}
}
