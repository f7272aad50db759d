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
	if t := x.Tree(); t != nil || x.fewLen() == 0 {
		return t
	}
	return x.few.Tree(x.form)
}

// LeafFrom describes the leaf of the first key that an ascending walk from b meets. A
// list counts as a leaf. The length is 0 if there is no such key.
func LeafFrom[K, V any](typed *Index[K, V], b order.Bound[K]) (least, greatest K, length int, totals census.Totals) {
	var spot kernel.Spot
	x := CoreOf(typed)
	divide[K, V](x, &b, order.Up, false, &spot)
	if !x.stepOnto(order.Up, &spot) {
		return least, greatest, 0, totals
	}
	leaf, first, end := gapped.At(spot.Leaf), 0, x.few.Len()
	if leaf == nil {
		length, totals.Slots = x.few.Len(), x.few.Cap()
	} else {
		length, first, end = leaf.Len(), int(spot.Leaf.First), int(spot.Leaf.End)
		x.form.Measure(leaf, &totals)
	}
	least, _ = entryAt[K, V](x, leaf, first)
	greatest, _ = entryAt[K, V](x, leaf, end-1)
	return least, greatest, length, totals
}
