// Package sqltable runs the same SQL, through database/sql, on a learned table and on an ordinary
// one. A [Schema] creates or opens a [Table], whose methods are the timed statements.
//
// Both are t(id, ts, value), with the key id and an index on ts. Inputs are first put in an
// ordinary table in memory, named staged, so that a timed statement has few arguments to bind.
package sqltable

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"

	_ "modernc.org/sqlite" // The ordinary table gets the plain driver.

	"github.com/alexmap/alexmap/alex/vtable"
)

// Row is a row of t.
type Row struct{ ID, TS, Value int64 }

// Table is one of the two tables. Its methods do nothing after a failure, which Err reports.
type Table struct {
	db       *sql.DB
	prepared map[string]*sql.Stmt
	err      error
}

// A Schema is a kind of table, and the driver for it.
type Schema struct {
	open   func(name string) (*sql.DB, error)
	create string
}

// The two tables. The ordinary one's database has no shared cache to lock.
var (
	Learned  = Schema{vtable.Open, "CREATE VIRTUAL TABLE t USING learned(id INTEGER PRIMARY KEY, ts INTEGER INDEXED, value INTEGER)"}
	Ordinary = Schema{
		func(name string) (*sql.DB, error) { return sql.Open("sqlite", name) },
		"CREATE TABLE t(id INTEGER PRIMARY KEY, ts INTEGER, value INTEGER) STRICT; CREATE INDEX t_ts ON t(ts)",
	}
)

// Memory is the path of a database that is no file.
const Memory = ":memory:"

// Create returns an empty table in a new database. A file has a write-ahead log,
// syncs each commit, and has a cache that holds an ordinary table whole.
func (s Schema) Create(path string) *Table {
	setup := "CREATE TABLE staged(id INTEGER, ts INTEGER, value INTEGER);"
	if path != Memory {
		setup = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA cache_size = -1000000;" +
			"CREATE TEMP" + strings.TrimPrefix(setup, "CREATE")
	}
	t := s.Open(path)
	if t.err == nil {
		_, t.err = t.db.Exec("PRAGMA temp_store = MEMORY;" + setup + s.create)
	}
	return t
}

// Open returns the table in a file that Create made, for queries.
func (s Schema) Open(path string) *Table {
	db, err := s.open(path)
	if err == nil {
		db.SetMaxOpenConns(1)
	}
	return &Table{db: db, err: err, prepared: map[string]*sql.Stmt{}}
}

// Err returns the first failure.
func (t *Table) Err() error { return t.err }

// Close frees the table, and returns the first failure.
func (t *Table) Close() error {
	if t.db == nil {
		return t.err
	}
	return errors.Join(t.err, t.db.Close())
}

func (t *Table) prepare(query string) *sql.Stmt {
	if t.err == nil && t.prepared[query] == nil {
		t.prepared[query], t.err = t.db.Prepare(query)
	}
	return t.prepared[query]
}

func (t *Table) exec(query string, args ...any) {
	if statement := t.prepare(query); t.err == nil {
		_, t.err = statement.Exec(args...)
	}
}

// number returns the one integer that a query selects, or 0 for NULL.
func (t *Table) number(query string, args ...any) uint64 {
	var answer sql.NullInt64
	if statement := t.prepare(query); t.err == nil {
		t.err = statement.QueryRow(args...).Scan(&answer)
	}
	return uint64(answer.Int64)
}

// Stage replaces the staged rows.
func (t *Table) Stage(rows []Row) {
	const perStatement = 128
	t.exec("DELETE FROM staged")
	for chunk := range slices.Chunk(rows, perStatement) {
		args := make([]any, 0, 3*len(chunk))
		for _, row := range chunk {
			args = append(args, row.ID, row.TS, row.Value)
		}
		t.exec("INSERT INTO staged VALUES (?, ?, ?)"+strings.Repeat(", (?, ?, ?)", len(chunk)-1), args...)
	}
}

// InsertStaged copies the staged rows into t, in their order, with one statement.
func (t *Table) InsertStaged() { t.exec("INSERT INTO t SELECT id, ts, value FROM staged") }

// DeleteStaged deletes the rows of t that are staged.
func (t *Table) DeleteStaged() { t.exec("DELETE FROM t WHERE id IN (SELECT id FROM staged)") }

// InsertEach inserts each row with a prepared statement, in one transaction.
func (t *Table) InsertEach(rows []Row) {
	insert := t.prepare("INSERT INTO t VALUES (?, ?, ?)")
	if t.err != nil {
		return
	}
	tx, err := t.db.BeginTx(context.Background(), nil)
	t.err = err
	if err != nil {
		return
	}
	insert = tx.Stmt(insert)
	for i := 0; i < len(rows) && t.err == nil; i++ {
		_, t.err = insert.Exec(rows[i].ID, rows[i].TS, rows[i].Value)
	}
	t.err = errors.Join(t.err, tx.Commit())
}

// JoinOnKey returns the sum of the values of the rows whose ids are among count staged ones.
func (t *Table) JoinOnKey(first, count int) uint64 {
	return t.number("SELECT sum(t.value) FROM staged s CROSS JOIN t ON t.id = s.id WHERE s.rowid > ? AND s.rowid <= ?", first, first+count)
}

// JoinOnIndex returns the sum of the values of the rows whose ts is among count staged ones.
func (t *Table) JoinOnIndex(first, count int) uint64 {
	return t.number("SELECT sum(t.value) FROM staged s CROSS JOIN t ON t.ts = s.ts WHERE s.rowid > ? AND s.rowid <= ?", first, first+count)
}

// JoinOnValue joins every staged row by value, which has no index, and returns the sum of the matches' values.
func (t *Table) JoinOnValue() uint64 {
	return t.number("SELECT sum(t.value) FROM staged s LEFT JOIN t ON t.value = s.value")
}

// Ends returns the sum of the least and the greatest id and ts, with a query for each.
func (t *Table) Ends() uint64 {
	return t.number("SELECT min(id) FROM t") + t.number("SELECT max(id) FROM t") +
		t.number("SELECT min(ts) FROM t") + t.number("SELECT max(ts) FROM t")
}

// Get returns a row's value, with a query of its own.
func (t *Table) Get(id int64) uint64 { return t.number("SELECT value FROM t WHERE id = ?", id) }

// Scan returns the sum of all the values.
func (t *Table) Scan() uint64 { return t.number("SELECT sum(value) FROM t") }

// PageBytes returns the size of the database's pages in use, which lie outside Go's heap.
func (t *Table) PageBytes() int64 {
	return int64(t.number("SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size"))
}
