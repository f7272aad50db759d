package btree

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"

	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// BTreeG holds items of type T in order. No two of them are equal in that order. The zero BTreeG
// reads as empty, but takes no items: use a constructor.
//
// Any number of goroutines may read a tree at once, and Clone counts as a read. A write needs the
// tree to itself.
type BTreeG[T any] struct {
	entries  index.Core
	ordering ordering[T] // knows the types of the entries; nil only in the zero BTreeG
}

// LessFunc reports whether a comes before b. It must be a strict weak ordering: two items are
// equal if neither comes before the other.
type LessFunc[T any] func(a, b T) bool

// Ordered is the types that [NewOrderedG] and [Less] take.
type Ordered interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~float32 | ~float64 | ~string
}

// Less returns the order of the operator <.
func Less[T Ordered]() LessFunc[T] {
	return func(a, b T) bool { return a < b }
}

// NewKeyed returns a tree whose items are in the natural order of their keys, and learns that
// order. Package alex defines it for numbers, strings, byte slices, times, structs of those and
// more. NewKeyed panics if K has none, and names the field at fault.
//
// key is called once with each item that is passed to a method. It should return a part of the
// item, and not build a string or a slice, which would be allocated on each call.
func NewKeyed[K, T any](key func(T) K) *BTreeG[T] {
	t := &BTreeG[T]{ordering: byKey[K, T](key)}
	if err := index.OrderBorrowing(index.Typed[K, T](&t.entries)); err != nil {
		panic(noNaturalOrder(err))
	}
	return t
}

// NewOrderedG returns a tree of numbers or strings in ascending order, and learns that order.
// NaNs are equal to each other, and below every other number. degree has no effect.
func NewOrderedG[T Ordered](degree int) *BTreeG[T] {
	if isFloat(reflect.TypeFor[T]()) {
		// The engine stores the key -0 as 0, so the item has to be kept beside its key.
		return NewKeyed(func(item T) T { return item })
	}
	return &BTreeG[T]{ordering: byItself[T]{}}
}

// NewG returns a tree whose items are ordered by less. Where less only compares some fields in
// turn, [NewKeyed] is faster. degree has no effect.
func NewG[T any](degree int, less LessFunc[T]) *BTreeG[T] {
	t := &BTreeG[T]{ordering: byLess[T](less)}
	index.OrderByLess(&t.entries, less)
	return t
}

// Len returns the number of items.
func (t *BTreeG[T]) Len() int { return t.entries.Len() }

// Get returns the item that equals key, and whether there is one.
func (t *BTreeG[T]) Get(key T) (item T, ok bool) {
	if t.ordering == nil {
		return item, false
	}
	return t.ordering.get(&t.entries, key)
}

// Has reports whether an item equals key.
func (t *BTreeG[T]) Has(key T) bool {
	_, ok := t.Get(key)
	return ok
}

// Min returns the least item, and false if the tree is empty.
func (t *BTreeG[T]) Min() (item T, ok bool) {
	if t.ordering == nil {
		return item, false
	}
	return t.ordering.first(&t.entries, order.Up)
}

// Max returns the greatest item, and false if the tree is empty.
func (t *BTreeG[T]) Max() (item T, ok bool) {
	if t.ordering == nil {
		return item, false
	}
	return t.ordering.first(&t.entries, order.Down)
}

// ReplaceOrInsert stores item. It returns the equal item that it replaced, and whether there was
// one. A nil item goes to the tree's key or less function as any other does, and that may panic.
func (t *BTreeG[T]) ReplaceOrInsert(item T) (old T, replaced bool) {
	if t.ordering == nil {
		panic("btree: insert into a tree that no constructor made")
	}
	return t.ordering.replace(&t.entries, item)
}

// Delete removes the item that equals the given one. It returns that, and whether there was one.
func (t *BTreeG[T]) Delete(item T) (old T, ok bool) {
	if t.ordering == nil {
		return old, false
	}
	return t.ordering.delete(&t.entries, item)
}

// DeleteMin removes and returns the least item, or returns false if the tree is empty.
func (t *BTreeG[T]) DeleteMin() (item T, ok bool) {
	if t.ordering == nil {
		return item, false
	}
	return t.ordering.pop(&t.entries, false)
}

// DeleteMax removes and returns the greatest item, or returns false if the tree is empty.
func (t *BTreeG[T]) DeleteMax() (item T, ok bool) {
	if t.ordering == nil {
		return item, false
	}
	return t.ordering.pop(&t.entries, true)
}

// Clear removes every item, in constant time. Its argument has no effect.
func (t *BTreeG[T]) Clear(addNodesToFreelist bool) { t.entries.Clear() }

// Clone returns a copy of the tree in constant time. The two share their nodes until either
// writes, and are independent, across goroutines too. Items are copied as by assignment.
func (t *BTreeG[T]) Clone() *BTreeG[T] {
	clone := &BTreeG[T]{ordering: t.ordering}
	clone.entries.CloneOf(&t.entries)
	return clone
}

func isFloat(t reflect.Type) bool { return t.Kind() == reflect.Float32 || t.Kind() == reflect.Float64 }

// noNaturalOrder returns the panic for a key type that the engine has refused. It leaves out the
// engine's advice, which names a function of package alex.
func noNaturalOrder(err error) string {
	return fmt.Sprintf("btree: NewKeyed's key type has no natural order: %v; give NewG a less function", cmp.Or(errors.Unwrap(err), err))
}
