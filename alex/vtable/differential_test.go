package vtable_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// shape declares one table t in both ways. Every shape has the columns a, id, r, s, b, x and few.
type shape struct {
	name, learned, ordinary string
	unique                  bool // it has constraints beside the key, so the order of an UPDATE's rows matters more
}

const learnedT = `CREATE VIRTUAL TABLE t USING learned(
	a INTEGER INDEXED, id INTEGER PRIMARY KEY, r REAL INDEXED, s TEXT, b BLOB, x ANY, few INT INDEXED NOT NULL)`

var (
	strict = shape{"strict", learnedT,
		`CREATE TABLE t(a INTEGER, id INTEGER PRIMARY KEY, r REAL, s TEXT, b BLOB, x ANY, few INT NOT NULL) STRICT;
		CREATE INDEX t_a ON t(a); CREATE INDEX t_r ON t(r); CREATE INDEX t_few ON t(few)`, false}
	strictUnique = shape{"strict with constraints",
		`CREATE VIRTUAL TABLE t USING learned(a INTEGER, id INTEGER PRIMARY KEY AUTOINCREMENT, r REAL UNIQUE, s TEXT INDEXED,
		b BLOB INDEXED, x ANY INDEXED, few INT NOT NULL, d TEXT NOT NULL DEFAULT 7, UNIQUE(a, s), INDEX(few, r DESC))`,
		`CREATE TABLE t(a INTEGER, id INTEGER PRIMARY KEY AUTOINCREMENT, r REAL UNIQUE, s TEXT,
		b BLOB, x ANY, few INT NOT NULL, d TEXT NOT NULL DEFAULT 7, UNIQUE(a, s)) STRICT;
		CREATE INDEX t_s ON t(s); CREATE INDEX t_b ON t(b); CREATE INDEX t_x ON t(x); CREATE INDEX t_few ON t(few, r DESC)`, true}
	usual = shape{"usual",
		`CREATE VIRTUAL TABLE t USING learned(a BIGINT INDEXED, id INTEGER PRIMARY KEY, r DOUBLE PRECISION INDEXED, s VARCHAR(80) INDEXED,
		b DECIMAL(10, 2) INDEXED, x INDEXED, few BOOLEAN NOT NULL, d DATETIME NOT NULL DEFAULT ('2020-01-' || 31),
		INDEX(few, a, s), UNIQUE(s, r))`,
		`CREATE TABLE t(a BIGINT, id INTEGER PRIMARY KEY, r DOUBLE PRECISION, s VARCHAR(80),
		b DECIMAL(10, 2), x, few BOOLEAN NOT NULL, d DATETIME NOT NULL DEFAULT ('2020-01-' || 31), UNIQUE(s, r));
		CREATE INDEX t_a ON t(a); CREATE INDEX t_r ON t(r); CREATE INDEX t_s ON t(s); CREATE INDEX t_b ON t(b);
		CREATE INDEX t_x ON t(x); CREATE INDEX t_few ON t(few, a, s)`, true}
	// Its queries have no index but the key's, so its joins make temporary ones.
	keyless = shape{"no integer key",
		`CREATE VIRTUAL TABLE t USING learned(a SMALLINT, id BIGINT PRIMARY KEY, r FLOAT, s CLOB, b NUMERIC, x,
		few TINYINT NOT NULL, d FLOAT NOT NULL DEFAULT -1)`,
		`CREATE TABLE t(a SMALLINT, id BIGINT PRIMARY KEY NOT NULL, r FLOAT, s CLOB, b NUMERIC, x,
		few TINYINT NOT NULL, d FLOAT NOT NULL DEFAULT -1)`, true}

	shapes = []shape{strict, strictUnique, usual, keyless}
)

func eachShape(t *testing.T, test func(t *testing.T, p pair)) {
	for _, s := range shapes {
		t.Run(s.name, func(t *testing.T) { test(t, newPair(t, open(t, ":memory:"), s)) })
	}
}

