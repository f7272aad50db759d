package store

import (
	"cmp"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/delta"
)

// A merge walks a base with two deltas laid over it.
type merge[K, V any] struct {
	base           format.Walker
	active, frozen delta.Cursor
	backward       bool
	ahead          int          // blocks beyond the first that the walk will likely read; negative for those before
	taken          *delta.Entry // the last that next returned, on which its cursor still stands
}

// seek starts a walk of v from a key, that key included. A nil from is the least
// key. Close m.base afterwards, also on an error.
func (m *merge[K, V]) seek(v *view[K, V], from *format.Point, backward bool) error {
	if m.backward, m.taken = backward, nil; from != nil {
		v.base.file.Prefetch(*from, m.ahead) // while the deltas are searched
	}
	m.active.Seek(v.active.Delta, v.active.size.Version, from, backward)
	m.frozen.Seek(v.frozen.Delta, v.frozen.size.Version, from, backward)
	return m.base.Seek(v.base.file, from, backward)
}

// next returns the next entries that the walk meets before end, which may be nil: a
// run of the base, or one write that is no tombstone. They are valid until the next
// call. If there are none, it passes the entry at end, if any.
func (m *merge[K, V]) next(end *format.Point) (run format.Run, write *delta.Entry, err error) {
	for {
		if m.taken != nil {
			m.pass(m.taken.Key)
		}
		limit := end
		if write = m.nearest(); write != nil && (end == nil || m.before(write.Key, *end)) {
			limit = &write.Key
		}
		if run, err = m.base.Before(limit); run.Len() > 0 || err != nil || limit == nil {
			return run, nil, err
		}
		if limit == end {
			m.pass(*end)
			return run, nil, nil
		}
		if m.taken = write; !write.Deleted {
			return run, write, nil
		}
	}
}

func (m *merge[K, V]) before(a, b format.Point) bool {
	if m.backward {
		return b.Less(a)
	}
	return a.Less(b)
}

func (m *merge[K, V]) nearest() *delta.Entry {
	active, frozen := m.active.Peek(), m.frozen.Peek()
	if active != nil && frozen != nil && m.before(frozen.Key, active.Key) {
		return frozen
	}
	return cmp.Or(active, frozen)
}

// pass moves both deltas past key.
func (m *merge[K, V]) pass(key format.Point) {
	m.taken = nil
	for _, c := range [...]*delta.Cursor{&m.active, &m.frozen} {
		if write := c.Peek(); write != nil && write.Key == key {
			c.Next()
		}
	}
}
