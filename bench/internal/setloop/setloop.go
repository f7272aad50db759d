// Package setloop holds the timed loops of sets ([Set]), of operations on two sets ([Pairs]) or on
// whole maps ([MapOps]), and of searches in a sorted slice ([Searcher]), for this project and its
// baselines. Keys are uint64, and for Pairs also strings.
package setloop

import (
	"github.com/tidwall/btree"

	"github.com/alexmap/alexmap/alex"
)

// A Set has keys and no values.
type Set interface {
	Insert(keys []uint64)
	// Count returns how many of the keys it has.
	Count(keys []uint64) uint64
	Len() int
}

// NewAlexSet returns an empty alex.Set.
func NewAlexSet() Set { return new(alexSet) }

// NewMapAsSet returns an empty alex.Map whose values are uint64.
func NewMapAsSet() Set { return new(mapAsSet) }

// NewTidwallSet returns an empty Set of tidwall/btree.
func NewTidwallSet() Set { return new(tidwallSet) }

type alexSet struct{ set alex.Set[uint64] }

func (s *alexSet) Len() int { return s.set.Len() }

func (s *alexSet) Insert(keys []uint64) {
	for _, key := range keys {
		s.set.Insert(key)
	}
}

func (s *alexSet) Count(keys []uint64) (count uint64) {
	for _, key := range keys {
		count += oneIf(s.set.Contains(key))
	}
	return count
}

type mapAsSet struct{ m alex.Map[uint64, uint64] }

func (s *mapAsSet) Len() int { return s.m.Len() }

func (s *mapAsSet) Insert(keys []uint64) {
	for _, key := range keys {
		s.m.Set(key, 1)
	}
}

func (s *mapAsSet) Count(keys []uint64) (count uint64) {
	for _, key := range keys {
		one, _ := s.m.Get(key)
		count += one
	}
	return count
}

type tidwallSet struct{ set btree.Set[uint64] }

func (s *tidwallSet) Len() int { return s.set.Len() }

func (s *tidwallSet) Insert(keys []uint64) {
	for _, key := range keys {
		s.set.Insert(key)
	}
}

func (s *tidwallSet) Count(keys []uint64) (count uint64) {
	for _, key := range keys {
		count += oneIf(s.set.Contains(key))
	}
	return count
}

// oneIf converts a bool to 0 or 1. It compiles to no branch.
func oneIf(found bool) uint64 {
	if found {
		return 1
	}
	return 0
}
