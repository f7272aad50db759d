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
	roster   *roster // nil if the array is sorted
}

// MostSorted returns the most entries that a sorted array holds.
func MostSorted(f *gapped.Form) int {
	// A search among many images would compare more keys than a leaf's does, and
	// an insert among large entries would move more bytes.
	const mostBytes = 48
	if kind := f.Kind(); kind == order.Bytes || kind == order.Encoded || f.Entries.Size() > mostBytes {
		return limits.Current.FewWideKeys
	}
	return limits.Current.FewKeys
}

// most returns the most entries that a list holds.
func most(f *gapped.Form) int {
	if f.IsText() {
		return limits.Current.RosterKeys
	}
	return MostSorted(f)
}

// Len returns the number of entries.
func (l *List) Len() int { return int(l.len) }

// Cap returns the number of entries that there is room for.
func (l *List) Cap() int { return int(l.cap) }

// Base returns the address of the array.
func (l *List) Base() gapped.Payload { return l.first }

// Bytes returns the memory that the list points to.
func (l *List) Bytes(f *gapped.Form) int {
	if l.roster == nil {
		return l.Cap() * f.Entries.Size()
	}
	return l.Cap()*(f.Entries.Size()+8) + len(l.roster.tags) + rosterBytes
}

func (l *List) array(f *gapped.Form) gapped.Column { return f.Entries.Over(l.first, l.Cap()) }

// At returns the entry with the given rank.
func (l *List) At(f *gapped.Form, rank int) gapped.Payload {
	if l.roster != nil {
		rank = slotIn(l.roster.words[rank])
	}
	return l.inSlot(f, rank)
}

func (l *List) inSlot(f *gapped.Form, slot int) gapped.Payload {
	if uint(slot) >= uint(l.cap) {
		panic(gapped.ConcurrentWrites)
	}
	return l.array(f).At(slot)
}

// Place is where a key is, or belongs.
type Place struct {
	Entry gapped.Payload // or nil
	Rank  int
	Code  uint64 // of an absent key, for a roster: with its tag in place of a slot, or stray
}

// Admit makes room for an absent key at its place, and returns
// the entry for the caller to store. If unsettled, the caller then calls Settle.
func (l *List) Admit(f *gapped.Form, at Place) (entry gapped.Payload, unsettled bool) {
	n := l.Len()
	unsettled = at.Code == stray || n+1 >= l.Cap() && n >= limits.Current.FewWideKeys
	if n == l.Cap() {
		l.grow(f)
	}
	l.len++
	if l.roster != nil {
		entry = l.inSlot(f, l.roster.admit(at, n))
	} else if entry = l.inSlot(f, at.Rank); at.Rank < n {
		l.inSlot(f, n)
		f.Entries.Move(l.inSlot(f, at.Rank+1), entry, n-at.Rank)
	}
	return entry, unsettled
}

// grow enlarges a full array.
func (l *List) grow(f *gapped.Form) {
	// An allocation costs as much as several inserts, so the first steps are long.
	n := l.Len()
	room := max(4*n, 1)
	if n >= 64 {
		room = n + n/2
	} else if n >= 8 {
		room = 2 * n
	}
	if sorted, limit := MostSorted(f), most(f); n < sorted && sorted < limit {
		room = min(room, sorted)
	} else if room >= limit {
		room = limit + 1 // for the entry that makes a tree
	}
	first := f.Entries.Make(room).At(0)
	f.Entries.Move(first, l.first, n)
	l.first, l.cap = first, int32(room)
	if l.roster != nil {
		l.roster = l.roster.grown(room)
	}
}

// Settle follows up an Admit. It reports false if the list has to give way to a tree.
func (l *List) Settle(f *gapped.Form) bool {
	if l.Len() > most(f) {
		return false
	}
	if l.roster != nil || l.Len() > MostSorted(f) {
		l.enrol(f)
	}
	return true
}

// Remove deletes the entries whose ranks are in [from, to).
func (l *List) Remove(f *gapped.Form, from, to int) {
	n := l.Len()
	l.len -= int32(to - from)
	if l.roster != nil {
		for _, word := range l.roster.words[from:to] {
			f.ZeroEntry(l.inSlot(f, slotIn(word)))
		}
		l.roster.remove(from, to, n)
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
func (l *List) Copy(f *gapped.Form) (c List) {
	if l.len == 0 {
		return c
	}
	c = List{first: f.Entries.Make(l.Len()).At(0), len: l.len, cap: l.len}
	if l.roster == nil {
		f.Entries.Move(c.first, l.first, l.Len())
		return c
	}
	for rank := range l.Len() {
		f.Entries.Move(c.inSlot(f, rank), l.At(f, rank), 1)
	}
	if c.Len() > MostSorted(f) {
		c.roster = l.roster.inOrder(c.Len())
	}
	return c
}

// Tree returns a new tree with the entries of a list that is not empty.
func (l *List) Tree(f *gapped.Form) *inner.Tree {
	sorted := *l
	if l.roster != nil {
		sorted = l.Copy(f)
	}
	t := new(inner.Tree).Init(f)
	t.Plant(f.Sprout(nil, sorted.array(f).Slice(0, l.Len()), t.Owner()))
	return t
}

// Of returns a list with the entries of a tree, which has no more than MostSorted.
func Of(t *inner.Tree) List {
	if t.Len() == 0 {
		return List{}
	}
	entries := t.Form().Entries.Make(t.Len())
	var spot kernel.Spot
	for leaf, n := t.Edge(false, &spot), 0; leaf != nil; leaf = t.Beside(order.Up, &spot) {
		t.Form().CopyEntries(entries.Slice(n, n+leaf.Len()), leaf)
		n += leaf.Len()
	}
	return List{first: entries.At(0), len: int32(entries.Len), cap: int32(entries.Len)}
}

// Stretch makes s the first entries with ranks in [from, to), or going down the
// last. Their base is the list's. It returns the ranks that are left.
func (l *List) Stretch(f *gapped.Form, s *gapped.Stretch, from, to int, down bool) (restFrom, restTo int) {
	restFrom, restTo = from+gapped.StretchSlots, to
	if down {
		restFrom, restTo = from, to-gapped.StretchSlots
		from = max(from, restTo)
	} else {
		to = min(to, restFrom)
	}
	scale, rank, step := f.StretchInArray(s, to-from), from, 1
	if down {
		rank, step = to-1, -1
	}
	for i, r := 0, l.roster; i < to-from; i, rank = i+1, rank+step {
		slot := rank
		if r != nil {
			slot = slotIn(r.words[rank])
		}
		s.Slots[i] = uint16(slot * scale)
	}
	return restFrom, restTo
}

// Check verifies the list's invariants.
func (l *List) Check(f *gapped.Form) error {
	if l.len == 0 {
		return nil
	}
	if l.Len() > most(f) || l.roster == nil && l.Len() > MostSorted(f) {
		return fmt.Errorf("%d keys have no tree", l.len)
	}
	keys := f.Keys.Make(l.Len())
	for rank := range keys.Len {
		f.CopyKeyIn(keys.Slice(rank, rank+1), l.At(f, rank))
	}
	if i := f.FirstDescent(keys); i > 0 {
		return fmt.Errorf("key %v is out of order after %v", f.Keys.Value(keys.At(i)), f.Keys.Value(keys.At(i-1)))
	}
	return l.checkRoster(f)
}
