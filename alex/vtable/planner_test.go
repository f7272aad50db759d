package vtable_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestThePlannerUsesTheIndexes(t *testing.T) {
	for name, fill := range map[string]string{
		"empty": "SELECT 1",
		"full":  "INSERT INTO t(a, r, few) SELECT i / 2, i, i % 2 FROM " + series(5000),
	} {
		t.Run(name, func(t *testing.T) {
			db := open(t, ":memory:", learnedT, fill)
			for statement, want := range map[string]string{
				"SELECT * FROM t":                                                      ":'",
				"SELECT * FROM t WHERE s = 1":                                          ":(s=? if repeated)'",
				"SELECT * FROM t WHERE id = 1":                                         ":id=?'",
				"SELECT * FROM t WHERE rowid = 1":                                      ":id=?'",
				"SELECT * FROM t WHERE id IN (1, 2)":                                   ":id=?'",
				"SELECT * FROM t WHERE id BETWEEN 1 AND 2":                             ":id>=? AND id<=?'",
				"SELECT * FROM t WHERE a = 1":                                          ":a=?'",
				"SELECT * FROM t WHERE few = 1":                                        ":few=?'",
				"SELECT * FROM t WHERE a IS NULL":                                      ":a IS NULL'",
				"SELECT * FROM t WHERE a IN (1, 2)":                                    ":a=?'",
				"SELECT * FROM t WHERE r > 1":                                          ":r>?'",
				"SELECT * FROM t WHERE r > 1 AND r < 2 AND a > 1":                      ":r>? AND r<?'",
				"SELECT * FROM t WHERE a = 1 AND id = 1":                               ":id=?'",
				"SELECT * FROM t WHERE a > 1 AND r = 1":                                ":r=?'",
				"SELECT * FROM t ORDER BY id":                                          ":ORDER BY id'",
				"SELECT * FROM t ORDER BY id DESC":                                     ":ORDER BY id DESC'",
				"SELECT * FROM t ORDER BY a":                                           ":ORDER BY a, id'",
				"SELECT * FROM t ORDER BY r DESC LIMIT 1":                              ":ORDER BY r DESC, id DESC'",
				"SELECT * FROM t WHERE a < 5 ORDER BY a DESC, id":                      ":a<? ORDER BY a DESC, id'",
				"SELECT * FROM t WHERE a = 1 AND id > 5 ORDER BY id":                   ":a=? AND id>? ORDER BY a, id'",
				"SELECT min(id) FROM t":                                                ":ORDER BY id'",
				"SELECT min(a) FROM t":                                                 ":ORDER BY a, id'",
				"SELECT min(a) FROM t CROSS JOIN json_each('[1]')":                     ":ORDER BY a, id'",
				"SELECT count(DISTINCT a) FROM t":                                      ":ORDER BY a, id'",
				"SELECT * FROM t ORDER BY a NULLS LAST, id":                            ":ORDER BY a, id'",
				"SELECT * FROM t ORDER BY r DESC NULLS FIRST":                          ":ORDER BY r DESC, id DESC'",
				"SELECT * FROM t WHERE r > 0 ORDER BY r, s":                            ":r>? ORDER BY r, then sort'",
				"SELECT * FROM t WHERE few IN (0, 1) ORDER BY id DESC":                 ":few=? ORDER BY few, id DESC, merged'",
				"SELECT DISTINCT few FROM t":                                           ":ORDER BY few, id, distinct'",
				"SELECT max(r) FROM t":                                                 ":ORDER BY r DESC, id DESC'",
				"SELECT a, count(*) FROM t GROUP BY a":                                 ":ORDER BY a, id'",
				"DELETE FROM t WHERE a < 1":                                            ":a<?'",
				"UPDATE t SET s = 1 WHERE a < 1":                                       ":a<? ORDER BY id'",
				"SELECT * FROM t WHERE a < 1 OR a > 1000":                              "MULTI-INDEX OR",
				"SELECT * FROM t WHERE a < 1 OR r > 1000 OR id < 3":                    "MULTI-INDEX OR",
				"SELECT * FROM t WHERE a = 5 ORDER BY a, id LIMIT 1":                   ":a=? ORDER BY a, id'",
				"SELECT * FROM t WHERE s = 'x' ORDER BY s, r LIMIT 1":                  ":ORDER BY r, id (s=? if repeated)'",
				"SELECT * FROM t WHERE a = 1 OR r = 2":                                 "MULTI-INDEX OR",
				"SELECT (SELECT s FROM t WHERE a = value) FROM json_each('[1, 2, 3]')": ":a=?'",
			} {
				plan := query(t, db, "EXPLAIN QUERY PLAN "+statement)
				assert.Contains(t, plan, want, statement)
				assert.NotContains(t, plan, "TEMP B-TREE", statement)
			}
		})
	}
}

