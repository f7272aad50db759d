package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
	"github.com/alexmap/alexmap/internal/small"
)

// adopt takes what FormOf has returned, before the first insert.
//
//go:noinline
func (x *Core) adopt(form *gapped.Form, err error) {
	if x == nil {
		panic(nilInsert)
	}
	if err != nil {
		panic(err.Error())
	}
	x.form = form
}

const nilInsert = "alex: insert into a nil Map"

// Set stores value under key. It returns the value that it replaced, or true if
// key is new.
func Set[K, V any](typed *Index[K, V], key K, value V) (old V, added bool) {
	x := CoreOf(typed)
	t := x.Tree()
	mark := goroutineMark()
	if t == nil || !inner.IsNumeric[K](t) {
		if x == nil || x.form == nil {
			x.adopt(gapped.FormOf[K, V](nil))
		}
		if !x.writesList() {
			return set(x, key, value)
		}
		x.begin(mark)
		old, added, unsettled := small.Set(&x.few, x.form, key, value)
		if unsettled {
			x.settleFew()
		}
		x.end(mark)
		return old, added
	}
	x.begin(mark)
	p, added := t.Assign(t.Code(keycode.Bits(key)), kernel.WordOf(&value))
	if p != nil {
		if !added {
			old = *(*V)(p)
		}
		*(*V)(p) = value
	}
	x.end(mark)
	return old, added
}

// set is Set for any index that has a form. It is apart so that the quickest writes
// do not pay for its defer.
func set[K, V any](x *Core, key K, value V) (old V, added bool) {
	mark := goroutineMark()
	x.begin(mark)
	if x.compares() {
		defer x.unwind(mark)
	}
	if t := x.tree; t != nil && t.HasTail() {
		addressed := key
		if p := t.AppendKey(order.Key(&addressed)); p != nil {
			gapped.StoreEntry(x.form, p, gapped.Stored(x.form, key), value)
			x.end(mark)
			return old, true
		}
	}
	var spot kernel.Spot
	p := seek[K, V](x, key, &spot, false)
	for !x.owns(&spot) {
		x.own(&spot)
		p = seek[K, V](x, key, &spot, false)
	}
	if p == nil {
		insert(x, &spot, gapped.Stored(x.form, key), value)
	} else {
		x.noteWrite(&spot)
		old, *(*V)(p) = *(*V)(p), value
	}
	x.end(mark)
	return old, p == nil
}

// owns reports whether the index may write at spot.
func (x *Core) owns(spot *kernel.Spot) bool {
	if spot.Leaf == nil {
		return !x.few.Mirrored()
	}
	return x.tree.Owns(spot)
}

// own makes that so, but the spot has to be sought again.
func (x *Core) own(spot *kernel.Spot) {
	if spot.Leaf == nil {
		x.ownFew()
	} else {
		x.tree.Own(spot)
	}
}

func (x *Core) noteWrite(spot *kernel.Spot) {
	if spot.Leaf != nil {
		x.tree.NoteWrite(spot)
	}
}

// insert adds a key that is absent at spot, where the index may write.
func insert[K, V any](x *Core, spot *kernel.Spot, stored K, value V) {
	if t := x.tree; t != nil {
		p, overflow := t.Admit(spot)
		gapped.Store(x.form, p, stored, value)
		if overflow.Pending() {
			t.Grow(spot, overflow)
		}
		return
	}
	p, unsettled := x.few.Admit(x.form, small.Place{Rank: spot.At, Code: uint64(spot.Code)})
	gapped.StoreEntry(x.form, p, stored, value)
	if unsettled {
		x.settleFew()
	}
}

// Delete removes key. It returns the key's value, and whether it was present.
func Delete[K, V any](typed *Index[K, V], key K) (old V, ok bool) {
	x := CoreOf(typed)
	mark := goroutineMark()
	if t := x.Tree(); t != nil {
		if inner.IsNumeric[K](t) && !t.Draining() {
			x.begin(mark)
			code := t.Code(keycode.Bits(key))
			if p := kernel.Remove(t.Root(), code, t.Mark()); p != nil {
				old = *(*V)(p)
				if x.form.HasPointers() {
					var zero V
					*(*V)(p) = zero
				}
				t.NoteRemoved()
				x.shrink(t)
				x.end(mark)
				return old, true
			}
			absent := t.FindCode(code) == nil
			x.end(mark)
			if absent {
				return old, false
			}
		}
	} else if x == nil {
		return old, false
	} else if x.fewLen() > 0 && x.writesList() {
		x.begin(mark)
		old, ok = small.Delete[K, V](&x.few, x.form, key)
		x.end(mark)
		return old, ok
	}
	return remove[K, V](x, key)
}

