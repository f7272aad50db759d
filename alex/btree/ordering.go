package btree

import (
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// An ordering stores items as the entries of an index, and finds them there. It hides the type of
// their keys, which is no type parameter of a BTreeG. It never changes, so clones share it.
type ordering[T any] interface {
	get(x *index.Core, item T) (T, bool)
	// replace returns the item that it replaced, and whether there was one.
	replace(x *index.Core, item T) (T, bool)
	delete(x *index.Core, item T) (T, bool)
	// first returns the item at which an iteration in the direction step starts.
	first(x *index.Core, step int) (T, bool)
	// pop removes the first item or the last.
	pop(x *index.Core, last bool) (T, bool)
	// iterate calls yield with the items between two bounds in the direction step, until it
	// returns false. to must not be inclusive.
	iterate(x *index.Core, from, to order.Bound[T], step int, yield func(T) bool)
}

// byKey is the natural order of the keys that a function returns. An entry has such a key, and the
// item as its value.
type byKey[K, T any] func(T) K

func (key byKey[K, T]) get(x *index.Core, item T) (T, bool) {
	return index.Get(index.Typed[K, T](x), key(item))
}

func (key byKey[K, T]) replace(x *index.Core, item T) (T, bool) {
	// The old key may point into the old item, so the key is replaced too.
	old, added := index.Replace(index.Typed[K, T](x), key(item), item)
	return old, !added
}

func (key byKey[K, T]) delete(x *index.Core, item T) (T, bool) {
	return index.Delete(index.Typed[K, T](x), key(item))
}

func (byKey[K, T]) first(x *index.Core, step int) (T, bool) {
	_, item, ok := index.First(index.Typed[K, T](x), order.Bound[K]{}, step)
	return item, ok
}

func (byKey[K, T]) pop(x *index.Core, last bool) (T, bool) {
	_, item, ok := index.Pop(index.Typed[K, T](x), last)
	return item, ok
}

func (key byKey[K, T]) iterate(x *index.Core, from, to order.Bound[T], step int, yield func(T) bool) {
	entries := index.Iterate(index.Typed[K, T](x), keyBound(key, from), keyBound(key, to), step)
	entries(func(_ K, item T) bool { return yield(item) })
}

// keyBound turns a bound on items into one on their keys.
func keyBound[K, T any](key func(T) K, b order.Bound[T]) order.Bound[K] {
	if b.Kind == order.Unbounded {
		return order.Bound[K]{}
	}
	return order.Bound[K]{Key: key(b.Key), Kind: b.Kind}
}

// byItself is the natural order of integers or strings. An entry has the item as its key, and no
// value. Equal items cannot be told apart, so the given item stands for the stored one.
type byItself[T any] struct{}

// ifFound returns item and true if found is set, and otherwise the zero value and false.
func ifFound[T any](item T, found bool) (zero T, _ bool) {
	if found {
		return item, true
	}
	return zero, false
}

func (byItself[T]) get(x *index.Core, item T) (T, bool) {
	_, ok := index.Get(index.Typed[T, struct{}](x), item)
	return ifFound(item, ok)
}

func (byItself[T]) replace(x *index.Core, item T) (T, bool) {
	_, added := index.Replace(index.Typed[T, struct{}](x), item, struct{}{})
	return ifFound(item, !added)
}

func (byItself[T]) delete(x *index.Core, item T) (T, bool) {
	_, ok := index.Delete(index.Typed[T, struct{}](x), item)
	return ifFound(item, ok)
}

func (byItself[T]) first(x *index.Core, step int) (T, bool) { return firstKey[T](x, step) }
func (byItself[T]) pop(x *index.Core, last bool) (T, bool)  { return popKey[T](x, last) }

func (byItself[T]) iterate(x *index.Core, from, to order.Bound[T], step int, yield func(T) bool) {
	entries := index.Iterate(index.Typed[T, struct{}](x), from, to, step)
	entries(func(item T, _ struct{}) bool { return yield(item) })
}

// byLess is the order of a less function. An entry has the item as its key, and no value.
type byLess[T any] func(a, b T) bool

func (less byLess[T]) get(x *index.Core, item T) (T, bool) { return index.GetLess(x, less, item) }

func (less byLess[T]) replace(x *index.Core, item T) (T, bool) {
	return index.ReplaceLess(x, less, item)
}

func (less byLess[T]) delete(x *index.Core, item T) (T, bool) { return index.DeleteLess(x, less, item) }

func (byLess[T]) first(x *index.Core, step int) (T, bool) { return firstKey[T](x, step) }
func (byLess[T]) pop(x *index.Core, last bool) (T, bool)  { return popKey[T](x, last) }

func (less byLess[T]) iterate(x *index.Core, from, to order.Bound[T], step int, yield func(T) bool) {
	index.IterateLess(x, less, from, to, step, yield)
}

// firstKey returns the first key in the direction step, of an index that has no values.
func firstKey[T any](x *index.Core, step int) (T, bool) {
	item, _, ok := index.First(index.Typed[T, struct{}](x), order.Bound[T]{}, step)
	return item, ok
}

// popKey removes and returns the first key or the last, of an index that has no values.
func popKey[T any](x *index.Core, last bool) (T, bool) {
	item, _, ok := index.Pop(index.Typed[T, struct{}](x), last)
	return item, ok
}
