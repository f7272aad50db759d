package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
	"github.com/alexmap/alexmap/internal/small"
)

// initLayout takes what FormOf has returned, before the first insert.
//
//go:noinline
func (x *Core) initLayout(layout *gapped.Layout, err error) {
	if x == nil {
		panic(nilInsert)
	}
	if err != nil {
		panic(err.Error())
	}
	x.layout = layout
}

const nilInsert = "alex: insert into a nil Map"

// Set stores value under key. It returns the value that it replaced, or true if
// key is new.
func Set[K, V any](typed *Index[K, V], key K, value V) (old V, added bool) {
	x := CoreOf(typed)
	t := x.Tree()
	token := goroutineToken()
	if t == nil || !inner.IsNumeric[K](t) {
		if x == nil || x.layout == nil {
			x.initLayout(gapped.LayoutOf[K, V](nil))
		}
		if !x.writesSmallDirectly() {
			return setSlow(x, key, value)
		}
		x.beginWrite(token)
		old, added, reorganize := small.Set(&x.small, x.layout, key, value)
		if reorganize {
			x.reorganizeSmall()
		}
		x.endWrite(token)
		return old, added
	}
	x.beginWrite(token)
	p, added := t.Upsert(t.Normalize(normkey.Bits(key)), kernel.WordOf(&value))
	if p != nil {
		if !added {
			old = *gapped.ValueIn[V](p)
		}
		*gapped.ValueIn[V](p) = value
	}
	x.endWrite(token)
	return old, added
}

// setSlow is Set for any index that has a form. It is apart so that the quickest writes
// do not pay for its defer.
func setSlow[K, V any](x *Core, key K, value V) (old V, added bool) {
	token := goroutineToken()
	x.beginWrite(token)
	if x.compares() {
		defer x.endWriteIfOpen(token)
	}
	if t := x.tree; t != nil && t.HasAppendLeaf() {
		addressed := key
		if p := t.TryAppend(order.KeyOf(&addressed)); p != nil {
			gapped.StoreEntry(x.layout, p, gapped.StoredKey(x.layout, key), value)
			x.endWrite(token)
			return old, true
		}
	}
	var pos kernel.Position
	p := seek[K, V](x, key, &pos, false)
	for !x.isWritable(&pos) {
		x.makeWritable(&pos)
		p = seek[K, V](x, key, &pos, false)
	}
	if p == nil {
		insert(x, &pos, gapped.StoredKey(x.layout, key), value)
	} else {
		x.noteWrite(&pos)
		old, *gapped.ValueIn[V](p) = *gapped.ValueIn[V](p), value
	}
	x.endWrite(token)
	return old, p == nil
}

// isWritable reports whether the index may write at spot.
func (x *Core) isWritable(pos *kernel.Position) bool {
	if pos.Leaf == nil {
		return !x.small.HasSharedTree()
	}
	return x.tree.IsWritable(pos)
}

// makeWritable makes that so, but the spot has to be sought again.
func (x *Core) makeWritable(pos *kernel.Position) {
	if pos.Leaf == nil {
		x.makeSmallWritable()
	} else {
		x.tree.MakeWritable(pos)
	}
}

func (x *Core) noteWrite(pos *kernel.Position) {
	if pos.Leaf != nil {
		x.tree.NoteWrite(pos)
	}
}

// insert adds a key that is absent at spot, where the index may write.
func insert[K, V any](x *Core, pos *kernel.Position, stored K, value V) {
	if t := x.tree; t != nil {
		p, overflow := t.Insert(pos)
		gapped.Store(x.layout, p, stored, value)
		if overflow.Pending() {
			t.RebuildLeaf(pos, overflow)
		}
		return
	}
	p, reorganize := x.small.Insert(x.layout, small.Position{Rank: pos.At, Norm: uint64(pos.Norm)})
	gapped.StoreEntry(x.layout, p, stored, value)
	if reorganize {
		x.reorganizeSmall()
	}
}

// Delete removes key. It returns the key's value, and whether it was present.
func Delete[K, V any](typed *Index[K, V], key K) (old V, ok bool) {
	x := CoreOf(typed)
	token := goroutineToken()
	if t := x.Tree(); t != nil {
		if inner.IsNumeric[K](t) && !t.DeletingFirst() {
			x.beginWrite(token)
			norm := t.Normalize(normkey.Bits(key))
			if p := kernel.TryDelete(t.Root(), norm, t.CurrentOwner()); p != nil {
				old = *gapped.ValueIn[V](p)
				if x.layout.HasPointers() {
					var zero V
					*gapped.ValueIn[V](p) = zero
				}
				t.CountKernelDelete()
				x.shrink(t)
				x.endWrite(token)
				return old, true
			}
			absent := t.FindNumber(norm) == nil
			x.endWrite(token)
			if absent {
				return old, false
			}
		}
	} else if x == nil {
		return old, false
	} else if x.smallLen() > 0 && x.writesSmallDirectly() {
		x.beginWrite(token)
		old, ok = small.Delete[K, V](&x.small, x.layout, key)
		x.endWrite(token)
		return old, ok
	}
	return deleteSlow[K, V](x, key)
}

