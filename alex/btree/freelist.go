package btree

// DefaultFreeListSize is a size to pass to [NewFreeList] or [NewFreeListG].
const DefaultFreeListSize = 32

// FreeListG holds nothing, since the engine recycles nodes by itself. It exists so that a program
// written for google/btree compiles. Any trees may share one.
type FreeListG[T any] struct {
	_ byte // so that two lists have different addresses
}

// FreeList is the free list of a [BTree], and holds nothing.
type FreeList FreeListG[Item]

// NewFreeListG returns a free list. size has no effect.
func NewFreeListG[T any](size int) *FreeListG[T] { return new(FreeListG[T]) }

// NewFreeList returns a free list. size has no effect.
func NewFreeList(size int) *FreeList { return new(FreeList) }

// NewWithFreeListG returns a tree whose items are ordered by less. degree and f have no effect.
func NewWithFreeListG[T any](degree int, less LessFunc[T], f *FreeListG[T]) *BTreeG[T] {
	return NewG(degree, less)
}

// NewWithFreeList returns an empty tree. degree and f have no effect.
func NewWithFreeList(degree int, f *FreeList) *BTree { return New(degree) }
