package vtable_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	sqlite3 "modernc.org/sqlite/lib"
)

func TestATimeComesBackAsFromAnOrdinaryTable(t *testing.T) {
	const columns = "(a DATETIME, b date, c TIMESTAMP, d VARCHAR(40), e, f TEXT)"
	instant := time.Date(2026, 3, 4, 5, 6, 7, 8, time.FixedZone("CET", 3600))
	db := open(t, ":memory:", "CREATE VIRTUAL TABLE t USING learned"+columns, "CREATE TABLE plain"+columns)
	for _, table := range []string{"t", "plain"} {
		require.NoError(t, try(db, "INSERT INTO "+table+" VALUES (?1, ?1, ?1, ?1, ?1, ?1)", instant))
	}
	require.Equal(t, query(t, db, "SELECT * FROM plain"), query(t, db, "SELECT * FROM t"))
	var got time.Time
	require.NoError(t, db.QueryRow("SELECT a FROM t WHERE c = ?", instant).Scan(&got))
	require.True(t, instant.Equal(got), got)
}

func TestDefaults(t *testing.T) {
	const columns = `(a NOT NULL DEFAULT -1.5e+3, b NOT NULL DEFAULT 'it''s', c NOT NULL DEFAULT x'00', d NOT NULL DEFAULT TRUE,
		e NOT NULL DEFAULT word, f BIGINT NOT NULL DEFAULT '7', g DEFAULT NULL, h NOT NULL DEFAULT (abs(-2)), i DATE NOT NULL DEFAULT CURRENT_DATE)`
	db := open(t, ":memory:", "CREATE VIRTUAL TABLE t USING learned"+columns, "CREATE TABLE plain"+columns,
		"INSERT INTO plain DEFAULT VALUES", "INSERT INTO t DEFAULT VALUES", "INSERT INTO t(a, b) VALUES (NULL, NULL)")
	const all = "SELECT DISTINCT a, b, c, d, e, f, g, h, length(i) FROM "
	require.Equal(t, query(t, db, all+"plain"), query(t, db, all+"t"))
	require.Equal(t, sqlite3.SQLITE_CONSTRAINT_NOTNULL, codeOf(try(db, "UPDATE t SET a = NULL")))
	_, err := tryQuery(db, "INSERT INTO t(a) VALUES (1) RETURNING b")
	require.ErrorContains(t, err, "RETURNING cannot report the DEFAULT of b")
}

func TestAutoincrementNeverReusesAKey(t *testing.T) {
	file := newFile(t) + unsynced
	require.NoError(t, open(t, file, "CREATE VIRTUAL TABLE t USING learned(id INTEGER PRIMARY KEY AUTOINCREMENT, s)",
		"INSERT INTO t VALUES (NULL, zeroblob(9000)), (7, 0)", "DELETE FROM t", "BEGIN; INSERT INTO t VALUES (50, 0); ROLLBACK", "VACUUM").Close())
	db := open(t, file, "INSERT INTO t(s) VALUES (0)")
	require.Equal(t, "8", ids(t, db))
	run(t, db, "INSERT INTO t VALUES (9223372036854775807, 0)", "DELETE FROM t")
	require.Equal(t, sqlite3.SQLITE_FULL, codeOf(try(db, "INSERT INTO t(s) VALUES (0)")))
}

func TestAKeyOfSeveralColumns(t *testing.T) {
	db := open(t, ":memory:", "CREATE VIRTUAL TABLE t USING learned(a TEXT, b TEXT, CONSTRAINT k PRIMARY KEY (a, b DESC))",
		"INSERT INTO t VALUES ('a', 'b'), ('a' || char(0), ''), ('ab', '')")
	require.Equal(t, sqlite3.SQLITE_CONSTRAINT_PRIMARYKEY, codeOf(try(db, "INSERT INTO t VALUES ('a', 'b')")))
	require.Equal(t, sqlite3.SQLITE_CONSTRAINT_NOTNULL, codeOf(try(db, "INSERT INTO t VALUES ('a', NULL)")))
	require.Equal(t, "1, 2, 3", query(t, db, "SELECT rowid FROM t ORDER BY a, b DESC"))
}

func TestTheModulesOwnWritesAreNotCounted(t *testing.T) {
	conn := connect(t, open(t, ":memory:"))
	run(t, conn, createT, "INSERT INTO t(id) SELECT i + 100 FROM "+series(40_000))
	require.Equal(t, "40000 40000 40100", query(t, conn, "SELECT changes(), total_changes(), last_insert_rowid()"))
}
