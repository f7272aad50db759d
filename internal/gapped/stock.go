package gapped

import "slices"

// stock holds replaced leaves for their memory. Memory that is new to the
// process costs more in page faults than all else in a rebuild.
type stock struct {
	joined [mostJoined + 1][]*Leaf // by their number of groups
	large  []retiree               // oldest first
	// demand has the sizes, in groups, of the last very large leaves obtained.
	demand [2]int
}

type retiree struct {
	groups int
	leaf   *Leaf
}

const (
	mostOfOneSize = 32
	mostLarge     = 128
	// faultingGroups is the size from which a leaf's page faults are worth moving
	// out of a lock.
	faultingGroups = 128
)

// retire keeps a leaf that nothing refers to any more, and that keeps nothing alive.
func (s *stock) retire(l *Leaf) {
	groups := l.groups()
	if groups <= mostJoined {
		if len(s.joined[groups]) < mostOfOneSize {
			s.joined[groups] = append(s.joined[groups], l)
		}
		return
	}
	if len(s.large) == mostLarge {
		s.large = slices.Delete(s.large, 0, mostLarge/4)
	}
	s.large = append(s.large, retiree{groups, l})
}

// find returns the index of the last large leaf of about the given size, or of
// exactly that size, or -1.
func (s *stock) find(groups int, exact bool) int {
	for i, old := range slices.Backward(s.large) {
		if old.groups == groups || !exact && usable(old.groups, groups) {
			return i
		}
	}
	return -1
}

// take removes and returns a leaf of about the given size, or of exactly that
// size, or returns nil.
func (s *stock) take(groups int, exact bool) (l *Leaf) {
	if groups <= mostJoined {
		sized := &s.joined[joinedGroups(groups)]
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

// duplicate returns a leaf with a copy of l's groups.
func (s *store) duplicate(l *Leaf) (c *Leaf) {
	switch small := l.groups() <= mostJoined; {
	case small && !s.hasPointers:
		return s.clonePlain(l)
	case small:
		c = s.newLeaf(l.groups())
	default:
		r := s.borrow()
		c = r.stock.take(l.groups(), true)
		r.finish()
	}
	if c == nil {
		return s.cloneLarge(l)
	}
	s.copyGroups(c, l)
	return c
}

// Restock readies memory for leaves like the last very large ones built, so that
// the next to be built under a lock do not take their page faults there. What
// stays unused goes at the next collection.
func (f *Form) Restock() {
	r := f.store.borrow()
	for _, groups := range r.stock.demand {
		if groups > 0 && r.stock.find(groups, false) < 0 {
			l := f.store.newLeaf(groups)
			f.open(l, 0)
			r.stock.retire(l)
		}
	}
	r.stock.demand = [2]int{}
	r.finish()
}
