package combine

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
)

// An entry is a slot of a leaf that is in use.
type entry struct {
	leaf *gapped.Leaf
	slot int
}

// entryFrom returns the first entry from a slot on. A comparison function that writes to
// the map may have removed it, so the result is clamped to a slot that exists.
func entryFrom(leaf *gapped.Leaf, slot int) entry {
	return entry{leaf, min(leaf.Header().Next(slot), int(leaf.Header().Slots)-1)}
}

func firstIn(leaf *gapped.Leaf) entry { return entry{leaf, int(leaf.Header().First)} }

func lastIn(leaf *gapped.Leaf) entry { return entry{leaf, max(int(leaf.Header().End)-1, 0)} }

// inLeaf is the height of a cursor that stands on an entry.
const inLeaf = -1

// A cursor goes through a tree in order. It stands before a subtree, which it may pass
// or enter, or on an entry. Unless it is done or in a leaf, ahead[height] is not empty.
type cursor struct {
	ahead  [][]kernel.Child // for each height, the siblings that are still to come
	height int              // of the next subtree, where a leaf has 0; or inLeaf
	at     entry            // the next entry, if height is inLeaf
}

// newCursor returns a cursor before all of t, which may be nil.
func newCursor(t *inner.Tree) *cursor {
	if t == nil {
		return new(cursor)
	}
	whole := t.AsSubtree()
	c := &cursor{ahead: make([][]kernel.Child, whole.Height+1), height: whole.Height}
	c.ahead[c.height] = []kernel.Child{whole.Child}
	return c
}

// done reports whether the cursor has passed the whole tree.
func (c *cursor) done() bool { return c.height == len(c.ahead) }

// subtree returns the i-th subtree ahead of the cursor, at its height.
func (c *cursor) subtree(i int) inner.Subtree {
	return inner.Subtree{Child: c.ahead[c.height][i], Height: c.height}
}

// first returns the next entry.
func (c *cursor) first() entry {
	if c.height == inLeaf {
		return c.at
	}
	return firstIn(c.subtree(0).EdgeLeaf(false))
}

// enter moves into the next subtree.
func (c *cursor) enter() {
	s := c.subtree(0)
	c.ahead[c.height] = c.ahead[c.height][1:]
	c.height--
	if c.height == inLeaf {
		c.at = firstIn(s.EdgeLeaf(false))
	} else {
		c.ahead[c.height] = s.Children()
	}
}

// pass moves past the next n subtrees.
func (c *cursor) pass(n int) {
	c.ahead[c.height] = c.ahead[c.height][n:]
	c.climb()
}

// passTo moves to the first entry from a slot on, or out of the leaf.
func (c *cursor) passTo(slot int) {
	if header := c.at.leaf.Header(); slot < int(header.End) {
		c.at.slot = header.Next(slot)
	} else {
		c.height = 0
		c.climb()
	}
}

// climb moves up to the lowest height that has a subtree left.
func (c *cursor) climb() {
	for !c.done() && len(c.ahead[c.height]) == 0 {
		c.height++
	}
}

// word returns the leaf's bitmap from the entry to the end of its word, and the slot of bit 0.
func (c *cursor) word() (slots uint64, base int) {
	slot := c.at.slot
	bit := slot & (wordSlots - 1)
	return *c.at.leaf.Header().Word(slot) &^ (1<<bit - 1), slot - bit
}

// inCommon returns how many of their next subtrees two cursors share.
func inCommon(a, b *cursor) (n int) {
	if a.height != b.height || a.height == inLeaf {
		return 0
	}
	ours, theirs := a.ahead[a.height], b.ahead[b.height]
	for n < min(len(ours), len(theirs)) && ours[n].Node == theirs[n].Node {
		n++
	}
	return n
}

// higher returns the cursor whose next subtree is the taller. Where two different subtrees
// start with the same key, that one is entered: the other may be a shared part of it.
func higher(a, b *cursor) *cursor {
	if a.height < b.height {
		return b
	}
	return a
}

// eachLeaf calls yield with the leaves of s until it returns false, and reports whether it never did.
func eachLeaf(s inner.Subtree, yield func(*gapped.Leaf) bool) bool {
	if s.Height == 0 {
		return yield(s.EdgeLeaf(false))
	}
	for _, child := range s.Children() {
		if !eachLeaf(inner.Subtree{Child: child, Height: s.Height - 1}, yield) {
			return false
		}
	}
	return true
}

// eachEntry calls yield with the entries of t and their ranks until it returns false, and
// reports whether it never did. t is not empty.
func eachEntry(t *inner.Tree, yield func(rank int, e entry) bool) bool {
	rank := 0
	return eachLeaf(t.AsSubtree(), func(leaf *gapped.Leaf) bool {
		header := leaf.Header()
		for slot := header.Next(0); slot < int(header.End); slot = header.Next(slot + 1) {
			if !yield(rank, entry{leaf, slot}) {
				return false
			}
			rank++
		}
		return true
	})
}