// oddValues lie at the edges of SQLite's conversions and comparisons.
var oddValues = []string{
	"NULL", "0", "-0.0", "0.0", "1", "-1", "2.5", "-2.5", "3.0", "0.1", "1e-320", "-1e-320", "1e300", "9e999", "-9e999",
	"127", "128", "-128", "-129", "4294967296", "1e15", "123456789.123456789",
	"9007199254740992", "9007199254740993", "9007199254740992.0", "-9007199254740993", "9007199254740995",
	"9223372036854775806", "9223372036854775807", "-9223372036854775807", "-9223372036854775808",
	"9223372036854775808.0", "-9223372036854775808.0", "9223372036854774784.0", "1e19", "-1e19",
	"''", "'7'", "' 7 '", "'+7'", "'-0'", "'007'", "'7.0'", "'7.5'", "'.5'", "'5.'", "'1e1'", "'1e'", "'7x'", "'0x10'", "'1_0'",
	"'abc'", "'ABC'", "'abc '", "'Inf'", "'1e999'", "'9223372036854775807'", "'9223372036854775808'", "'-9223372036854775809'",
	"'9007199254740993'", "'9007199254740993.0'", "'7' || char(0)", "'a' || char(0) || 'b'",
	"x''", "x'37'", "x'00ff'", "printf('%.100c', 'é')", "zeroblob(40)",
}

// pair is a learned table and an ordinary one, both named t.
type pair struct {
	t                 *testing.T
	learned, ordinary *sql.Conn
}

func newPair(t *testing.T, learned *sql.DB, s shape) pair {
	p := pair{t, connect(t, learned), connect(t, open(t, ":memory:", s.ordinary))}
	run(t, p.learned, s.learned)
	p.exec("CREATE TABLE odd(plain, text TEXT, real REAL, integer INTEGER)")
	p.exec("INSERT INTO odd SELECT column1, column1, column1, column1 FROM (VALUES (" + strings.Join(oddValues, "), (") + "))")
	return p
}

func codeOf(err error) int {
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		return failure.Code()
	}
	return sqlite3.SQLITE_OK
}

// exec reports whether the statement succeeded.
func (p pair) exec(statement string) bool {
	p.t.Helper()
	verb, _, _ := strings.Cut(statement, " ")
	writes := verb == "INSERT" || verb == "UPDATE" || verb == "DELETE" || verb == "REPLACE"
	if writes {
		run(p.t, p.ordinary, "SAVEPOINT whole")
		defer func() { _ = try(p.ordinary, "RELEASE whole") }() // OR ROLLBACK may have ended it
	}
	want, wantErr := p.ordinary.ExecContext(context.Background(), statement)
	got, err := p.learned.ExecContext(context.Background(), statement)
	require.Equal(p.t, codeOf(wantErr), codeOf(err), "%s\ngives %v\nand should give %v", statement, err, wantErr)
	code := codeOf(err)
	if code != sqlite3.SQLITE_MISMATCH { // whose text names the column only here
		require.Equal(p.t, fmt.Sprint(wantErr), fmt.Sprint(err), statement)
	}
	switch {
	case code == sqlite3.SQLITE_MISMATCH || code == sqlite3.SQLITE_CONSTRAINT_DATATYPE:
		// Within a transaction, an ordinary table may keep what a statement wrote before a value of the wrong type.
		run(p.t, p.ordinary, "ROLLBACK TO whole")
	case err != nil && strings.Contains(statement, " OR FAIL "):
		p.query("SELECT changes()")
	case err == nil && writes:
		wantCount, _ := want.RowsAffected()
		count, _ := got.RowsAffected()
		require.Equal(p.t, wantCount, count, statement)
		if verb != "UPDATE" && verb != "DELETE" && count > 0 {
			wantID, _ := want.LastInsertId()
			id, _ := got.LastInsertId()
			require.Equal(p.t, wantID, id, statement)
		}
	}
	return err == nil
}

func (p pair) query(query string) {
	p.t.Helper()
	want, err := tryQuery(p.ordinary, query)
	require.NoError(p.t, err, query)
	got, err := tryQuery(p.learned, query)
	require.NoError(p.t, err, query)
	if !strings.Contains(query, "ORDER BY") {
		slices.Sort(want)
		slices.Sort(got)
	}
	require.Equal(p.t, want, got, query)
}

func TestValuesAreStoredAsInAnOrdinaryTable(t *testing.T) {
	skipIfShort(t)
	eachShape(t, func(t *testing.T, p pair) {
		for _, column := range []string{"id", "rowid", "a", "r", "s", "b", "x"} {
			for _, value := range oddValues {
				p.exec("BEGIN")
				p.exec(fmt.Sprintf("INSERT INTO t(%s, few) VALUES (%s, 0)", column, value))
				p.query("SELECT *, rowid FROM t")
				p.exec("ROLLBACK; BEGIN")
				p.exec("INSERT INTO t(a, id, r, s, b, x, few) VALUES (5, 5, 5, 5, x'05', 5, 5)")
				p.exec(fmt.Sprintf("UPDATE t SET %s = %s", column, value))
				p.query("SELECT *, rowid FROM t")
				p.exec("ROLLBACK")
			}
		}
		require.False(t, p.exec("INSERT INTO t(id, few) VALUES (1, NULL)"))
	})
}

