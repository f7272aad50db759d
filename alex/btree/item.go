package btree

// Item is what a [BTree] holds.
type Item interface {
	// Less reports whether the item comes before than. It must be a strict weak ordering: two
	// items are equal if neither comes before the other.
	Less(than Item) bool
}

// Int is an [Item] that is an integer.
type Int int

// Less reports whether a is below b, which must be an Int.
func (a Int) Less(b Item) bool { return a < b.(Int) }

// ItemIterator is called with each item of an iteration, and returns false to end it. It may write
// to the tree, as [ItemIteratorG] describes.
type ItemIterator ItemIteratorG[Item]

// BTree holds items in the order of their Less method, and returns nil for one that is missing.
// It follows the rules of [BTreeG] for goroutines.
type BTree BTreeG[Item]

// New returns an empty tree. degree has no effect.
func New(degree int) *BTree {
	return (*BTree)(NewG(degree, func(a, b Item) bool { return a.Less(b) }))
}

func (t *BTree) generic() *BTreeG[Item] { return (*BTreeG[Item])(t) }

// orNil drops the boolean of a result whose item is nil if it is missing.
func orNil(item Item, _ bool) Item { return item }

// Len returns the number of items.
func (t *BTree) Len() int { return t.generic().Len() }

// Get returns the item that equals key, or nil.
func (t *BTree) Get(key Item) Item { return orNil(t.generic().Get(key)) }

// Has reports whether an item equals key.
func (t *BTree) Has(key Item) bool { return t.generic().Has(key) }

// Min returns the least item, or nil.
func (t *BTree) Min() Item { return orNil(t.generic().Min()) }

// Max returns the greatest item, or nil.
func (t *BTree) Max() Item { return orNil(t.generic().Max()) }

// ReplaceOrInsert stores item, and returns the equal item that it replaced, or nil. It panics if
// item is nil.
func (t *BTree) ReplaceOrInsert(item Item) Item {
	if item == nil {
		panic("btree: insert of a nil Item")
	}
	return orNil(t.generic().ReplaceOrInsert(item))
}

// Delete removes the item that equals the given one, and returns it, or nil.
func (t *BTree) Delete(item Item) Item { return orNil(t.generic().Delete(item)) }

// DeleteMin removes the least item and returns it, or nil.
func (t *BTree) DeleteMin() Item { return orNil(t.generic().DeleteMin()) }

// DeleteMax removes the greatest item and returns it, or nil.
func (t *BTree) DeleteMax() Item { return orNil(t.generic().DeleteMax()) }

// Clear removes every item, in constant time. Its argument has no effect.
func (t *BTree) Clear(addNodesToFreelist bool) { t.generic().Clear(addNodesToFreelist) }

// Clone returns a copy of the tree in constant time. The two share their nodes until either
// writes, and are independent, across goroutines too.
func (t *BTree) Clone() *BTree { return (*BTree)(t.generic().Clone()) }

// Ascend calls iterator with every item, in ascending order, until it returns false.
func (t *BTree) Ascend(iterator ItemIterator) {
	t.generic().Ascend(ItemIteratorG[Item](iterator))
}

// AscendGreaterOrEqual calls iterator with the items from pivot on, in ascending order, until it
// returns false.
func (t *BTree) AscendGreaterOrEqual(pivot Item, iterator ItemIterator) {
	t.generic().AscendGreaterOrEqual(pivot, ItemIteratorG[Item](iterator))
}

// AscendLessThan calls iterator with the items below pivot, in ascending order, until it returns
// false.
func (t *BTree) AscendLessThan(pivot Item, iterator ItemIterator) {
	t.generic().AscendLessThan(pivot, ItemIteratorG[Item](iterator))
}

// AscendRange calls iterator with the items from greaterOrEqual on that are below lessThan, in
// ascending order, until it returns false.
func (t *BTree) AscendRange(greaterOrEqual, lessThan Item, iterator ItemIterator) {
	t.generic().AscendRange(greaterOrEqual, lessThan, ItemIteratorG[Item](iterator))
}

// Descend calls iterator with every item, in descending order, until it returns false.
func (t *BTree) Descend(iterator ItemIterator) {
	t.generic().Descend(ItemIteratorG[Item](iterator))
}

// DescendLessOrEqual calls iterator with the items that are at most pivot, in descending order,
// until it returns false.
func (t *BTree) DescendLessOrEqual(pivot Item, iterator ItemIterator) {
	t.generic().DescendLessOrEqual(pivot, ItemIteratorG[Item](iterator))
}

// DescendGreaterThan calls iterator with the items above pivot, in descending order, until it
// returns false.
func (t *BTree) DescendGreaterThan(pivot Item, iterator ItemIterator) {
	t.generic().DescendGreaterThan(pivot, ItemIteratorG[Item](iterator))
}

// DescendRange calls iterator with the items that are at most lessOrEqual and above greaterThan, in
// descending order, until it returns false.
func (t *BTree) DescendRange(lessOrEqual, greaterThan Item, iterator ItemIterator) {
	t.generic().DescendRange(lessOrEqual, greaterThan, ItemIteratorG[Item](iterator))
}
