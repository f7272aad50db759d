package vtable

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"reflect"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/alexmap/alexmap/alex/vtable/internal/shared"
)

// sqliteConn is what a conn passes on of the driver's connection. The methods
// after database/sql's are there for sql.Conn.Raw.
type sqliteConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.Pinger
	driver.SessionResetter
	driver.Validator

	sqlite.FileControl
	ColumnInfo(query string) ([]sqlite.ColumnInfo, error)
	IsReadOnly(schema string) (bool, error)
	NewBackup(destination string) (*sqlite.Backup, error)
	Serialize() ([]byte, error)
}

// conn is a connection of the driver, with its session in the pool's catalog.
// It watches the ends of statements, since SQLite tells a virtual table nothing
// of a transaction that only reads.
type conn struct {
	sqliteConn
	handle  uintptr // SQLite's
	pool    *pool
	module  *module
	session *shared.Session

	cursors   int             // the open ones, on learned tables
	query     string          // the running statement, if it returns rows
	cause     error           // why a callback of the running statement failed
	veto      error           // why the transaction must not commit
	temporary []*shared.Table // in the schema temp

	toNumber, toText preparedStmt
}

func newConn(p *pool) (*conn, error) {
	m, err := takeModule()
	if err != nil {
		return nil, err
	}
	opened, err := m.driver.Open(p.source)
	if err != nil {
		m.giveBack()
		return nil, err
	}
	inner, isConn := opened.(sqliteConn)
	hooks, hasHooks := opened.(sqlite.HookRegisterer)
	// The driver has no method that tells whether a transaction is open.
	handle := reflect.Indirect(reflect.ValueOf(opened)).FieldByName("db")
	if !isConn || !hasHooks || handle.Kind() != reflect.Uintptr {
		m.giveBack()
		return nil, errors.Join(errors.New("this version of modernc.org/sqlite is not supported"), opened.Close())
	}
	c := &conn{sqliteConn: inner, handle: uintptr(handle.Uint()), pool: p, module: m, session: p.catalog.NewSession()}
	m.conn = c
	hooks.RegisterCommitHook(c.beforeCommit)
	hooks.RegisterRollbackHook(c.unpin)
	return c, nil
}

func (c *conn) inTransaction() bool { return sqlite3.Xsqlite3_get_autocommit(nil, c.handle) == 0 }

// beforeCommit returns 0 to let a commit go ahead.
func (c *conn) beforeCommit() int32 {
	if c.veto != nil {
		c.cause = c.veto
		return 1
	}
	c.session.Decide()
	return 0
}

// holdsSnapshot reports whether a transaction is open, and has read or written.
func (c *conn) holdsSnapshot() bool {
	return c.inTransaction() && sqlite3.Xsqlite3_txn_state(nil, c.handle, 0) != sqlite3.SQLITE_TXN_NONE
}

// unpin lets go of what the session has read, unless a statement is still reading.
func (c *conn) unpin() {
	if c.cursors == 0 {
		c.session.Unpin()
	}
}

// fail returns err, and keeps it for finish: only its text passes through SQLite.
func (c *conn) fail(err error) error {
	if err != nil {
		c.cause = err
	}
	return err
}

// finish follows every call that runs SQL, and returns its error.
func (c *conn) finish(err error) error {
	if !c.holdsSnapshot() {
		c.unpin()
	} else if !c.session.Pinned() {
		c.session.Pin() // at about the moment of the ordinary tables' snapshot
	}
	cause := c.cause
	c.query, c.cause = "", nil
	if err != nil {
		c.session.Retract() // a COMMIT that found the file busy leaves the transaction open
	}
	if c.veto != nil {
		veto := c.veto
		if !c.inTransaction() {
			c.veto = nil
		}
		if errors.Is(cause, veto) {
			return veto
		}
	}
	if err != nil && cause != nil {
		return &causedError{err, cause}
	}
	return err
}

// causedError is SQLite's error, which also matches the one behind it.
type causedError struct{ reported, cause error }

func (e *causedError) Error() string   { return e.reported.Error() }
func (e *causedError) Unwrap() []error { return []error{e.reported, e.cause} }

func (c *conn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	result, err := c.sqliteConn.ExecContext(ctx, query, args)
	return result, c.finish(err)
}

func (c *conn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	c.query = query
	return c.finishQuery(c.sqliteConn.QueryContext(ctx, query, args))
}

func (c *conn) finishQuery(rows driver.Rows, err error) (driver.Rows, error) {
	if err = c.finish(err); err != nil && rows != nil {
		return nil, cmp.Or(rows.Close(), err)
	}
	return rows, err
}

func (c *conn) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	prepared, err := c.prepare(ctx, query)
	if err != nil {
		return nil, c.finish(err)
	}
	return &stmt{prepared, c, query}, nil
}

func (c *conn) prepare(ctx context.Context, query string) (preparedStmt, error) {
	inner, err := c.sqliteConn.PrepareContext(ctx, query)
	if err != nil {
		return nil, err
	}
	prepared, ok := inner.(preparedStmt)
	if !ok {
		return nil, errors.Join(fmt.Errorf("vtable: a %T takes no context", inner), inner.Close())
	}
	return prepared, nil
}

func (c *conn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	inner, err := c.sqliteConn.BeginTx(ctx, options)
	if err != nil {
		return nil, err
	}
	return tx{inner, c}, nil
}

func (c *conn) Close() (err error) {
	for _, prepared := range []preparedStmt{c.toNumber, c.toText} {
		if prepared != nil {
			err = errors.Join(err, prepared.Close())
		}
	}
	err = errors.Join(err, c.sqliteConn.Close())
	c.session.Rollback()
	c.session.Close()
	for _, t := range c.temporary {
		c.pool.catalog.Forget(t)
	}
	c.module.giveBack()
	return errors.Join(err, c.pool.leave())
}

type preparedStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

type stmt struct {
	preparedStmt
	conn  *conn
	query string
}

func (s *stmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	result, err := s.preparedStmt.ExecContext(ctx, args)
	return result, s.conn.finish(err)
}

func (s *stmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	s.conn.query = s.query
	return s.conn.finishQuery(s.preparedStmt.QueryContext(ctx, args))
}

type tx struct {
	inner driver.Tx
	conn  *conn
}

func (t tx) Commit() error   { return t.conn.finish(t.inner.Commit()) }
func (t tx) Rollback() error { return t.conn.finish(t.inner.Rollback()) }

// exec runs a statement of the module's own. Like SQLite's own modules it may
// do so within a callback, but not while a statement is being prepared: with a
// shared cache it could then wait for a lock while holding the cache's mutex.
func (c *conn) exec(query string, args ...driver.Value) error {
	_, err := c.sqliteConn.ExecContext(context.Background(), query, named(args))
	return err
}

// fetch is exec for a query.
func (c *conn) fetch(query string, args ...driver.Value) ([][]driver.Value, error) {
	return collect(c.sqliteConn.QueryContext(context.Background(), query, named(args)))
}

func named(args []driver.Value) (values []driver.NamedValue) {
	for i, arg := range args {
		values = append(values, driver.NamedValue{Ordinal: i + 1, Value: arg})
	}
	return values
}

func collect(rows driver.Rows, err error) (all [][]driver.Value, _ error) {
	if err != nil {
		return nil, err
	}
	for {
		row := make([]driver.Value, len(rows.Columns()))
		if err := rows.Next(row); errors.Is(err, io.EOF) {
			return all, rows.Close()
		} else if err != nil {
			return nil, errors.Join(err, rows.Close())
		}
		all = append(all, row)
	}
}
