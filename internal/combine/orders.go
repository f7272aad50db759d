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
	form  *gapped.Form // of a, and of the result
	doubt *gapped.Form // of b, if that has another function
	seen  entry        // the last of b that was verified
}

// reconcile returns b with leaves of the given form, and how to compare them with those of a.
func reconcile(form *gapped.Form, a, b *inner.Tree) (*inner.Tree, orders) {
	if b == nil || form.SameOrder(b.Form()) {
		return b, orders{form: form}
	}
	spotCheck(a, b)
	if form.Kind() == b.Form().Kind() {
		sample(b, form, mostSamples)
		return b, orders{form: form, doubt: b.Form()}
	}
	// A natural order and a function lay out their leaves differently.
	keys, values, n := form.Keys.Make(b.Len()), form.Values.Make(b.Len()), 0
	eachLeaf(b.Whole(), func(leaf *gapped.Leaf) bool {
		for slot := leaf.Head().Next(0); slot < int(leaf.Head().End); slot, n = leaf.Head().Next(slot+1), n+1 {
			b.Form().CopyKey(keys.Slice(n, n+1), leaf, slot)
			form.Values.Copy(values.Slice(n, n+1), form.Values.Over(b.Form().PayloadAt(leaf, slot), 1))
		}
		return true
	})
	converted := new(inner.Tree).Init(form)
	if err := inner.FromSorted(converted, keys, values); err != nil {
		mustAscend(form, keys)
		panic(err) // the function has changed its mind
	}
	return converted, orders{form: form}
}

const mostSamples = 32

// spotCheck tries b's order on some keys of a, and on the first keys of the two.
func spotCheck(a, b *inner.Tree) {
	if a == nil {
		return
	}
	sample(a, b.Form(), min(b.Len()+1, mostSamples))
	firsts := a.Form().Keys.Make(2)
	for i, t := range [...]*inner.Tree{a, b} {
		leaf, slot := t.Select(0)
		t.Form().CopyKey(firsts.Slice(i, i+1), leaf, slot)
	}
	compareByBoth(a.Form(), b.Form(), firsts.Key(0), firsts.Key(1))
}

// sample checks that up to n evenly spread pairs of t's neighbours ascend under another form.
func sample(t *inner.Tree, other *gapped.Form, n int) {
	pairs := min(n, (t.Len()+1)/2)
	keys := other.Keys.Make(min(2*pairs, t.Len()))
	for i := range keys.Len {
		skipped := int64(t.Len()-keys.Len) * int64(i/2) / int64(max(pairs-1, 1))
		leaf, slot := t.Select(i + int(skipped))
		t.Form().CopyKey(keys.Slice(i, i+1), leaf, slot)
	}
	mustAscend(other, keys)
}

func mustAscend(form *gapped.Form, keys gapped.Column) {
	if i := form.FirstDescent(keys); i > 0 {
		disagree(form, keys.Key(i-1), keys.Key(i))
	}
}

func disagree(form *gapped.Form, a, b order.Key) {
	panic(fmt.Sprintf("alex: the maps must have the same order, but their comparison functions disagree on the keys %v and %v",
		form.Keys.Value(gapped.Payload(a)), form.Keys.Value(gapped.Payload(b))))
}

func compareByBoth(form, other *gapped.Form, a, b order.Key) int {
	sign := form.CompareKeys(a, b)
	if cmp.Compare(sign, 0) != cmp.Compare(other.CompareKeys(a, b), 0) {
		disagree(form, a, b)
	}
	return sign
}

func (o *orders) compare(a, b entry) int {
	switch f := o.form; {
	case f.Kind() == order.Number:
		return cmp.Compare(f.CodeAt(a.leaf, a.slot), f.CodeAt(b.leaf, b.slot))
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
	for f, slot := o.form, leaf.Head().Next(0); slot < int(leaf.Head().End); slot = leaf.Head().Next(slot + 1) {
		if o.seen.leaf != nil {
			if last, key := f.KeyAt(o.seen.leaf, o.seen.slot), f.KeyAt(leaf, slot); f.CompareKeys(last, key) >= 0 {
				disagree(f, last, key)
			}
		}
		o.seen = entry{leaf, slot}
	}
}
