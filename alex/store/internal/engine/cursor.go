package engine

import "github.com/alexmap/alexmap/alex/internal/format"

// maxLent is how many cursors of a transaction give their buffers back at its end.
// It does not remember the others, so that the collector can take them.
const maxLent = 4

type place uint8

const (
	beforeFirst place = iota
	onEntry
	afterLast
)

// A Cursor moves a Walk one entry at a time, in either direction.
type Cursor struct {
	// Walk has the entry after a move that found one: at Index, if it is in the slices.
	Walk  *Walk
	Index int
	Err   error // of the last move

	tx      *Tx
	place   place
	walking bool // the Walk stands on the entry
	ordinal uint64
	text    []byte
}

// Cursor returns a cursor that stands before the first entry.
func (tx *Tx) Cursor() Cursor { return Cursor{tx: tx} }

// Ready reports whether the cursor can move, and then it has a Walk.
func (c *Cursor) Ready() bool {
	tx := c.tx
	c.Err = tx.settle()
	if c.Err == nil && c.Walk == nil {
		c.Walk = tx.Walk()
		if tx.lends < maxLent {
			tx.lent[tx.lends] = c.Walk
			tx.lends++
		}
	}
	return c.Err == nil
}

// Jump moves to the first entry that a walk meets.
func (c *Cursor) Jump(way Way) bool {
	if !c.Ready() {
		return false
	}
	c.Walk.Start(way)
	return c.land()
}

// Step moves to the next entry, or the one before.
func (c *Cursor) Step(backward bool) bool {
	if !c.Ready() {
		return false
	}
	w := c.Walk
	switch {
	case c.place != onEntry:
		return (c.place == afterLast) == backward && c.Jump(Way{Backward: backward})
	case !c.walking || w.Outdated() || w.backward != backward:
		w.startBeyond(format.Point{Ordinal: c.ordinal, Text: string(c.text)}, backward)
	case backward && c.Index > 0:
		return c.stand(c.Index - 1)
	case !backward && c.Index+1 < w.Count:
		return c.stand(c.Index + 1)
	}
	return c.land()
}

// land stands on the Walk's next entry. After a failure the cursor is where it was.
func (c *Cursor) land() bool {
	w := c.Walk
	c.walking = w.Next()
	c.Err = w.err
	switch {
	case c.walking && w.backward:
		return c.stand(max(w.Count-1, 0))
	case c.walking:
		return c.stand(0)
	case c.Err != nil:
	case w.backward:
		c.place = beforeFirst
	default:
		c.place = afterLast
	}
	return false
}

func (c *Cursor) stand(i int) bool {
	key := c.Walk.key(i)
	c.Index, c.place, c.ordinal, c.text = i, onEntry, key.Ordinal, append(c.text[:0], key.Text...)
	return true
}
