package index

import (
	"fmt"
	"slices"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
)

// Up to limits.FewKeys entries lie in a plain sorted slice, which is smaller and
// quicker to fill than a leaf. A clone copies it. A tree goes back to one at half
// that many, so that one key cannot make them alternate.

func (x *Index[K, V]) searchFew(entries []gapped.Entry[K, V], key K) (i int, found bool) {
	if len(entries) == 0 {
		return 0, false
	}
	return gapped.Search(x.form, entries, key)
}

func (x *Index[K, V]) findInFew(key K) *V {
	entries := x.entries()
	if i, found := x.searchFew(entries, key); found {
		return &entries[i].Value
	}
	return nil
}

// divideFew returns the index at which b divides the entries: a walk from b meets
// those from there on, or going down those before it.
func (x *Index[K, V]) divideFew(entries []gapped.Entry[K, V], b *order.Bound[K], step int) int {
	if b.Kind == order.Unbounded {
		return max(-step, 0) * len(entries)
	}
	i, found := x.searchFew(entries, b.Key)
	if found && b.Kind.Passes(step) {
		i++
	}
	return i
}

func (x *Index[K, V]) ranksInFew(entries []gapped.Entry[K, V], lo, hi *order.Bound[K]) (from, to int) {
	from = x.divideFew(entries, lo, order.Up)
	return from, max(from, x.divideFew(entries, hi, order.Down))
}

// setInFew is Set for an index that has no tree.
func (x *Index[K, V]) setInFew(key K, value V) (old V, added bool) {
	entries := x.entries()
	i, found := x.searchFew(entries, key)
	if found {
		old, entries[i].Value = entries[i].Value, value
		return old, false
	}
	x.insertInFew(entries, i, gapped.Stored[K, V](x.form, key), value)
	return old, true
}

func (x *Index[K, V]) insertInFew(entries []gapped.Entry[K, V], i int, key K, value V) {
	n, most := len(entries), limits.Current.FewKeys
	if n == cap(entries) {
		// Each allocation costs as much as several inserts. The last has room for
		// the entry that makes a tree.
		room := min(max(4*n, 1), most)
		if room == most {
			room++
		}
		entries = append(make([]gapped.Entry[K, V], 0, max(room, n+1)), entries...)
	}
	entries = entries[:n+1]
	copy(entries[i+1:], entries[i:])
	entries[i] = gapped.Entry[K, V]{Value: value, Key: key}
	if x.few = fewOf(entries); n >= most {
		x.tree, x.few = x.treeOf(entries), few[K, V]{}
	}
}

func (x *Index[K, V]) treeOf(entries []gapped.Entry[K, V]) *inner.Tree {
	t := inner.Init[K](new(inner.Tree), x.form)
	t.Plant(gapped.Sprout(x.form, nil, entries, t.Owner()))
	return t
}

// removeFromFew deletes the entries [from, to).
func (x *Index[K, V]) removeFromFew(from, to int) {
	entries := slices.Delete(x.entries(), from, to)
	if n := len(entries); cap(entries) > max(2*n, 4) {
		entries = append(make([]gapped.Entry[K, V], 0, n+n/2), entries...)
	}
	x.few = fewOf(entries)
}

func dwindled(t *inner.Tree) bool { return t.Len() <= limits.Current.FewKeys/2 }

// dropTree goes back to a slice.
func (x *Index[K, V]) dropTree(t *inner.Tree) {
	entries := make([]gapped.Entry[K, V], t.Len())
	for rank := range entries {
		key, value := inner.Select[K, V](t, rank)
		entries[rank] = gapped.Entry[K, V]{Value: *value, Key: key}
	}
	x.events.Add(t.Events())
	x.tree, x.few = nil, fewOf(entries)
}

func (x *Index[K, V]) checkFew() error {
	entries := x.entries()
	if len(entries) > limits.Current.FewKeys {
		return fmt.Errorf("%d keys have no tree", len(entries))
	}
	for i := 1; i < len(entries); i++ {
		if previous, key := entries[i-1].Key, entries[i].Key; gapped.Compare[K, V](x.form, previous, key) >= 0 {
			return fmt.Errorf("key %v is out of order after %v", key, previous)
		}
	}
	return nil
}
