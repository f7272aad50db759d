package inner

import "sync/atomic"

// stamps number the sets of leaves that trees have had. No two sets get the same
// one, so whoever finds a stamp unchanged knows that the leaves are still alive.
type stamps struct{ current, last uint64 }

// A tree takes its stamps in blocks, so that trees seldom meet at the counter.
const stampBlock = 1 << 12

var lastStamp atomic.Uint64

// Stamp returns a number that changes whenever a leaf leaves the tree.
func (t *Tree) Stamp() uint64 { return t.stamps.current }

func (t *Tree) restamp() {
	t.tail = nil
	s := &t.stamps
	s.current++
	if s.current > s.last {
		s.last = lastStamp.Add(stampBlock)
		s.current = s.last - stampBlock + 1
	}
}
