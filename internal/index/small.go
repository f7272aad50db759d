package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
	"github.com/alexmap/alexmap/internal/small"
)

// An index starts as a small.List, which is smaller and quicker to fill than a tree. It goes
// back to one at half the size at which it left, so that one key cannot make them alternate.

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

// canWriteListDirectly reports whether an index that has no tree can use small.TrySet and
// small.Delete. They run with no deferred call to end the write, so a comparison function, which
// may panic, rules them out.
func (x *Core) canWriteListDirectly() bool {
	return x.smallLen() > 0 && x.layout.Kind() != order.Compared && !x.layout.StoresBytesAsString()
}

// shrink goes back to a list, if a delete has left few entries in the tree t.
func (x *Core) shrink(t *inner.Tree) {
	if 2*t.Len() <= limits.Current.SmallKeys {
		x.convertToSmall(t, 2*t.Len())
	}
}

// convertToSmall goes back to a list, if a list may hold length entries. A length above the
// tree's leaves room to grow.
func (x *Core) convertToSmall(t *inner.Tree, length int) {
	if length <= small.MaxLen(x.layout) {
		x.events.Add(t.Events())
		x.tree, x.small = nil, small.Of(t)
	}
}
