package engine

import "github.com/alexmap/alexmap/alex/internal/format"

// maxPooledCursors is how many cursors of a transaction give their buffers back at its end.
// It does not remember the others, so that the collector can take them.
const maxPooledCursors = 4

type position uint8

const (
	beforeFirst position = iota
	onEntry
	afterLast
)

// A Cursor moves a Walk one entry at a time, in either direction.
type Cursor struct {
	// Iterator has the entry after a move that found one: at Index, if it is in the slices.
	Iterator *Iterator
	Index    int
	Err      error // of the last move

	tx       *Tx
	position position
	inSync   bool // the Walk stands on the entry
	ordinal  uint64
	text     []byte
}

// Cursor returns a cursor that stands before the first entry.
func (tx *Tx) Cursor() Cursor { return Cursor{tx: tx} }

// Ready reports whether the cursor can move, and then it has a Walk.
func (c *Cursor) Ready() bool {
	tx := c.tx
	c.Err = tx.applyPending()
	if c.Err == nil && c.Iterator == nil {
		c.Iterator = tx.Iterator()
		if tx.cursorCount < maxPooledCursors {
			tx.cursors[tx.cursorCount] = c.Iterator
			tx.cursorCount++
		}
	}
	return c.Err == nil
}

// Jump moves to the first entry that a walk meets.
func (c *Cursor) Jump(way Start) bool {
	if !c.Ready() {
		return false
	}
	c.Iterator.Seek(way)
	return c.advance()
}

// Step moves to the next entry, or the one before.
func (c *Cursor) Step(backward bool) bool {
	if !c.Ready() {
		return false
	}
	w := c.Iterator
	switch {
	case c.position != onEntry:
		return (c.position == afterLast) == backward && c.Jump(Start{Backward: backward})
	case !c.inSync || w.Outdated() || w.backward != backward:
		w.seekBeyond(format.Point{Ordinal: c.ordinal, Text: string(c.text)}, backward)
	case backward && c.Index > 0:
		return c.moveTo(c.Index - 1)
	case !backward && c.Index+1 < w.Count:
		return c.moveTo(c.Index + 1)
	}
	return c.advance()
}

// advance stands on the Walk's next entry. After a failure the cursor is where it was.
func (c *Cursor) advance() bool {
	w := c.Iterator
	c.inSync = w.Next()
	c.Err = w.err
	switch {
	case c.inSync && w.backward:
		return c.moveTo(max(w.Count-1, 0))
	case c.inSync:
		return c.moveTo(0)
	case c.Err != nil:
	case w.backward:
		c.position = beforeFirst
	default:
		c.position = afterLast
	}
	return false
}

func (c *Cursor) moveTo(i int) bool {
	key := c.Iterator.key(i)
	c.Index, c.position, c.ordinal, c.text = i, onEntry, key.Ordinal, append(c.text[:0], key.Text...)
	return true
}
