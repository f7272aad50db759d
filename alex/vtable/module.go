package vtable

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/vtable/internal/cache"
	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/plan"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// module is the virtual table module "learned" on one connection. It implements native.Module.
type module struct {
	native *native.Conn
	pool   *pool
	converter

	sessions []session
	cursors  int      // the open ones, on learned tables
	detached bool     // a database may have been detached
	unswept  []string // the databases that may have folders to remove
	sweepDue bool     // whether to try that when the connection is next idle

	statements uint64 // the number of statements that have started
	call
}

// call is what the module knows of the call from database/sql that is running SQL.
type call struct {
	ctx        context.Context
	query      string // its SQL, if it returns rows
	mayRestart bool   // its statement has returned no row, and none has restarted
	cause      error  // why a callback failed
}

// Context implements cache.Statement.
func (m *module) Context() context.Context {
	if m.ctx == nil {
		return context.Background()
	}
	return m.ctx
}

// MayRestart implements cache.Statement. It allows one restart in a call, so that every call ends.
func (m *module) MayRestart() bool {
	if !m.mayRestart || !m.native.CanRestart() {
		return false
	}
	m.mayRestart = false
	return true
}

// session is the connection's use of the cache of one of its databases.
type session struct {
	*cache.Session
	database string
	where    native.Location
}

// Connect makes the connection's instance of a table, and under CREATE its storage too.
func (m *module) Connect(database, name string, args []string, create bool) (native.Table, error) {
	columns, err := schema.Parse(args)
	if err == nil {
		err = m.native.Declare(columns.Declaration())
	}
	if err != nil && !create { // a later release may have declared it
		storage := shadow.Open(m.native, database, name, nil)
		defer storage.Close()
		if _, later := storage.Head(); errors.Is(later, alex.ErrVersion) {
			err = later
		}
	}
	if err != nil {
		return nil, fmt.Errorf("learned table %s: %w", name, err)
	}
	t := &table{module: m, database: database, schema: columns, planner: plan.Planner{Schema: columns}}
	t.storage = shadow.Open(m.native, database, name, columns)
	t.session = m.sessionOf(database)
	t.handle = t.session.Handle(t.storage, m)
	if create {
		if err := t.storage.Create(); err != nil {
			t.Disconnect()
			return nil, t.explain(err)
		}
	}
	return t, nil
}

// sessionOf returns the connection's session for a database, and starts one if need be.
func (m *module) sessionOf(database string) *cache.Session {
	m.closeDetached()
	for _, s := range m.sessions {
		if s.database == database {
			return s.Session
		}
	}
	where := m.native.Locate(database)
	key := cache.Key{Pages: where.Cache, Shared: where.Shared}
	if !where.Shared && (where.File != "" || database == "main") {
		key = cache.Key{Pool: m.pool.number, File: where.File}
	}
	if database == "main" {
		m.pool.keepCache(key)
	}
	s := session{cache.Join(key), database, where}
	m.sessions = append(m.sessions, s)
	return s.Session
}

// closeDetached ends the sessions whose databases are gone, or whose names have passed to others.
func (m *module) closeDetached() {
	m.detached = false
	m.sessions = slices.DeleteFunc(m.sessions, func(s session) bool {
		gone := m.native.Locate(s.database) != s.where
		if gone {
			s.Close()
		}
		return gone
	})
}

// Starting comes at the start of each statement, before it takes a lock. It refuses the
// statement's writes if they could rest on outdated reads, and loads the tables that it uses.
func (m *module) Starting(program native.Program) {
	m.native.AllowWrites()
	m.endStatement()
	m.statements++
	for _, s := range m.sessions {
		// SQLite does not know what was read from a learned table in a shared
		// page cache, so it would let an ordinary table be written from that.
		if s.where.Shared && s.Pinned() && program.Writes(s.database) && s.Outdated(m.native.DataVersion(s.database)) {
			m.native.RefuseWrites()
		}
	}
	for t := range program.Tables() {
		t.(*table).handle.Preload()
	}
}

// endStatement stands in for the events that SQLite reports to no virtual table:
// the end of a transaction that only reads, and some rollbacks.
func (m *module) endStatement() {
	for _, s := range m.sessions {
		s.EndStatement()
	}
	m.unpin()
}

// unpin lets go of the connection's snapshots, if it has neither a transaction nor a cursor.
func (m *module) unpin() {
	if m.cursors == 0 && !m.native.InTransaction() {
		for _, s := range m.sessions {
			s.Unpin()
		}
	}
}

// Failed keeps an error for conn.finish, since only its text passes through SQLite.
func (m *module) Failed(err error) { m.cause = err }

// scheduleSweep notes that a database has folders of format 1 to remove, once the transaction has
// committed.
func (m *module) scheduleSweep(database string) {
	m.sweepDue = true
	if !slices.Contains(m.unswept, database) {
		m.unswept = append(m.unswept, database)
	}
}

// endCall follows every call that runs SQL. It returns why a callback failed, if one did.
func (m *module) endCall(failed bool) (cause error) {
	cause = m.cause
	m.call = call{}
	m.endStatement()
	if m.detached {
		m.closeDetached()
	}
	if m.sweepDue && m.native.Idle() {
		m.sweepFolders()
	} else if m.sweepDue && failed {
		for _, database := range m.unswept {
			_ = shadow.RefreshSchema(m.native, database) // if it fails, so does the next statement
		}
	}
	return cause
}

// sweepFolders removes the folders that are due. What it cannot do is left for Close, or for the
// next Open.
func (m *module) sweepFolders() {
	m.sweepDue = false
	m.unswept = slices.DeleteFunc(m.unswept, func(database string) bool { return shadow.Sweep(m.native, database) })
}

// beforeClose does what needs SQLite's connection to be still open.
func (m *module) beforeClose() {
	if m.native.Idle() {
		m.sweepFolders()
	}
	m.toNumber.Close()
	m.toText.Close()
}

// afterClose frees what SQLite may use until its connection has closed.
func (m *module) afterClose() {
	for _, s := range m.sessions {
		s.Close()
	}
	m.native.Free()
}
