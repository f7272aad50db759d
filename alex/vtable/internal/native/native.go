// Package native is a virtual table interface over the C API of modernc.org/sqlite/lib, and the
// only package that knows that API. The driver's own vtab package cannot return an error code, name
// a shadow table, or tell a comparison's collation.
//
// Start at [Register], which adds a [Module] to a connection. SQLite then calls the functions in
// module_unsafe.go, which call a [Table] or a [Cursor]. A [Statement] runs SQL of the module's own.
//
// Where the C API has no answer, this package reads and writes SQLite's private structures. It
// names their fields, so a driver that renames one fails to compile, and [CheckDriver] tests the
// rest at run time. Every file that follows an address in SQLite's memory has "unsafe" in its name,
// and does so through the few casts in memory_unsafe.go.
package native

import (
	"errors"

	sqlite3 "modernc.org/sqlite/lib"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// ShadowSuffix ends the name of a table's shadow table, after an underscore.
const ShadowSuffix = "alexlog"

// Module makes the tables of one connection.
type Module interface {
	// Connect takes the names of the database and the table, and the arguments
	// of the declaration. It must call Conn.Declare.
	Connect(database, name string, args []string, create bool) (Table, error)
	// Starting comes before each statement that is not the module's own.
	Starting(Program)
	// Failed hears each error, of which only the text passes through SQLite.
	Failed(err error)
}

// Table is one connection's instance of a virtual table. Its methods are those of an sqlite3_module
// (https://sqlite.org/vtab.html), with xUpdate split into Write and Delete.
type Table interface {
	BestIndex(request *Request) Choice
	NewCursor() Cursor
	Write(change *Change) (id int64, err error)
	Delete(id int64) error

	Begin() error
	Savepoint(level int) error
	Release(level int)
	RollbackTo(level int)
	Sync() error
	Commit()
	Rollback()

	Rename(name string) error
	Check(conn *Conn, database, name string) error // conn may be another than the table's
	Destroy() error
	Disconnect()
}

// Cursor is a scan of a Table. It may be opened again after Close. Filter and Next report whether
// it is on a row.
type Cursor interface {
	Open() error
	Filter(plan int, args, list []record.Value) (bool, error) // list is that of Choice.List
	Next() (bool, error)
	Column(column int) (record.Value, error)
	ID() int64
	Close()
}

// Change is an inserted or updated row. Its texts and blobs are valid only during Write.
type Change struct {
	Old, New   record.Value // the rowids; Old is NULL in an insert
	Values     []record.Value
	Unchanged  []bool // the values that an update does not assign, which are left out
	OnConflict Conflict
}

// Conflict is a statement's conflict clause.
type Conflict int32

// The clauses that a table must act on. SQLite carries out the others.
const (
	Abort   Conflict = sqlite3.SQLITE_ABORT
	Ignore  Conflict = sqlite3.SQLITE_IGNORE
	Replace Conflict = sqlite3.SQLITE_REPLACE
)

// Request asks for a plan. The column -1 is the rowid.
type Request struct {
	Constraints []Constraint
	OrderBy     []Order
	InOr        bool   // the constraints include one side of an OR
	Distinct    bool   // one row will do for all that agree on the columns that are read
	Used        uint64 // a bit for each column read; the last stands for the rest
}

// Uses reports whether the query may read a column.
func (r *Request) Uses(column int) bool { return r.Used&(1<<min(column, 63)) != 0 }

// Constraint compares a column with a value that will be known when the scan starts.
type Constraint struct {
	Column    int
	Op        Op
	Collation string          // in upper case, or "" if it is unknown
	Affinity  record.Affinity // of the value, which decides how both sides are converted
	In        bool            // the scan is repeated for each value of a list
	Listable  bool            // the scan may ask for the whole list instead
	Joined    bool            // the value comes from another table of the join

	position int // its index in SQLite's array of constraints
}

// Order is a term of ORDER BY, in the collation BINARY.
type Order struct {
	Column    int
	Desc      bool
	NullsHigh bool // NULL is the greatest value, as for min()
}

// Op is a comparison.
type Op uint8

// The comparisons that a Request has.
const (
	Equal        Op = sqlite3.SQLITE_INDEX_CONSTRAINT_EQ
	Is           Op = sqlite3.SQLITE_INDEX_CONSTRAINT_IS
	IsNull       Op = sqlite3.SQLITE_INDEX_CONSTRAINT_ISNULL
	NotNull      Op = sqlite3.SQLITE_INDEX_CONSTRAINT_ISNOTNULL
	Less         Op = sqlite3.SQLITE_INDEX_CONSTRAINT_LT
	LessEqual    Op = sqlite3.SQLITE_INDEX_CONSTRAINT_LE
	Greater      Op = sqlite3.SQLITE_INDEX_CONSTRAINT_GT
	GreaterEqual Op = sqlite3.SQLITE_INDEX_CONSTRAINT_GE
)

// Choice answers a Request.
type Choice struct {
	Plan            int    // which Filter gets back
	Description     string // for EXPLAIN QUERY PLAN
	Args            []int  // the constraints whose values Filter gets
	Exact           int    // how many of them, from the first, SQLite need not check
	List            int    // the one of them that Filter gets as a list, or -1
	Ordered, Unique bool   // the rows come in the order asked for; there is at most one
	Rows, Cost      float64
}

// Code is one of SQLite's extended result codes.
type Code int32

// The codes that a table returns.
const (
	Aborted          Code = sqlite3.SQLITE_ABORT_ROLLBACK
	Corrupt          Code = sqlite3.SQLITE_CORRUPT_VTAB
	Generic          Code = sqlite3.SQLITE_ERROR
	Full             Code = sqlite3.SQLITE_FULL
	Mismatch         Code = sqlite3.SQLITE_MISMATCH
	Outdated         Code = sqlite3.SQLITE_BUSY_SNAPSHOT
	TooBig           Code = sqlite3.SQLITE_TOOBIG
	FailedNotNull    Code = sqlite3.SQLITE_CONSTRAINT_NOTNULL
	FailedPrimaryKey Code = sqlite3.SQLITE_CONSTRAINT_PRIMARYKEY
	FailedRowID      Code = sqlite3.SQLITE_CONSTRAINT_ROWID
	FailedType       Code = sqlite3.SQLITE_CONSTRAINT_DATATYPE
	FailedUnique     Code = sqlite3.SQLITE_CONSTRAINT_UNIQUE
)

// Primary returns the code without its extension.
func (c Code) Primary() Code { return c & 0xff }

// Error is an error with a code.
type Error struct {
	Code Code
	Err  error
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// CodeOf returns the code of an error, which is SQLITE_ERROR if it has none.
func CodeOf(err error) Code {
	if coded, ok := errors.AsType[*Error](err); ok {
		return coded.Code
	}
	return Generic
}

// Interrupted returns the error for a statement whose context has ended.
func Interrupted(cause error) error { return &Error{sqlite3.SQLITE_INTERRUPT, cause} }

// ErrRestart ends the running statement and makes the driver run it again, from
// Module.Starting. It may be returned only if Conn.CanRestart.
var ErrRestart = errors.New("the statement must start again")

// ErrIgnored is how Write refuses a row under OR IGNORE, at no cost.
var ErrIgnored = errors.New("the row is ignored")

// ErrNoRow is how Write succeeds without writing a row, so that SQLite counts none.
var ErrNoRow = errors.New("no row is written")
