// Package small holds the entries of a map that has too few for a tree to pay: the smallest
// tree takes about a kilobyte.
//
// A [List] is one sorted array, with no gaps and no model. Start at [Seek] and [Insert].
package small

import (
	"fmt"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
)

// List is an array whose first len entries have strictly ascending keys, and whose others are
// zero. The zero List is empty. Its methods are given the layout of its entries.
type List struct {
	first    gapped.Payload
	len, cap int32
}

// MaxLen returns the most entries that a list holds between writes.
func MaxLen(layout *gapped.Layout) int {
	// Among encoded keys a search would compare more keys than a leaf's does. Among entries
	// larger than this, an insert would move more bytes.
	const maxEntryBytes = 48
	if kind := layout.Kind(); kind == order.Bytes || kind == order.Encoded || layout.Entries.Size() > maxEntryBytes {
		return limits.Current.SmallWideKeys
	}
	return limits.Current.SmallKeys
}

// Len returns the number of entries.
func (l *List) Len() int { return int(l.len) }

// Cap returns the number of entries that there is room for.
func (l *List) Cap() int { return int(l.cap) }

// Base returns the address of the array.
func (l *List) Base() gapped.Payload { return l.first }

// Bytes returns the memory of the array.
func (l *List) Bytes(layout *gapped.Layout) int { return l.Cap() * layout.Entries.Size() }

// At returns the entry with the given rank.
func (l *List) At(layout *gapped.Layout, rank int) gapped.Payload {
	l.checkIndex(rank)
	return layout.Entries.Over(l.first, l.Cap()).At(rank)
}

// checkIndex guards an access to the array. Only racing writes can lead outside it.
func (l *List) checkIndex(i int) {
	if uint(i) >= uint(l.cap) {
		panic(gapped.ConcurrentWrites)
	}
}

// IsFull reports whether the list can take no other key, so that the map needs a tree for one.
func (l *List) IsFull(layout *gapped.Layout) bool { return l.len == l.cap && l.Len() >= MaxLen(layout) }

// nextCap returns the size of the array that follows a full one: 1, then 4, then twice the length,
// up to MaxLen. An allocation costs as much as several inserts, so there is none of size 2.
func (l *List) nextCap(layout *gapped.Layout) int {
	if l.len == 0 {
		return 1
	}
	return min(max(2*l.Len(), 4), MaxLen(layout))
}

// DeleteRange deletes the entries whose ranks are in [from, to).
func (l *List) DeleteRange(layout *gapped.Layout, from, to int) {
	if from >= to {
		return
	}
	n := l.Len()
	l.checkIndex(n - 1)
	if to < n {
		layout.Entries.Move(l.At(layout, from), l.At(layout, to), n-to)
	}
	l.len -= int32(to - from)
	layout.Entries.Zero(l.At(layout, l.Len()), to-from)
	if l.isSparse() {
		*l = l.Copy(layout)
	}
}

// isSparse reports whether the array should shrink. A short one stays until it is nearly empty,
// since a copy would cost more than the deletes.
func (l *List) isSparse() bool {
	return l.len == 0 || l.cap > 4 && l.len == 1 || l.cap > 16 && l.len <= l.cap/4
}

// Copy returns an equal list, with no room to spare, that shares no memory with l.
func (l *List) Copy(layout *gapped.Layout) List {
	if l.len == 0 {
		return List{}
	}
	c := List{first: layout.Entries.Make(l.Len()).At(0), len: l.len, cap: l.len}
	layout.Entries.Move(c.first, l.first, l.Len())
	return c
}

// Tree returns a new tree with the entries of a list that is not empty.
func (l *List) Tree(layout *gapped.Layout) *inner.Tree {
	t := new(inner.Tree).Init(layout)
	entries := layout.Entries.Over(l.first, l.Cap()).Slice(0, l.Len())
	t.BulkLoad(layout.PackGrowing(nil, entries, t.Owner()))
	return t
}

// Of returns a list with the entries of a tree that has no more than MaxLen.
func Of(t *inner.Tree) List {
	if t.Len() == 0 {
		return List{}
	}
	entries := t.Layout().Entries.Make(t.Len())
	var pos kernel.Position
	n := 0
	for leaf := t.SeekEdgeLeaf(false, &pos); leaf != nil; leaf = t.Neighbor(order.Up, &pos) {
		t.Layout().CopyEntries(entries.Slice(n, n+leaf.Len()), leaf)
		n += leaf.Len()
	}
	return List{first: entries.At(0), len: int32(entries.Len), cap: int32(entries.Len)}
}

// FillBatch lists the entries whose ranks are in [from, to) in a batch, which has room for any
// list. Their base is the list's.
func (l *List) FillBatch(layout *gapped.Layout, batch *gapped.IterBatch, from, to int, down bool) {
	scale := layout.InitArrayBatch(batch, to-from)
	rank, step := from, 1
	if down {
		rank, step = to-1, -1
	}
	for i := range to - from {
		batch.Slots[i] = uint16(rank * scale)
		rank += step
	}
}

// Check verifies the list's invariants.
func (l *List) Check(layout *gapped.Layout) error {
	if l.len == 0 {
		return nil
	}
	if l.Len() > MaxLen(layout) {
		return fmt.Errorf("%d keys have no tree", l.len)
	}
	keys := layout.Keys.Make(l.Len())
	for rank := range keys.Len {
		layout.CopyKeyIn(keys.Slice(rank, rank+1), l.At(layout, rank))
	}
	if i := layout.FirstUnsorted(keys); i > 0 {
		return fmt.Errorf("key %v is out of order after %v", layout.Keys.Value(keys.At(i)), layout.Keys.Value(keys.At(i-1)))
	}
	return nil
}
