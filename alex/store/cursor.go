package store

import (
	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/engine"
)

// A Cursor moves through a transaction in both directions. It stands on an entry,
// before the first or after the last.
//
// The transaction may write between moves: a step goes to the successor or predecessor
// of the cursor's key among the entries as they are then. A move that fails returns
// false and leaves the cursor's place as it was, and [Cursor.Err] says why.
type Cursor[K, V any] struct {
	engine engine.Cursor
	key    K
	value  V
}

// Cursor returns a cursor that stands before the first entry. It needs no closing, and
// serves until tx ends.
func (tx *Tx[K, V]) Cursor() *Cursor[K, V] { return &Cursor[K, V]{engine: tx.engine.Cursor()} }

// First moves to the least key, and reports whether there is one.
func (c *Cursor[K, V]) First() bool { return c.load(c.engine.Jump(engine.Start{})) }

// Last moves to the greatest key, and reports whether there is one.
func (c *Cursor[K, V]) Last() bool { return c.load(c.engine.Jump(engine.Start{Backward: true})) }

// Seek moves to the least key that is at least key. If there is none it moves
// after the last entry, and returns false.
func (c *Cursor[K, V]) Seek(key K) bool {
	if c.engine.Ready() {
		format.Put(c.engine.Iterator.Key, key)
	}
	return c.load(c.engine.Jump(engine.Start{FromKey: true}))
}

// Next moves to the next entry, and reports whether there is one. From before
// the first entry it moves to the first.
func (c *Cursor[K, V]) Next() bool { return c.load(c.engine.Step(false)) }

// Prev moves to the previous entry, and reports whether there is one. From
// after the last entry it moves to the last.
func (c *Cursor[K, V]) Prev() bool { return c.load(c.engine.Step(true)) }

// Key returns the key as of the last move, or the zero value if that returned false.
func (c *Cursor[K, V]) Key() K { return c.key }

// Value returns the value as of the last move, or the zero value if that returned false.
func (c *Cursor[K, V]) Value() V { return c.value }

// Err returns why the last move failed, or nil if it did not. Passing an end is no failure.
func (c *Cursor[K, V]) Err() error { return c.engine.Err }

// load copies out the entry that a move has found, or zeroes the last if it found none.
func (c *Cursor[K, V]) load(found bool) bool {
	switch it, i := c.engine.Iterator, c.engine.Index; {
	case !found:
		*c = Cursor[K, V]{engine: c.engine}
	case it.Count == 0:
		c.key, c.value = format.Take[K](it.Key), format.Take[V](it.Value)
	default:
		c.key, c.value = it.Keys.([]K)[i], it.Values.([]V)[i]
	}
	return found
}