func TestJoinsSearchTheLearnedTable(t *testing.T) {
	file := newFile(t)
	db := open(t, file, createT, "INSERT INTO t(n) SELECT i FROM "+series(5000), "CREATE TABLE probes(k INTEGER)")
	for range 2 {
		require.Contains(t, query(t, db, "EXPLAIN QUERY PLAN SELECT s FROM t JOIN probes ON id = k"), ":id=?'")
		require.Contains(t, query(t, db, "EXPLAIN QUERY PLAN SELECT s FROM t JOIN probes ON n = k"), ":n=?'")
		require.NoError(t, db.Close())
		db = open(t, file) // now the table has not been loaded
	}
}

func TestCostsFollowTheRows(t *testing.T) {
	db := open(t, ":memory:", "CREATE VIRTUAL TABLE t USING learned(id INTEGER PRIMARY KEY, a INT INDEXED, b INT INDEXED)")
	const explain = "EXPLAIN QUERY PLAN SELECT * FROM t WHERE a = 1 AND b = 1"
	run(t, db, "INSERT INTO t SELECT i, i, i % 10 FROM "+series(1000))
	require.Contains(t, query(t, db, explain), ":a=? ")
	run(t, db, "UPDATE t SET a = b, b = a")
	require.Contains(t, query(t, db, explain), ":b=? ")
}

func TestAScanDoesNotAllocateForEachRow(t *testing.T) {
	const rows = 2000
	conn := connect(t, open(t, ":memory:", createT, "INSERT INTO t SELECT 1000 * i, 1000 * i, 'text' FROM "+series(rows)))
	allocations := testing.AllocsPerRun(3, func() { query(t, conn, "SELECT sum(id), sum(n), max(s) FROM t") })
	require.Less(t, allocations, rows/10.0)
}

// Each query has a trap: abs fails on the least integer. So it passes only if it never visits that row.
func TestAQueryVisitsOnlyTheRowsThatItNeeds(t *testing.T) {
	db := open(t, ":memory:", "CREATE VIRTUAL TABLE t USING learned(id INTEGER PRIMARY KEY, a INT INDEXED, s TEXT INDEXED, u, trap)",
		"INSERT INTO t SELECT i, nullif(i / 2, 0), 'k' || (1000 + i), -i, iif(i = 500, -9223372036854775808, 1) FROM "+series(1000))
	require.ErrorContains(t, try(db, "SELECT min(u) FROM t WHERE abs(trap)"), "overflow")
	for statement, want := range map[string]string{
		"SELECT min(id) FROM t WHERE abs(trap)":                                 "1",
		"SELECT max(id) FROM t WHERE abs(trap)":                                 "1000",
		"SELECT min(a) FROM t WHERE abs(trap)":                                  "1",
		"SELECT max(a) FROM t WHERE abs(trap)":                                  "500",
		"SELECT max(id) FROM t WHERE abs(trap) AND a IN (3, 250, 9, NULL)":      "501",
		"SELECT id FROM t WHERE abs(trap) AND a IN (250, 3) ORDER BY a LIMIT 2": "6, 7",
		"SELECT min(s) FROM t WHERE abs(trap)":                                  "'k1001'",
		"SELECT id FROM t WHERE abs(trap) AND s GLOB 'k199[89]'":                "998, 999",
		"SELECT id FROM t WHERE abs(trap) ORDER BY a, u LIMIT 4":                "1, 3, 2, 5",
		"SELECT id FROM t WHERE abs(trap) ORDER BY a NULLS LAST, u LIMIT 2":     "3, 2",
		"SELECT id FROM t WHERE abs(trap) ORDER BY a DESC NULLS FIRST LIMIT 2":  "1, 1000",
	} {
		assert.Equal(t, want, query(t, db, statement), statement)
	}
	for _, on := range []string{"v.id = t.a", "v.id = t.a + 0", "v.id = t.id AND v.a = t.a AND v.trap AND t.a > 0"} {
		assert.Equal(t, "1", query(t, db, "SELECT min(t.a) FROM t CROSS JOIN t v ON "+on+" WHERE abs(t.trap)"), on)
	}
	assert.Equal(t, "499", query(t, db, "SELECT min(v.a) FROM t CROSS JOIN t v ON v.id = 1001 - t.id WHERE t.a < 2"))
}

