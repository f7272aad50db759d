package vtable_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/vtable"
)

func TestABadDeclarationIsNamedAndChangesNothing(t *testing.T) {
	db := open(t, newFile(t)+unsynced)
	const key = "id INTEGER PRIMARY KEY, "
	for arguments, want := range map[string]string{
		"":                                  "it needs at least one column",
		"id TEXT PRIMARY KEY AUTOINCREMENT": "AUTOINCREMENT is only allowed on an INTEGER PRIMARY KEY",
		"id INTEGER PRIMARY KEY ON CONFLICT FAIL":        "ON CONFLICT is not supported",
		key + "b INTEGER PRIMARY KEY":                    "more than one PRIMARY KEY: id and b",
		key + "a INTEGER DEFAULT 1":                      "column a: DEFAULT is not supported without NOT NULL",
		key + "a NOT NULL DEFAULT (id)":                  "default value of column [a] is not constant",
		key + "a NOT NULL DEFAULT":                       "column a: it ends too soon",
		key + "a TEXT COLLATE NOCASE":                    "column a: COLLATE is not supported",
		key + "a CHECK (a > 0)":                          "column a: CHECK is not supported",
		key + "a REFERENCES u":                           "column a: REFERENCES is not supported",
		key + "a AS (id + 1)":                            "column a: a generated column",
		key + "a INT GENERATED ALWAYS AS (id)":           "column a: a generated column",
		key + "a INT HIDDEN":                             "column a: HIDDEN is not supported",
		key + "CHECK (id > 0)":                           "CHECK is not supported",
		key + "FOREIGN KEY (id) REFERENCES u":            "REFERENCES is not supported",
		key + "a, UNIQUE(a COLLATE NOCASE)":              "COLLATE is not supported",
		key + "a, INDEX(lower(a))":                       "an expression is not supported",
		key + "INDEX(a)":                                 "no such column: a",
		key + "a, INDEX a":                               "an index is declared as INDEX(a, b)",
		key + "a, INDEX i(a)":                            "an index is declared as INDEX(a, b)",
		key + "INDEX()":                                  ") is not supported here",
		key + "ID TEXT":                                  "duplicate column name: ID",
		key + "42":                                       `"42" is neither a column nor an option`,
		key + "fill = 1":                                 "unknown option fill",
		key + "rebuild_threshold = soon":                 `rebuild_threshold must be a number above 0, not "soon"`,
		key + "rebuild_threshold = -1":                   `not "-1"`,
		key + "rebuild_threshold = 0":                    `not "0"`,
		key + "rebuild_threshold = nan":                  `not "nan"`,
		key + "rebuild_threshold =":                      `not ""`,
		key + "rebuild_threshold=1, rebuild_threshold=2": "given twice",
	} {
		assert.ErrorContains(t, try(db, "CREATE VIRTUAL TABLE t USING learned("+arguments+")"), want)
	}
	assert.ErrorContains(t, try(db, "CREATE VIRTUAL TABLE learned_tables USING learned("+key+"a INT)"), "reserved")
	require.Empty(t, query(t, db, "SELECT name FROM sqlite_schema"))
}

func TestDeclarationsTakeSQLiteSyntax(t *testing.T) {
	db := open(t, ":memory:", `create virtual table t using learned(
		"a ""b""" integer /* why, not */ indexed not null, -- a comment
		[primary] Integer Primary Key,
		`+"`order`"+` real null indexed, rowid text, größe any, REBUILD_THRESHOLD='5e-2')`,
		"INSERT INTO t VALUES (1, 2, 3, 4, '5')")
	require.Equal(t, `'a "b"', 'primary', 'order', 'rowid', 'größe'`, query(t, db, "SELECT name FROM pragma_table_info('t')"))
	require.Equal(t, "1 2 3f '4' '5' 2", query(t, db, `SELECT *, oid FROM t WHERE "a ""b""" = 1 AND rowid = '4'`))
}

func TestAWideTable(t *testing.T) {
	var columns, values []string
	for i := range 200 {
		columns, values = append(columns, fmt.Sprintf("c%d INTEGER", i)), append(values, fmt.Sprint(i*i*i))
	}
	columns[100] += " PRIMARY KEY"
	columns[199] += " INDEXED"
	db := open(t, ":memory:", "CREATE VIRTUAL TABLE t USING learned("+strings.Join(columns, ",")+")",
		"INSERT INTO t VALUES ("+strings.Join(values, ",")+")", "UPDATE t SET c0 = 0 WHERE c199 > 0")
	require.Equal(t, strings.Join(values, " "), query(t, db, "SELECT * FROM t WHERE c199 > 0"))
	require.Equal(t, "3375000 1000 1", query(t, db, "SELECT c150, c10, c1 FROM t"))
}

