package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// This file serves an index whose keys are ordered by a less function, and have no values. A
// three-way comparison would call less up to twice at each step of a search. The searches here
// call it once a step to find the greatest key that is not above the given one, and once more to
// learn whether the two are equal.
//
// Equal keys may differ, so each function returns the key that was stored. Each must be given the
// same less function that OrderByLess was given.

// OrderByLess gives a new index the order of less.
func OrderByLess[K any](x *Core, less func(a, b K) bool) {
	// Only a natural order can be lacking, so there is no error.
	x.layout, _ = gapped.LayoutOf[K, struct{}](func(a, b K) int {
		if less(a, b) {
			return -1
		}
		return gapped.BoolToInt(less(b, a))
	})
}

// seekLess sets pos to where key is or belongs, and returns the stored key that equals it, or nil.
func seekLess[K any](x *Core, less func(a, b K) bool, key K, pos *kernel.Position) *K {
	if t := x.Tree(); t != nil {
		return inner.SeekLess(t, less, key, pos)
	}
	var floor *K // the greatest key so far that is not above key
	lo, hi := 0, x.smallLen()
	for lo < hi {
		mid := int(uint(lo+hi) >> 1)
		stored := gapped.ValueIn[K](x.small.At(x.layout, mid)) // an entry with no value starts with its key
		if less(key, *stored) {
			hi = mid
		} else {
			floor = stored
			lo = mid + 1
		}
	}
	if floor != nil && !less(*floor, key) {
		pos.At = lo - 1
		return floor
	}
	pos.At = lo
	return nil
}

// seekLessToWrite finds where key is or belongs, readies the index for a write there, and sets pos
// to that place. It returns the stored key that equals key, or nil. If key is absent and inserting
// is false, it changes nothing.
func seekLessToWrite[K any](x *Core, less func(a, b K) bool, key K, inserting bool, pos *kernel.Position) *K {
	stored := seekLess(x, less, key, pos)
	found := stored != nil
	if !found && !inserting || x.canWrite(pos, !found) {
		return stored
	}
	// Preparing may move the entries. Their ranks stay, so less need not be called again.
	rank := x.rankAt(pos)
	for !x.canWrite(pos, !found) {
		x.prepareWrite(pos)
		x.seekRank(rank, found, pos)
	}
	if !found {
		return nil
	}
	return gapped.ValueIn[K](x.layout.PayloadAt(gapped.LeafOf(pos.Leaf), pos.At))
}

// seekRank sets pos to the entry with the given rank if found is set, and otherwise to where a new
// key of that rank belongs. The index must have a tree, under a comparison function.
func (x *Core) seekRank(rank int, found bool, pos *kernel.Position) {
	if found || rank == 0 {
		x.tree.SeekRank(rank, pos)
	} else {
		// A separator is the first key on its right, so a new key joins the leaf of the key below it.
		x.tree.SeekRank(rank-1, pos)
		pos.At++
	}
	pos.Below = pos.At - 1
}

// GetLess returns the stored key that equals key, and whether there is one.
func GetLess[K any](x *Core, less func(a, b K) bool, key K) (stored K, ok bool) {
	var pos kernel.Position
	if p := seekLess(x, less, key, &pos); p != nil {
		return *p, true
	}
	return stored, false
}

// ReplaceLess stores key. It returns the equal key that it replaced, and whether there was one.
func ReplaceLess[K any](x *Core, less func(a, b K) bool, key K) (old K, replaced bool) {
	token := goroutineToken()
	x.beginWrite(token)
	defer x.endDeferredWrite(token)
	var pos kernel.Position
	stored := seekLessToWrite(x, less, key, true, &pos)
	if stored == nil {
		insert(x, &pos, key, struct{}{})
		return old, false
	}
	old, *stored = *stored, key
	x.noteNewKey(&pos)
	x.noteWrite(&pos)
	return old, true
}

// DeleteLess removes the key that equals key. It returns that, and whether there was one.
func DeleteLess[K any](x *Core, less func(a, b K) bool, key K) (old K, ok bool) {
	token := goroutineToken()
	x.beginWrite(token)
	defer x.endDeferredWrite(token)
	var pos kernel.Position
	stored := seekLessToWrite(x, less, key, false, &pos)
	if stored == nil {
		return old, false
	}
	old = *stored
	x.deleteAt(&pos)
	return old, true
}

// IterateLess calls yield with the keys from one bound to another in the direction step, until it
// returns false. to must not be inclusive. After a write it finds its place again from the last key
// that it yielded.
//
// It compares each key with to, since a second search would cost a short scan more calls of less.
func IterateLess[K any](x *Core, less func(a, b K) bool, from, to order.Bound[K], step int, yield func(K) bool) {
	var w iterator
	batch := &w.tree.Batch
	base := startLess(x, less, &w, from, step)
batches:
	for base != nil {
		version := w.version
		for _, slot := range batch.Slots[:batch.Len] {
			key := *gapped.ValueIn[K](gapped.EntryIn[K, struct{}](batch, base, slot))
			if to.Kind != order.Unbounded {
				if step == order.Up && !less(key, to.Key) || step == order.Down && !less(to.Key, key) {
					return
				}
			}
			if !yield(key) {
				return
			}
			if x.version != version {
				base = startLess(x, less, &w, order.Excluding(key), step)
				continue batches
			}
		}
		base = x.advance(&w)
	}
}

// startLess readies w to go from a bound to the end in the direction step. It returns the base of
// the first iterator batch, or nil.
func startLess[K any](x *Core, less func(a, b K) bool, w *iterator, from order.Bound[K], step int) gapped.Payload {
	var first, end kernel.Position
	if from.Kind == order.Unbounded {
		x.seekEnd(step, &first)
	} else if seekLess(x, less, from.Key, &first) != nil && from.Kind.StartsAfterKey(step) {
		first.At++
	}
	if first.Leaf == nil {
		x.seekEnd(-step, &end)
	}
	return x.startIteratorAt(w, &first, &end, step)
}
