package memtable

import "github.com/alexmap/alexmap/alex/internal/format"

// stepsPerLock is how many newer keys a cursor passes before it lets the writer in, and
// looks for zones to skip.
const stepsPerLock = 32

// An Entry is the last write to a key.
type Entry struct {
	Key     format.Point
	Value   Value
	Deleted bool
}

// A Cursor walks the writes that one snapshot sees, in the order of their keys.
// It holds no lock between moves, and knows nothing of deleted ranges.
type Cursor struct {
	entry    Entry
	position indexCursor
	memtable *Memtable
	version  Version
	passed   int // newer keys, one by one, since the last Seek
}

// Seek moves to the first write that a walk from a key meets, that key included.
// A nil from is the least key, or backward the greatest.
func (c *Cursor) Seek(s *Snapshot, from *format.Point, backward bool) {
	c.position.valid = false
	if s.Version == 0 {
		return
	}
	c.memtable, c.version, c.passed = s.Memtable, s.Version, 0
	c.memtable.mu.RLock()
	c.position.seek(&c.memtable.writes, from, backward)
	c.passNewerKeys()
	c.memtable.mu.RUnlock()
}

// Peek returns the write that c stands on, or nil once it has passed the last.
func (c *Cursor) Peek() *Entry {
	if !c.position.valid {
		return nil
	}
	return &c.entry
}

// Next moves on to the next key.
func (c *Cursor) Next() {
	c.memtable.mu.RLock()
	c.position.next()
	c.passNewerKeys()
	c.memtable.mu.RUnlock()
}

// passNewerKeys moves on until the version sees the key, and loads its entry. The caller
// holds the read lock, which it releases now and then.
func (c *Cursor) passNewerKeys() {
	m := c.memtable
	for c.position.valid && !c.load() {
		c.passed++
		if c.passed%stepsPerLock > 0 {
			c.position.next()
			continue
		}
		m.mu.RUnlock()
		m.mu.RLock()
		c.position.next()
		if c.position.valid {
			m.skipNewerZones(&c.position, c.version)
		}
	}
}

// load fills the entry. It reports false on a key that is newer than the version.
func (c *Cursor) load() bool {
	s, found := c.memtable.history.asOf(c.position.slot(), c.version)
	if !found {
		return false
	}
	c.entry.Key, c.entry.Deleted = c.position.key(), s.deletes()
	if !c.entry.Deleted {
		c.entry.Value = c.memtable.values.get(s.value)
	}
	return true
}
