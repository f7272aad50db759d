package index

import (
	"fmt"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/limits"
)

// Up to limits.FewKeys entries lie in a plain sorted slice, which is smaller and
// quicker to fill than a leaf. A clone copies it. A tree goes back to one at half
// that many, so that one key cannot make them alternate.

// few is that slice, in a form that leaves an Index comparable.
type few struct {
	first    gapped.Payload
	len, cap int
}

// fewLen returns the length of an index that has no tree.
func (x *Core) fewLen() int {
	if x == nil {
		return 0
	}
	if x.broken {
		panic(gapped.ConcurrentWrites)
	}
	return x.few.len
}

// Few returns the entries of an index that has no tree.
func (x *Core) Few() gapped.Column {
	if x.fewLen() == 0 {
		return gapped.Column{}
	}
	return x.form.Entries.Over(x.few.first, x.few.len)
}

// keep makes the slice a copy of entries, with the given capacity.
func (x *Core) keep(entries gapped.Column, room int) {
	if x.few = (few{}); room > 0 {
		x.few = few{x.form.Entries.Clone(entries, room).At(0), entries.Len, room}
	}
}

// admitToFew makes room for an entry at index i, and returns its address.
func (x *Core) admitToFew(i int) gapped.Payload {
	n, most := x.few.len, limits.Current.FewKeys
	if n == x.few.cap {
		// Each allocation costs as much as several inserts. The last has room for
		// the entry that makes a tree.
		room := min(max(4*n, 1), most)
		if room == most {
			room++
		}
		x.keep(x.Few(), max(room, n+1))
	}
	entries := x.form.Entries.Over(x.few.first, x.few.cap).Slice(i, n+1)
	if x.few.len = n + 1; i < n {
		x.form.Entries.Copy(entries.Slice(1, entries.Len), entries)
	}
	return entries.At(0)
}

func (x *Core) outgrowsFew() bool { return x.few.len > limits.Current.FewKeys }

// sprout goes over to a tree.
func (x *Core) sprout() { x.tree, x.few = x.treeOfFew(), few{} }

func (x *Core) treeOfFew() *inner.Tree {
	t := new(inner.Tree).Init(x.form)
	t.Plant(x.form.Sprout(nil, x.Few(), t.Owner()))
	return t
}

// removeFromFew deletes the entries [from, to).
func (x *Core) removeFromFew(from, to int) {
	if from == to {
		return
	}
	entries, element := x.Few(), x.form.Entries
	n := entries.Len - (to - from)
	if from < n {
		element.Copy(entries.Slice(from, n), entries.Slice(to, entries.Len))
	}
	element.Clear(entries.Slice(n, entries.Len))
	if x.few.len = n; x.few.cap > max(2*n, 4) {
		x.keep(entries.Slice(0, n), n+n/2)
	}
}

func dwindled(t *inner.Tree) bool { return t.Len() <= limits.Current.FewKeys/2 }

// dropTree goes back to a slice.
func (x *Core) dropTree(t *inner.Tree) {
	x.events.Add(t.Events())
	if x.tree, x.few = nil, (few{}); t.Len() == 0 {
		return
	}
	entries := x.form.Entries.Make(t.Len())
	for rank := range entries.Len {
		leaf, slot := t.Select(rank)
		x.form.CopyEntry(entries.Slice(rank, rank+1), leaf, slot)
	}
	x.few = few{entries.At(0), entries.Len, entries.Len}
}

func (x *Core) checkFew() error {
	if x.outgrowsFew() {
		return fmt.Errorf("%d keys have no tree", x.few.len)
	}
	if x.few.len == 0 {
		return nil
	}
	keys, _ := x.form.Split(x.Few())
	if i := x.form.FirstDescent(keys); i > 0 {
		return fmt.Errorf("key %v is out of order after %v", x.form.Keys.Value(keys.At(i)), x.form.Keys.Value(keys.At(i-1)))
	}
	return nil
}
