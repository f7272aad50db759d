// Package small holds the entries of a map that has too few for a tree to pay.
//
// They lie in one array, with no gaps and no model. It is sorted, unless the keys
// are text and more than a handful: then a roster says in what order they come.
package small

import (
	"fmt"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/order"
)

// List is such an array. The zero List is empty. Its methods take the form of its
// entries, and count those by rank.
type List struct {
	first    gapped.Payload
	len, cap int32
	dir      *directory // nil if the array is sorted
}

// MaxSorted returns the most entries that a sorted array holds.
func MaxSorted(f *gapped.Layout) int {
	// A search among many images would compare more keys than a leaf's does, and
	// an insert among large entries would move more bytes.
	const mostBytes = 48
	if kind := f.Kind(); kind == order.Bytes || kind == order.Encoded || f.Entries.Size() > mostBytes {
		return limits.Current.SmallWideKeys
	}
	return limits.Current.SmallKeys
}

// maxLen returns the most entries that a list holds.
func maxLen(f *gapped.Layout) int {
	if f.IsText() {
		return limits.Current.SmallTextKeys
	}
	return MaxSorted(f)
}

// Len returns the number of entries.
func (l *List) Len() int { return int(l.len) }

// Cap returns the number of entries that there is room for.
func (l *List) Cap() int { return int(l.cap) }

// Base returns the address of the array.
func (l *List) Base() gapped.Payload { return l.first }

// Bytes returns the memory that the list points to.
func (l *List) Bytes(f *gapped.Layout) int {
	if l.dir == nil {
		return l.Cap() * f.Entries.Size()
	}
	return l.Cap()*(f.Entries.Size()+8) + len(l.dir.tags) + directoryBytes
}

func (l *List) array(f *gapped.Layout) gapped.Column { return f.Entries.Over(l.first, l.Cap()) }

// At returns the entry with the given rank.
func (l *List) At(f *gapped.Layout, rank int) gapped.Payload {
	if l.dir != nil {
		rank = slotIn(l.dir.words[rank])
	}
	return l.inSlot(f, rank)
}

func (l *List) inSlot(f *gapped.Layout, slot int) gapped.Payload {
	if uint(slot) >= uint(l.cap) {
		panic(gapped.ConcurrentWrites)
	}
	return l.array(f).At(slot)
}

// Position is where a key is, or belongs.
type Position struct {
	Entry gapped.Payload // or nil
	Rank  int
	Norm  uint64 // of an absent key, for a roster: with its tag in place of a slot, or stray
}

// Insert makes room for an absent key at its place, and returns
// the entry for the caller to store. If unsettled, the caller then calls Settle.
func (l *List) Insert(f *gapped.Layout, at Position) (entry gapped.Payload, reorganize bool) {
	n := l.Len()
	reorganize = at.Norm == prefixMismatch || n+1 >= l.Cap() && n >= limits.Current.SmallWideKeys
	if n == l.Cap() {
		l.grow(f)
	}
	l.len++
	if l.dir != nil {
		entry = l.inSlot(f, l.dir.insert(at, n))
	} else if entry = l.inSlot(f, at.Rank); at.Rank < n {
		l.inSlot(f, n)
		f.Entries.Move(l.inSlot(f, at.Rank+1), entry, n-at.Rank)
	}
	return entry, reorganize
}

// grow enlarges a full array.
func (l *List) grow(f *gapped.Layout) {
	// An allocation costs as much as several inserts, so the first steps are long.
	n := l.Len()
	room := max(4*n, 1)
	if n >= 64 {
		room = n + n/2
	} else if n >= 8 {
		room = 2 * n
	}
	if sorted, limit := MaxSorted(f), maxLen(f); n < sorted && sorted < limit {
		room = min(room, sorted)
	} else if room >= limit {
		room = limit + 1 // for the entry that makes a tree
	}
	first := f.Entries.Make(room).At(0)
	f.Entries.Move(first, l.first, n)
	l.first, l.cap = first, int32(room)
	if l.dir != nil {
		l.dir = l.dir.grown(room)
	}
}

// Reorganize follows up an Admit. It reports false if the list has to give way to a tree.
func (l *List) Reorganize(f *gapped.Layout) bool {
	if l.Len() > maxLen(f) {
		return false
	}
	if l.dir != nil || l.Len() > MaxSorted(f) {
		l.buildDirectory(f)
	}
	return true
}

