package memtable

import (
	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/format"
)

// An Entry is the last write to a key.
type Entry struct {
	Key     format.Point
	Value   Value
	Deleted bool
}

// A Cursor walks the writes that one version sees, in the order of their keys.
// It holds no lock between moves, and knows nothing of holes.
type Cursor struct {
	entry Entry
	valid bool

	memtable *Memtable
	version  Version
	backward bool
	numbers  alex.Cursor[uint64, slot]
	texts    alex.Cursor[string, slot]
}

// Seek moves to the first write that a walk from a key meets, that key included.
// A nil from is the least key, or backward the greatest.
func (c *Cursor) Seek(l *Snapshot, from *format.Point, backward bool) {
	c.valid = l.Version > 0
	if !c.valid {
		return
	}
	d := l.Memtable
	c.memtable, c.version, c.backward = d, l.Version, backward
	var key format.Point
	if from != nil {
		key = *from
	}
	d.mu.RLock()
	if d.shape.TextKeys {
		c.texts = *d.texts.Cursor()
		c.valid = seek(&c.texts, key.Text, from == nil, backward)
	} else {
		c.numbers = *d.numbers.Cursor()
		c.valid = seek(&c.numbers, key.Ordinal, from == nil, backward)
	}
	seen := c.load()
	d.mu.RUnlock()
	if !seen {
		c.Next()
	}
}

func seek[K uint64 | string](c *alex.Cursor[K, slot], key K, fromEnd, backward bool) bool {
	if fromEnd && backward {
		return c.Last()
	}
	on := c.Seek(key)
	if backward && (!on || c.Key() != key) {
		return c.Prev()
	}
	return on
}

// Peek returns the write that c stands on, or nil once it has passed the last.
func (c *Cursor) Peek() *Entry {
	if !c.valid {
		return nil
	}
	return &c.entry
}

// Next moves on to the next key.
func (c *Cursor) Next() {
	for seen := false; !seen; {
		c.memtable.mu.RLock()
		switch text := c.memtable.shape.TextKeys; {
		case text && c.backward:
			c.valid = c.texts.Prev()
		case text:
			c.valid = c.texts.Next()
		case c.backward:
			c.valid = c.numbers.Prev()
		default:
			c.valid = c.numbers.Next()
		}
		seen = c.load()
		c.memtable.mu.RUnlock()
	}
}

// load fills the entry. It reports false on a key that is newer than the version.
func (c *Cursor) load() bool {
	if !c.valid {
		return true
	}
	s := c.numbers.Value()
	if c.memtable.shape.TextKeys {
		s = c.texts.Value()
	}
	s, found := c.memtable.history.asOf(s, c.version)
	if !found {
		return false
	}
	c.entry.Key, c.entry.Deleted = format.Point{Ordinal: c.numbers.Key(), Text: c.texts.Key()}, s.deletes()
	if !c.entry.Deleted {
		c.entry.Value = c.memtable.values.get(s.value)
	}
	return true
}
