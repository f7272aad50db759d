package vtable_test

import (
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
				"SELECT max(r) FROM t":                                                 ":ORDER BY r DESC, id DESC'",
				"SELECT a, count(*) FROM t GROUP BY a":                                 ":ORDER BY a, id'",
				"DELETE FROM t WHERE a < 1":                                            ":a<?'",
				"UPDATE t SET s = 1 WHERE a < 1":                                       ":a<? ORDER BY id'",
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
