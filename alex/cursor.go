package alex

import (
	"github.com/alexmap/alexmap/internal/index"
	"github.com/alexmap/alexmap/internal/order"
)

// Cursor moves through a [Map] in both directions. It stands on an entry,
// before the first or after the last.
//
// The map may change between moves: a step goes to the successor or predecessor
// of the cursor's key in the map as it is then. A move is a read of the map.
// One goroutine at a time may use a Cursor.
type Cursor[K, V any] struct {
	at index.Cursor[K, V]
}

// Cursor returns a cursor that stands before the first entry.
func (m *Map[K, V]) Cursor() *Cursor[K, V] {
	c := new(Cursor[K, V])
	index.Attach(&c.at, indexOf(m))
	return c
}

// First moves to the least key, and reports whether there is one.
func (c *Cursor[K, V]) First() bool { return index.SeekCursor(&c.at, order.Bound[K]{}, order.Up) }

// Last moves to the greatest key, and reports whether there is one.
func (c *Cursor[K, V]) Last() bool { return index.SeekCursor(&c.at, order.Bound[K]{}, order.Down) }

// Seek moves to the least key that is at least key. If there is none it moves
// after the last entry, and returns false.
func (c *Cursor[K, V]) Seek(key K) bool {
	return index.SeekCursor(&c.at, order.Including(key), order.Up)
}

// Next moves to the next entry, and reports whether there is one. From before
// the first entry it moves to the first.
func (c *Cursor[K, V]) Next() bool { return index.Move(&c.at, order.Up) }

// Prev moves to the previous entry, and reports whether there is one. From
// after the last entry it moves to the last.
func (c *Cursor[K, V]) Prev() bool { return index.Move(&c.at, order.Down) }

// Key returns the key as of the last move, or the zero value off an end.
func (c *Cursor[K, V]) Key() K { return c.at.Key }

// Value returns the value as of the last move, or the zero value off an end.
func (c *Cursor[K, V]) Value() V { return c.at.Value }
