package native

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"sync"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// Conn is an SQLite connection: one of the driver's with a module, from Register, or a bare one
// from Open. One goroutine at a time may use it.
type Conn struct {
	tls     *libc.TLS
	db      uintptr // the sqlite3 handle
	self    uintptr // the pinned address of the Conn, for callbacks
	scratch uintptr // scratchSize bytes of SQLite's memory
	module  Module
	methods uintptr // its sqlite3_module

	nested   int  // the module's own statements that are running
	refusing bool // RefuseWrites is in force
}

// connections maps each *libc.TLS to its *Conn, for the callback that is told nothing else of its
// connection.
var connections sync.Map

var errNoMemory = &Error{sqlite3.SQLITE_NOMEM, errors.New("out of memory")}

// Register adds a module to a connection of the driver. Free must follow its Close.
func Register(driverConn driver.Conn, name string, module Module) (*Conn, error) {
	tls, db, ok := connectionOf(driverConn)
	if !ok {
		return nil, unsupportedDriver("connections")
	}
	c := &Conn{tls: tls, db: db, module: module, scratch: sqlite3.Xsqlite3_malloc(tls, scratchSize)}
	c.self = pin(c)
	connections.Store(tls, c)
	defer c.pop(name)
	cName := c.push(name)
	methods := allocate(tls, newMethods())
	if c.scratch == 0 || methods == 0 {
		sqlite3.Xsqlite3_free(tls, methods)
		c.Free()
		return nil, errNoMemory
	}
	c.methods = methods
	client := allocate(tls, clientData{c.self, methods})
	if client == 0 || sqlite3.Xsqlite3_create_module_v2(tls, db, cName, methods, client, function(freeClient)) != sqlite3.SQLITE_OK {
		c.Free()
		return nil, errNoMemory
	}
	sqlite3.Xsqlite3_trace_v2(tls, db, sqlite3.SQLITE_TRACE_STMT, function(trace), c.self)
	return c, nil
}

// Open returns a connection that has no module and is not the driver's. It must be closed.
func Open(uri string, busyTimeoutMillis int32) (*Conn, error) {
	c := &Conn{tls: libc.NewTLS()}
	c.scratch = sqlite3.Xsqlite3_malloc(c.tls, scratchSize)
	if c.scratch == 0 {
		c.Close()
		return nil, errNoMemory
	}
	code := sqlite3.Xsqlite3_open_v2(c.tls, c.push(uri), c.scratch, sqlite3.SQLITE_OPEN_READWRITE|sqlite3.SQLITE_OPEN_URI, 0)
	c.pop(uri)
	c.db = *at[uintptr](c.scratch)
	if err := c.errorOf(code); err != nil {
		c.Close()
		return nil, err
	}
	sqlite3.Xsqlite3_busy_timeout(c.tls, c.db, busyTimeoutMillis)
	return c, nil
}

// Close closes a connection from Open.
func (c *Conn) Close() {
	sqlite3.Xsqlite3_close_v2(c.tls, c.db)
	sqlite3.Xsqlite3_free(c.tls, c.scratch)
	c.tls.Close()
}

// clientData is what SQLite keeps for a module.
type clientData struct{ conn, methods uintptr }

// freeClient is SQLite's callback for when it has finished with the module.
func freeClient(tls *libc.TLS, client uintptr) {
	sqlite3.Xsqlite3_free(tls, at[clientData](client).methods)
	sqlite3.Xsqlite3_free(tls, client)
}

// Free releases what Register allocated. The driver's connection must have been closed.
func (c *Conn) Free() {
	tls := libc.NewTLS() // the connection's may be closed
	defer tls.Close()
	sqlite3.Xsqlite3_free(tls, c.scratch)
	connections.CompareAndDelete(c.tls, c)
	unpin(c.self)
	c.scratch, c.self = 0, 0
}

// uncountChange takes one off the count of changed rows. It finds the statement by the address of
// the arguments that it has passed to xUpdate.
func (c *Conn) uncountChange(args uintptr) {
	for next := c.fields().FpVdbe; next != 0; {
		statement := at[sqlite3.TVdbe](next)
		if statement.FeVdbeState == sqlite3.VDBE_RUN_STATE && statement.FapArg == args {
			statement.FnChange--
			return
		}
		next = statement.FpVNext
	}
}

