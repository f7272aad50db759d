package vtable_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	sqlite3 "modernc.org/sqlite/lib"
)

const (
	createBalances = createT + "; CREATE TABLE plain(n); CREATE TABLE third(x); INSERT INTO t(n) VALUES (50); INSERT INTO plain VALUES (25), (25)"
	moveTen        = "BEGIN; UPDATE plain SET n = n - 5; UPDATE t SET n = n + 10; COMMIT"
	bothBalances   = "SELECT (SELECT sum(n) FROM plain), (SELECT sum(n) FROM t)"
)

func TestAQueryReadsBothKindsOfTableAtOneMoment(t *testing.T) {
	file := newFile(t) + wal
	db := open(t, file, createBalances)
	for _, mover := range []runner{db, open(t, file)} {
		sum := 0
		scanIDs(t, db, "SELECT n FROM plain UNION ALL SELECT n FROM t", func(n int) {
			sum += n
			run(t, mover, moveTen)
		})
		require.Equal(t, 100, sum)
	}
}

func TestATransactionSeesAllOfACommitOrNone(t *testing.T) {
	for _, test := range []struct{ before, after string }{
		{"BEGIN; CREATE TEMP TABLE scratch(x)", ""},
		{"BEGIN; SELECT * FROM third", ""},
		{"BEGIN; SELECT * FROM t", "COMMIT; BEGIN IMMEDIATE;"},
		{"BEGIN; SELECT * FROM third", "COMMIT; BEGIN IMMEDIATE;"},
	} {
		eachConcurrentKind(t, func(t *testing.T, source string) {
			db := open(t, source, createBalances)
			conn := connect(t, db)
			run(t, conn, test.before)
			run(t, db, moveTen)
			want := "40 60"
			if source != ":memory:" && test.after == "" && strings.Contains(test.before, "third") {
				want = "50 50" // its snapshot is older
			}
			require.Equal(t, want, query(t, conn, test.after+bothBalances), test)
			run(t, conn, "COMMIT")
		})
	}
}

func TestInMemoryReadersAndTheWriterNeverWait(t *testing.T) {
	db := open(t, ":memory:", createT, "INSERT INTO t(id) VALUES (1), (2)")
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	reader, writer := connect(t, db), connect(t, db)
	run(t, reader, "BEGIN")
	scanIDs(t, reader, "SELECT id FROM t", func(int) {
		_, err := writer.ExecContext(ctx, "BEGIN; INSERT INTO t(n) SELECT i FROM "+series(10_000)+"; DELETE FROM t WHERE id > 3")
		require.NoError(t, err)
		var count int
		require.NoError(t, db.QueryRowContext(ctx, "SELECT count(*) FROM t WHERE id < 3").Scan(&count))
		require.Equal(t, 2, count)
		run(t, writer, "COMMIT")
	})
	require.Equal(t, "1, 2", ids(t, reader))
	run(t, reader, "COMMIT")
	require.Equal(t, "1, 2, 3", ids(t, reader))
}

// Connections of two pools take turns at random. Each must always find the learned table equal to its ordinary twin.
func TestEverySnapshotMatchesAnOrdinaryTable(t *testing.T) {
	steps := 3000
	if testing.Short() {
		steps = 200
	}
	file := newFile(t) + wal + "&_pragma=busy_timeout(0)"
	first := open(t, file, createT, "CREATE TABLE twin(id INTEGER PRIMARY KEY, n INTEGER, s TEXT)")
	second := open(t, file)
	conns := []runner{connect(t, first), connect(t, first), connect(t, first), connect(t, second), connect(t, second)}
	rng := rand.New(rand.NewPCG(3, 4))
	for step := range steps {
		conn, id := conns[rng.IntN(len(conns))], rng.IntN(100)
		var script string
		switch choice := rng.IntN(16); {
		case choice < 9:
			script = []string{"BEGIN", "BEGIN", "COMMIT", "COMMIT", "COMMIT", "ROLLBACK", "SAVEPOINT p", "ROLLBACK TO p", "RELEASE p"}[choice]
		case choice == 9:
			script = "SAVEPOINT w; ALTER TABLE t RENAME TO u; ALTER TABLE u RENAME TO t"
		default:
			write := []string{
				fmt.Sprintf("REPLACE INTO @ VALUES (%d, %d, hex(zeroblob(%d)))", id, step, rng.IntN(2000)),
				fmt.Sprintf("UPDATE @ SET n = n + 1 WHERE id > %d", id),
				fmt.Sprintf("DELETE FROM @ WHERE id %% 20 = %d", id),
			}[choice%3]
			script = "SAVEPOINT w;" + strings.ReplaceAll(write, "@", "t") + ";" + strings.ReplaceAll(write, "@", "twin")
		}
		if err := try(conn, script); err != nil {
			require.Regexp(t, "locked|transaction|no such savepoint", err.Error())
		}
		if strings.HasPrefix(script, "SAVEPOINT w") {
			run(t, conn, "RELEASE w")
		}
		const summary = "SELECT count(*), total(id * n), total(length(s)) FROM %s WHERE n >= 0"
		both, err := tryQuery(conns[rng.IntN(len(conns))], fmt.Sprintf(summary+" UNION ALL "+summary, "twin", "t"))
		require.NoError(t, err)
		require.Equal(t, both[0], both[1], "step %d: %s", step, script)
	}
}