// deleteSlow is Delete for any index that is not nil. It is apart as set is.
func deleteSlow[K, V any](x *Core, key K) (old V, ok bool) {
	token := goroutineToken()
	x.beginWrite(token)
	if x.compares() {
		defer x.endWriteIfOpen(token)
	}
	for {
		var (
			pos kernel.Position
			p   gapped.Payload
		)
		t := x.tree
		if t == nil {
			p = seek[K, V](x, key, &pos, false)
		} else if !x.compares() {
			addressed := key
			p = t.SeekToDelete(order.KeyOf(&addressed), &pos)
		} else {
			p = inner.SeekCompared[K, V](t, key, &pos)
		}
		ok = p != nil
		if ok && !x.isWritable(&pos) {
			x.makeWritable(&pos)
			continue
		}
		if ok {
			old = *gapped.ValueIn[V](p)
			if t == nil {
				x.small.DeleteRange(x.layout, pos.At, pos.At+1)
			} else {
				t.Delete(&pos)
				x.shrink(t)
			}
		}
		x.endWrite(token)
		return old, ok
	}
}

// Pop removes and returns the first entry or the last.
func Pop[K, V any](typed *Index[K, V], last bool) (key K, value V, ok bool) {
	x := CoreOf(typed)
	if x == nil {
		return key, value, false
	}
	token := goroutineToken()
	x.beginWrite(token)
	if x.tree == nil {
		x.makeSmallWritable()
	}
	if t := x.tree; t != nil {
		leaf, slot := t.BeginPop(last)
		k, p := gapped.EntryAt[K, V](x.layout, leaf, slot)
		key, value, ok = k, *p, true
		if x.layout.Delete(leaf, slot) {
			t.ShrinkEdgeLeaf(last, leaf)
		}
		x.shrink(t)
	} else if ok = x.smallLen() > 0; ok {
		rank := (x.small.Len() - 1) * gapped.BoolToInt(last)
		key, value = Select(typed, rank)
		x.small.DeleteRange(x.layout, rank, rank+1)
	}
	x.endWrite(token)
	return key, value, ok
}

// DeleteSpan removes the keys from lo to hi.
func DeleteSpan[K, V any](typed *Index[K, V], lo, hi *order.Bound[K]) {
	x := CoreOf(typed)
	if x == nil {
		return
	}
	token := goroutineToken()
	x.beginWrite(token)
	if x.compares() {
		defer x.endWriteIfOpen(token)
	}
	if n, few := countLeading[K, V](x, lo, hi); few {
		x.popFirst(n)
	} else {
		var first, end kernel.Position
		for done := false; !done; done = x.deleteBetween(&first, &end) {
			seekBound[K, V](x, lo, order.Up, false, &first)
			seekBound[K, V](x, hi, order.Down, false, &end)
		}
	}
	x.endWrite(token)
}

// countLeading counts the keys from lo to hi if they are the first of a tree and very
// few, as when a queue expires. That takes less time than a search.
func countLeading[K, V any](x *Core, lo, hi *order.Bound[K]) (n int, few bool) {
	const most = 4
	if x.tree == nil || lo.Kind != order.Unbounded || hi.Kind == order.Unbounded {
		return 0, false
	}
	leaf := x.tree.LeafAt(0)
	for slot := int(leaf.Header().First); n < most && slot < int(leaf.Header().End); n, slot = n+1, leaf.Header().Next(slot+1) {
		if key, _ := gapped.EntryAt[K, V](x.layout, leaf, slot); !hi.Kind.Includes(gapped.Compare(x.layout, key, hi.Key), order.Down) {
			return n, true
		}
	}
	return 0, false
}

// popFirst removes the first n keys of a tree that has more.
func (x *Core) popFirst(n int) {
	t := x.tree
	for range n {
		if leaf, slot := t.BeginPop(false); x.layout.Delete(leaf, slot) {
			t.ShrinkEdgeLeaf(false, leaf)
		}
	}
	x.shrink(t)
}

// deleteBetween is that of a tree, for any index.
func (x *Core) deleteBetween(first, end *kernel.Position) (done bool) {
	t := x.tree
	if t == nil {
		x.makeSmallWritable()
		if x.tree == nil {
			from, to := x.ranksAt(first, end)
			x.small.DeleteRange(x.layout, from, to)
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
		x.Replace(&Core{layout: x.layout})
	}
}

// Replace gives x the order and the entries of with, which it consumes.
func (x *Core) Replace(with *Core) {
	if x == nil {
		panic(nilInsert)
	}
	token := goroutineToken()
	x.beginWrite(token)
	if t := x.tree; t != nil {
		x.keepEvents(t)
	} else {
		x.smallLen()
	}
	x.tree, x.small, x.layout = with.tree, with.small, with.layout
	with.tree, with.small = nil, small.List{}
	x.endWrite(token)
}

// DeferredWork is slow work that a write has called for, and that needs no lock.
type DeferredWork struct{ preallocate *gapped.Layout }

// TakeDeferredWork returns what the writes since the last call have left to do. It
// counts as a write.
func (x *Core) TakeDeferredWork() DeferredWork {
	if x.tree != nil && x.tree.TookMemory() {
		return DeferredWork{x.layout}
	}
	return DeferredWork{}
}

// Do does the chore, if there is one.
func (c DeferredWork) Do() {
	if c.preallocate != nil {
		c.preallocate.Preallocate()
	}
}