// fields returns SQLite's private structure for the connection.
func (c *Conn) fields() *sqlite3.Tsqlite3 { return at[sqlite3.Tsqlite3](c.db) }

// errorOf returns the error for a result code, with the connection's present message.
func (c *Conn) errorOf(code int32) error {
	if code == sqlite3.SQLITE_OK {
		return nil
	}
	return &Error{Code(code), errors.New(libc.GoString(sqlite3.Xsqlite3_errmsg(c.tls, c.db)))}
}

// InTransaction reports whether a transaction has been begun.
func (c *Conn) InTransaction() bool { return sqlite3.Xsqlite3_get_autocommit(c.tls, c.db) == 0 }

// Idle reports whether neither a transaction nor a statement is under way.
func (c *Conn) Idle() bool { return !c.InTransaction() && c.fields().FnVdbeActive == 0 }

// UTF8 reports whether SQLite orders text by its bytes in UTF-8.
func (c *Conn) UTF8() bool { return c.fields().Fenc == sqlite3.SQLITE_UTF8 }

// Declare tells SQLite the columns of the table that is being connected.
func (c *Conn) Declare(create string) error {
	defer c.pop(create)
	if err := c.errorOf(sqlite3.Xsqlite3_declare_vtab(c.tls, c.db, c.push(create))); err != nil {
		return err
	}
	// As harmless as an ordinary table, so views and triggers may use it under trusted_schema=OFF.
	return c.errorOf(sqlite3.Xsqlite3_vtab_config(c.tls, c.db, sqlite3.SQLITE_VTAB_INNOCUOUS, 0))
}

// RefuseWrites makes the statement that is starting fail if it writes, as under PRAGMA
// query_only. AllowWrites must follow before the next statement.
func (c *Conn) RefuseWrites() {
	if db := c.fields(); db.Fflags&sqlite3.SQLITE_QueryOnly == 0 {
		db.Fflags |= sqlite3.SQLITE_QueryOnly
		c.refusing = true
	}
}

// AllowWrites undoes RefuseWrites, and reports whether that was in force.
func (c *Conn) AllowWrites() bool {
	if !c.refusing {
		return false
	}
	c.fields().Fflags &^= sqlite3.SQLITE_QueryOnly
	c.refusing = false
	return true
}

// DriverError returns err as the driver would, had it come through SQLite.
func (c *Conn) DriverError(err error) error {
	code := CodeOf(err)
	summary := libc.GoString(sqlite3.Xsqlite3_errstr(c.tls, int32(code)))
	return newDriverError(code, fmt.Sprintf("%s: %v (%d)", summary, err, code))
}

// ClearReadLocks removes the locks that other connections to a shared page cache have on a table.
// The running statement must be writing the database, and so hold its mutex. rootPage names the
// table, and is called only if there are any such locks.
//
// A connection that commits while it has a query open keeps a read lock on each table that it
// wrote. On a shadow table that would shut out every other writer.
func (c *Conn) ClearReadLocks(where Location, rootPage func() (int64, error)) error {
	if !where.Shared {
		return nil
	}
	const schemaPage = 1
	var root int64
	for link := &at[sqlite3.TBtShared](where.Cache).FpLock; *link != 0; {
		address := *link
		lock := at[sqlite3.TBtLock](*link)
		foreign := lock.FiTable != schemaPage && at[sqlite3.TBtree](lock.FpBtree).Fdb != c.db
		if foreign && root == 0 {
			var err error
			root, err = rootPage()
			if err != nil || root == 0 {
				return err
			}
		}
		if foreign && int64(lock.FiTable) == root {
			*link = lock.FpNext
			sqlite3.Xsqlite3_free(c.tls, address)
		} else {
			link = &lock.FpNext
		}
	}
	return nil
}