func TestWhatIsNotSupportedFailsClearly(t *testing.T) {
	conn := connect(t, open(t, ":memory:", createT, "INSERT INTO t VALUES (1, 1, 'a'), (2, 2, 'b')"))
	run(t, conn, "BEGIN")
	for statement, want := range map[string]string{
		"INSERT INTO t(id) VALUES (1) ON CONFLICT DO NOTHING":                    "UPSERT not implemented",
		"INSERT INTO t(n) VALUES (1) RETURNING id":                               "RETURNING cannot report a key",
		"INSERT INTO main.t(n) VALUES (1), (2) RETURNING n, *":                   "RETURNING cannot report a key",
		"INSERT INTO t(n) VALUES (1) RETURNING rowid":                            "RETURNING cannot report a key",
		"INSERT INTO t(id, n) VALUES (8, 1) RETURNING oid":                       "RETURNING cannot report a key",
		"INSERT INTO t(rowid, n) VALUES (8, 1) RETURNING id":                     "RETURNING cannot report a key",
		"INSERT INTO t(n) VALUES (1) RETURNING last_insert_rowid()":              "RETURNING cannot report a key",
		"INSERT INTO t(id) VALUES (8) RETURNING (SELECT [LAST_INSERT_ROWID] ())": "RETURNING cannot report a key",
		"INSERT INTO t(_command_) VALUES ('other')":                              "the only value for _command_ is 'compact'",
		"INSERT INTO t(id, _command_) VALUES (8, 'compact')":                     "cannot give other columns",
		"UPDATE t SET _command_ = 'compact'":                                     "_command_ cannot be written",
		"INSERT OR IGNORE INTO t(id) VALUES (1) RETURNING 1":                     "RETURNING cannot leave out a row",
		"DELETE FROM t RETURNING id":                                             "not available on virtual tables",
		"ALTER TABLE t ADD COLUMN x":                                             "may not be altered",
		"CREATE INDEX i ON t(s)":                                                 "may not be indexed",
		"CREATE TRIGGER g AFTER INSERT ON t BEGIN SELECT 1; END":                 "cannot create triggers",
	} {
		_, err := tryQuery(conn, statement)
		assert.ErrorContains(t, err, want, statement)
		require.Equal(t, "1 1 'a', 2 2 'b'", query(t, conn, "SELECT * FROM t WHERE n > 0"), statement)
	}
	_, err := tryQuery(conn, "INSERT OR IGNORE INTO t(id) VALUES (7), (1) RETURNING id")
	require.ErrorContains(t, err, "RETURNING cannot leave out a row")
	require.Equal(t, "7", query(t, conn, "INSERT INTO t(id) VALUES (7) RETURNING id"))
	require.Equal(t, "6", query(t, conn, "INSERT INTO t(n) VALUES (3) RETURNING n * 2"))
	require.Equal(t, "20", query(t, conn, "INSERT OR IGNORE INTO t(rowid) VALUES (20) RETURNING rowid"))
	require.Equal(t, "21", query(t, conn, "INSERT OR IGNORE INTO t(id) VALUES (1); INSERT INTO t(id) VALUES (21) RETURNING id"))
	run(t, conn, "COMMIT")
}

func TestKeysAreAssignedAfterTheGreatest(t *testing.T) {
	db := open(t, ":memory:", createT, "INSERT INTO t(id) VALUES (9223372036854775807), (NULL), (NULL)")
	require.Equal(t, "3", query(t, db, "SELECT count(*) FROM t WHERE id > 0"))
}

func TestANameIsNeverAPath(t *testing.T) {
	root := t.TempDir()
	file := filepath.Join(root, "inner", "test.db")
	require.NoError(t, os.Mkdir(filepath.Dir(file), 0o755))
	db := open(t, file+unsynced)
	names := []string{"../../out", "..", ".", "a/b", `a\b`, "NUL", "", "é", "É", "it's", strings.Repeat("long", 200)}
	for i, name := range names {
		run(t, db, strings.Replace(createT, " t ", " ["+name+"] ", 1), fmt.Sprintf("INSERT INTO [%s](id) VALUES (%d)", name, i))
	}
	run(t, db, "ALTER TABLE [..] RENAME TO [../..]", "ALTER TABLE [../..] RENAME TO [..]")
	require.NoError(t, db.Close())
	db = open(t, file+unsynced)
	for i, name := range names {
		require.Equal(t, fmt.Sprint(i), query(t, db, "SELECT id FROM ["+name+"]"))
		run(t, db, "DROP TABLE ["+name+"]")
	}
	left, err := filepath.Glob(filepath.Join(root, "*", "*"))
	require.NoError(t, err)
	require.Equal(t, []string{file}, left)
}

