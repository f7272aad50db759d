package btree

import (
	"iter"

	"github.com/alexmap/alexmap/internal/order"
)

// ItemIteratorG is called with each item of an iteration, and returns false to end it.
//
// It may write to the tree: the iteration goes on from the item that it was last given. So it must
// not change that item's key, even if it has deleted the item.
type ItemIteratorG[T any] func(item T) bool

// iterate calls yield with the items from one bound to another in the direction step, until it
// returns false.
func iterate[T any](t *BTreeG[T], from, to order.Bound[T], step int, yield func(T) bool) {
	if t.ordering != nil {
		t.ordering.iterate(&t.entries, from, to, step, yield)
	}
}

// All iterates over the items in ascending order. The loop's body may write to the tree, as
// [ItemIteratorG] describes.
func (t *BTreeG[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) { t.Ascend(yield) }
}

// Backward iterates over the items in descending order.
func (t *BTreeG[T]) Backward() iter.Seq[T] {
	return func(yield func(T) bool) { t.Descend(yield) }
}

// Ascend calls iterator with every item, in ascending order, until it returns false.
func (t *BTreeG[T]) Ascend(iterator ItemIteratorG[T]) {
	iterate(t, order.Bound[T]{}, order.Bound[T]{}, order.Up, iterator)
}

// AscendGreaterOrEqual calls iterator with the items from pivot on, in ascending order, until it
// returns false.
func (t *BTreeG[T]) AscendGreaterOrEqual(pivot T, iterator ItemIteratorG[T]) {
	iterate(t, order.Including(pivot), order.Bound[T]{}, order.Up, iterator)
}

// AscendLessThan calls iterator with the items below pivot, in ascending order, until it returns
// false.
func (t *BTreeG[T]) AscendLessThan(pivot T, iterator ItemIteratorG[T]) {
	iterate(t, order.Bound[T]{}, order.Excluding(pivot), order.Up, iterator)
}

// AscendRange calls iterator with the items from greaterOrEqual on that are below lessThan, in
// ascending order, until it returns false.
func (t *BTreeG[T]) AscendRange(greaterOrEqual, lessThan T, iterator ItemIteratorG[T]) {
	iterate(t, order.Including(greaterOrEqual), order.Excluding(lessThan), order.Up, iterator)
}

// Descend calls iterator with every item, in descending order, until it returns false.
func (t *BTreeG[T]) Descend(iterator ItemIteratorG[T]) {
	iterate(t, order.Bound[T]{}, order.Bound[T]{}, order.Down, iterator)
}

// DescendLessOrEqual calls iterator with the items that are at most pivot, in descending order,
// until it returns false.
func (t *BTreeG[T]) DescendLessOrEqual(pivot T, iterator ItemIteratorG[T]) {
	iterate(t, order.Including(pivot), order.Bound[T]{}, order.Down, iterator)
}

// DescendGreaterThan calls iterator with the items above pivot, in descending order, until it
// returns false.
func (t *BTreeG[T]) DescendGreaterThan(pivot T, iterator ItemIteratorG[T]) {
	iterate(t, order.Bound[T]{}, order.Excluding(pivot), order.Down, iterator)
}

// DescendRange calls iterator with the items that are at most lessOrEqual and above greaterThan, in
// descending order, until it returns false.
func (t *BTreeG[T]) DescendRange(lessOrEqual, greaterThan T, iterator ItemIteratorG[T]) {
	iterate(t, order.Including(lessOrEqual), order.Excluding(greaterThan), order.Down, iterator)
}
