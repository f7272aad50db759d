package alex

import (
	"cmp"

	"github.com/alexmap/alexmap/internal/bound"
	"github.com/alexmap/alexmap/internal/kernel"
)

// Cursor moves through a [Map] in both directions. It stands on an entry,
// before the first or after the last.
//
// The map may change between moves: a step goes to the successor or predecessor
// of the cursor's key in the map as it is then. A move is a read of the map.
// One goroutine at a time may use a Cursor.
type Cursor[K cmp.Ordered, V any] struct {
	m     *Map[K, V]
	key   K
	value V
	on    bool
	after bool // if not on an entry: after the last rather than before the first

	// The entry's place as of version. It is not a pointer, so that an idle
	// cursor keeps no old leaf alive.
	version uint64
	route   uint64
	slot    int
}

// Cursor returns a cursor that stands before the first entry.
func (m *Map[K, V]) Cursor() *Cursor[K, V] { return &Cursor[K, V]{m: m} }

// First moves to the least key, and reports whether there is one.
func (c *Cursor[K, V]) First() bool { return c.jump(bound.Bound[K]{}, bound.Up) }

// Last moves to the greatest key, and reports whether there is one.
func (c *Cursor[K, V]) Last() bool { return c.jump(bound.Bound[K]{}, bound.Down) }

// Seek moves to the least key that is at least key. If there is none it moves
// after the last entry, and returns false.
func (c *Cursor[K, V]) Seek(key K) bool { return c.jump(bound.Including(key), bound.Up) }

// Next moves to the next entry, and reports whether there is one. From before
// the first entry it moves to the first.
func (c *Cursor[K, V]) Next() bool { return c.move(bound.Up) }

// Prev moves to the previous entry, and reports whether there is one. From
// after the last entry it moves to the last.
func (c *Cursor[K, V]) Prev() bool { return c.move(bound.Down) }

// Key returns the key as of the last move, or the zero value off an end.
func (c *Cursor[K, V]) Key() K { return c.key }

// Value returns the value as of the last move, or the zero value off an end.
func (c *Cursor[K, V]) Value() V { return c.value }

func (c *Cursor[K, V]) move(step int) bool {
	if !c.on {
		return c.after == (step == bound.Down) && c.jump(bound.Bound[K]{}, step)
	}
	if c.version == c.m.version {
		if leaf := c.m.tree.Follow(c.route); leaf != nil {
			if slot := beyond(headOf(leaf), c.slot+max(step, 0), step); slot >= 0 {
				key, value := leaf.Entry(slot)
				c.key, c.value, c.slot = key, *value, slot
				return true
			}
		}
	}
	return c.jump(bound.Excluding(c.key), step)
}

func (c *Cursor[K, V]) jump(from bound.Bound[K], step int) bool {
	var spot kernel.Spot
	c.key, c.value, c.on = c.m.first(from, step, &spot)
	if c.after = step == bound.Up; c.on {
		c.version, c.route, c.slot = c.m.version, spot.Route, spot.At
	}
	return c.on
}
