package native

import (
	"errors"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// newMethods returns the callbacks of the module. Each is named as in SQLite's documentation, finds
// the Go value behind its C argument, and passes the call on.
func newMethods() sqlite3.Tsqlite3_module {
	return sqlite3.Tsqlite3_module{
		FiVersion: 4,
		FxCreate:  function(xCreate), FxConnect: function(xConnect), FxBestIndex: function(xBestIndex),
		FxDisconnect: function(xDisconnect), FxDestroy: function(xDestroy), FxRename: function(xRename),
		FxOpen: function(xOpen), FxClose: function(xClose), FxFilter: function(xFilter), FxNext: function(xNext),
		FxEof: function(xEOF), FxColumn: function(xColumn), FxRowid: function(xRowid), FxUpdate: function(xUpdate),
		FxBegin: function(xBegin), FxSync: function(xSync), FxCommit: function(xCommit), FxRollback: function(xRollback),
		FxSavepoint: function(xSavepoint), FxRelease: function(xRelease), FxRollbackTo: function(xRollbackTo),
		FxShadowName: function(xShadowName), FxIntegrity: function(xIntegrity),
	}
}

// cTable is an sqlite3_vtab in SQLite's memory, followed by the pinned address of its table.
type cTable struct {
	base  sqlite3.Tsqlite3_vtab
	table uintptr
}

// cCursor is an sqlite3_vtab_cursor in SQLite's memory, followed by the pinned address of its
// cursor.
type cCursor struct {
	_      sqlite3.Tsqlite3_vtab_cursor
	cursor uintptr
	onRow  bool
}

// table is a Table with what the callbacks keep for it.
type table struct {
	Table
	conn        *Conn
	address     uintptr          // of its cTable
	entry       *sqlite3.TVTable // SQLite's record of this connection's instance
	declared    uintptr          // the address of SQLite's Table, which all connections of a page cache share
	freeCursors []uintptr        // the addresses of closed cursors, to reuse

	// These are reused by each call.
	request Request
	change  Change
	args    []record.Value
}

// cursor is a Cursor with the table to which it reports errors.
type cursor struct {
	Cursor
	table *table
}

func tableAt(address uintptr) *table   { return at[table](at[cTable](address).table) }
func cursorAt(address uintptr) *cursor { return at[cursor](at[cCursor](address).cursor) }

// report passes an error to SQLite, with its text at *message.
func (c *Conn) report(err error, message *uintptr) int32 {
	if err == nil {
		return sqlite3.SQLITE_OK
	}
	// The driver answers this code by running the statement again, since it means that a lock was not free.
	const runAgain = sqlite3.SQLITE_LOCKED_SHAREDCACHE
	if errors.Is(err, ErrRestart) {
		return runAgain
	}
	sqlite3.Xsqlite3_free(c.tls, *message)
	*message = newString(c.tls, err.Error())
	code := CodeOf(err)
	if code.Primary() != sqlite3.SQLITE_CONSTRAINT {
		c.module.Failed(err)
	}
	if code == runAgain { // from a statement of the module's own
		return sqlite3.SQLITE_LOCKED
	}
	return int32(code)
}

func (t *table) report(err error) int32 {
	return t.conn.report(err, &at[cTable](t.address).base.FzErrMsg)
}

func xCreate(tls *libc.TLS, _, client uintptr, argc int32, argv, result, message uintptr) int32 {
	return connect(tls, client, array[uintptr](argv, argc), result, message, true)
}

func xConnect(tls *libc.TLS, _, client uintptr, argc int32, argv, result, message uintptr) int32 {
	return connect(tls, client, array[uintptr](argv, argc), result, message, false)
}

// connect is xCreate and xConnect. argv has the names of the module, the database and the table,
// and then the arguments.
func connect(tls *libc.TLS, client uintptr, argv []uintptr, result, message uintptr, create bool) int32 {
	c := at[Conn](at[clientData](client).conn)
	var args []string
	for _, arg := range argv {
		args = append(args, libc.GoString(arg))
	}
	context := at[sqlite3.TVtabCtx](c.fields().FpVtabCtx)
	t := &table{conn: c, entry: at[sqlite3.TVTable](context.FpVTable), declared: context.FpTab}
	t.address = allocate(tls, cTable{})
	if t.address == 0 {
		return sqlite3.SQLITE_NOMEM
	}
	var err error
	t.Table, err = c.module.Connect(args[1], args[2], args[3:], create)
	if err != nil {
		sqlite3.Xsqlite3_free(tls, t.address)
		return c.report(err, at[uintptr](message))
	}
	at[cTable](t.address).table = pin(t)
	*at[uintptr](result) = t.address
	return sqlite3.SQLITE_OK
}

func xDisconnect(tls *libc.TLS, address uintptr) int32 {
	t := tableAt(address)
	t.Disconnect()
	for _, spare := range t.freeCursors {
		unpin(at[cCursor](spare).cursor)
		sqlite3.Xsqlite3_free(tls, spare)
	}
	unpin(at[cTable](address).table)
	sqlite3.Xsqlite3_free(tls, at[cTable](address).base.FzErrMsg)
	sqlite3.Xsqlite3_free(tls, address)
	return sqlite3.SQLITE_OK
}

func xDestroy(tls *libc.TLS, address uintptr) int32 {
	t := tableAt(address)
	if err := t.Destroy(); err != nil {
		return t.report(err)
	}
	return xDisconnect(tls, address)
}

func xRename(_ *libc.TLS, address, name uintptr) int32 {
	t := tableAt(address)
	return t.report(t.Rename(libc.GoString(name)))
}

// xShadowName tells SQLite which tables belong to a learned one, so that its defensive mode
// protects them.
func xShadowName(tls *libc.TLS, suffix uintptr) int32 {
	return libc.Bool32(borrow(tls, suffix) == ShadowSuffix)
}

// xIntegrity is PRAGMA integrity_check. In a shared page cache SQLite may pass another connection's
// table, so the connection that is asking is found by its TLS.
func xIntegrity(tls *libc.TLS, address, database, name uintptr, _ int32, message uintptr) int32 {
	found, _ := connections.Load(tls)
	c := found.(*Conn)
	err := tableAt(address).Check(c, libc.GoString(database), libc.GoString(name))
	if CodeOf(err) != Corrupt {
		return c.report(err, at[uintptr](message))
	}
	*at[uintptr](message) = newString(tls, err.Error())
	return sqlite3.SQLITE_OK
}

func xOpen(tls *libc.TLS, address, result uintptr) int32 {
	t := tableAt(address)
	if len(t.freeCursors) == 0 {
		fresh := allocate(tls, cCursor{})
		if fresh == 0 {
			return sqlite3.SQLITE_NOMEM
		}
		at[cCursor](fresh).cursor = pin(&cursor{t.NewCursor(), t})
		t.freeCursors = append(t.freeCursors, fresh)
	}
	last := len(t.freeCursors) - 1
	if err := cursorAt(t.freeCursors[last]).Open(); err != nil {
		return t.report(err)
	}
	*at[uintptr](result), t.freeCursors = t.freeCursors[last], t.freeCursors[:last]
	return sqlite3.SQLITE_OK
}

func xClose(_ *libc.TLS, address uintptr) int32 {
	c := cursorAt(address)
	c.Close()
	c.table.freeCursors = append(c.table.freeCursors, address)
	return sqlite3.SQLITE_OK
}

func xFilter(tls *libc.TLS, address uintptr, plan int32, _ uintptr, argc int32, argv uintptr) int32 {
	c := cursorAt(address)
	t := c.table
	t.args = t.args[:0]
	var list []record.Value
	for _, arg := range array[uintptr](argv, argc) {
		v := valueAt(tls, arg)
		t.args = append(t.args, v)
		if v.Kind == record.Null { // a list of IN looks like NULL
			var err error
			list, err = t.conn.appendList(list, arg)
			if err != nil {
				return t.report(err)
			}
		}
	}
	onRow, err := c.Filter(int(plan), t.args, list)
	clear(t.args)
	at[cCursor](address).onRow = onRow
	if err != nil {
		return t.report(err)
	}
	return sqlite3.SQLITE_OK
}

func xNext(_ *libc.TLS, address uintptr) int32 {
	c := cursorAt(address)
	onRow, err := c.Next()
	at[cCursor](address).onRow = onRow
	if err != nil {
		return c.table.report(err)
	}
	return sqlite3.SQLITE_OK
}

func xEOF(_ *libc.TLS, address uintptr) int32 { return libc.Bool32(!at[cCursor](address).onRow) }

func xColumn(tls *libc.TLS, address, context uintptr, column int32) int32 {
	if sqlite3.Xsqlite3_vtab_nochange(tls, context) != 0 {
		return sqlite3.SQLITE_OK
	}
	c := cursorAt(address)
	v, err := c.Column(int(column))
	if err != nil {
		return c.table.report(err)
	}
	c.table.conn.setResult(context, v)
	return sqlite3.SQLITE_OK
}

func xRowid(_ *libc.TLS, address, result uintptr) int32 {
	*at[int64](result) = cursorAt(address).ID()
	return sqlite3.SQLITE_OK
}

// xUpdate gets one argument to delete a row. Otherwise it gets the old rowid, the new one, and then
// the columns.
func xUpdate(tls *libc.TLS, address uintptr, argc int32, argv, result uintptr) int32 {
	t := tableAt(address)
	args := array[uintptr](argv, argc)
	change := &t.change
	change.Old = valueAt(tls, args[0])
	if argc == 1 {
		return t.report(t.Delete(change.Old.Word))
	}
	change.New = valueAt(tls, args[1])
	change.OnConflict = Conflict(sqlite3.Xsqlite3_vtab_on_conflict(tls, t.conn.db))
	change.Values, change.Unchanged = change.Values[:0], change.Unchanged[:0]
	for _, arg := range args[2:] {
		v := valueAt(tls, arg)
		change.Values = append(change.Values, v)
		change.Unchanged = append(change.Unchanged,
			v.Kind == record.Null && change.Old.Kind != record.Null && sqlite3.Xsqlite3_value_nochange(tls, arg) != 0)
	}
	id, err := t.Write(change)
	clear(change.Values)
	change.New, *at[int64](result) = record.Value{}, id
	// bConstraint is the setting SQLITE_VTAB_CONSTRAINT_SUPPORT, under which SQLite applies the conflict
	// clause to a constraint error. It is set for each row, since no clause covers a value of the wrong type.
	t.entry.FbConstraint = 1
	switch {
	case err == nil:
		return sqlite3.SQLITE_OK
	case errors.Is(err, ErrIgnored):
		return sqlite3.SQLITE_CONSTRAINT
	case errors.Is(err, ErrNoRow):
		t.conn.uncountChange(argv) // SQLite counts every call that succeeds
		*at[int64](result) = t.conn.fields().FlastRowid
		return sqlite3.SQLITE_OK
	case CodeOf(err) == FailedType && change.OnConflict != Abort:
		t.entry.FbConstraint = 0
	}
	return t.report(err)
}

func xBegin(_ *libc.TLS, address uintptr) int32 {
	t := tableAt(address)
	return t.report(t.Begin())
}

func xSync(_ *libc.TLS, address uintptr) int32 {
	t := tableAt(address)
	return t.report(t.Sync())
}

func xSavepoint(_ *libc.TLS, address uintptr, level int32) int32 {
	t := tableAt(address)
	return t.report(t.Savepoint(int(level)))
}

func xCommit(_ *libc.TLS, address uintptr) int32 {
	tableAt(address).Commit()
	return sqlite3.SQLITE_OK
}

func xRollback(_ *libc.TLS, address uintptr) int32 {
	tableAt(address).Rollback()
	return sqlite3.SQLITE_OK
}

func xRelease(_ *libc.TLS, address uintptr, level int32) int32 {
	tableAt(address).Release(int(level))
	return sqlite3.SQLITE_OK
}

func xRollbackTo(_ *libc.TLS, address uintptr, level int32) int32 {
	tableAt(address).RollbackTo(int(level))
	return sqlite3.SQLITE_OK
}