func TestComparisonsMeanWhatTheyDoOnAnOrdinaryTable(t *testing.T) {
	skipIfShort(t)
	eachShape(t, func(t *testing.T, p pair) {
		columns := []string{"a", "r", "s", "b", "x"}
		for i, value := range oddValues {
			for j, column := range columns {
				p.exec(fmt.Sprintf("INSERT INTO t(id, %s, few) VALUES (%d, %s, 0)", column, 1000*(j+1)+i, value))
			}
			if value != "NULL" {
				p.exec(fmt.Sprintf("INSERT INTO t(id, few) VALUES (%s, 0)", value))
			}
		}
		others := []string{"plain", "text", "real", "integer", "+plain", "CAST(plain AS TEXT)", "plain COLLATE NOCASE", "text COLLATE RTRIM"}
		for i, column := range append(columns, "id") {
			for j, other := range others {
				for _, op := range []string{"=", "IS", []string{"<", "<=", ">", ">="}[(i+j)%4]} {
					p.query(fmt.Sprintf("SELECT odd.rowid, count(*), total(t.rowid) FROM odd CROSS JOIN t ON %s %s %s GROUP BY 1", column, op, other))
				}
				if !strings.Contains(other, "COLLATE") { // which makes an ordinary table miss rows
					p.query(fmt.Sprintf("SELECT id FROM t WHERE %s IN (SELECT %s FROM odd)", column, other))
					p.query(fmt.Sprintf("SELECT id FROM t WHERE (few, %s) IN (SELECT 0, %s FROM odd)", column, other))
				}
			}
			p.query(fmt.Sprintf("SELECT id, %s FROM t WHERE %[1]s IN (%s)", column, strings.Join(oddValues, ", ")))
			p.query(fmt.Sprintf("SELECT id, %s FROM t ORDER BY %[1]s, id", column))
		}
	})
}

func TestCollationsAreHonoured(t *testing.T) {
	eachShape(t, func(t *testing.T, p pair) {
		p.exec("INSERT INTO t(id, s, few) SELECT key, value, 0 FROM json_each('[\"abc\", \"ABC\", \"Abd\", \"abc \", \"b\", \"B\", null]')")
		p.exec("CREATE TABLE names(name TEXT COLLATE NOCASE); INSERT INTO names VALUES ('aBc'), ('b'), ('ABD')")
		for _, query := range []string{
			"SELECT id FROM t WHERE s = 'aBc' COLLATE NOCASE",
			"SELECT id FROM t WHERE s COLLATE NOCASE > 'abc'",
			"SELECT id FROM t WHERE s COLLATE NOCASE BETWEEN 'abc' AND 'abd'",
			"SELECT id FROM t WHERE s COLLATE NOCASE IN ('abc', 'b')",
			"SELECT id FROM t WHERE s COLLATE RTRIM = 'abc'",
			"SELECT id FROM t WHERE s = 'abc' COLLATE NOCASE OR s = 'B'",
			"SELECT id FROM t WHERE (s, few) = ('abc' COLLATE NOCASE, 0)",
			"SELECT id FROM t WHERE (s COLLATE NOCASE, id) > ('abc', 0)",
			"SELECT id FROM t WHERE s IN (SELECT name FROM names)",
			"SELECT id FROM t WHERE s LIKE 'ab%'",
			"SELECT id FROM t WHERE s GLOB 'ab*'",
			"SELECT id FROM t ORDER BY s COLLATE NOCASE, id",
			"SELECT id, name FROM names CROSS JOIN t ON name = s",
			"SELECT id, name FROM names CROSS JOIN t ON s = name",
			"SELECT lower(min(s COLLATE NOCASE)) FROM t WHERE id > 1",
			"SELECT count(DISTINCT s COLLATE NOCASE) FROM t",
			"SELECT count(*) FROM t GROUP BY s COLLATE NOCASE",
		} {
			p.query(query)
		}
		require.Equal(t, "0, 1", query(t, p.learned, "SELECT id FROM t WHERE s IN (SELECT 'aBc' COLLATE NOCASE) ORDER BY id"))
	})
}