func TestTheHiddenColumnCountsTheRows(t *testing.T) {
	const count = "SELECT coalesce((SELECT _count_ FROM t), 0)"
	db := open(t, ":memory:", createT)
	require.Equal(t, "0", query(t, db, count))
	run(t, db, "INSERT INTO t(n) SELECT i FROM "+series(9), "UPDATE t SET n = 0")
	require.Equal(t, "9", query(t, db, count))
	require.ErrorContains(t, try(db, "UPDATE t SET _count_ = 1"), "_count_ cannot be written")
}

// A scan for each outer row would take 400 million steps.
func TestAJoinOnAnUnindexedColumnIsNotQuadratic(t *testing.T) {
	skipIfShort(t)
	db := open(t, ":memory:", createT, "INSERT INTO t(s) SELECT 'k' || i FROM "+series(20_000), "CREATE TABLE plain AS SELECT s FROM t")
	for _, statement := range []string{
		"SELECT count(id) FROM plain LEFT JOIN t USING (s)",
		"SELECT count(u.id) FROM t LEFT JOIN t u ON u.s = upper(t.s) COLLATE NOCASE",
		"SELECT sum((SELECT count(*) FROM t WHERE t.s = plain.s)) FROM plain",
	} {
		require.Contains(t, query(t, db, "EXPLAIN QUERY PLAN "+statement), "(s=? if repeated)")
		require.Equal(t, "20000", query(t, db, statement))
	}
}

// A rebuild of the temporary index allocates, so the bytes show how many there were.
func TestATemporaryIndexFollowsTheWritesOfItsConnection(t *testing.T) {
	skipIfShort(t)
	const rows = 2000
	for _, test := range []struct{ join, write string }{
		{"u.s = t.s", "UPDATE t SET n = -1 WHERE id = ?"},
		{"u.s = t.s", "UPDATE t SET s = 'changed' || id WHERE id = ?"},
		{"u.s = t.s", "DELETE FROM t WHERE id = ?"},
		{"u.s = t.s", "INSERT INTO t(id, s) VALUES (-?1, 'new' || ?1)"},
		{"u.s = t.s AND u.n > 0", "UPDATE t SET other = 1 WHERE id = ?"},
	} {
		conn := connect(t, open(t, ":memory:", strings.Replace(createT, ")", ", other)", 1),
			"INSERT INTO t(n, s) SELECT i, 'k' || i FROM "+series(rows)))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		seen := scanIDs(t, conn, "SELECT u.id FROM t CROSS JOIN t u ON "+test.join, func(id int) { require.NoError(t, try(conn, test.write, id)) })
		runtime.ReadMemStats(&after)
		require.Len(t, seen, rows, test)
		require.Less(t, (after.TotalAlloc-before.TotalAlloc)/rows, uint64(8000), test)
	}
}
