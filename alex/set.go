package alex

import (
	"iter"

	"github.com/alexmap/alexmap/internal/combine"
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// Set is an ordered set of K. It is a [Map] with no memory for values, and has a Map's
// rules: for its order, its zero value, a nil pointer, goroutines, and writes in a loop.
// The names of its methods follow Go's proposal for collections.
//
// The methods that take another set have the costs and the rules of package
// [github.com/alexmap/alexmap/bulk]. The other set may be nil or the same one, and
// keeps its keys. The two must have the same order: if their comparison functions prove
// to disagree, the method panics and changes nothing. Only Equal returns false instead.
// An empty receiver, such as the zero Set, keeps its own order and sorts the keys that it
// gets into that, so it never panics.
type Set[K any] index.Index[K, struct{}]

// NewSet returns an empty set whose keys are ordered by compare, as [NewMap] describes.
func NewSet[K any](compare func(a, b K) int) *Set[K] { return (*Set[K])(NewMap[K, struct{}](compare)) }

// Map returns the set as a map, for spans, ranks, cursors and files. It is a live view:
// a write to either is a write to both.
func (s *Set[K]) Map() *Map[K, struct{}] { return (*Map[K, struct{}])(s) }

// Len returns the number of keys.
func (s *Set[K]) Len() int { return s.Map().Len() }

// Contains reports whether key is present.
func (s *Set[K]) Contains(key K) bool {
	_, ok := index.Get((*index.Index[K, struct{}])(s), key)
	return ok
}

// ContainsAll reports whether every key of seq is present.
func (s *Set[K]) ContainsAll(seq iter.Seq[K]) bool { return s.Map().ContainsAll(seq) }

// Insert adds key, and reports whether it is new.
func (s *Set[K]) Insert(key K) bool {
	_, added := index.Set((*index.Index[K, struct{}])(s), key, struct{}{})
	return added
}

// InsertAll adds each key of seq, and reports whether any is new.
//
//go:noinline
func (s *Set[K]) InsertAll(seq iter.Seq[K]) (changed bool) {
	seq(func(key K) bool {
		changed = s.Insert(key) || changed
		return true
	})
	return changed
}

// Delete removes key, and reports whether it was present.
func (s *Set[K]) Delete(key K) bool {
	_, ok := index.Delete((*index.Index[K, struct{}])(s), key)
	return ok
}

// DeleteAll removes each key of seq, and reports whether the set's length changed.
func (s *Set[K]) DeleteAll(seq iter.Seq[K]) bool { return s.Map().DeleteAll(seq) }

// DeleteFunc removes the keys for which del returns true, in order, and reports whether
// the set's length changed.
func (s *Set[K]) DeleteFunc(del func(K) bool) bool {
	before := s.Len()
	for c := s.Map().Cursor(); c.Next(); {
		if del(c.Key()) {
			s.Delete(c.Key())
		}
	}
	return s.Len() != before
}

// Clear removes every key.
func (s *Set[K]) Clear() { s.Map().Clear() }

// Clone returns a copy of the set in constant time, as [Map.Clone] does.
func (s *Set[K]) Clone() *Set[K] { return (*Set[K])(s.Map().Clone()) }

// All iterates over the keys in ascending order. The loop's body may change the set.
func (s *Set[K]) All() iter.Seq[K] { return s.Map().Keys() }

// Backward iterates over the keys in descending order.
func (s *Set[K]) Backward() iter.Seq[K] { return keysBackward(s.Map()) }

// Min returns the least key, and false if the set is empty.
func (s *Set[K]) Min() (K, bool) {
	key, _, ok := index.First(indexOf(s.Map()), order.Bound[K]{}, order.Up)
	return key, ok
}

// Max returns the greatest key, and false if the set is empty.
func (s *Set[K]) Max() (K, bool) {
	key, _, ok := index.First(indexOf(s.Map()), order.Bound[K]{}, order.Down)
	return key, ok
}

// Floor returns the greatest key that is at most key, and false if there is none.
func (s *Set[K]) Floor(key K) (K, bool) {
	key, _, ok := index.Floor((*index.Index[K, struct{}])(s), key)
	return key, ok
}

// Ceil returns the least key that is at least key, and false if there is none.
func (s *Set[K]) Ceil(key K) (K, bool) {
	key, _, ok := index.Ceil((*index.Index[K, struct{}])(s), key)
	return key, ok
}

// Equal reports whether s and other have the same keys in the same order.
func (s *Set[K]) Equal(other *Set[K]) bool { return s.Map().Equal(other.Map()) }

// Intersects reports whether s and other have a key in common.
func (s *Set[K]) Intersects(other *Set[K]) bool {
	return combine.Intersects(indexOf(s.Map()), indexOf(other.Map()))
}

// Union returns a new set of the keys that are in s or in other.
func (s *Set[K]) Union(other *Set[K]) *Set[K] {
	result := new(Set[K])
	combine.Into(indexOf(result.Map()), indexOf(s.Map()), indexOf(other.Map()), combine.Union, nil)
	return result
}

// UnionWith adds the keys of other to s.
func (s *Set[K]) UnionWith(other *Set[K]) {
	combine.Into(indexOf(s.Map()), indexOf(s.Map()), indexOf(other.Map()), combine.Union, nil)
}

// Intersection returns a new set of the keys that are in both s and other.
func (s *Set[K]) Intersection(other *Set[K]) *Set[K] {
	result := new(Set[K])
	combine.Into(indexOf(result.Map()), indexOf(s.Map()), indexOf(other.Map()), combine.Intersection, nil)
	return result
}

// IntersectionWith removes from s the keys that are not in other.
func (s *Set[K]) IntersectionWith(other *Set[K]) {
	combine.Into(indexOf(s.Map()), indexOf(s.Map()), indexOf(other.Map()), combine.Intersection, nil)
}

// Difference returns a new set of the keys of s that are not in other.
func (s *Set[K]) Difference(other *Set[K]) *Set[K] {
	result := new(Set[K])
	combine.Into(indexOf(result.Map()), indexOf(s.Map()), indexOf(other.Map()), combine.Difference, nil)
	return result
}

// DifferenceWith removes the keys of other from s.
func (s *Set[K]) DifferenceWith(other *Set[K]) {
	combine.Into(indexOf(s.Map()), indexOf(s.Map()), indexOf(other.Map()), combine.Difference, nil)
}

// SymmetricDifference returns a new set of the keys that are in just one of s and other.
func (s *Set[K]) SymmetricDifference(other *Set[K]) *Set[K] {
	result := new(Set[K])
	combine.Into(indexOf(result.Map()), indexOf(s.Map()), indexOf(other.Map()), combine.SymmetricDifference, nil)
	return result
}

// SymmetricDifferenceWith removes from s the keys that other has too, and adds the rest of other's.
func (s *Set[K]) SymmetricDifferenceWith(other *Set[K]) {
	combine.Into(indexOf(s.Map()), indexOf(s.Map()), indexOf(other.Map()), combine.SymmetricDifference, nil)
}

// String returns the keys in order, as in {1, 2}.
func (s *Set[K]) String() string { return s.Map().untyped().keysString() }
