package vtable_test

import (
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/cespare/xxhash/v2"
	"github.com/stretchr/testify/require"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/alexmap/alexmap/alex"
)

func TestATableIsBackAfterARestart(t *testing.T) {
	skipIfShort(t)
	file := newFile(t) + unsynced
	const summary = "SELECT count(*), total(id), sum(n), max(s), (SELECT count(*) FROM t WHERE n = 7), (SELECT count(*) FROM t WHERE n IS NULL) FROM t"
	for _, statement := range []string{
		strings.Replace(createT, ")", ", rebuild_threshold = 0.01)", 1),
		"INSERT INTO t(id) VALUES (-9223372036854775808)",
		"INSERT INTO t SELECT i, nullif(i % 100, 0), i FROM " + series(20_000),
		"UPDATE t SET s = s || 'x'",
		"UPDATE t SET id = -id WHERE id > 0",
		"DELETE FROM t WHERE n = 7 OR id = -9223372036854775808",
		"DELETE FROM t",
	} {
		db := open(t, file, statement)
		want := query(t, db, summary)
		require.NoError(t, db.Close())
		db = open(t, file)
		require.Equal(t, want, query(t, db, summary), statement)
		require.NoError(t, db.Close())
	}
}

func TestEveryJournalModeCommitsBothKindsOfTableAtOnce(t *testing.T) {
	eachJournalMode(t, func(t *testing.T, mode, options string) {
		const both = "SELECT id FROM t UNION ALL SELECT id FROM plain"
		file := newFile(t)
		db := open(t, file+options, createT, "CREATE TABLE plain(id)", "BEGIN; INSERT INTO t(id) VALUES (1); INSERT INTO plain VALUES (1); COMMIT")
		other := open(t, file+options)
		require.Equal(t, "1, 1", query(t, other, both))
		if mode != "off" { // where SQLite leaves a rollback undefined
			run(t, db, "BEGIN; DELETE FROM plain; INSERT INTO t(n) SELECT i FROM "+series(10_000)+"; ROLLBACK",
				"SAVEPOINT p; DELETE FROM t; DELETE FROM plain; SAVEPOINT q; ROLLBACK TO p; RELEASE p")
		}
		run(t, other, "BEGIN; UPDATE t SET id = id + 1; UPDATE plain SET id = id + 1; COMMIT")
		require.Equal(t, "2, 2", query(t, db, both))
		require.NoError(t, errors.Join(db.Close(), other.Close()))
		require.Equal(t, "2, 2", query(t, open(t, file), both))
	})
}

func TestACommitThatFindsTheFileBusyIsNotKept(t *testing.T) {
	const replace = "ALTER TABLE t RENAME TO old;" + createT + ";"
	for _, test := range []struct{ start, end, want string }{
		{"", "ROLLBACK", "1, 2, 3"},
		{"", "COMMIT", "2, 3, 4, 5"},
		{"", "ROLLBACK TO p; COMMIT", "2, 3, 4"},
		{"UPDATE t SET s = hex(zeroblob(9000)); UPDATE t SET s = '';", "ROLLBACK TO p; COMMIT", "2, 3, 4"}, // which compacts
		{replace, "ROLLBACK", "1, 2, 3"},
		{replace, "ROLLBACK TO p; COMMIT", "4"},
	} {
		file := closedFile(t)
		db := open(t, file+unsynced+"&_pragma=busy_timeout(0)")
		reader, writer := connect(t, db), connect(t, db)
		run(t, reader, "BEGIN", "SELECT * FROM t")
		run(t, writer, "BEGIN;"+test.start+"DELETE FROM t WHERE id = 1; INSERT INTO t(id) VALUES (4); SAVEPOINT p; INSERT INTO t(id) VALUES (5)")
		require.ErrorContains(t, try(writer, "COMMIT"), "database is locked")
		require.Equal(t, "1, 2, 3", ids(t, reader))
		run(t, reader, "COMMIT")
		run(t, writer, test.end)
		require.Equal(t, test.want, ids(t, reader), test)
		require.NoError(t, errors.Join(reader.Close(), writer.Close(), db.Close()))
		require.Equal(t, test.want, ids(t, open(t, file)), test)
	}
}

