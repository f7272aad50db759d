package vtable

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"strings"

	"modernc.org/sqlite"

	"github.com/alexmap/alexmap/alex/vtable/internal/cache"
	"github.com/alexmap/alexmap/alex/vtable/internal/native"
)

// sqliteDriver has none of the functions and hooks of the one that the sqlite package registers.
var sqliteDriver sqlite.Driver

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
	NewRestore(source string) (*sqlite.Backup, error)
	Serialize() ([]byte, error)
	Deserialize(image []byte) error
}

// conn is a connection of the driver that has the module. It wraps each call that runs SQL, to tell
// the module the call's context and its end, and to give errors their causes back.
type conn struct {
	sqliteConn
	module *module
}

func newConn(p *pool) (*conn, error) {
	opened, err := sqliteDriver.Open(p.source)
	if err != nil {
		return nil, err
	}
	inner, ok := opened.(sqliteConn)
	if !ok {
		return nil, errors.Join(errors.New("this version of modernc.org/sqlite is not supported"), opened.Close())
	}
	m := &module{pool: p}
	m.native, err = native.Register(opened, "learned", m)
	if err != nil {
		return nil, errors.Join(err, opened.Close())
	}
	m.converter = newConverter(m.native)
	return &conn{inner, m}, nil
}

// finish follows every call that runs SQL. It takes the driver's error, and returns the one to
// report.
func (c *conn) finish(ctx context.Context, err error) error {
	if c.module.native.AllowWrites() && err != nil {
		err = c.module.native.DriverError(cache.ErrOutdated)
	}
	cause := c.module.endCall(err != nil)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil: // the driver does not always say so, if it was preparing a statement
		return ctx.Err()
	case cause != nil:
		return &causedError{err, cause}
	}
	return err
}

// causedError is SQLite's error, which also matches the one behind it.
type causedError struct{ reported, cause error }

func (e *causedError) Unwrap() []error { return []error{e.reported, e.cause} }

func (e *causedError) Error() string {
	text := e.reported.Error()
	if !strings.Contains(text, e.cause.Error()) { // SQLite drops the text of some callbacks
		text += ": " + e.cause.Error()
	}
	return text
}

func (c *conn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	c.module.call = call{ctx: ctx, mayRestart: true}
	result, err := c.sqliteConn.ExecContext(ctx, query, args)
	return result, c.finish(ctx, err)
}

func (c *conn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	c.module.call = call{ctx: ctx, query: query, mayRestart: true}
	inner, err := c.sqliteConn.QueryContext(ctx, query, args)
	return c.finishQuery(ctx, inner, err)
}

// finishQuery ends the call that starts a query, and wraps its rows.
func (c *conn) finishQuery(ctx context.Context, inner driver.Rows, err error) (driver.Rows, error) {
	typed, ok := inner.(typedRows)
	if err == nil && !ok {
		err = fmt.Errorf("vtable: a %T has no column types", inner)
	}
	if err = c.finish(ctx, err); err == nil {
		return &result{typed, c, ctx}, nil
	}
	if inner != nil {
		err = cmp.Or(inner.Close(), err)
	}
	return nil, err
}

func (c *conn) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	inner, err := c.sqliteConn.PrepareContext(ctx, query)
	if err != nil {
		return nil, c.finish(ctx, err)
	}
	prepared, ok := inner.(preparedStmt)
	if !ok {
		return nil, errors.Join(fmt.Errorf("vtable: a %T takes no context", inner), inner.Close())
	}
	return &stmt{prepared, c, query}, nil
}

func (c *conn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	inner, err := c.sqliteConn.BeginTx(ctx, options)
	if err != nil {
		return nil, c.finish(ctx, err)
	}
	return tx{inner, c}, nil
}

func (c *conn) Close() error {
	c.module.beforeClose()
	err := c.sqliteConn.Close()
	c.module.afterClose()
	c.module.pool.leave()
	return err
}

// preparedStmt is the driver's statement, with the optional methods that a stmt wraps.
type preparedStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

// stmt is a prepared statement, whose calls are wrapped as a conn's are.
type stmt struct {
	preparedStmt
	conn  *conn
	query string
}

func (s *stmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	s.conn.module.call = call{ctx: ctx, mayRestart: true}
	result, err := s.preparedStmt.ExecContext(ctx, args)
	return result, s.conn.finish(ctx, err)
}

func (s *stmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	s.conn.module.call = call{ctx: ctx, query: s.query, mayRestart: true}
	inner, err := s.preparedStmt.QueryContext(ctx, args)
	return s.conn.finishQuery(ctx, inner, err)
}

// typedRows is the driver's rows, with the optional methods that a result passes on.
type typedRows interface {
	driver.RowsColumnTypeDatabaseTypeName
	driver.RowsColumnTypeLength
	driver.RowsColumnTypeNullable
	driver.RowsColumnTypePrecisionScale
	driver.RowsColumnTypeScanType
}

// result is the rows of a query, which may first reach a learned table after its first row.
type result struct {
	typedRows
	conn *conn
	ctx  context.Context // the query's
}

func (r *result) Next(values []driver.Value) error {
	r.conn.module.ctx = r.ctx
	err := r.typedRows.Next(values)
	r.conn.module.ctx = nil
	if err == nil || errors.Is(err, io.EOF) {
		return err
	}
	return r.conn.finish(r.ctx, err)
}

func (r *result) Close() error { return r.conn.finish(context.Background(), r.typedRows.Close()) }

// tx is a transaction, whose end the module must hear of.
type tx struct {
	inner driver.Tx
	conn  *conn
}

func (t tx) Commit() error   { return t.conn.finish(context.Background(), t.inner.Commit()) }
func (t tx) Rollback() error { return t.conn.finish(context.Background(), t.inner.Rollback()) }
