package engine

import "github.com/alexmap/alexmap/alex/internal/format"

// maxPooledCursors is how many cursors of a transaction give their buffers back at its end.
// It does not remember the others, so that the collector can take them.
const maxPooledCursors = 4

// A position says where a cursor stands.
type position uint8

const (
	beforeFirst position = iota
	onEntry
	afterLast
)

// A Cursor moves an Iterator one entry at a time, in either direction.
type Cursor struct {
	// Iterator has the entry after a move that found one: at Index, if it is in the slices.
	Iterator *Iterator
	Index    int
	Err      error // of the last move

	tx       *Tx
	position position
	inSync   bool // the Iterator stands on the entry

	// The key of the entry, from which to seek again after a write.
	ordinal uint64
	text    []byte
}

// Cursor returns a cursor that stands before the first entry.
func (tx *Tx) Cursor() Cursor { return Cursor{tx: tx} }

// Ready reports whether the cursor can move, and then it has an Iterator.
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

// Jump moves to the first entry of an iteration.
func (c *Cursor) Jump(start Start) bool {
	if !c.Ready() {
		return false
	}
	c.Iterator.Seek(start)
	return c.advance()
}

// Step moves to the next entry, or the one before.
func (c *Cursor) Step(backward bool) bool {
	if !c.Ready() {
		return false
	}
	it := c.Iterator
	switch {
	case c.position != onEntry:
		facesEntries := (c.position == afterLast) == backward
		return facesEntries && c.Jump(Start{Backward: backward})
	case !c.inSync || it.Outdated() || it.backward != backward:
		it.seekBeyond(format.Point{Ordinal: c.ordinal, Text: string(c.text)}, backward)
	case backward && c.Index > 0:
		return c.moveTo(c.Index - 1)
	case !backward && c.Index+1 < it.Count:
		return c.moveTo(c.Index + 1)
	}
	return c.advance()
}

// advance stands on the Iterator's next entry. After a failure the cursor is where it was.
func (c *Cursor) advance() bool {
	it := c.Iterator
	c.inSync = it.Next()
	c.Err = it.err
	switch {
	case c.inSync && it.backward:
		return c.moveTo(max(it.Count-1, 0))
	case c.inSync:
		return c.moveTo(0)
	case c.Err != nil:
	case it.backward:
		c.position = beforeFirst
	default:
		c.position = afterLast
	}
	return false
}

// moveTo stands on entry i of those that the Iterator last decoded.
func (c *Cursor) moveTo(i int) bool {
	key := c.Iterator.key(i)
	c.Index, c.position = i, onEntry
	c.ordinal, c.text = key.Ordinal, append(c.text[:0], key.Text...)
	return true
}