func TestAFullDiskLosesOnlyTheTransaction(t *testing.T) {
	eachKind(t, func(t *testing.T, source string) {
		conn := connect(t, open(t, source, createT, "INSERT INTO t(id) VALUES (1)"))
		run(t, conn, "PRAGMA max_page_count = 8")
		const long = "INSERT INTO t(s) VALUES (hex(zeroblob(40000)));"
		for _, script := range []string{
			long, "BEGIN;" + long + long, "BEGIN;" + long + "SAVEPOINT p", "BEGIN;" + long + "COMMIT", "BEGIN;" + long + "DROP TABLE t",
			"BEGIN;" + long + "UPDATE t SET n = 1", "INSERT INTO t(s) SELECT hex(zeroblob(100)) FROM " + series(2000),
		} {
			require.Equal(t, sqlite3.SQLITE_FULL, codeOf(try(conn, script)), script)
			_ = try(conn, "ROLLBACK") // SQLite may have done so
			require.Equal(t, "1", ids(t, conn), script)
		}
		run(t, conn, "PRAGMA max_page_count = 1000", long)
		require.Equal(t, "1, 2, 'ok'", query(t, conn, "SELECT id FROM t UNION ALL SELECT * FROM pragma_integrity_check"))
	})
}

func TestDamagedShadowRowsAreCorrupt(t *testing.T) {
	sound := closedFile(t)
	require.NoError(t, open(t, sound+unsynced, "UPDATE t SET s = 'other text' WHERE id = 2", "DELETE FROM t WHERE id = 1",
		strings.Replace(createT, " t ", " u ", 1), "INSERT INTO u SELECT * FROM t").Close())
	for _, harm := range []string{
		"DROP TABLE t_alexlog",
		"DELETE FROM t_alexlog",
		"DELETE FROM t_alexlog WHERE n = 0",
		"DELETE FROM t_alexlog WHERE n = 2",
		"DELETE FROM t_alexlog WHERE n = 3",
		"ALTER TABLE t_alexlog DROP COLUMN block",
		"UPDATE t_alexlog SET block = NULL WHERE n = 1",
		"UPDATE t_alexlog SET block = 7 WHERE n = 0",
		"UPDATE t_alexlog SET block = substr(block, 1, 8) WHERE n = 0",
		"UPDATE t_alexlog SET block = substr(block, 2) WHERE n = 2",
		"UPDATE t_alexlog SET block = CAST(replace(block, 'some', 'same') AS BLOB) WHERE n = 1",
		"UPDATE t_alexlog SET n = -n WHERE n IN (1, 2); UPDATE t_alexlog SET n = n + 3 WHERE n < 0",
		"REPLACE INTO t_alexlog SELECT * FROM u_alexlog WHERE n = 1",
		"CREATE TABLE old AS SELECT * FROM t_alexlog WHERE n = 0; DELETE FROM t WHERE id = 2; REPLACE INTO t_alexlog SELECT * FROM old",
		"PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, 's TEXT', 's REAL')",
	} {
		file := copyOf(t, sound) + unsynced
		require.NoError(t, open(t, file, harm).Close())
		db := open(t, file)
		for _, statement := range []string{"SELECT count(*) FROM t", "INSERT INTO t(n) VALUES (1)", "SELECT * FROM t WHERE n = 2"} {
			_, err := tryQuery(db, statement)
			require.ErrorIs(t, err, alex.ErrCorrupt, harm)
			require.ErrorContains(t, err, "learned table t: ")
			require.Equal(t, sqlite3.SQLITE_CORRUPT_VTAB, codeOf(err))
		}
		require.Contains(t, query(t, db, "PRAGMA integrity_check"), "learned table t: ")
		run(t, db, "DROP TABLE t", createT, "INSERT INTO t(n) VALUES (1)")
	}
}

func TestEveryChangedByteIsNoticed(t *testing.T) {
	conn := connect(t, open(t, closedFile(t)+unsynced))
	for n := range 2 {
		var block []byte
		require.NoError(t, conn.QueryRowContext(t.Context(), "SELECT block FROM t_alexlog WHERE n = ?", n).Scan(&block))
		for i := range block {
			block[i] ^= 1
			run(t, conn, "BEGIN", fmt.Sprintf("UPDATE t_alexlog SET block = x'%x' WHERE n = %d", block, n))
			_, err := tryQuery(conn, "SELECT * FROM t")
			require.ErrorIs(t, err, alex.ErrCorrupt, "byte %d of row %d", i, n)
			run(t, conn, "ROLLBACK")
			block[i] ^= 1
		}
	}
	require.Equal(t, "1, 2, 3", ids(t, conn))
}