func TestEveryConnectionSeesOneDatabaseInMemory(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, source := range []string{
		":memory:", "", "file::memory:", ":memory:?_pragma=foreign_keys(1)", "file:x?mode=memory",
		"file:x?mode=memory&cache=shared", "file::memory:?cache=shared", "file:/x?vfs=memdb", "file:x?vfs=memdb",
	} {
		t.Run(source, func(t *testing.T) {
			db := open(t, source)
			db.SetMaxIdleConns(0) // each statement has a new connection
			run(t, db, createT, "INSERT INTO t(id) VALUES (1)", "CREATE TABLE plain AS SELECT 1 AS id")
			require.Equal(t, "1", query(t, db, "SELECT id FROM t JOIN plain USING (id)"))
			require.ErrorContains(t, try(open(t, ":memory:"), "SELECT * FROM t"), "no such table")
		})
	}
	left, err := os.ReadDir(".")
	require.NoError(t, err)
	require.Empty(t, left)
}

func TestPoolsShareANamedDatabaseInMemory(t *testing.T) {
	const source = "file:both?mode=memory&cache=shared"
	first, second := open(t, source, createT), open(t, source, "INSERT INTO t(id) VALUES (1)")
	run(t, first, "INSERT INTO t(id) VALUES (2)")
	require.NoError(t, first.Close())
	require.Equal(t, "1, 2", ids(t, second))
}

func TestOptionsReachTheDriver(t *testing.T) {
	require.Equal(t, "5000", query(t, open(t, newFile(t)), "PRAGMA busy_timeout"))
	require.Equal(t, "7", query(t, open(t, newFile(t)+"?_pragma=busy_timeout(7)"), "PRAGMA busy_timeout"))
	require.Equal(t, "0", query(t, open(t, "file:"+newFile(t)+"?_busy_timeout=0"), "PRAGMA busy_timeout"))
	require.Equal(t, "1", query(t, open(t, ":memory:?_pragma=foreign_keys%20=%20on"), "PRAGMA foreign_keys"))
	_, err := vtable.Open(":memory:?%")
	require.ErrorContains(t, err, "options")
	_, err = vtable.Open(filepath.Join(t.TempDir(), "no", "such.db"))
	require.ErrorContains(t, err, "unable to open")
}

func TestTemporaryAndAttachedTables(t *testing.T) {
	file, attached := newFile(t), newFile(t)
	db := open(t, file, createT)
	conn := connect(t, db)
	require.NoError(t, try(conn, "ATTACH ? AS other", attached))
	run(t, conn, strings.Replace(createT, " t ", " other.t ", 1), strings.Replace(createT, " t ", " temp.t ", 1),
		"INSERT INTO main.t(id) VALUES (1)", "INSERT INTO other.t(id) VALUES (2)", "INSERT INTO temp.t(id) VALUES (3)")
	require.Equal(t, "1 2 3", query(t, conn, "SELECT a.id, b.id, c.id FROM main.t a, other.t b, temp.t c"))
	require.NoError(t, conn.Close())
	require.NoError(t, db.Close())
	require.Equal(t, "2", ids(t, open(t, attached)))
}

func TestViewsAndTriggersUseALearnedTable(t *testing.T) {
	db := open(t, ":memory:?_pragma=trusted_schema(off)", createT, "CREATE TABLE log(n INTEGER CHECK (n < 9))", "CREATE VIEW v AS SELECT id, n FROM t",
		"CREATE TRIGGER copy BEFORE INSERT ON log BEGIN INSERT INTO t(n) VALUES (new.n + (SELECT count(*) FROM t)); END")
	conn := connect(t, db)
	run(t, conn, "BEGIN", "INSERT INTO log VALUES (1), (1)")
	require.ErrorContains(t, try(conn, "INSERT INTO log VALUES (9)"), "CHECK")
	run(t, conn, "COMMIT")
	require.Equal(t, "1 1, 2 2", query(t, db, "SELECT * FROM v"))
	run(t, conn, "ALTER TABLE t RENAME TO u", "INSERT INTO log VALUES (1)")
	require.Equal(t, "1 1, 2 2, 3 3", query(t, db, "SELECT * FROM v"))
}

func TestPreparedStatementsOutliveTheirTable(t *testing.T) {
	db := open(t, ":memory:", createT)
	insert, err := db.Prepare("INSERT INTO t(n) VALUES (?)")
	require.NoError(t, err)
	count, err := db.Prepare("SELECT count(*) FROM t WHERE n = ?")
	require.NoError(t, err)
	for range 2 {
		_, err := insert.Exec(5)
		require.NoError(t, err)
		var n int
		require.NoError(t, count.QueryRow(5).Scan(&n))
		require.Equal(t, 1, n)
		run(t, db, "DROP TABLE t", createT)
	}
}

func TestACanceledStatementChangesNothing(t *testing.T) {
	eachKind(t, func(t *testing.T, source string) {
		db := open(t, source, createT, "INSERT INTO t(id) VALUES (1)")
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		defer cancel()
		_, err := db.ExecContext(ctx, "INSERT INTO t(n) SELECT i FROM "+series(1<<30))
		require.ErrorIs(t, err, context.DeadlineExceeded)
		run(t, db, "INSERT INTO t(n) VALUES (1)")
		require.Equal(t, "1, 2", ids(t, db))
	})
}
