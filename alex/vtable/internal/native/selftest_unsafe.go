package native

import (
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"

	"modernc.org/libc"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// CheckDriver fails unless the driver lays out SQLite's private structures, and
// uses them, as this package assumes. The compiler checks the names of the fields.
// This checks their meaning, and what lies beyond the end of a structure, by
// trying each use on a scratch database. It runs once in a process.
var CheckDriver = sync.OnceValue(func() error { return selfTest(assumptions) })

// assumption is one thing that this package relies on, and an experiment that shows whether it holds.
type assumption struct {
	subject string
	holds   func(*testModule) bool
}

// assumptions are tried in order. Those about reading a structure come before those about writing
// it.
var assumptions = []assumption{
	{"connections", (*testModule).checkConnection},
	{"databases", (*testModule).checkDatabases},
	{"foreign keys", (*testModule).checkForeignKeys},
	{"bytecode", (*testModule).checkProgram},
	{"query plans", (*testModule).checkRequests},
	{"table locks", (*testModule).checkLocks},
	{"connection flags", (*testModule).checkFlags},
	{"updates of virtual tables", (*testModule).checkUpdates},
	{"errors", (*testModule).checkErrors},
}

func unsupportedDriver(subject string) error {
	return fmt.Errorf("this version of modernc.org/sqlite, with SQLite %s, is not supported: its private structures for %s have changed; "+
		"upgrade alex/vtable, or use the driver that its go.mod names", sqlite3.SQLITE_VERSION, subject)
}

func selfTest(assumptions []assumption) (err error) {
	subject := "connections"
	// A wrong layout may lead to a wild address. After that the connection is not safe to close.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w (%v)", unsupportedDriver(subject), cause)
		}
	}()
	m := new(testModule)
	opened, err := new(sqlite.Driver).Open(fmt.Sprintf("file:learned-self-test-%p?mode=memory&cache=shared", m))
	if err != nil {
		return err
	}
	m.conn, err = Register(opened, "test", m)
	if err != nil {
		return errors.Join(err, opened.Close())
	}
	for _, a := range assumptions {
		subject = a.subject
		if !a.holds(m) {
			err = unsupportedDriver(subject)
			break
		}
	}
	err = errors.Join(err, opened.Close())
	m.conn.Free()
	return err
}

// testModule is a Module whose one table is empty, and which records what SQLite asks of it.
type testModule struct {
	conn     *Conn
	starting func(Program) // if set, it sees each statement
	request  Request       // the last that had a constraint or an order
	writeErr error         // what Write returns
}

// exec runs SQL as a user's statement would run, and returns the result code.
func (m *testModule) exec(sql string) Code {
	c := m.conn
	defer c.pop(sql)
	return Code(sqlite3.Xsqlite3_exec(c.tls, c.db, c.push(sql), 0, 0, 0))
}

func (m *testModule) ran(sql string) bool { return m.exec(sql) == sqlite3.SQLITE_OK }

func (m *testModule) checkConnection() bool {
	db := m.conn.fields()
	return m.ran("CREATE TABLE plain(id INTEGER PRIMARY KEY, s TEXT)") &&
		m.ran("INSERT INTO plain(id) VALUES (5); INSERT INTO plain(id) VALUES (6), (77)") &&
		db.FlastRowid == 77 && db.FnChange == 2 && db.FnTotalChange == 3 && m.conn.UTF8() && m.conn.Idle()
}

func (m *testModule) checkDatabases() bool {
	c := m.conn
	where := c.Locate("main")
	if !where.Shared || where.File != "" || c.Locked("main") || c.Locate("none") != (Location{}) {
		return false
	}
	pager := pagerOf(c.database("main"))
	changed := func() bool { return pager.FeState >= sqlite3.PAGER_WRITER_CACHEMOD }
	return pager.FpVfs == sqlite3.Xsqlite3_vfs_find(c.tls, 0) &&
		m.ran("BEGIN; SELECT * FROM plain") && c.Locked("main") && !c.Writing("main") &&
		m.ran("COMMIT; BEGIN IMMEDIATE") && c.Writing("main") && !changed() &&
		m.ran("DELETE FROM plain WHERE id = 5") && changed() && m.ran("COMMIT")
}

func (m *testModule) checkForeignKeys() bool {
	if !m.ran("CREATE TABLE child(a, b, FOREIGN KEY (a, b) REFERENCES parent(x, y)); PRAGMA foreign_keys = ON") {
		return false
	}
	keys := m.conn.ForeignKeys("main", "PARENT")
	return len(keys) == 1 && keys[0].Child == "child" && slices.Equal(keys[0].Columns, []string{"x", "y"})
}

