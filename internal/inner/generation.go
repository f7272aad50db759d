package inner

import "sync/atomic"

// generations number the sets of leaves that trees have had. No two sets get the same
// one, so whoever finds a stamp unchanged knows that the leaves are still alive.
type generations struct{ current, last uint64 }

// A tree takes its stamps in blocks, so that trees seldom meet at the counter.
const generationBlock = 1 << 12

var lastGeneration atomic.Uint64

// Generation returns a number that changes whenever a leaf leaves the tree.
func (t *Tree) Generation() uint64 { return t.generations.current }

func (t *Tree) nextGeneration() {
	t.appendLeaf = nil
	s := &t.generations
	s.current++
	if s.current > s.last {
		s.last = lastGeneration.Add(generationBlock)
		s.current = s.last - generationBlock + 1
	}
}
