package index

import (
	"github.com/alexmap/alexmap/internal/census"
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
	"github.com/alexmap/alexmap/internal/small"
)

// An index starts as a small.List, which is smaller and quicker to fill than a
// tree. It goes back to one well below the size at which it left, so that one key
// cannot make them alternate.

// smallLen returns the length of an index that has no tree.
func (x *Core) smallLen() int {
	if x == nil {
		return 0
	}
	if x.broken {
		panic(gapped.ConcurrentWrites)
	}
	return x.small.Len()
}

// writesSmallDirectly reports whether a write goes straight to the list, and calls none of the user's code.
func (x *Core) writesSmallDirectly() bool {
	return x.tree == nil && !x.broken && x.layout.Kind() != order.Compared && !x.small.HasSharedTree()
}

// reorganizeSmall follows up an insert that may have outgrown the list.
func (x *Core) reorganizeSmall() {
	if !x.small.Reorganize(x.layout) {
		x.tree, x.small = x.small.Tree(x.layout), small.List{}
	}
}

// makeSmallWritable readies an index that has no tree for a write, which may give it one.
func (x *Core) makeSmallWritable() {
	if x.small.HasSharedTree() {
		x.shareTree(x.small.SharedTree(x.layout))
	}
}

// shareTree gives the index the entries of t, and shares its nodes.
func (x *Core) shareTree(t *inner.Tree) {
	x.tree, x.small = new(inner.Tree), small.List{}
	t.CloneInto(x.tree)
}

// shrink goes back to a list, if a removal has left few entries in the tree t.
func (x *Core) shrink(t *inner.Tree) {
	if 2*t.Len() <= limits.Current.SmallKeys {
		x.convertToSmall(t, 2*t.Len())
	}
}

// convertToSmall goes back to a list, if that can have the given length.
func (x *Core) convertToSmall(t *inner.Tree, length int) {
	if length <= small.MaxSorted(x.layout) {
		x.keepEvents(t)
		x.tree, x.small = nil, small.Of(t)
	}
}

// keepEvents adds those of a tree that the index is about to lose.
func (x *Core) keepEvents(t *inner.Tree) {
	if events := t.Events(); events != (census.Events{}) {
		if x.events != nil {
			events.Add(*x.events)
		}
		x.events = new(events)
	}
}
