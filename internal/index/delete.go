package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
	"github.com/alexmap/alexmap/internal/small"
)

// Delete removes key. It returns the key's value, and whether it was present.
//
// In a tree of numbers the kernel makes most deletes by itself. That path is short enough for the
// cache misses of one Delete to overlap those of the next.
func Delete[K, V any](typed *Index[K, V], key K) (old V, ok bool) {
	x := CoreOf(typed)
	if x == nil {
		return old, false
	}
	switch t := x.Tree(); {
	case t == nil && x.canWriteListDirectly():
		token := goroutineToken()
		x.beginWrite(token)
		old, ok = small.Delete[K, V](&x.small, x.layout, key)
		x.endWrite(token)
		return old, ok
	case t != nil && inner.IsNumeric[K](t):
		token := goroutineToken()
		x.beginWrite(token)
		norm := t.Normalize(normkey.Bits(key))
		// A queue deletes one first key after another. That takes half the time without a descent.
		if t.DeletingFirst() && t.ConfirmDeletingFirst(norm) {
			leaf, slot := t.BeginPop(false)
			old = *gapped.ValueIn[V](x.layout.PayloadAt(leaf, slot))
			t.EndPop(false, leaf, slot)
			x.shrink(t)
			x.endWrite(token)
			return old, true
		}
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
		// The kernel also declines keys that are present, as in a shared leaf.
		absent := t.FindNumber(norm) == nil
		x.endWrite(token)
		if absent {
			return old, false
		}
	}
	return deleteSlow[K, V](x, key)
}

// deleteSlow handles every case that Delete's fast path does not. It is a separate function so
// that the fast path does not pay for the defer.
func deleteSlow[K, V any](x *Core, key K) (old V, ok bool) {
	token := goroutineToken()
	x.beginWrite(token)
	defer x.endDeferredWrite(token)
	for {
		var (
			pos kernel.Position
			p   gapped.Payload
		)
		t := x.tree
		if t == nil || x.compares() {
			p = seek[K, V](x, key, &pos, false)
		} else {
			addressed := key // so that a number stays in its register
			p = t.SeekToDelete(order.KeyOf(&addressed), &pos)
		}
		if p == nil {
			return old, false
		}
		if !x.canWrite(&pos, false) {
			x.prepareWrite(&pos)
			continue
		}
		old = *gapped.ValueIn[V](p)
		x.deleteAt(&pos)
		return old, true
	}
}

// deleteAt removes the entry at pos, where the index can write.
func (x *Core) deleteAt(pos *kernel.Position) {
	if t := x.tree; t != nil {
		t.Delete(pos)
		x.shrink(t)
	} else {
		x.small.DeleteRange(x.layout, pos.At, pos.At+1)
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
	if t := x.tree; t != nil {
		leaf, slot := t.BeginPop(last)
		k, p := gapped.EntryAt[K, V](x.layout, leaf, slot)
		key, value, ok = k, *p, true
		t.EndPop(last, leaf, slot)
		x.shrink(t)
	} else if x.smallLen() > 0 {
		ok = true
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
	defer x.endDeferredWrite(token)
	if n, few := countLeading[K, V](x, lo, hi); few {
		x.popFirst(n)
	} else {
		var first, end kernel.Position
		for done := false; !done; done = x.deleteBetween(&first, &end) {
			seekBound[K, V](x, lo, order.Up, false, &first)
			seekBound[K, V](x, hi, order.Down, false, &end)
		}
	}
}

// countLeading counts the keys from lo to hi if they are the first of a tree and very
// few, as when a queue expires. Without it the benchmark's window loses a fifth.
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
		leaf, slot := t.BeginPop(false)
		t.EndPop(false, leaf, slot)
	}
	x.shrink(t)
}

// deleteBetween removes the keys between two boundaries. It reports false if it has only copied
// their shared leaf, so that the caller must search again.
func (x *Core) deleteBetween(first, end *kernel.Position) (done bool) {
	t := x.tree
	if t == nil {
		from, to := x.ranksAt(first, end)
		x.small.DeleteRange(x.layout, from, to)
		return true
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
		x.events.Add(t.Events())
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

// Do does the work, if there is any.
func (c DeferredWork) Do() {
	if c.preallocate != nil {
		c.preallocate.Preallocate()
	}
}
