package vtable_test

import (
	"context"
	"database/sql"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	sqlite3 "modernc.org/sqlite/lib"
)

func TestOthersSeeNothingBeforeTheCommit(t *testing.T) {
	eachKind(t, func(t *testing.T, source string) {
		db := open(t, source, createT, "INSERT INTO t VALUES (1, 1, 'old')")
		for _, rows := range []int{1, 6000} { // with an undo list, and with a clone
			for _, commit := range []bool{false, true} {
				const summary = "SELECT count(*), max(s), (SELECT count(*) FROM t WHERE n > 0) FROM t"
				before := query(t, db, summary)
				tx, err := db.Begin()
				require.NoError(t, err)
				run(t, tx, "INSERT INTO t(n) SELECT i FROM "+series(rows), "SAVEPOINT p", "UPDATE t SET s = s || '+' WHERE id = 1")
				require.Equal(t, before, query(t, db, summary))
				run(t, tx, "INSERT INTO t(n) VALUES (5)")
				after := query(t, tx, summary)
				require.NotEqual(t, before, after)
				require.Equal(t, before, query(t, db, summary))
				if commit {
					require.NoError(t, tx.Commit())
					require.Equal(t, after, query(t, db, summary))
				} else {
					require.NoError(t, tx.Rollback())
					require.Equal(t, before, query(t, db, summary))
				}
			}
		}
	})
}

func TestLargeSavepointsRollBack(t *testing.T) {
	skipIfShort(t)
	p := newPair(t, open(t, ":memory:"), strict)
	many := "INSERT INTO t(a, few) SELECT i % 500, 1 FROM " + series(5000)
	for _, statement := range []string{
		"BEGIN", "INSERT INTO t(few) VALUES (1)", "SAVEPOINT p", "INSERT INTO t(few) VALUES (2)", "SAVEPOINT q", many,
		"SAVEPOINT r", "DELETE FROM t WHERE a < 9", "ROLLBACK TO r", "UPDATE t SET a = 1 WHERE a = 2", "RELEASE q",
		"UPDATE t SET a = iif(id < 4900, 0, 'fails')", "ROLLBACK TO p", many, "ROLLBACK TO p", "COMMIT",
		"INSERT INTO t(a, few) SELECT i, nullif(i, 5000) FROM " + series(5000),
		"SAVEPOINT outermost", many, "ROLLBACK TO outermost", "RELEASE outermost",
	} {
		p.exec(statement)
		p.query("SELECT count(*), sum(id), sum(a), (SELECT sum(id * a) FROM t WHERE a >= 0) FROM t")
	}
}

// A rollback journal is left out: there a reader keeps writers from committing.
func eachConcurrentKind(t *testing.T, test func(t *testing.T, source string)) {
	t.Run("memory", func(t *testing.T) { test(t, ":memory:") })
	t.Run("wal", func(t *testing.T) { test(t, newFile(t)+wal) })
}

func TestATransactionReadsOneMoment(t *testing.T) {
	eachConcurrentKind(t, func(t *testing.T, source string) {
		db := open(t, source, createT, "CREATE VIRTUAL TABLE u USING learned(id INTEGER PRIMARY KEY)", "INSERT INTO t(id) VALUES (1)")
		reader := connect(t, db)
		run(t, reader, "BEGIN")
		require.Equal(t, "1", ids(t, reader))
		run(t, db, "INSERT INTO t(id) VALUES (2)", "INSERT INTO u VALUES (1)", "INSERT INTO u VALUES (2)")
		require.Equal(t, "1", ids(t, reader))
		require.Empty(t, query(t, reader, "SELECT * FROM u"))
		require.ErrorContains(t, try(reader, "UPDATE t SET n = 1"), "database is locked")
		run(t, reader, "COMMIT; BEGIN")
		require.Equal(t, "1, 2", ids(t, reader))

		// In memory, a change to a table that it has not read does not stop it from writing.
		run(t, db, "INSERT INTO u VALUES (3)")
		if source != ":memory:" {
			require.Equal(t, sqlite3.SQLITE_BUSY_SNAPSHOT, codeOf(try(reader, "INSERT INTO u VALUES (NULL)")))
			run(t, reader, "ROLLBACK; BEGIN")
		}
		run(t, reader, "INSERT INTO u VALUES (NULL)", "COMMIT")
		require.Equal(t, "1, 2, 3, 4", query(t, db, "SELECT * FROM u"))
	})
}

