package vtable_test

import (
	"context"
	"database/sql"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/vtable/internal/cache"
)

// heldLoads stops every load just before it builds its rows, until release is called.
type heldLoads struct {
	started chan struct{} // receives once for each load
	release func()
}

func holdLoads(t *testing.T) heldLoads {
	gate := make(chan struct{})
	held := heldLoads{started: make(chan struct{}, 100), release: sync.OnceFunc(func() { close(gate) })}
	hook := func() {
		held.started <- struct{}{}
		<-gate
	}
	cache.BeforeBuild.Store(&hook)
	t.Cleanup(func() {
		cache.BeforeBuild.Store(nil)
		held.release()
	})
	return held
}

// start runs a statement on another goroutine.
func start(ctx context.Context, r runner, statement string) <-chan error {
	result := make(chan error, 1)
	go func() {
		_, err := r.ExecContext(ctx, statement)
		result <- err
	}()
	return result
}

// waitingContext reports when a statement has asked for its Done channel from within the cache.
type waitingContext struct {
	context.Context
	waiting chan struct{}
}

func (c waitingContext) Done() <-chan struct{} {
	if strings.Contains(string(debug.Stack()), "cache.(*load).wait") {
		c.waiting <- struct{}{}
	}
	return c.Context.Done()
}

// startWaiting runs a statement on another goroutine, and returns once it is waiting for a load.
func startWaiting(t *testing.T, r runner, statement string) (result <-chan error, cancel func()) {
	ctx, cancel := context.WithCancel(t.Context())
	watched := waitingContext{ctx, make(chan struct{}, 100)}
	result = start(watched, r, statement)
	select {
	case <-watched.waiting:
	case err := <-result:
		require.FailNow(t, "the statement did not wait for a load", "%s: %v", statement, err)
	}
	return result, cancel
}

// The ways in which a sql.DB comes to need a load. Each returns one whose table t has at least the ids 1 to 3.
var coldTables = map[string]func(t *testing.T, source string) *sql.DB{
	"first use": func(t *testing.T, source string) *sql.DB { return open(t, source) },
	"compacted by another": func(t *testing.T, source string) *sql.DB {
		db := open(t, source, "SELECT * FROM t")
		open(t, source, "INSERT INTO t(_command_) VALUES ('compact')")
		return db
	},
	"extended by another": func(t *testing.T, source string) *sql.DB {
		db := open(t, source, "INSERT INTO t(s) SELECT hex(zeroblob(100000)) FROM "+series(10))
		open(t, source, "INSERT INTO t(s) SELECT hex(zeroblob(100000)) FROM "+series(2))
		return db
	},
}

func TestALoadHoldsUpNeitherDeadlinesNorWriters(t *testing.T) {
	for name, cold := range coldTables {
		for _, statement := range []string{"SELECT * FROM t", "INSERT INTO t(n) VALUES (1)", "INSERT INTO plain VALUES ('once'); INSERT INTO plain SELECT n FROM t"} {
			t.Run(name+"/"+statement, func(t *testing.T) {
				source := closedFile(t) + unsynced + "&_pragma=busy_timeout(0)"
				db := cold(t, source)
				run(t, db, "CREATE TABLE plain(x)")
				held := holdLoads(t)

				first, cancelFirst := startWaiting(t, db, statement)
				<-held.started
				second, cancelSecond := startWaiting(t, db, "SELECT * FROM t")
				tx, err := db.Begin()
				require.NoError(t, err)
				patient, _ := startWaiting(t, tx, "SELECT * FROM plain UNION ALL SELECT n FROM t")
				run(t, db, "INSERT INTO plain VALUES (1)")
				cancelSecond()
				require.ErrorIs(t, <-second, context.Canceled)
				cancelFirst()
				require.ErrorIs(t, <-first, context.Canceled)

				held.release()
				require.NoError(t, <-patient)
				require.NoError(t, tx.Commit())
				require.Equal(t, query(t, db, "SELECT count(*) FROM t WHERE id < 4"), "3")
				require.Contains(t, []string{"0", "1"}, query(t, db, "SELECT count(*) FROM plain WHERE x = 'once'"))
				require.Empty(t, held.started, "there was a second load")
			})
		}
	}
}

func TestALoadSurvivesTheTransactionThatStartedIt(t *testing.T) {
	for name, cold := range coldTables {
		t.Run(name, func(t *testing.T) {
			source := closedFile(t) + unsynced
			db := cold(t, source)
			held := holdLoads(t)
			conn := connect(t, db)
			run(t, conn, "BEGIN EXCLUSIVE") // so no other connection can read the table
			result, cancel := startWaiting(t, conn, "SELECT * FROM t")
			<-held.started
			cancel()
			require.ErrorIs(t, <-result, context.Canceled)
			run(t, conn, "ROLLBACK")
			held.release()
			const summary = "SELECT count(*), sum(id), sum(length(s)) FROM t"
			got := query(t, db, summary)
			require.Empty(t, held.started, "there was a second load")
			require.Equal(t, query(t, open(t, source), summary), got)
		})
	}
}

func TestCloseDoesNotWaitForALoad(t *testing.T) {
	file := closedFile(t)
	db, held := open(t, file+wal), holdLoads(t)
	result, cancel := startWaiting(t, db, "SELECT * FROM t")
	<-held.started
	cancel()
	require.ErrorIs(t, <-result, context.Canceled)
	require.NoError(t, db.Close())
	require.NoFileExists(t, file+"-wal", "a connection is still open")
}

// The cache has one entry for a name, which readers of two declarations take from each other.
func TestALoadServesItsStatementThoughTheTableIsRedeclared(t *testing.T) {
	db := open(t, newFile(t)+unsynced+"&_pragma=journal_mode(wal)",
		"CREATE VIRTUAL TABLE t USING learned(id INTEGER PRIMARY KEY); INSERT INTO t VALUES (1); CREATE TABLE other(x)")
	earlier, later := connect(t, db), connect(t, db)
	run(t, earlier, "SELECT * FROM t", "BEGIN", "SELECT * FROM other")
	run(t, later, "DROP TABLE t", "CREATE VIRTUAL TABLE t USING learned(id INTEGER PRIMARY KEY, x)", "INSERT INTO t VALUES (2, 2)")

	const giveUp = 10
	var loads atomic.Int32 // those of the earlier table
	var readingLater atomic.Bool
	readLater := func() {
		if !readingLater.Load() && loads.Add(1) < giveUp {
			readingLater.Store(true)
			assert.NoError(t, try(later, "SELECT * FROM t"))
			readingLater.Store(false)
		}
	}
	cache.BeforeBuild.Store(&readLater)
	defer cache.BeforeBuild.Store(nil)
	require.Equal(t, "1", query(t, earlier, "SELECT id FROM t"))
	require.EqualValues(t, 1, loads.Load())
}
