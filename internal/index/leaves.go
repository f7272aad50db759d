package index

import (
	"github.com/alexmap/alexmap/internal/census"
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// AsTree returns the entries as a tree, which is only to be read, or nil if there are none.
func (x *Core) AsTree() *inner.Tree {
	if t := x.Tree(); t != nil || x.smallLen() == 0 {
		return t
	}
	return x.small.Tree(x.layout)
}

// LeafFrom describes the leaf of the first key from the bound b on. A small map counts as a
// leaf. The length is 0 if there is no such key.
func LeafFrom[K, V any](typed *Index[K, V], b order.Bound[K]) (least, greatest K, length int, totals census.Totals) {
	var pos kernel.Position
	x := CoreOf(typed)
	seekBound[K, V](x, &b, order.Up, false, &pos)
	if !x.stepToEntry(order.Up, &pos) {
		return least, greatest, 0, totals
	}
	leaf, first, end := gapped.LeafOf(pos.Leaf), 0, x.small.Len()
	if leaf == nil {
		length, totals.Slots = x.small.Len(), x.small.Cap()
	} else {
		length, first, end = leaf.Len(), int(pos.Leaf.First), int(pos.Leaf.End)
		x.layout.Measure(leaf, &totals)
	}
	least, _ = entryAt[K, V](x, leaf, first)
	greatest, _ = entryAt[K, V](x, leaf, end-1)
	return least, greatest, length, totals
}
