package vtable

import (
	"errors"
	"fmt"

	"modernc.org/sqlite/vtab"
)

// transaction passes the steps of SQLite's transaction on to the session.
type transaction struct{ conn *conn }

func (t transaction) Savepoint(level int) error {
	t.conn.session.Savepoint(level)
	return nil
}

func (t transaction) Release(level int) error {
	t.conn.session.Release(level)
	return nil
}

func (t transaction) RollbackTo(level int) error {
	t.conn.session.RollbackTo(level)
	return nil
}

func (t transaction) Sync() error {
	if t.conn.veto != nil {
		return t.conn.fail(t.conn.veto)
	}
	if err := t.conn.session.Sync(); err != nil {
		return t.conn.fail(fmt.Errorf("cannot commit to a learned table: %w", err))
	}
	return nil
}

func (t transaction) Commit() error {
	t.conn.session.Commit()
	t.conn.unpin()
	return nil
}

func (t transaction) Rollback() error {
	t.conn.session.Rollback()
	return nil
}

// listenerName is a temporary table without rows, and its module.
//
// SQLite tells a dropped table nothing more, and a new one nothing of the
// savepoints around its creation. So both make the listener join the
// transaction, and it hears how they end.
const listenerName = "learned_transaction"

func (c *conn) listen() error {
	// As a statement that could write many rows, the DELETE opens a savepoint,
	// which also tells the listener how many are open.
	return c.exec("CREATE VIRTUAL TABLE IF NOT EXISTS temp." + listenerName + " USING " + listenerName +
		"; DELETE FROM temp." + listenerName)
}

type listenerModule struct{ module *module }

func (m listenerModule) Create(ctx vtab.Context, args []string) (vtab.Table, error) {
	return m.Connect(ctx, args)
}

func (m listenerModule) Connect(ctx vtab.Context, _ []string) (vtab.Table, error) {
	return listener{transaction{m.module.conn}}, ctx.Declare("CREATE TABLE x(unused)")
}

type listener struct{ transaction }

var _ vtab.Transactional = listener{}

func (listener) BestIndex(*vtab.IndexInfo) error { return nil }
func (listener) Open() (vtab.Cursor, error)      { return noRows{}, nil }
func (listener) Begin() error                    { return nil }
func (listener) Disconnect() error               { return nil }
func (listener) Destroy() error                  { return nil }

type noRows struct{}

var errNoRow = errors.New(listenerName + " has no rows")

func (noRows) Filter(int, string, []vtab.Value) error { return nil }
func (noRows) Eof() bool                              { return true }
func (noRows) Next() error                            { return errNoRow }
func (noRows) Column(int) (vtab.Value, error)         { return nil, errNoRow }
func (noRows) Rowid() (int64, error)                  { return 0, errNoRow }
func (noRows) Close() error                           { return nil }
