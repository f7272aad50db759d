package gapped

import "slices"

// freeList holds replaced leaves, for their memory to be reused. Memory that is new to the
// process costs more in page faults than all else in a rebuild.
type freeList struct {
	inline [maxInlineGroups + 1][]*Leaf // by their number of groups
	large  []freeLeaf                   // oldest first
	// demand has the sizes, in groups, of the last very large leaves obtained.
	demand [2]int
}

type freeLeaf struct {
	groups int
	leaf   *Leaf
}

const (
	// maxFreePerSize and maxFreeLarge bound the list. One rebuild seldom needs more leaves than
	// that.
	maxFreePerSize = 32
	maxFreeLarge   = 128
	// faultingGroups is the size from which a leaf's page faults are worth moving
	// out of a lock.
	faultingGroups = 128
)

// put keeps a leaf that nothing refers to any more, and that keeps nothing alive.
func (s *freeList) put(l *Leaf) {
	groups := l.groups()
	if groups <= maxInlineGroups {
		if len(s.inline[groups]) < maxFreePerSize {
			s.inline[groups] = append(s.inline[groups], l)
		}
		return
	}
	if len(s.large) == maxFreeLarge {
		s.large = slices.Delete(s.large, 0, maxFreeLarge/4)
	}
	s.large = append(s.large, freeLeaf{groups, l})
}

// find returns the index of the last large leaf of about the given size, or of
// exactly that size, or -1.
func (s *freeList) find(groups int, exact bool) int {
	for i, old := range slices.Backward(s.large) {
		if old.groups == groups || !exact && usable(old.groups, groups) {
			return i
		}
	}
	return -1
}

// take removes and returns a leaf of about the given size, or of exactly that
// size, or returns nil.
func (s *freeList) take(groups int, exact bool) (l *Leaf) {
	if groups <= maxInlineGroups {
		sized := &s.inline[inlineGroups(groups)]
		if last := len(*sized) - 1; last >= 0 {
			l, (*sized)[last], *sized = (*sized)[last], nil, (*sized)[:last]
		}
		return l
	}
	if groups >= faultingGroups && groups != s.demand[0] {
		s.demand = [...]int{groups, s.demand[0]}
	}
	if i := s.find(groups, exact); i >= 0 {
		l = s.large[i].leaf
		s.large = slices.Delete(s.large, i, i+1)
	}
	return l
}

// copyLeaf returns a new leaf with a copy of l's groups. The caller fills in its header.
func (s *allocator) copyLeaf(l *Leaf) (c *Leaf) {
	switch small := l.groups() <= maxInlineGroups; {
	case small && !s.hasPointers:
		return s.clonePlain(l)
	case small:
		c = s.newLeaf(l.groups())
	default:
		b := s.getBuilder()
		c = b.free.take(l.groups(), true)
		b.finish()
	}
	if c == nil {
		return s.cloneLarge(l)
	}
	s.copyCells(c, l)
	return c
}

// Preallocate readies memory for leaves like the last very large ones built, so that
// the next to be built under a lock do not take their page faults there. What
// stays unused goes at the next collection.
func (layout *Layout) Preallocate() {
	b := layout.alloc.getBuilder()
	for _, groups := range b.free.demand {
		if groups > 0 && b.free.find(groups, false) < 0 {
			l := layout.alloc.newLeaf(groups)
			layout.initLeaf(l, 0)
			b.free.put(l)
		}
	}
	b.free.demand = [2]int{}
	b.finish()
}