func TestReadingAnOrdinaryTableFixesTheMomentToo(t *testing.T) {
	db := open(t, newFile(t)+"?_pragma=journal_mode(wal)", createT, "CREATE TABLE plain(id)", "INSERT INTO t(id) VALUES (1)")
	reader := connect(t, db)
	run(t, reader, "BEGIN", "SELECT * FROM plain")
	run(t, db, "BEGIN; INSERT INTO t(id) VALUES (2); INSERT INTO plain VALUES (2); COMMIT")
	require.Equal(t, "1", query(t, reader, "SELECT id FROM t UNION ALL SELECT id FROM plain"))
	run(t, reader, "ROLLBACK; BEGIN IMMEDIATE", "INSERT INTO t(id) VALUES (NULL)", "COMMIT")
	require.Equal(t, "1, 2, 3", ids(t, db))
}

func TestAReaderKeepsADroppedTable(t *testing.T) {
	db := open(t, newFile(t)+"?_pragma=journal_mode(wal)", createT, "INSERT INTO t(id) VALUES (1)")
	reader := connect(t, db)
	require.Equal(t, "1", ids(t, reader))
	run(t, reader, "BEGIN", "SELECT * FROM sqlite_schema")
	run(t, db, "DROP TABLE t")
	require.Equal(t, "1", ids(t, reader))
	run(t, reader, "COMMIT")
	require.ErrorContains(t, try(reader, "SELECT * FROM t"), "no such table")
}

func TestTablesComeAndGoInABusyPool(t *testing.T) {
	eachKind(t, func(t *testing.T, source string) {
		db := open(t, source, createT)
		db.SetMaxIdleConns(1)
		var workers sync.WaitGroup
		for w := range 3 {
			workers.Go(func() {
				name := fmt.Sprint("own", w)
				for range 5 {
					for _, statement := range []string{
						strings.Replace(createT, " t ", " new"+name+" ", 1), "ALTER TABLE new" + name + " RENAME TO " + name,
						"INSERT INTO " + name + "(n) VALUES (1)", "INSERT INTO t(n) SELECT n FROM " + name, "SELECT * FROM t", "DROP TABLE " + name,
					} {
						assert.NoError(t, try(db, statement), statement)
					}
				}
			})
		}
		workers.Wait()
		require.Equal(t, "15", query(t, db, "SELECT sum(n) FROM t"))
	})
}

func scanIDs(t *testing.T, r runner, query string, each func(id int)) (seen []int) {
	rows, err := r.QueryContext(context.Background(), query)
	require.NoError(t, err)
	defer func() { _ = rows.Close() }() // Err reports its failure
	for rows.Next() {
		var id int
		require.NoError(t, rows.Scan(&id))
		seen = append(seen, id)
		each(id)
	}
	require.NoError(t, rows.Err())
	return seen
}

func TestAnOpenQueryIgnoresOtherConnections(t *testing.T) {
	eachConcurrentKind(t, func(t *testing.T, source string) {
		db := open(t, source, createT, "INSERT INTO t(n) SELECT i FROM "+series(4))
		seen := scanIDs(t, db, "SELECT u.id FROM t JOIN t u ON u.n = t.id", func(int) { run(t, db, "DELETE FROM t WHERE id = (SELECT max(id) FROM t)") })
		require.Equal(t, []int{1, 2, 3, 4}, seen)
		require.Empty(t, ids(t, db))
	})
}

func TestAnOpenQueryFollowsItsOwnConnection(t *testing.T) {
	skipIfShort(t)
	for _, order := range []string{"id", "id DESC", "a, id", "a DESC, id DESC", "few, id", "few DESC, id DESC"} {
		p := newPair(t, open(t, ":memory:"), strict)
		p.exec("INSERT INTO t(a, few) SELECT nullif(i % 40, 7), i % 2 FROM " + series(400))
		visit := func(conn *sql.Conn) []int {
			return scanIDs(t, conn, "SELECT id FROM t ORDER BY "+order, func(id int) {
				run(t, conn, [...]string{
					fmt.Sprintf("DELETE FROM t WHERE id IN (%d, %[1]d + 2, %[1]d - 40)", id),
					fmt.Sprintf("INSERT INTO t(id, a, few) SELECT -%d, 20, 1 WHERE %[1]d > 0", max(id, 0)),
					"SAVEPOINT p; DELETE FROM t WHERE a > 38 AND id != " + fmt.Sprint(id) + "; ROLLBACK TO p; RELEASE p",
				}[max(id, -id)%3])
			})
		}
		require.Equal(t, visit(p.ordinary), visit(p.learned), order)
	}
}

