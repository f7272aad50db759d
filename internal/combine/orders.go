package combine

import (
	"cmp"
	"fmt"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/order"
)

// Two maps are known to have the same order only if both have the natural one, or both
// have one function value. Different functions may still agree, as two closures of one
// literal usually do, so they are checked against the keys.
//
// A merge needs one order in which both maps are sorted. If the keys of either map also
// ascend in the order of the other, that is such an order. So checkOrders reads every key
// of one map, before anything is written.

// checkOrders panics unless two maps with different functions can be merged. Neither is
// empty. takesB says that the result gets keys from b, which must then ascend in a's order.
func checkOrders(a, b *inner.Tree, takesB bool) {
	checked, sampled := b, a
	if !takesB && a.Len() < b.Len() {
		checked, sampled = a, b
	}
	checkAll(checked, sampled.Layout())

	// The result does not depend on the rest, but a plainly different order is a mistake
	// that should show even with a map of one key.
	checkSample(sampled, checked.Layout(), min(checked.Len()+1, maxSamples))
	firsts := a.Layout().Keys.Make(2)
	for i, t := range [...]*inner.Tree{a, b} {
		leaf, slot := t.Select(0)
		t.Layout().CopyKey(firsts.Slice(i, i+1), leaf, slot)
	}
	compareByBoth(a.Layout(), b.Layout(), firsts.Key(0), firsts.Key(1))
}

// maxSamples bounds the pairs of keys that are sampled, each of which costs two descents.
const maxSamples = 32

// checkAll panics unless all the keys of t ascend in the order of another layout.
func checkAll(t *inner.Tree, other *gapped.Layout) {
	keys := other.Keys.Make(2) // each key and the one before it, in alternate elements
	eachEntry(t, func(rank int, e entry) bool {
		current, previous := rank%2, 1-rank%2
		t.Layout().CopyKey(keys.Slice(current, current+1), e.leaf, e.slot)
		if rank > 0 && other.CompareKeys(keys.Key(previous), keys.Key(current)) >= 0 {
			disagree(other, keys.Key(previous), keys.Key(current))
		}
		return true
	})
}

// checkSample panics unless up to n evenly spread pairs of neighbouring keys of t ascend
// in the order of another layout.
func checkSample(t *inner.Tree, other *gapped.Layout, n int) {
	pairs := min(n, (t.Len()+1)/2)
	keys := other.Keys.Make(min(2*pairs, t.Len()))
	unsampled := int64(t.Len() - keys.Len)
	for i := range keys.Len {
		skipped := unsampled * int64(i/2) / int64(max(pairs-1, 1))
		leaf, slot := t.Select(i + int(skipped))
		t.Layout().CopyKey(keys.Slice(i, i+1), leaf, slot)
	}
	mustAscend(other, keys)
}

// mustAscend panics unless the keys ascend in the layout's order.
func mustAscend(layout *gapped.Layout, keys gapped.Column) {
	if i := layout.FirstUnsorted(keys); i > 0 {
		disagree(layout, keys.Key(i-1), keys.Key(i))
	}
}

// disagree panics, and names two keys that the maps order differently.
func disagree(layout *gapped.Layout, a, b order.Key) {
	panic(fmt.Sprintf("alex: the maps must have the same order, but their comparison functions disagree on the keys %v and %v",
		layout.Keys.Value(gapped.KeyAddress(a)), layout.Keys.Value(gapped.KeyAddress(b))))
}

// compareByBoth compares two keys in two orders, and panics if the answers differ.
func compareByBoth(layout, other *gapped.Layout, a, b order.Key) int {
	sign := layout.CompareKeys(a, b)
	if cmp.Compare(sign, 0) != cmp.Compare(other.CompareKeys(a, b), 0) {
		disagree(layout, a, b)
	}
	return sign
}

// orders compares the entries of two trees whose leaves are laid out alike.
type orders struct {
	layout *gapped.Layout // of a, and of the result
	second *gapped.Layout // of b if that has another function, and otherwise nil
}

// reconcile returns a tree of b's entries that can be read with a's layout, and how to
// compare its keys with a's. b is not empty.
func reconcile(layout *gapped.Layout, b *inner.Tree) (*inner.Tree, orders) {
	if layout.SameOrder(b.Layout()) {
		return b, orders{layout: layout}
	}
	if layout.Kind() == b.Layout().Kind() {
		return b, orders{layout: layout, second: b.Layout()}
	}
	// A natural order and a function lay out their leaves differently, so b is copied.
	keys, values := layout.Keys.Make(b.Len()), layout.Values.Make(b.Len())
	eachEntry(b, func(rank int, e entry) bool {
		b.Layout().CopyKey(keys.Slice(rank, rank+1), e.leaf, e.slot)
		value := layout.Values.Over(b.Layout().PayloadAt(e.leaf, e.slot), 1)
		layout.Values.Copy(values.Slice(rank, rank+1), value)
		return true
	})
	converted := new(inner.Tree).Init(layout)
	if err := inner.FromSorted(converted, keys, values); err != nil {
		mustAscend(layout, keys)
		panic(err) // the function gave two answers for the same keys
	}
	return converted, orders{layout: layout}
}

// compare returns the sign of a's key against b's. If there are two functions it asks both.
func (o *orders) compare(a, b entry) int {
	layout := o.layout
	if layout.Kind() == order.Number {
		return cmp.Compare(layout.NormAt(a.leaf, a.slot), layout.NormAt(b.leaf, b.slot))
	}
	keyA, keyB := layout.KeyAt(a.leaf, a.slot), layout.KeyAt(b.leaf, b.slot)
	if o.second == nil {
		return layout.CompareKeys(keyA, keyB)
	}
	return compareByBoth(layout, o.second, keyA, keyB)
}
