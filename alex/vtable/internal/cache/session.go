// Package cache holds learned tables in memory, for all the connections to a database.
//
// SQLite is the authority. A statement reads a table's head in its own snapshot,
// and the cache supplies the rows of just that version: those that it has, or an
// earlier version by undoing writes, or a later one by reading the log, or else
// by loading. So a cache can be out of date, but not wrong.
//
// A table has one line of versions, whose latest a writer changes in place.
// A reader holds a view of a version. A writer that finds the latest in a view
// clones it first, and a reader that finds a writer gets a clone. So transactions
// that do not overlap clone nothing.
//
// Connections that share SQLite's page cache, as those of ":memory:" do, have no
// snapshots, and would lock each other out of the shadow table. There a reader
// takes no lock, and pinned.go gives it a snapshot.
package cache

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// Key says which connections share a cache.
type Key struct {
	Pool   uint64
	File   string
	Pages  uintptr
	Shared bool // they share SQLite's page cache too
}

// databases are those that have a session.
var databases struct {
	sync.Mutex
	byKey map[Key]*database
}

type database struct {
	key Key

	open    context.Context // ends when the last session has closed, and so stops the loads
	close   context.CancelFunc
	loaders sync.WaitGroup // counts the loads that have a connection of their own open

	// mu guards the database, its tables, and the views and moments of its
	// sessions. It is never held across a call to SQLite.
	mu       sync.Mutex
	tables   map[string]*table
	sessions []*Session
}

type table struct {
	source   string      // of its schema
	diverged shadow.Head // a version that the stored log has been found not to extend
	load     *load       // the one under way, if any
	history  *history    // nil until loaded
	older    view        // the last version that was made for a reader
}

// view is a version of a table that nobody may change.
type view struct {
	table *table
	head  shadow.Head
	rows  *rows.Table
	read  bool // or else it is only kept in case
}

// Session is one connection's use of a database.
type Session struct {
	db        *database
	epoch     uint64
	writers   []*Writer
	freeBlock shadow.Block

	// tentative is set once a head has been read under the write lock, where a rollback may undo it.
	tentative bool

	pinned      bool // it may have views
	views       []view
	dataVersion uint32 // of the views, in a shared page cache
}

// Join returns a new session. A cache lasts until its last one is closed.
func Join(key Key) *Session {
	databases.Lock()
	defer databases.Unlock()
	db := databases.byKey[key]
	if db == nil {
		if databases.byKey == nil {
			databases.byKey = map[Key]*database{}
		}
		db = &database{key: key, tables: map[string]*table{}}
		db.open, db.close = context.WithCancel(context.Background())
		databases.byKey[key] = db
	}
	db.mu.Lock()
	defer db.mu.Unlock()
	s := &Session{db: db, epoch: 1}
	db.sessions = append(db.sessions, s)
	return s
}

// Close ends a session that has no transaction. After the last, no load has the database's file open.
func (s *Session) Close() {
	db := s.db
	databases.Lock()
	db.mu.Lock()
	db.sessions = slices.DeleteFunc(db.sessions, func(other *Session) bool { return other == s })
	last := len(db.sessions) == 0
	if last {
		delete(databases.byKey, db.key)
	}
	db.mu.Unlock()
	databases.Unlock()
	if last {
		db.close()
		db.loaders.Wait()
	}
}

// Key returns what the session has joined.
func (s *Session) Key() Key { return s.db.key }

// Epoch changes whenever what Read returned may have been replaced. The rows
// must not be touched after that.
func (s *Session) Epoch() uint64 { return s.epoch }

// EndStatement comes between statements, any of which may have rolled something back.
//
// SQLite reports a rollback only to the tables that the transaction has written, and
// not to one that it has dropped. So a head that was read under the write lock is
// trusted for one statement only. The rows need no such care, since they are found by their head.
func (s *Session) EndStatement() {
	if s.tentative {
		s.tentative = false
		s.epoch++
	}
}

// Unpin lets go of the session's views, once its transaction has ended and it has no cursor.
func (s *Session) Unpin() {
	if s.pinned {
		s.db.mu.Lock()
		clear(s.views)
		s.pinned, s.views = false, s.views[:0]
		s.db.mu.Unlock()
	}
}

func (s *Session) view(t *table) *view {
	for i := range s.views {
		if s.views[i].table == t {
			return &s.views[i]
		}
	}
	return nil
}

// hold makes v the session's view of its table.
func (s *Session) hold(v view) *rows.Table {
	v.read, s.pinned = true, true
	if old := s.view(v.table); old != nil {
		*old = v
	} else {
		s.views = append(s.views, v)
	}
	return v.rows
}

// unshare makes the latest version of a line safe to change.
func (db *database) unshare(l *history) {
	for _, s := range db.sessions {
		for i := range s.views {
			if s.views[i].rows == l.rows {
				l.rows = l.rows.Clone()
				return
			}
		}
	}
}

// findVersion returns a version of t if memory has a way to it, or else nil.
func (db *database) findVersion(t *table, head *shadow.Head) *rows.Table {
	l := t.history
	if l == nil {
		return nil
	}
	w := l.writer
	switch {
	case w == nil && l.head == *head:
		return l.rows
	case w != nil && w.base == *head:
		return w.baseRows()
	case t.older.rows != nil && t.older.head == *head:
		return t.older.rows
	}
	i := l.find(head)
	if i < 0 {
		return nil
	}
	earlier := l.revert(l.rows.Clone(), i)
	if db.key.Shared && w == nil {
		// A shared page cache shows only the latest version, so those after this one have been rolled back.
		t.history = &history{rows: earlier, head: *head}
	} else {
		t.older = view{head: *head, rows: earlier}
	}
	return earlier
}

// prune forgets the tables that are gone, as when another process has dropped them.
func (db *database) prune(exists func(name string) bool) {
	db.mu.Lock()
	names := slices.Collect(maps.Keys(db.tables))
	db.mu.Unlock()
	names = slices.DeleteFunc(names, exists)
	db.mu.Lock()
	defer db.mu.Unlock()
	for _, name := range names {
		// A connection does not see the tables that another is creating.
		if t := db.tables[name]; t != nil && t.load == nil && t.history != nil && t.history.writer == nil {
			delete(db.tables, name)
		}
	}
}
