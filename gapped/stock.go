package gapped

import (
	"cmp"
	"slices"

	"github.com/alexmap/alexmap/internal/kernel"
)

// stock holds replaced leaves for their memory. Memory that is new to the
// process costs more in page faults than all else in a rebuild.
type stock[K cmp.Ordered, V any] struct {
	retired []retiree[K, V] // oldest first
	// demand has the sizes, in groups, of the last large leaves obtained.
	demand [2]int
}

type retiree[K cmp.Ordered, V any] struct {
	groups int
	leaf   *Leaf[K, V]
}

const (
	mostRetired = 128
	// largeGroups is the size from which a leaf's page faults are worth moving
	// out of a lock.
	largeGroups = 128
)

// retire keeps a leaf that nothing refers to any more.
func (s *stock[K, V]) retire(l *Leaf[K, V]) {
	if len(s.retired) == mostRetired {
		s.retired = slices.Delete(s.retired, 0, mostRetired/4)
	}
	s.retired = append(s.retired, retiree[K, V]{int(l.head.Slots) / kernel.GroupSlots, l})
}

// find returns the index of the last retired leaf of about the given size, or
// of exactly that size, or -1.
func (s *stock[K, V]) find(groups int, exact bool) int {
	for i, old := range slices.Backward(s.retired) {
		if old.groups == groups || !exact && usable(old.groups, groups) {
			return i
		}
	}
	return -1
}

// take removes and returns the leaf that find finds, or returns nil.
func (s *stock[K, V]) take(groups int, exact bool) *Leaf[K, V] {
	if groups >= largeGroups && groups != s.demand[0] {
		s.demand = [...]int{groups, s.demand[0]}
	}
	i := s.find(groups, exact)
	if i < 0 {
		return nil
	}
	l := s.retired[i].leaf
	s.retired = slices.Delete(s.retired, i, i+1)
	return l
}

// obtain returns a zeroed leaf of about the given size, or of exactly that size.
func (s *stock[K, V]) obtain(groups int, exact bool) *Leaf[K, V] {
	if l := s.take(groups, exact); l != nil {
		return l.wipe()
	}
	if exact {
		return newLeaf[K](make([]group[V], groups))
	}
	return newLeaf[K](allocateGroups[V](groups))
}

// Restock readies memory for leaves like the last large ones built, so that the
// next to be built under a lock do not take their page faults there. What stays
// unused goes at the next collection.
func Restock[K cmp.Ordered, V any]() {
	r := borrowRun[K, V](0, 0, nil)
	for _, groups := range r.stock.demand {
		if groups > 0 && r.stock.find(groups, false) < 0 {
			r.stock.retire(newLeaf[K](allocateGroups[V](groups)).wipe())
		}
	}
	r.stock.demand = [2]int{}
	r.finish()
}
