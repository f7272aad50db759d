// Package index is an ordered map of keys and values: a list while it has
// few, and a tree after that. It guards against racing writes, and keeps
// iterators in place across writes. Package alex is its public face.
//
// Go compiles every method of a generic type, and all that those call, once more for
// each K and V in each package that can see the type. So Index has no methods. A
// generic function here finds a key's position, or loads or stores an entry, and leaves
// the rest to the methods of Core, which are compiled once.
//
// A nil index reads as empty and ignores deletes.
//
// Start at [Get] in read.go and [Set] in set.go.
package index

import (
	"github.com/alexmap/alexmap/internal/census"
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/small"
)

// Index is a Core whose keys are K and whose values are V.
type Index[K, V any] struct {
	// Guard holds nothing. It makes an encoder that would drop the entries, such as
	// one for BSON, return an error instead.
	Guard EncoderGuard

	_    [0]*gapped.Entry[K, V] // so that no conversion changes the types
	core Core
}

// Core is an index without its types. Its entries are in tree or in small, never in both. It
// holds no lock or atomic, so copying one is a plain read.
type Core struct {
	tree   *inner.Tree    // not empty; or nil, and the entries are in small
	layout *gapped.Layout // nil until the first insert, for the natural order

	version uint64        // changes with every write, for iterators and cursors
	writer  uintptr       // see guard.go
	broken  bool          // racing writes were caught
	events  census.Events // of the trees that the index no longer has
	small   small.List
}

// Order gives a new index a comparison function, or if that is nil K's natural
// order. It fails only if K has none.
func Order[K, V any](x *Index[K, V], compare func(a, b K) int) (err error) {
	x.core.layout, err = gapped.LayoutOf[K, V](compare)
	return err
}

// OrderBorrowing gives a new index K's natural order, and makes it store the slices in a key as
// they are given, without a copy. It fails only if K has no such order.
func OrderBorrowing[K, V any](x *Index[K, V]) error {
	layout, err := gapped.LayoutOf[K, V](nil)
	if err == nil {
		x.core.layout = layout.Borrowing()
	}
	return err
}

// LayoutOf returns the layout that x has or would get, or why K has no order.
func LayoutOf[K, V any](x *Index[K, V]) (*gapped.Layout, error) {
	if x != nil && x.core.layout != nil {
		return x.core.layout, nil
	}
	return gapped.LayoutOf[K, V](nil)
}

// Layout returns the index's layout. It may be nil if the index has never had a key.
func (x *Core) Layout() *gapped.Layout { return x.layout }

// Tree begins a read, and returns the tree if there is one.
func (x *Core) Tree() *inner.Tree {
	if x == nil {
		return nil
	}
	noteRead(&x.version)
	return x.tree
}

// Len returns the number of keys.
func (x *Core) Len() int {
	if t := x.Tree(); t != nil {
		return t.Len()
	}
	return x.smallLen()
}

// Writes returns a count of the writes so far, which wraps around.
func (x *Core) Writes() uint32 { return uint32(x.version) }

// Measure describes an index that is not nil.
func (x *Core) Measure() (totals census.Totals, height int) {
	totals.Events = x.events
	if t := x.Tree(); t != nil {
		t.Measure(&totals)
		totals.LeafBytes += coreBytes + treeBytes
		return totals, t.Root().Height + 1
	}
	if x.smallLen() > 0 {
		totals.Leaves, totals.Slots, totals.LeafBytes = 1, x.small.Cap(), coreBytes+x.small.Bytes(x.layout)
		return totals, 1
	}
	return totals, 0
}

// Check verifies every invariant.
func (x *Core) Check() error {
	switch t := x.Tree(); {
	case x == nil:
		return nil
	case x.broken:
		return errBroken
	case t != nil:
		return t.Check()
	}
	return x.small.Check(x.layout)
}