// remove is Delete for any index that is not nil. It is apart as set is.
func remove[K, V any](x *Core, key K) (old V, ok bool) {
	mark := goroutineMark()
	x.begin(mark)
	if x.compares() {
		defer x.unwind(mark)
	}
	for {
		var (
			spot kernel.Spot
			p    gapped.Payload
		)
		t := x.tree
		if t == nil {
			p = seek[K, V](x, key, &spot, false)
		} else if !x.compares() {
			addressed := key
			p = t.SeekToRemove(order.Key(&addressed), &spot)
		} else {
			p = inner.SeekCompared[K, V](t, key, &spot)
		}
		ok = p != nil
		if ok && !x.owns(&spot) {
			x.own(&spot)
			continue
		}
		if ok {
			old = *(*V)(p)
			if t == nil {
				x.few.Remove(x.form, spot.At, spot.At+1)
			} else {
				t.Remove(&spot)
				x.shrink(t)
			}
		}
		x.end(mark)
		return old, ok
	}
}

// Pop removes and returns the first entry or the last.
func Pop[K, V any](typed *Index[K, V], last bool) (key K, value V, ok bool) {
	x := CoreOf(typed)
	if x == nil {
		return key, value, false
	}
	mark := goroutineMark()
	x.begin(mark)
	if x.tree == nil {
		x.ownFew()
	}
	if t := x.tree; t != nil {
		leaf, slot := t.OpenEdge(last)
		k, p := gapped.EntryAt[K, V](x.form, leaf, slot)
		key, value, ok = k, *p, true
		if x.form.Remove(leaf, slot) {
			t.ShrinkEdge(last, leaf)
		}
		x.shrink(t)
	} else if ok = x.fewLen() > 0; ok {
		rank := (x.few.Len() - 1) * gapped.Count(last)
		key, value = Select(typed, rank)
		x.few.Remove(x.form, rank, rank+1)
	}
	x.end(mark)
	return key, value, ok
}

// DeleteSpan removes the keys from lo to hi.
func DeleteSpan[K, V any](typed *Index[K, V], lo, hi *order.Bound[K]) {
	x := CoreOf(typed)
	if x == nil {
		return
	}
	mark := goroutineMark()
	x.begin(mark)
	if x.compares() {
		defer x.unwind(mark)
	}
	if n, few := leading[K, V](x, lo, hi); few {
		x.popFirst(n)
	} else {
		var first, end kernel.Spot
		for done := false; !done; done = x.deleteBetween(&first, &end) {
			divide[K, V](x, lo, order.Up, false, &first)
			divide[K, V](x, hi, order.Down, false, &end)
		}
	}
	x.end(mark)
}

// leading counts the keys from lo to hi if they are the first of a tree and very
// few, as when a queue expires. That takes less time than a search.
func leading[K, V any](x *Core, lo, hi *order.Bound[K]) (n int, few bool) {
	const most = 4
	if x.tree == nil || lo.Kind != order.Unbounded || hi.Kind == order.Unbounded {
		return 0, false
	}
	leaf := x.tree.Follow(0)
	for slot := int(leaf.Head().First); n < most && slot < int(leaf.Head().End); n, slot = n+1, leaf.Head().Next(slot+1) {
		if key, _ := gapped.EntryAt[K, V](x.form, leaf, slot); !hi.Kind.Admits(gapped.Compare(x.form, key, hi.Key), order.Down) {
			return n, true
		}
	}
	return 0, false
}

// popFirst removes the first n keys of a tree that has more.
func (x *Core) popFirst(n int) {
	t := x.tree
	for range n {
		if leaf, slot := t.OpenEdge(false); x.form.Remove(leaf, slot) {
			t.ShrinkEdge(false, leaf)
		}
	}
	x.shrink(t)
}

// deleteBetween is that of a tree, for any index.
func (x *Core) deleteBetween(first, end *kernel.Spot) (done bool) {
	t := x.tree
	if t == nil {
		x.ownFew()
		if x.tree == nil {
			from, to := x.ranksAt(first, end)
			x.few.Remove(x.form, from, to)
		}
		return x.tree == nil
	}
	done = t.DeleteBetween(first, end)
	if done {
		x.shrink(t)
	}
	return done
}

// Clear removes every key.
func (x *Core) Clear() {
	if x != nil {
		x.Replace(&Core{form: x.form})
	}
}

// Replace gives x the order and the entries of with, which it consumes.
func (x *Core) Replace(with *Core) {
	if x == nil {
		panic(nilInsert)
	}
	mark := goroutineMark()
	x.begin(mark)
	if t := x.tree; t != nil {
		x.keepEvents(t)
	} else {
		x.fewLen()
	}
	x.tree, x.few, x.form = with.tree, with.few, with.form
	with.tree, with.few = nil, small.List{}
	x.end(mark)
}

// Chore is slow work that a write has called for, and that needs no lock.
type Chore struct{ restock *gapped.Form }

// TakeChore returns what the writes since the last call have left to do. It
// counts as a write.
func (x *Core) TakeChore() Chore {
	if x.tree != nil && x.tree.Built() {
		return Chore{x.form}
	}
	return Chore{}
}

// Do does the chore, if there is one.
func (c Chore) Do() {
	if c.restock != nil {
		c.restock.Restock()
	}
}
