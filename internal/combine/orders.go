package combine

import (
	"cmp"
	"fmt"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/order"
)

// orders compares the keys of two trees, which should have one order.
//
// Two function values cannot be proved to agree short of a pass over the keys, which
// would undo all that skipping gains. So both make every comparison, each checks a
// sample of the other's keys, and the leaves of b that are read anyway are checked whole.
type orders struct {
	layout *gapped.Layout // of a, and of the result
	doubt  *gapped.Layout // of b, if that has another function
	seen   entry          // the last of b that was verified
}

// reconcile returns b with leaves of the given form, and how to compare them with those of a.
func reconcile(layout *gapped.Layout, a, b *inner.Tree) (*inner.Tree, orders) {
	if b == nil || layout.SameOrder(b.Layout()) {
		return b, orders{layout: layout}
	}
	spotCheck(a, b)
	if layout.Kind() == b.Layout().Kind() {
		sample(b, layout, mostSamples)
		return b, orders{layout: layout, doubt: b.Layout()}
	}
	// A natural order and a function lay out their leaves differently.
	keys, values, n := layout.Keys.Make(b.Len()), layout.Values.Make(b.Len()), 0
	eachLeaf(b.AsSubtree(), func(leaf *gapped.Leaf) bool {
		for slot := leaf.Header().Next(0); slot < int(leaf.Header().End); slot, n = leaf.Header().Next(slot+1), n+1 {
			b.Layout().CopyKey(keys.Slice(n, n+1), leaf, slot)
			layout.Values.Copy(values.Slice(n, n+1), layout.Values.Over(b.Layout().PayloadAt(leaf, slot), 1))
		}
		return true
	})
	converted := new(inner.Tree).Init(layout)
	if err := inner.FromSorted(converted, keys, values); err != nil {
		mustAscend(layout, keys)
		panic(err) // the function has changed its mind
	}
	return converted, orders{layout: layout}
}

const mostSamples = 32

// spotCheck tries b's order on some keys of a, and on the first keys of the two.
func spotCheck(a, b *inner.Tree) {
	if a == nil {
		return
	}
	sample(a, b.Layout(), min(b.Len()+1, mostSamples))
	firsts := a.Layout().Keys.Make(2)
	for i, t := range [...]*inner.Tree{a, b} {
		leaf, slot := t.Select(0)
		t.Layout().CopyKey(firsts.Slice(i, i+1), leaf, slot)
	}
	compareByBoth(a.Layout(), b.Layout(), firsts.Key(0), firsts.Key(1))
}

// sample checks that up to n evenly spread pairs of t's neighbours ascend under another form.
func sample(t *inner.Tree, other *gapped.Layout, n int) {
	pairs := min(n, (t.Len()+1)/2)
	keys := other.Keys.Make(min(2*pairs, t.Len()))
	for i := range keys.Len {
		skipped := int64(t.Len()-keys.Len) * int64(i/2) / int64(max(pairs-1, 1))
		leaf, slot := t.Select(i + int(skipped))
		t.Layout().CopyKey(keys.Slice(i, i+1), leaf, slot)
	}
	mustAscend(other, keys)
}

func mustAscend(layout *gapped.Layout, keys gapped.Column) {
	if i := layout.FirstUnsorted(keys); i > 0 {
		disagree(layout, keys.Key(i-1), keys.Key(i))
	}
}

func disagree(layout *gapped.Layout, a, b order.Key) {
	panic(fmt.Sprintf("alex: the maps must have the same order, but their comparison functions disagree on the keys %v and %v",
		layout.Keys.Value(gapped.KeyAddress(a)), layout.Keys.Value(gapped.KeyAddress(b))))
}

func compareByBoth(layout, other *gapped.Layout, a, b order.Key) int {
	sign := layout.CompareKeys(a, b)
	if cmp.Compare(sign, 0) != cmp.Compare(other.CompareKeys(a, b), 0) {
		disagree(layout, a, b)
	}
	return sign
}

func (o *orders) compare(a, b entry) int {
	switch f := o.layout; {
	case f.Kind() == order.Number:
		return cmp.Compare(f.NormAt(a.leaf, a.slot), f.NormAt(b.leaf, b.slot))
	case o.doubt == nil:
		return f.CompareKeys(f.KeyAt(a.leaf, a.slot), f.KeyAt(b.leaf, b.slot))
	default:
		return compareByBoth(f, o.doubt, f.KeyAt(a.leaf, a.slot), f.KeyAt(b.leaf, b.slot))
	}
}

// verify checks, if in doubt, that a leaf of b ascends from the last one in a's order.
func (o *orders) verify(leaf *gapped.Leaf) {
	if o.doubt == nil {
		return
	}
	for f, slot := o.layout, leaf.Header().Next(0); slot < int(leaf.Header().End); slot = leaf.Header().Next(slot + 1) {
		if o.seen.leaf != nil {
			if last, key := f.KeyAt(o.seen.leaf, o.seen.slot), f.KeyAt(leaf, slot); f.CompareKeys(last, key) >= 0 {
				disagree(f, last, key)
			}
		}
		o.seen = entry{leaf, slot}
	}
}