// In UTF-16, SQLite orders text by other bytes than an index does.
func TestTextInUTF16(t *testing.T) {
	const source = ":memory:?_pragma=encoding('UTF-16le')"
	p := pair{t, connect(t, open(t, source, usual.learned)), connect(t, open(t, source, usual.ordinary))}
	p.exec("INSERT INTO t(s, few) VALUES ('a', 0), ('Ā', 0), ('ÿ', 0), ('😀', 0), ('ｚ', 0)")
	for _, query := range []string{"SELECT s FROM t ORDER BY s", "SELECT s FROM t WHERE s > 'a'", "SELECT id FROM t WHERE s = 'Ā'", "SELECT min(s) FROM t"} {
		p.query(query)
	}
}

func TestConflictClauses(t *testing.T) {
	eachShape(t, func(t *testing.T, p pair) {
		p.exec("INSERT INTO t(id, a, r, s, few) SELECT i, i, i, i, 0 FROM " + series(5))
		for _, clause := range conflictClauses {
			for _, statement := range []string{
				"INSERT%s INTO t(id, few) VALUES (10, 0), (1, 1), (11, 0)",
				"INSERT%s INTO t(id, few) VALUES (10, 0), (11, NULL), (12, 0)",
				"INSERT%s INTO t(id, a, r, s, few) VALUES (10, 10, 10, 10, 0), (1, 2, 3, 2, 0), (11, 4, 4, 4, 0)",
				"INSERT%s INTO t(rowid, id, few) VALUES (2, 20, 0)",
				"UPDATE%s t SET id = 3 WHERE id < 3",
				"UPDATE%s t SET a = 4, r = 4, s = 4 WHERE id != 3",
				"UPDATE%s t SET few = nullif(id, 3)",
				"UPDATE%s t SET d = NULL",
			} {
				p.exec("BEGIN")
				p.exec("DELETE FROM t WHERE id = 5")
				if !strings.Contains(statement, "rowid") || strings.HasSuffix(t.Name(), "key") { // elsewhere it names the key twice
					p.exec(fmt.Sprintf(statement, clause))
				}
				p.query("SELECT *, rowid FROM t")
				p.exec("ROLLBACK")
			}
		}
	})
}

func TestDistinctInARightJoin(t *testing.T) {
	p := newPair(t, open(t, ":memory:"), strict)
	p.exec("INSERT INTO t(few) SELECT i % 3 FROM " + series(300))
	p.exec("CREATE TABLE two(k INTEGER PRIMARY KEY); INSERT INTO two VALUES (1), (7)")
	for _, from := range []string{"two RIGHT JOIN t", "two FULL JOIN t", "t RIGHT JOIN two", "t FULL JOIN two"} {
		p.query("SELECT DISTINCT few FROM " + from + " ON k = few WHERE k IS NULL")
	}
}

// After a change of the schema the UPDATE is prepared again, and the other module then runs statements of its own.
func TestAReplacedRowIsNotCountedBesideAnotherModule(t *testing.T) {
	for _, module := range []string{"fts5(x)", "rtree(x, y, z)"} {
		db := open(t, newFile(t)+unsynced, "CREATE VIRTUAL TABLE t USING learned(u UNIQUE)", "INSERT INTO t VALUES (1), (2)",
			"CREATE VIRTUAL TABLE f USING "+module, "INSERT INTO f(x) VALUES (9)")
		conn := connect(t, db)
		query(t, conn, "SELECT * FROM t, f")
		run(t, db, "CREATE TABLE other(x)")
		run(t, conn, "UPDATE OR REPLACE t SET u = (SELECT count(*) + 1 FROM f)")
		require.Equal(t, "1 2 1", query(t, conn, "SELECT rowid, u, changes() FROM t"), module)
	}
}

func TestUpdateFromAJoinWithRepeatedMatches(t *testing.T) {
	p := newPair(t, open(t, ":memory:"), strict)
	p.exec("INSERT INTO t(few) SELECT i FROM " + series(9))
	for _, assignment := range []string{"a = integer", "id = id + 100"} {
		// Not through exec: SQLite counts a virtual table's row once for each match.
		run(t, p.learned, "UPDATE t SET "+assignment+" FROM odd WHERE integer = few")
		run(t, p.ordinary, "UPDATE t SET "+assignment+" FROM odd WHERE integer = few")
		p.query("SELECT * FROM t")
	}
}