func TestAPoolKeepsItsBalance(t *testing.T) {
	eachKind(t, func(t *testing.T, source string) {
		db := open(t, source, createT, strings.Replace(createT, " t ", " u ", 1), "CREATE TABLE moved(total INTEGER)",
			"INSERT INTO t(n) SELECT 100 FROM "+series(50), "INSERT INTO u(n) SELECT 0 FROM "+series(50), "INSERT INTO moved VALUES (0)")
		checks := []string{
			"SELECT (SELECT sum(n) FROM t) + (SELECT sum(n) FROM u WHERE n > -1) - 5000",
			"SELECT sum(v.n) + (SELECT sum(n) FROM u) - 5000 FROM t JOIN t v USING (id)",
			"SELECT (SELECT sum(n) FROM u) - total FROM moved",
		}
		const writers, transfers = 3, 40
		var writing, reading sync.WaitGroup
		for w := range writers {
			writing.Go(func() {
				for i := range transfers {
					tx, err := db.Begin()
					if !assert.NoError(t, err) {
						return
					}
					assert.NoError(t, try(tx, "UPDATE t SET n = n - 1 WHERE id = ?", 1+(i*7+w)%50))
					runtime.Gosched()
					assert.NoError(t, try(tx, "UPDATE u SET n = n + 1 WHERE id = ?", 1+i%50))
					assert.NoError(t, try(tx, "UPDATE moved SET total = total + 1"))
					if i%4 == 0 {
						assert.NoError(t, tx.Rollback())
					} else {
						assert.NoError(t, tx.Commit())
					}
				}
			})
		}
		for _, check := range checks {
			reading.Go(func() {
				for range 150 {
					rows, err := tryQuery(db, check)
					if !assert.NoError(t, err) || !assert.Equal(t, []string{"0"}, rows, check) {
						return
					}
					runtime.Gosched()
				}
			})
		}
		writing.Wait()
		reading.Wait()
		require.Equal(t, fmt.Sprint(writers*transfers*3/4), query(t, db, "SELECT sum(n) FROM u"))
	})
}

func TestSchemaChangesRollBack(t *testing.T) {
	skipIfShort(t)
	const add = "INSERT INTO t(id) VALUES "
	for name, test := range map[string]struct{ script, want string }{
		"drop":                        {"BEGIN; DROP TABLE t; ROLLBACK", "1"},
		"write and drop":              {"BEGIN;" + add + "(2); DROP TABLE t; ROLLBACK", "1"},
		"drop under a savepoint":      {"BEGIN;" + add + "(2); SAVEPOINT p;" + add + "(3); DROP TABLE t; ROLLBACK TO p; COMMIT", "1, 2"},
		"drop under nested ones":      {"SAVEPOINT p; SAVEPOINT q; SAVEPOINT r; DROP TABLE t; RELEASE r; ROLLBACK TO q;" + add + "(2); RELEASE p", "1, 2"},
		"drop under the outermost":    {"SAVEPOINT p; DROP TABLE t; ROLLBACK TO p; RELEASE p", "1"},
		"replace":                     {"BEGIN; DROP TABLE t;" + createT + ";" + add + "(2); COMMIT", "2"},
		"replace, rolled back":        {"BEGIN; DROP TABLE t;" + createT + ";" + add + "(2); ROLLBACK", "1"},
		"replace under a savepoint":   {"BEGIN; SAVEPOINT p; DROP TABLE t;" + createT + ";" + add + "(2); ROLLBACK TO p; COMMIT", "1"},
		"savepoint in a new table":    {"BEGIN; DROP TABLE t;" + createT + ";" + add + "(2); SAVEPOINT p;" + add + "(3); ROLLBACK TO p; COMMIT", "2"},
		"create and drop":             {"BEGIN; CREATE VIRTUAL TABLE u USING learned(k INTEGER PRIMARY KEY); INSERT INTO u VALUES (1); DROP TABLE u; COMMIT", "1"},
		"create under a savepoint":    {"BEGIN; SAVEPOINT p; CREATE VIRTUAL TABLE u USING learned(k INTEGER PRIMARY KEY); ROLLBACK TO p; COMMIT", "1"},
		"rename":                      {"ALTER TABLE t RENAME TO u; INSERT INTO u(id) VALUES (2); ALTER TABLE u RENAME TO T", "1, 2"},
		"rename, rolled back":         {"BEGIN;" + add + "(2); ALTER TABLE t RENAME TO u; INSERT INTO u(id) VALUES (3); ROLLBACK", "1"},
		"rename under a savepoint":    {"BEGIN;" + add + "(2); SAVEPOINT p; ALTER TABLE t RENAME TO u; DELETE FROM u; ROLLBACK TO p;" + add + "(3); COMMIT", "1, 2, 3"},
		"swap":                        {"BEGIN; ALTER TABLE t RENAME TO old;" + createT + "; INSERT INTO t(id) SELECT id + 5 FROM old; DROP TABLE old; COMMIT", "6"},
		"another table's rolled back": {"BEGIN;" + add + "(2); SAVEPOINT p; CREATE TABLE other(x); ROLLBACK TO p;" + add + "(3); COMMIT", "1, 2, 3"},
		"vacuum":                      {"CREATE TABLE other(x); DROP TABLE other; VACUUM;" + add + "(2)", "1, 2"},
	} {
		t.Run(name, func(t *testing.T) {
			eachKind(t, func(t *testing.T, source string) {
				db := open(t, source, createT, add+"(1)")
				conn, other := connect(t, db), connect(t, db)
				require.Equal(t, "1", ids(t, other))
				run(t, conn, strings.Split(test.script, ";")...)
				require.Equal(t, test.want, ids(t, conn))
				require.Equal(t, test.want, ids(t, other))
				require.Equal(t, "'t_alexlog'", query(t, conn, "SELECT lower(name) FROM pragma_table_list WHERE type = 'shadow'"))
				if source != ":memory:" {
					require.NoError(t, conn.Close())
					require.NoError(t, other.Close())
					require.NoError(t, db.Close())
					require.Equal(t, test.want, ids(t, open(t, source)))
				}
			})
		})
	}
}

