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

// fewLen returns the length of an index that has no tree.
func (x *Core) fewLen() int {
	if x == nil {
		return 0
	}
	if x.broken {
		panic(gapped.ConcurrentWrites)
	}
	return x.few.Len()
}

// writesList reports whether a write goes straight to the list, and calls none of the user's code.
func (x *Core) writesList() bool {
	return x.tree == nil && !x.broken && x.form.Kind() != order.Compared && !x.few.Mirrored()
}

// settleFew follows up an insert that may have outgrown the list.
func (x *Core) settleFew() {
	if !x.few.Settle(x.form) {
		x.tree, x.few = x.few.Tree(x.form), small.List{}
	}
}

// ownFew readies an index that has no tree for a write, which may give it one.
func (x *Core) ownFew() {
	if x.few.Mirrored() {
		x.share(x.few.Mirror(x.form))
	}
}

// share gives the index the entries of t, and shares its nodes.
func (x *Core) share(t *inner.Tree) {
	x.tree, x.few = new(inner.Tree), small.List{}
	t.Share(x.tree)
}

// shrink goes back to a list, if a removal has left few entries in the tree t.
func (x *Core) shrink(t *inner.Tree) {
	if 2*t.Len() <= limits.Current.FewKeys {
		x.dropTree(t, 2*t.Len())
	}
}

// dropTree goes back to a list, if that can have the given length.
func (x *Core) dropTree(t *inner.Tree, length int) {
	if length <= small.MostSorted(x.form) {
		x.keepEvents(t)
		x.tree, x.few = nil, small.Of(t)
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
