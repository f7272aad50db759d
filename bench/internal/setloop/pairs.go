package setloop

import (
	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/loop"
)

// Pairs is a list of pairs of sets, and one implementation of the operations on a pair. Each
// operation is a timed loop over all the pairs. A set is known by the number that created it, and
// may be in many pairs.
type Pairs interface {
	// NewSet creates a set of the keys, and CloneSet a clone of a set.
	NewSet(keys loop.List) (set int)
	CloneSet(original int) (set int)
	AddPair(a, b int)

	// Union and Intersection make a result for each pair, and return the sum of their lengths.
	Union() uint64
	Intersection() uint64
	// CountInResult returns how many of the keys are in the latest result for a pair.
	CountInResult(pair int, keys loop.List) uint64

	// UnionWith adds each pair's second set to its first, and returns the number of keys added.
	UnionWith() uint64
	// Delete removes keys from a set, and returns how many it had.
	Delete(set int, keys loop.List) uint64

	// Intersects and Equal return the number of pairs for which the answer is true.
	Intersects() uint64
	Equal() uint64
}

// PairsConstructors makes empty Pairs for one type of key.
type PairsConstructors struct {
	// Methods calls the methods of alex.Set that take another set. Loops does the same jobs a
	// key at a time, as a program would without them.
	Methods, Loops func() Pairs
}

// PairsByType has the constructors for each type of key, by its name.
var PairsByType = map[string]PairsConstructors{
	keytype.Uint64.Name: pairsOf[uint64](),
	keytype.String.Name: pairsOf[string](),
}

func pairsOf[K any]() PairsConstructors {
	return PairsConstructors{
		Methods: func() Pairs { return new(setMethods[K]) },
		Loops:   func() Pairs { return new(setLoops[K]) },
	}
}

// A setPair is the two arguments of an operation, and its latest result.
type setPair[K any] struct{ a, b, result *alex.Set[K] }

// setPairs is the part of [Pairs] that is not timed.
type setPairs[K any] struct {
	sets  []*alex.Set[K]
	pairs []*setPair[K]
}

func (p *setPairs[K]) NewSet(keys loop.List) int {
	set := new(alex.Set[K])
	for _, key := range loop.Items[K](keys) {
		set.Insert(key)
	}
	p.sets = append(p.sets, set)
	return len(p.sets) - 1
}

func (p *setPairs[K]) CloneSet(original int) int {
	p.sets = append(p.sets, p.sets[original].Clone())
	return len(p.sets) - 1
}

func (p *setPairs[K]) AddPair(a, b int) {
	p.pairs = append(p.pairs, &setPair[K]{a: p.sets[a], b: p.sets[b]})
}

func (p *setPairs[K]) CountInResult(pair int, keys loop.List) (count uint64) {
	for _, key := range loop.Items[K](keys) {
		count += oneIf(p.pairs[pair].result.Contains(key))
	}
	return count
}

func (p *setPairs[K]) Delete(set int, keys loop.List) (count uint64) {
	for _, key := range loop.Items[K](keys) {
		count += oneIf(p.sets[set].Delete(key))
	}
	return count
}

type setMethods[K any] struct{ setPairs[K] }

func (s *setMethods[K]) Union() (lengths uint64) {
	for _, p := range s.pairs {
		p.result = p.a.Union(p.b)
		lengths += uint64(p.result.Len())
	}
	return lengths
}

func (s *setMethods[K]) Intersection() (lengths uint64) {
	for _, p := range s.pairs {
		p.result = p.a.Intersection(p.b)
		lengths += uint64(p.result.Len())
	}
	return lengths
}

func (s *setMethods[K]) UnionWith() (added uint64) {
	for _, p := range s.pairs {
		before := p.a.Len()
		p.a.UnionWith(p.b)
		added += uint64(p.a.Len() - before)
	}
	return added
}

func (s *setMethods[K]) Intersects() (count uint64) {
	for _, p := range s.pairs {
		count += oneIf(p.a.Intersects(p.b))
	}
	return count
}

func (s *setMethods[K]) Equal() (count uint64) {
	for _, p := range s.pairs {
		count += oneIf(p.a.Equal(p.b))
	}
	return count
}

// setLoops iterates over the second set of each pair, which is no larger than the first.
type setLoops[K any] struct{ setPairs[K] }

func (s *setLoops[K]) Union() (lengths uint64) {
	for _, p := range s.pairs {
		p.result = p.a.Clone()
		for key := range p.b.All() {
			p.result.Insert(key)
		}
		lengths += uint64(p.result.Len())
	}
	return lengths
}

func (s *setLoops[K]) Intersection() (lengths uint64) {
	for _, p := range s.pairs {
		p.result = new(alex.Set[K])
		for key := range p.b.All() {
			if p.a.Contains(key) {
				p.result.Insert(key)
			}
		}
		lengths += uint64(p.result.Len())
	}
	return lengths
}

func (s *setLoops[K]) UnionWith() (added uint64) {
	for _, p := range s.pairs {
		for key := range p.b.All() {
			added += oneIf(p.a.Insert(key))
		}
	}
	return added
}

func (s *setLoops[K]) Intersects() (count uint64) {
	for _, p := range s.pairs {
		for key := range p.b.All() {
			if p.a.Contains(key) {
				count++
				break
			}
		}
	}
	return count
}

func (s *setLoops[K]) Equal() (count uint64) {
	for _, p := range s.pairs {
		count += oneIf(p.a.Len() == p.b.Len() && p.a.ContainsAll(p.b.All()))
	}
	return count
}