func TestSmallCommitsCloneNothing(t *testing.T) {
	skipIfShort(t)
	conn := connect(t, open(t, ":memory:", createT, "INSERT INTO t(n) SELECT i FROM "+series(20_000)))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	const commits = 500
	for i := range commits {
		require.NoError(t, try(conn, "UPDATE t SET s = 'x' WHERE id = ?", 1+i*37))
		query(t, conn, "SELECT s FROM t WHERE id = 1")
	}
	runtime.ReadMemStats(&after)
	require.Less(t, (after.TotalAlloc-before.TotalAlloc)/commits, uint64(6000))
}

// failToDrop runs a DROP TABLE t that SQLite refuses half way, because a query is open.
func failToDrop(t *testing.T, conn *sql.Conn) {
	t.Helper()
	scanIDs(t, conn, "SELECT 1 FROM sqlite_schema LIMIT 1", func(int) {
		require.ErrorContains(t, try(conn, "DROP TABLE t"), "locked")
	})
}

func TestARollbackUndoesWhatWasReadAfterAChangeOfTheSchema(t *testing.T) {
	for name, change := range map[string]func(*testing.T, *sql.Conn){
		"failed drop": failToDrop,
		"failed rename": func(t *testing.T, conn *sql.Conn) {
			require.ErrorContains(t, try(conn, "ALTER TABLE t RENAME TO taken"), "taken_alexlog")
		},
		"rename and back": func(t *testing.T, conn *sql.Conn) {
			run(t, conn, "ALTER TABLE t RENAME TO u; ALTER TABLE u RENAME TO t")
		},
	} {
		for _, rollback := range []string{"ROLLBACK", "ROLLBACK TO p", "INSERT OR ROLLBACK INTO taken_alexlog VALUES (NULL)"} {
			t.Run(name+"/"+rollback, func(t *testing.T) {
				eachKind(t, func(t *testing.T, source string) {
					db := open(t, source, createT, "INSERT INTO t(id) VALUES (1)", "CREATE TABLE taken_alexlog(x NOT NULL)")
					conn := connect(t, db)
					run(t, conn, "BEGIN; SAVEPOINT p; INSERT INTO t(id) VALUES (2)")
					change(t, conn)
					require.Equal(t, "1, 2", ids(t, conn))
					require.Equal(t, strings.HasPrefix(rollback, "ROLLBACK"), try(conn, rollback) == nil)
					require.Equal(t, "1", ids(t, conn))
					run(t, conn, "INSERT INTO t(id) VALUES (3)")
					if rollback == "ROLLBACK TO p" {
						run(t, conn, "COMMIT")
					}
					require.Equal(t, "1, 3", ids(t, db))
					require.Equal(t, "'ok'", query(t, conn, "PRAGMA integrity_check"))
					if source != ":memory:" {
						require.Equal(t, "1, 3", ids(t, open(t, source)))
					}
				})
			})
		}
	}
}