func (m *testModule) checkProgram() bool {
	if !m.ran("CREATE VIRTUAL TABLE t USING test; CREATE TRIGGER g AFTER DELETE ON plain BEGIN SELECT * FROM t; END") {
		return false
	}
	var starts, tables int
	var writes bool
	m.starting = func(p Program) {
		starts++
		tables = len(slices.Collect(p.Tables()))
		writes = p.Writes("main")
	}
	defer func() { m.starting = nil }()
	return m.ran("SELECT * FROM plain") && tables == 0 && !writes &&
		m.ran("DELETE FROM plain WHERE id = 6") && tables == 1 && writes && starts == 2
}

func (m *testModule) checkRequests() bool {
	constraint := func(sql string) Constraint {
		m.request = Request{}
		if !m.ran(sql) || len(m.request.Constraints) != 1 {
			return Constraint{}
		}
		return m.request.Constraints[0]
	}
	joined := constraint("SELECT * FROM plain CROSS JOIN t ON b = s")
	listed := constraint("SELECT * FROM t WHERE b IN (SELECT id FROM plain)")
	return joined.Joined && joined.Affinity == record.TextAffinity && !joined.In &&
		listed.In && listed.Affinity.Numeric() && !listed.Joined &&
		m.ran("SELECT * FROM t ORDER BY b DESC NULLS FIRST") &&
		slices.Equal(m.request.OrderBy, []Order{{Column: 1, Desc: true, NullsHigh: true}})
}

func (m *testModule) checkLocks() bool {
	c := m.conn
	if !m.ran("BEGIN; SELECT * FROM plain") {
		return false
	}
	const plainRootPage = 2
	lock := at[sqlite3.TBtLock](at[sqlite3.TBtShared](c.Locate("main").Cache).FpLock)
	return lock.FiTable == plainRootPage && at[sqlite3.TBtree](lock.FpBtree).Fdb == c.db && m.ran("COMMIT")
}

func (m *testModule) checkFlags() bool {
	c := m.conn
	uncommitted := m.ran("PRAGMA read_uncommitted = ON") && c.fields().Fflags&sqlite3.SQLITE_ReadUncommit != 0
	m.starting = func(Program) { c.RefuseWrites() }
	code := m.exec("DELETE FROM plain")
	m.starting = nil
	return uncommitted && code == sqlite3.SQLITE_READONLY && c.AllowWrites() && m.ran("DELETE FROM plain")
}

func (m *testModule) checkUpdates() bool {
	changes := func(sql string, writeErr error) int32 {
		m.writeErr = writeErr
		if !m.ran(sql) {
			return -1
		}
		return sqlite3.Xsqlite3_changes(m.conn.tls, m.conn.db)
	}
	const insert = "INSERT OR IGNORE INTO t VALUES (1, 2)"
	return changes(insert, nil) == 1 && changes(insert, ErrNoRow) == 0 && changes(insert, ErrIgnored) == 0
}

func (m *testModule) checkErrors() bool {
	failure, ok := errors.AsType[*sqlite.Error](m.conn.DriverError(&Error{Outdated, errors.New("why")}))
	return ok && failure.Code() == int(Outdated) &&
		failure.Error() == libc.GoString(sqlite3.Xsqlite3_errstr(m.conn.tls, int32(Outdated)))+": why (517)"
}

func (m *testModule) Connect(string, string, []string, bool) (Table, error) {
	return testTable{module: m}, m.conn.Declare("CREATE TABLE x(a, b)")
}

func (m *testModule) Starting(p Program) {
	if m.starting != nil {
		m.starting(p)
	}
}

func (m *testModule) Failed(error) {}

// testTable has only the methods that the experiments reach. Any other panics, which fails the self-test.
type testTable struct {
	Table
	module *testModule
}

func (t testTable) BestIndex(request *Request) Choice {
	if len(request.Constraints)+len(request.OrderBy) > 0 {
		t.module.request = Request{Constraints: slices.Clone(request.Constraints), OrderBy: slices.Clone(request.OrderBy)}
	}
	return Choice{List: -1, Rows: 1, Cost: 1}
}

func (t testTable) Write(*Change) (int64, error) { return 0, t.module.writeErr }

func (testTable) NewCursor() Cursor   { return emptyCursor{} }
func (testTable) Begin() error        { return nil }
func (testTable) Savepoint(int) error { return nil }
func (testTable) Release(int)         {}
func (testTable) Sync() error         { return nil }
func (testTable) Commit()             {}
func (testTable) Rollback()           {}
func (testTable) Disconnect()         {}

// emptyCursor is never on a row.
type emptyCursor struct{ Cursor }

func (emptyCursor) Open() error                                              { return nil }
func (emptyCursor) Filter(int, []record.Value, []record.Value) (bool, error) { return false, nil }
func (emptyCursor) Close()                                                   {}
