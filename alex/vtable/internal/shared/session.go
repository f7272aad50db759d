package shared

import (
	"errors"
	"slices"
	"time"

	"github.com/alexmap/alexmap/alex/vtable/internal/folder"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// Session is one connection's use of a catalog. SQLite reports the steps of a
// transaction once for each table in it, so each of them may be repeated.
type Session struct {
	catalog *Catalog
	epoch   uint64

	pinned bool
	views  []view

	writers []*Writer
	depth   int  // the number of open savepoints
	decided bool // the commit is visible to others
}

// view is a table as of a session's pin.
type view struct {
	table *Table
	rows  *rows.Table
	read  bool
	stale bool // another session has committed to the table since
}

// NewSession adds a session to the catalog.
func (c *Catalog) NewSession() *Session {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := &Session{catalog: c, epoch: 1}
	c.sessions = append(c.sessions, s)
	return s
}

// Close removes a session that has no transaction.
func (s *Session) Close() {
	c := s.catalog
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sessions = slices.DeleteFunc(c.sessions, func(other *Session) bool { return other == s })
}

// Epoch changes whenever what Read returned may have changed, or been replaced. It is never 0.
func (s *Session) Epoch() uint64 { return s.epoch }

// Pinned reports whether the moment that the session reads is fixed.
func (s *Session) Pinned() bool { return s.pinned }

// Pin fixes the moment that the session reads, unless a Read has.
func (s *Session) Pin() {
	s.catalog.mu.Lock()
	defer s.catalog.mu.Unlock()
	s.pinned = true
}

// Read returns a loaded table as the session sees it: as of its pin, with its
// own writes. It returns nil if the table had been dropped by then.
func (s *Session) Read(t *Table) *rows.Table {
	s.catalog.mu.Lock()
	defer s.catalog.mu.Unlock()
	s.pinned = true
	w := t.writer
	if w != nil && w.session == s {
		return t.live
	}
	if v := s.view(t); v != nil {
		v.read = true
		return v.rows
	}
	state := t.live
	if w != nil && !w.session.decided {
		state = w.committed()
	}
	s.views = append(s.views, view{table: t, rows: state, read: true})
	return state
}

func (s *Session) view(t *Table) *view {
	for i := range s.views {
		if s.views[i].table == t {
			return &s.views[i]
		}
	}
	return nil
}

// Unpin lets the next Read see the latest commit.
func (s *Session) Unpin() {
	if s.pinned {
		s.catalog.mu.Lock()
		defer s.catalog.mu.Unlock()
		clear(s.views)
		s.pinned, s.views = false, s.views[:0]
		s.epoch++
	}
}

var (
	errBusy  = errors.New("database is locked: another connection is writing to the table")
	errStale = errors.New("database is locked: another connection has changed a learned table " +
		"since this transaction read it; roll back and try again, or use BEGIN IMMEDIATE")
)

// handover bounds the wait for a table's last writer. SQLite's lock already
// keeps writers apart, but it is released a moment before the tables are told.
const handover = 10 * time.Second

// Write joins a table to the session's transaction.
func (s *Session) Write(t *Table) (*Writer, error) {
	mu := &s.catalog.mu
	mu.Lock()
	defer mu.Unlock()
	for t.writer != nil {
		if t.writer.session == s {
			return t.writer, nil
		}
		if t.writer.done == nil {
			t.writer.done = make(chan struct{})
		}
		done := t.writer.done
		mu.Unlock()
		select {
		case <-done:
			mu.Lock()
		case <-time.After(handover):
			mu.Lock()
			return nil, errBusy
		}
	}
	// A write that depends on an outdated read would lose the other's update.
	if slices.ContainsFunc(s.views, func(v view) bool { return v.read && v.stale }) {
		return nil, errStale
	}
	s.views = slices.DeleteFunc(s.views, func(v view) bool { return v.stale || v.table == t })
	s.epoch++
	t.writer = &Writer{session: s, table: t, created: never, dropped: never}
	s.writers = append(s.writers, t.writer)
	return t.writer, nil
}

// Create makes an empty table, which lasts if the transaction commits.
func (s *Session) Create(key Key, name string, columns *schema.Schema) *Table {
	t := &Table{key: key, name: name, schema: columns, live: rows.New(columns.IndexedFields())}
	if key.File != "" {
		t.folder = folder.Fresh(key.File, key.ID, columns)
	}
	t.writer = &Writer{session: s, table: t, isNew: true, created: s.depth - 1, dropped: never}
	s.catalog.mu.Lock()
	defer s.catalog.mu.Unlock()
	s.catalog.add(t)
	s.writers = append(s.writers, t.writer)
	return t
}

// Drop removes a table when the transaction commits. The table may be damaged,
// but not in use by another process.
func (s *Session) Drop(t *Table) error {
	if err := t.Claim(); err != nil {
		return err
	}
	w, err := s.Write(t)
	if err == nil {
		w.dropped = s.depth - 1
	}
	return err
}

// Claim fails if another process has the table open.
func (t *Table) Claim() error {
	if t.folder == nil {
		return nil
	}
	return t.folder.Claim()
}