// DeleteRange deletes the entries whose ranks are in [from, to).
func (l *List) DeleteRange(f *gapped.Layout, from, to int) {
	n := l.Len()
	l.len -= int32(to - from)
	if l.dir != nil {
		for _, word := range l.dir.words[from:to] {
			f.ZeroEntry(l.inSlot(f, slotIn(word)))
		}
		l.dir.remove(from, to, n)
	} else if from < to {
		l.inSlot(f, n-1)
		if to < n {
			f.Entries.Move(l.inSlot(f, from), l.inSlot(f, to), n-to)
		}
		f.Entries.Zero(l.inSlot(f, n-(to-from)), to-from)
	}
	if l.isSparse() {
		*l = l.Copy(f)
	}
}

// isSparse leaves small arrays alone, since a copy would cost more than the deletes.
func (l *List) isSparse() bool { return l.cap > 4 && l.len <= 1 || l.cap > 16 && l.len <= l.cap/4 }

// Copy returns an equal list, with no room to spare, that shares no memory with l.
func (l *List) Copy(f *gapped.Layout) (c List) {
	if l.len == 0 {
		return c
	}
	c = List{first: f.Entries.Make(l.Len()).At(0), len: l.len, cap: l.len}
	if l.dir == nil {
		f.Entries.Move(c.first, l.first, l.Len())
		return c
	}
	for rank := range l.Len() {
		f.Entries.Move(c.inSlot(f, rank), l.At(f, rank), 1)
	}
	if c.Len() > MaxSorted(f) {
		c.dir = l.dir.inOrder(c.Len())
	}
	return c
}

// Tree returns a new tree with the entries of a list that is not empty.
func (l *List) Tree(f *gapped.Layout) *inner.Tree {
	sorted := *l
	if l.dir != nil {
		sorted = l.Copy(f)
	}
	t := new(inner.Tree).Init(f)
	t.BulkLoad(f.PackGrowing(nil, sorted.array(f).Slice(0, l.Len()), t.Owner()))
	return t
}

// Of returns a list with the entries of a tree, which has no more than MostSorted.
func Of(t *inner.Tree) List {
	if t.Len() == 0 {
		return List{}
	}
	entries := t.Layout().Entries.Make(t.Len())
	var pos kernel.Position
	for leaf, n := t.SeekEdgeLeaf(false, &pos), 0; leaf != nil; leaf = t.Neighbor(order.Up, &pos) {
		t.Layout().CopyEntries(entries.Slice(n, n+leaf.Len()), leaf)
		n += leaf.Len()
	}
	return List{first: entries.At(0), len: int32(entries.Len), cap: int32(entries.Len)}
}

// FillBatch makes s the first entries with ranks in [from, to), or going down the
// last. Their base is the list's. It returns the ranks that are left.
func (l *List) FillBatch(f *gapped.Layout, s *gapped.IterBatch, from, to int, down bool) (restFrom, restTo int) {
	restFrom, restTo = from+gapped.BatchSlots, to
	if down {
		restFrom, restTo = from, to-gapped.BatchSlots
		from = max(from, restTo)
	} else {
		to = min(to, restFrom)
	}
	scale, rank, step := f.InitArrayBatch(s, to-from), from, 1
	if down {
		rank, step = to-1, -1
	}
	for i, r := 0, l.dir; i < to-from; i, rank = i+1, rank+step {
		slot := rank
		if r != nil {
			slot = slotIn(r.words[rank])
		}
		s.Slots[i] = uint16(slot * scale)
	}
	return restFrom, restTo
}

// Check verifies the list's invariants.
func (l *List) Check(f *gapped.Layout) error {
	if l.len == 0 {
		return nil
	}
	if l.Len() > maxLen(f) || l.dir == nil && l.Len() > MaxSorted(f) {
		return fmt.Errorf("%d keys have no tree", l.len)
	}
	keys := f.Keys.Make(l.Len())
	for rank := range keys.Len {
		f.CopyKeyIn(keys.Slice(rank, rank+1), l.At(f, rank))
	}
	if i := f.FirstUnsorted(keys); i > 0 {
		return fmt.Errorf("key %v is out of order after %v", f.Keys.Value(keys.At(i)), f.Keys.Value(keys.At(i-1)))
	}
	return l.checkDirectory(f)
}