// DataVersion returns a counter that rises whenever the connection sees a commit to a database.
func (c *Conn) DataVersion(database string) uint32 {
	sqlite3.Xsqlite3_file_control(c.tls, c.db, c.push(database), sqlite3.SQLITE_FCNTL_DATA_VERSION, c.scratch)
	c.pop(database)
	return *at[uint32](c.scratch)
}

// Has reports whether a table exists, with the column unless that is "".
func (c *Conn) Has(database, table, column string) bool {
	cDatabase := c.push(database)
	cTable := c.push(table)
	cColumn := c.push(column)
	if column == "" {
		cColumn = 0
	}
	code := sqlite3.Xsqlite3_table_column_metadata(c.tls, c.db, cDatabase, cTable, cColumn, 0, 0, 0, 0, 0)
	c.pop(column)
	c.pop(table)
	c.pop(database)
	return code != sqlite3.SQLITE_ERROR // after any other failure, whatever uses the table reports it
}

// Statement is SQL of the module's own, which is prepared when it first runs.
//
// It leaves the connection's counts of changes and its last rowid alone. In a
// shared cache it takes no lock to read, and so sees what others have not committed.
type Statement struct {
	conn     *Conn
	sql      string
	prepared uintptr
	row      []record.Value
}

// Statement returns a statement, which must be closed.
func (c *Conn) Statement(sql string) *Statement { return &Statement{conn: c, sql: sql} }

// Run runs a statement once.
func (c *Conn) Run(sql string, each func(row []record.Value) error, args ...record.Value) error {
	s := c.Statement(sql)
	defer s.Close()
	return s.Run(each, args...)
}

// Run runs the statement, and calls each with every row, unless each is nil. A row is valid only
// during the call.
func (s *Statement) Run(each func(row []record.Value) error, args ...record.Value) error {
	c, db := s.conn, s.conn.fields()
	changes := db.FnChange
	total := db.FnTotalChange
	rowid := db.FlastRowid
	flags := db.Fflags
	db.Fflags |= sqlite3.SQLITE_ReadUncommit
	c.nested++
	err := s.run(each, args)
	if s.prepared != 0 {
		sqlite3.Xsqlite3_reset(c.tls, s.prepared) // which repeats the step's error
		sqlite3.Xsqlite3_clear_bindings(c.tls, s.prepared)
	}
	c.nested--
	db.FnChange = changes
	db.FnTotalChange = total
	db.FlastRowid = rowid
	db.Fflags = db.Fflags&^sqlite3.SQLITE_ReadUncommit | flags&sqlite3.SQLITE_ReadUncommit
	return err
}

func (s *Statement) run(each func(row []record.Value) error, args []record.Value) error {
	c := s.conn
	if s.prepared == 0 {
		code := sqlite3.Xsqlite3_prepare_v3(c.tls, c.db, c.push(s.sql), -1, sqlite3.SQLITE_PREPARE_PERSISTENT, c.scratch, 0)
		c.pop(s.sql)
		if code != sqlite3.SQLITE_OK {
			return c.errorOf(code)
		}
		s.prepared = *at[uintptr](c.scratch)
	}
	for i, arg := range args {
		if err := c.errorOf(c.bind(s.prepared, int32(i+1), arg)); err != nil {
			return err
		}
	}
	for {
		switch code := sqlite3.Xsqlite3_step(c.tls, s.prepared); {
		case code == sqlite3.SQLITE_DONE:
			return nil
		case code != sqlite3.SQLITE_ROW:
			return c.errorOf(code)
		case each != nil:
			s.row = s.row[:0]
			for i := range sqlite3.Xsqlite3_column_count(c.tls, s.prepared) {
				s.row = append(s.row, valueAt(c.tls, sqlite3.Xsqlite3_column_value(c.tls, s.prepared, i)))
			}
			err := each(s.row)
			clear(s.row)
			if err != nil {
				return err
			}
		}
	}
}

// Close frees the statement, until it runs again. A nil Statement is closed.
func (s *Statement) Close() {
	if s != nil && s.prepared != 0 {
		sqlite3.Xsqlite3_finalize(s.conn.tls, s.prepared)
		s.prepared = 0
	}
}