func TestARollbackRemovesATableThatIsBeingRead(t *testing.T) {
	eachKind(t, func(t *testing.T, source string) {
		conn := connect(t, open(t, source, "CREATE TABLE once(x UNIQUE ON CONFLICT ROLLBACK); INSERT INTO once VALUES (1)"))
		run(t, conn, "BEGIN", createT, "INSERT INTO t(n) SELECT i FROM "+series(5))
		rows, err := conn.QueryContext(t.Context(), "SELECT s FROM t WHERE n > 0")
		require.NoError(t, err)
		require.True(t, rows.Next())
		require.ErrorContains(t, try(conn, "INSERT INTO once VALUES (1)"), "UNIQUE")
		require.False(t, rows.Next())
		require.ErrorContains(t, rows.Err(), "abort due to ROLLBACK")
		run(t, conn, createT)
		require.Empty(t, ids(t, conn))
	})
}

func TestACanceledScriptGivesTheContextsError(t *testing.T) {
	eachKind(t, func(t *testing.T, source string) {
		db := open(t, source)
		script := strings.Repeat(createT+"; INSERT INTO t(n) VALUES (1), (2); DROP TABLE t;", 2000)
		for i := range 25 {
			ctx, cancel := context.WithTimeout(t.Context(), time.Duration(100+i*70)*time.Microsecond)
			_, err := db.ExecContext(ctx, script)
			cancel()
			require.ErrorIs(t, err, context.DeadlineExceeded)
			run(t, db, "DROP TABLE IF EXISTS t")
			require.Empty(t, query(t, db, "SELECT name FROM sqlite_schema"))
		}
	})
}

func TestInMemoryAReaderThatHasWrittenBlocksNobody(t *testing.T) {
	db := open(t, ":memory:", createT, "INSERT INTO t VALUES (1, 0, ''), (2, 0, '')")
	conn := connect(t, db)
	scanIDs(t, conn, "SELECT id FROM t", func(id int) {
		if id == 1 {
			run(t, conn, "UPDATE t SET n = n + 1")
		}
		run(t, db, "UPDATE t SET n = n + 10")
	})
	require.Equal(t, "21, 21", query(t, conn, "SELECT n FROM t"))
}

func TestAnOutdatedReadIsNeverWrittenToAnOrdinaryTable(t *testing.T) {
	for _, source := range []string{":memory:", "file:" + newFile(t) + unsynced + "&cache=shared", newFile(t) + wal} {
		db := open(t, source, createBalances)
		conn := connect(t, db)
		for _, write := range []string{"UPDATE plain SET n = 0", "SELECT 1; INSERT INTO plain SELECT n FROM t", "CREATE TABLE copy AS SELECT * FROM t"} {
			run(t, conn, "BEGIN; SELECT n FROM t")
			run(t, db, moveTen)
			want := query(t, db, bothBalances)
			err := try(conn, write)
			require.ErrorContains(t, err, "database is locked", source)
			require.Equal(t, sqlite3.SQLITE_BUSY_SNAPSHOT, codeOf(err))
			run(t, conn, "CREATE TEMP TABLE scratch AS SELECT * FROM t; DROP TABLE scratch", "COMMIT")
			require.Equal(t, want, query(t, conn, bothBalances))
			require.Equal(t, "0", query(t, conn, "PRAGMA query_only"))
		}
		// An open query is a transaction too.
		scanIDs(t, conn, "SELECT n FROM t", func(int) {
			run(t, db, moveTen)
			require.ErrorContains(t, try(conn, "UPDATE plain SET n = 0"), "database is locked", source)
		})
		run(t, conn, "BEGIN; SELECT n FROM t; UPDATE t SET n = 0; UPDATE plain SET n = 0; COMMIT")
	}
}
