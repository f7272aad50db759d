// Package cache holds learned tables in memory, for all the connections to a database.
//
// SQLite is the authority. Each version of a table has a head (shadow.Head), and equal heads have
// equal rows. A statement reads the head in its own snapshot, and the cache supplies the rows of
// just that version: those that it has, an earlier version by undoing writes, a later one by
// reading the log, or else by loading. So the cache can be out of date, but not wrong.
//
// A [Session] is one connection's use of a database, a [Handle] its access to one table, and a
// [Writer] its transaction on that table. Start at [Handle.Read] and [Handle.Write].
//
// A table has one history, whose latest version a writer changes in place. A reader holds a view of
// a version. A writer that finds the latest version in a view clones it first, and a reader that
// finds a writer gets a clone. So transactions that do not overlap clone nothing.
//
// Connections that share SQLite's page cache, as those of ":memory:" do, would lock each other out
// of the shadow table. There a reader takes no lock, and snapshot.go gives it a snapshot. load.go
// brings tables into memory.
package cache

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// Key identifies a database. Sessions with equal keys share a cache.
type Key struct {
	// A database that each connection opens for itself is known by its sql.DB and its file.
	Pool uint64 // the number of the sql.DB
	File string

	// Any other is known by the page cache of SQLite's that holds it.
	Pages  uintptr // the address of the page cache
	Shared bool    // whether several connections may use it
}

// databases holds the caches that have a session. Its lock comes before that of any database.
var databases struct {
	sync.Mutex
	byKey map[Key]*database
}

// database is the cache of one database.
type database struct {
	key Key

	open    context.Context // ends when the last session has closed, and so stops the loads
	close   context.CancelFunc
	loaders sync.WaitGroup // counts the loads that have a connection of their own open

	// mu guards the database, its tables, and the views and data versions of its
	// sessions. It is never held across a call to SQLite.
	mu       sync.Mutex
	tables   map[string]*table // by name
	sessions []*Session
}

// table is what the cache has under one name. It may be of a table that has since been dropped or
// replaced, which no head will then match.
type table struct {
	source   string      // the schema.Schema.Source that its indexes were built for
	diverged shadow.Head // a version that the stored log has been found not to extend
	load     *load       // the one under way, if any
	history  *history    // nil until loaded
	older    view        // the last version that was made for a reader with an old snapshot
}

// view is a version of a table. Nobody may change its rows while a session holds it.
type view struct {
	table *table
	head  shadow.Head
	rows  *rows.Table
	read  bool // the session has read it; otherwise a writer left it in case the session does
}

// Session is one connection's use of a database. Only that connection calls its methods, but other
// sessions' writers reach its views, under the database's lock.
type Session struct {
	db        *database
	epoch     uint64 // see Epoch
	writers   []*Writer
	freeBlock shadow.Block // the last writer's buffer, for the next

	// tentative is set once a head has been read under the write lock, where a rollback may undo it.
	tentative bool

	pinned      bool // it may have views
	views       []view
	dataVersion uint32 // the time of its snapshot, in a shared page cache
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

// Key returns the key of the session's database.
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

// view returns the session's view of t, or nil.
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

// unshare makes the latest version safe to change in place, by cloning it if any session has a view
// of it.
func (db *database) unshare(hist *history) {
	for _, s := range db.sessions {
		for i := range s.views {
			if s.views[i].rows == hist.rows {
				hist.rows = hist.rows.Clone()
				return
			}
		}
	}
}

// findVersion returns a version of t if it is in memory or can be reached by undoing writes, or
// else nil. The database's lock must be held.
func (db *database) findVersion(t *table, head *shadow.Head) *rows.Table {
	hist := t.history
	if hist == nil {
		return nil
	}
	w := hist.writer
	switch {
	case w == nil && hist.head == *head:
		return hist.rows
	case w != nil && w.base == *head:
		return w.baseRows()
	case t.older.rows != nil && t.older.head == *head:
		return t.older.rows
	}
	i := hist.find(head)
	if i < 0 {
		return nil
	}
	earlier := hist.revert(hist.rows.Clone(), i)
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