func TestALaterFormatIsRefused(t *testing.T) {
	head := []byte("learned\x03 and whatever it brings")
	head = binary.LittleEndian.AppendUint64(head, xxhash.Sum64(head))
	file := closedFile(t) + unsynced
	db := open(t, file, fmt.Sprintf("UPDATE t_alexlog SET block = x'%x' WHERE n = 0", head))
	for _, statement := range []string{"SELECT * FROM t", "DELETE FROM t", "PRAGMA integrity_check"} {
		err := try(db, statement)
		require.ErrorIs(t, err, alex.ErrVersion, statement)
		require.NotErrorIs(t, err, alex.ErrCorrupt)
	}
	run(t, db, "PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, 's TEXT', 's TEXT, later = 1')")
	require.ErrorIs(t, try(open(t, file), "SELECT * FROM t"), alex.ErrVersion)
}

func TestSpaceComesBack(t *testing.T) {
	skipIfShort(t)
	file := newFile(t)
	db := open(t, file+unsynced, createT, "INSERT INTO t SELECT i, i, hex(zeroblob(500)) FROM "+series(5000))
	full := sizeOf(t, file)
	for range 6 {
		run(t, db, "UPDATE t SET n = n + 1")
	}
	require.Less(t, sizeOf(t, file), 3*full)
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	run(t, db, "DELETE FROM t", "VACUUM")
	runtime.GC()
	runtime.ReadMemStats(&after)
	require.Less(t, sizeOf(t, file), int64(20_000))
	require.Greater(t, int64(before.HeapAlloc-after.HeapAlloc), full*9/10)
}

func TestAConnectionInUseOutlivesClose(t *testing.T) {
	file := closedFile(t)
	db := open(t, file)
	tx, err := db.Begin()
	require.NoError(t, err)
	run(t, tx, "DELETE FROM t WHERE id = 1")
	require.NoError(t, db.Close())
	require.NoError(t, tx.Commit())
	require.Equal(t, "2, 3", ids(t, open(t, file)))
}

func TestSpaceComesBackWhateverFollowsTheDeletion(t *testing.T) {
	skipIfShort(t)
	for name, follow := range map[string]func(*sql.Conn){
		"a failed statement": func(conn *sql.Conn) { require.Error(t, try(conn, "INSERT INTO t(id) VALUES (1), (1)")) },
		"a savepoint":        func(conn *sql.Conn) { run(t, conn, "SAVEPOINT p; INSERT INTO t(id) VALUES (1); ROLLBACK TO p") },
		"a failed drop":      func(conn *sql.Conn) { failToDrop(t, conn) },
		"a rename":           func(conn *sql.Conn) { run(t, conn, "ALTER TABLE t RENAME TO u") },
	} {
		file := newFile(t)
		conn := connect(t, open(t, file+unsynced, createT, "INSERT INTO t SELECT i, i, hex(zeroblob(500)) FROM "+series(500)))
		run(t, conn, "BEGIN; DELETE FROM t")
		follow(conn)
		run(t, conn, "COMMIT; VACUUM")
		require.Less(t, sizeOf(t, file), int64(20_000), name)
	}
}

func TestCompactRemovesTheBytesOfOldRows(t *testing.T) {
	for _, erase := range []struct{ before, after string }{{"PRAGMA secure_delete = ON", ""}, {"", "VACUUM"}} {
		file := newFile(t)
		conn := connect(t, open(t, file+unsynced, createT, "INSERT INTO t SELECT i, i, 'secret ' || i || '.' FROM "+series(1000)))
		run(t, conn, "DELETE FROM t WHERE id = 500", "UPDATE t SET s = '' WHERE id = 600", "INSERT INTO t(id) VALUES (2000)")
		run(t, conn, erase.before+"; INSERT INTO t(_command_) VALUES ('compact')")
		require.Equal(t, "0 2000", query(t, conn, "SELECT changes(), last_insert_rowid()"))
		run(t, conn, erase.after+"; SELECT 1")
		contents, err := os.ReadFile(file)
		require.NoError(t, err)
		for id, kept := range map[int]bool{499: true, 500: false, 600: false} {
			require.Equal(t, kept, strings.Contains(string(contents), fmt.Sprintf("secret %d.", id)), "%v: row %d", erase, id)
		}
		require.Equal(t, "1000", query(t, open(t, file), "SELECT count(*) FROM t"))
	}
}
