package vtable_test

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/vtable"
)

const createT = "CREATE VIRTUAL TABLE t USING learned(id INTEGER PRIMARY KEY, n INTEGER INDEXED, s TEXT)"

// runner is a *sql.DB, a *sql.Conn or a *sql.Tx.
type runner interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

func open(t testing.TB, source string, statements ...string) *sql.DB {
	t.Helper()
	db, err := vtable.Open(source)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	run(t, db, statements...)
	return db
}

func connect(t testing.TB, db *sql.DB) *sql.Conn {
	t.Helper()
	conn, err := db.Conn(context.Background())
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() }) // the test may have closed it
	return conn
}

func newFile(t testing.TB) string { return filepath.Join(t.TempDir(), "test.db") }

const (
	unsynced = "?_pragma=synchronous(off)"
	wal      = unsynced + "&_pragma=journal_mode(wal)"
)

// eachKind runs a test on the kinds of database, which differ in their locks.
func eachKind(t *testing.T, test func(t *testing.T, source string)) {
	t.Run("memory", func(t *testing.T) { test(t, ":memory:") })
	t.Run("journal", func(t *testing.T) { test(t, newFile(t)+unsynced) })
	t.Run("wal", func(t *testing.T) { test(t, newFile(t)+wal) })
}

func eachJournalMode(t *testing.T, test func(t *testing.T, mode, options string)) {
	for _, mode := range []string{"delete", "truncate", "persist", "memory", "wal", "off"} {
		t.Run(mode, func(t *testing.T) { test(t, mode, unsynced+"&_pragma=journal_mode("+mode+")") })
	}
}

// skipIfShort leaves out a slow test that has one goroutine, and so nothing for the race detector.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
}

func try(r runner, statement string, args ...any) error {
	_, err := r.ExecContext(context.Background(), statement, args...)
	return err
}

func run(t testing.TB, r runner, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		require.NoError(t, try(r, statement), statement)
	}
}

// tryQuery returns each row as text that tells the kinds of value apart.
func tryQuery(r runner, query string, args ...any) (all []string, err error) {
	rows, err := r.QueryContext(context.Background(), query, args...)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }() // Err reports its failure
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	for rows.Next() {
		fields := make([]any, len(columns))
		for i := range fields {
			fields[i] = new(any)
		}
		if err := rows.Scan(fields...); err != nil {
			return nil, err
		}
		var texts []string
		for _, field := range fields {
			texts = append(texts, show(*field.(*any)))
		}
		all = append(all, strings.Join(texts, " "))
	}
	return all, rows.Err()
}

func show(value any) string {
	switch value := value.(type) {
	case nil:
		return "NULL"
	case float64:
		return fmt.Sprintf("%vf", value)
	case string:
		return "'" + value + "'"
	case []byte:
		return fmt.Sprintf("x'%x'", value)
	}
	return fmt.Sprint(value)
}

func query(t testing.TB, r runner, query string, args ...any) string {
	t.Helper()
	rows, err := tryQuery(r, query, args...)
	require.NoError(t, err, query)
	return strings.Join(rows, ", ")
}

func ids(t testing.TB, r runner) string {
	t.Helper()
	return query(t, r, "SELECT id FROM t ORDER BY id")
}

// series returns a subquery of the integers i from 1 to n.
func series(n int) string {
	return fmt.Sprintf("(WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT i+1 FROM c WHERE i < %d) SELECT i FROM c)", n)
}

func copyOf(t *testing.T, file string) string {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(filepath.Dir(file))))
	return filepath.Join(dir, filepath.Base(file))
}

// closedFile returns a database whose table t has the ids 1, 2 and 3.
func closedFile(t *testing.T) string {
	file := newFile(t)
	require.NoError(t, open(t, file+unsynced, createT, "INSERT INTO t SELECT i, i, 'some text' FROM "+series(3)).Close())
	return file
}

func sizeOf(t *testing.T, file string) int64 {
	info, err := os.Stat(file)
	require.NoError(t, err)
	return info.Size()
}
