package vtable_test

import (
	"context"
	"database/sql"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var seeds = flag.Uint64("seeds", 6, "the number of random streams of statements")

const (
	learnedT = `CREATE VIRTUAL TABLE t USING learned(
		a INTEGER INDEXED, id INTEGER PRIMARY KEY, r REAL INDEXED, s TEXT, b BLOB, x ANY, few INT INDEXED NOT NULL)`
	ordinaryT = `CREATE TABLE t(a INTEGER, id INTEGER PRIMARY KEY, r REAL, s TEXT, b BLOB, x ANY, few INT NOT NULL) STRICT;
		CREATE INDEX t_a ON t(a); CREATE INDEX t_r ON t(r); CREATE INDEX t_few ON t(few)`
)

// oddValues lie at the edges of SQLite's conversions and comparisons.
var oddValues = []string{
	"NULL", "0", "-0.0", "0.0", "1", "-1", "2.5", "-2.5", "3.0", "0.1", "1e-320", "-1e-320", "1e300", "9e999", "-9e999",
	"127", "128", "-128", "-129", "4294967296", "1e15", "123456789.123456789",
	"9007199254740992", "9007199254740993", "9007199254740992.0", "-9007199254740993", "9007199254740995",
	"9223372036854775806", "9223372036854775807", "-9223372036854775807", "-9223372036854775808",
	"9223372036854775808.0", "-9223372036854775808.0", "9223372036854774784.0", "1e19", "-1e19",
	"''", "'7'", "' 7 '", "'+7'", "'-0'", "'007'", "'7.0'", "'7.5'", "'.5'", "'5.'", "'1e1'", "'1e'", "'7x'", "'0x10'", "'1_0'",
	"'abc'", "'Inf'", "'1e999'", "'9223372036854775807'", "'9223372036854775808'", "'-9223372036854775809'",
	"'9007199254740993'", "'9007199254740993.0'", "'7' || char(0)", "'a' || char(0) || 'b'",
	"x''", "x'37'", "x'00ff'", "printf('%.100c', 'é')", "zeroblob(40)",
}

// pair is a learned table and an ordinary one, both named t.
type pair struct {
	t                 *testing.T
	learned, ordinary *sql.Conn
}

func newPair(t *testing.T, learned *sql.DB) pair {
	p := pair{t, connect(t, learned), connect(t, open(t, ":memory:", ordinaryT))}
	run(t, p.learned, learnedT)
	p.exec("CREATE TABLE odd(plain, text TEXT, real REAL, integer INTEGER)")
	p.exec("INSERT INTO odd SELECT column1, column1, column1, column1 FROM (VALUES (" + strings.Join(oddValues, "), (") + "))")
	return p
}

var failure = regexp.MustCompile(`(UNIQUE|NOT NULL) constraint failed: t\.\w+|datatype mismatch|cannot store \w+ value in \w+ column t\.\w+|` +
	`no such savepoint|no transaction is active|within a transaction`)

// exec reports whether the statement succeeded.
func (p pair) exec(statement string) bool {
	p.t.Helper()
	verb, _, _ := strings.Cut(statement, " ")
	writes := verb == "INSERT" || verb == "UPDATE" || verb == "DELETE"
	// Within a transaction, a STRICT table keeps what a statement wrote before a value of the wrong type.
	if writes {
		run(p.t, p.ordinary, "SAVEPOINT whole")
		defer run(p.t, p.ordinary, "RELEASE whole")
	}
	want, wantErr := p.ordinary.ExecContext(context.Background(), statement)
	if writes && wantErr != nil {
		run(p.t, p.ordinary, "ROLLBACK TO whole")
	}
	got, err := p.learned.ExecContext(context.Background(), statement)
	if wantErr != nil {
		require.Error(p.t, err, "%s\nshould give %v", statement, wantErr)
		require.Regexp(p.t, failure, wantErr.Error(), statement)
		require.Regexp(p.t, failure, err.Error(), statement)
		// With several faults, either may be met first.
		if strings.Contains(statement, "/* one fault */") {
			require.Equal(p.t, failure.FindString(wantErr.Error()), failure.FindString(err.Error()), statement)
		}
		return false
	}
	require.NoError(p.t, err, statement)
	if writes {
		wantCount, _ := want.RowsAffected()
		count, _ := got.RowsAffected()
		require.Equal(p.t, wantCount, count, statement)
		if verb == "INSERT" && count > 0 {
			wantID, _ := want.LastInsertId()
			id, _ := got.LastInsertId()
			require.Equal(p.t, wantID, id, statement)
		}
	}
	return true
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

func TestValuesAreStoredAsInAStrictTable(t *testing.T) {
	skipIfShort(t)
	p := newPair(t, open(t, ":memory:"))
	for _, column := range []string{"id", "rowid", "a", "r", "s", "b", "x"} {
		for _, value := range oddValues {
			p.exec(fmt.Sprintf("INSERT INTO t(%s, few) VALUES (%s, 0) /* one fault */", column, value))
			p.query("SELECT * FROM t")
			p.exec("DELETE FROM t")
			p.exec("INSERT INTO t VALUES (5, 5, 5, 5, x'05', 5, 5)")
			p.exec(fmt.Sprintf("UPDATE t SET %s = %s /* one fault */", column, value))
			p.query("SELECT *, rowid FROM t")
			p.exec("DELETE FROM t")
		}
	}
	require.False(t, p.exec("INSERT INTO t(few) VALUES (NULL) /* one fault */"))
}

func TestComparisonsMeanWhatTheyDoOnAnOrdinaryTable(t *testing.T) {
	skipIfShort(t)
	p := newPair(t, open(t, ":memory:"))
	for i, value := range oddValues {
		p.exec(fmt.Sprintf("INSERT INTO t(id, a, r, few) VALUES (%d, NULL, %s, 0)", 1000+i, value))
		p.exec(fmt.Sprintf("INSERT INTO t(id, a, few) VALUES (%d, %s, 0)", 2000+i, value))
		if value != "NULL" {
			p.exec(fmt.Sprintf("INSERT INTO t(id, few) VALUES (%s, 0)", value))
		}
	}
	for _, column := range []string{"id", "a", "r"} {
		for _, op := range []string{"=", "<", "<=", ">", ">=", "IS"} {
			for _, value := range oddValues {
				p.query(fmt.Sprintf("SELECT id, %s FROM t WHERE %[1]s %s %s", column, op, value))
			}
			for _, other := range []string{"plain", "text", "real", "integer"} {
				p.query(fmt.Sprintf("SELECT odd.rowid, count(*), max(id) FROM odd CROSS JOIN t ON t.%s %s odd.%s GROUP BY 1", column, op, other))
			}
		}
		p.query(fmt.Sprintf("SELECT id FROM t WHERE %s IN (%s)", column, strings.Join(oddValues, ", ")))
		for _, other := range []string{"plain", "text", "real", "integer"} {
			p.query(fmt.Sprintf("SELECT id FROM t WHERE %s IN (SELECT %s FROM odd)", column, other))
		}
	}
}

func TestUpdateFromAJoinWithRepeatedMatches(t *testing.T) {
	p := newPair(t, open(t, ":memory:"))
	p.exec("INSERT INTO t(few) SELECT i FROM " + series(9))
	for _, assignment := range []string{"a = integer", "id = id + 100"} {
		// Not through exec: SQLite counts a virtual table's row once for each match.
		run(t, p.learned, "UPDATE t SET "+assignment+" FROM odd WHERE integer = few")
		run(t, p.ordinary, "UPDATE t SET "+assignment+" FROM odd WHERE integer = few")
		p.query("SELECT * FROM t")
	}
}

// writer makes random statements.
type writer struct{ *rand.Rand }

func (w writer) pick(choices ...string) string { return choices[w.IntN(len(choices))] }

func (w writer) value(column string) string {
	switch {
	case w.IntN(25) == 0:
		return w.pick(oddValues...)
	case column == "b":
		return fmt.Sprintf("zeroblob(%d)", w.IntN(30))
	case column == "few":
		return fmt.Sprint(w.IntN(3))
	case column == "id" || column == "rowid":
		return fmt.Sprint(w.IntN(900) - 100)
	case w.IntN(8) == 0:
		return "NULL"
	case column == "r":
		return fmt.Sprint(float64(w.IntN(200)-100) / 4)
	}
	return fmt.Sprint(w.IntN(60) - 20)
}

func (w writer) condition() string {
	column := w.pick("id", "id", "rowid", "a", "a", "r", "r", "few", "s")
	switch w.IntN(12) {
	case 0:
		return fmt.Sprintf("%s IN (%s, %s, %s)", column, w.value(column), w.value(column), w.value(column))
	case 1:
		return fmt.Sprintf("%s BETWEEN %s AND %s", column, w.value(column), w.value(column))
	case 2:
		return column + w.pick(" IS NULL", " IS NOT NULL")
	case 3:
		return "(" + w.condition() + " OR " + w.condition() + ")"
	case 4, 5, 6:
		return w.condition() + " AND " + w.condition()
	case 7:
		return fmt.Sprintf("(a, id) %s (%s, %s)", w.pick("<", ">=", ">", "="), w.value("a"), w.value("id"))
	}
	return fmt.Sprintf("%s %s %s", column, w.pick("=", "=", "IS", "<", "<=", ">", ">=", "!="), w.value(column))
}

func (w writer) query() string {
	direction := func() string { return w.pick("", " DESC") }
	column := w.pick("a", "r", "few", "id")
	switch w.IntN(8) {
	case 0:
		return fmt.Sprintf("SELECT %s(%s) FROM t WHERE %s", w.pick("min", "max", "count"), column, w.condition())
	case 1:
		return fmt.Sprintf("SELECT %s, count(*) FROM t GROUP BY 1 ORDER BY 1%s", column, direction())
	case 2:
		return fmt.Sprintf("SELECT count(*), total(u.few) FROM (SELECT * FROM t WHERE %s AND id %% 16 = 0) v %s JOIN t u ON u.%s = v.%s",
			w.condition(), w.pick("", "LEFT"), column, w.pick("a", "r", "s", "id"))
	case 3:
		return fmt.Sprintf("SELECT %s, id FROM t ORDER BY 1%s%s, 2%s LIMIT 20 OFFSET %d",
			column, direction(), w.pick("", "", " NULLS LAST"), direction(), w.IntN(50))
	case 4:
		return "SELECT * FROM t WHERE " + w.condition()
	case 5:
		return fmt.Sprintf("SELECT DISTINCT %s FROM t WHERE %s", column, w.condition())
	}
	return fmt.Sprintf("SELECT * FROM t WHERE %s ORDER BY %s%s, id%s LIMIT 40", w.condition(), column, direction(), direction())
}

func (w writer) row() string {
	var values []string
	for _, column := range []string{"a", "id", "r", "s", "b", "x", "few"} {
		values = append(values, w.value(column))
	}
	if w.IntN(4) == 0 {
		values[1] = "NULL"
	}
	return "(" + strings.Join(values, ", ") + ")"
}

func (w writer) statement() string {
	switch w.IntN(20) {
	case 0:
		return w.pick("BEGIN", "BEGIN", "COMMIT", "ROLLBACK")
	case 1, 2, 3:
		return w.pick("SAVEPOINT ", "SAVEPOINT ", "RELEASE ", "ROLLBACK TO ") + w.pick("p", "q")
	case 4:
		return "DELETE FROM t WHERE " + w.condition() + " AND " + w.condition()
	case 5:
		// The order of an IN's or an OR's rows is the planner's choice, and decides whether moved keys collide.
		column := w.pick("id", "a", "r", "few")
		return fmt.Sprintf("UPDATE t SET %s = id + %d WHERE %s %s %s",
			w.pick("id", "rowid"), w.IntN(7)-3, column, w.pick("=", "<", ">"), w.value(column))
	case 6:
		return fmt.Sprintf("UPDATE t SET id = %s WHERE id = %s", w.value("id"), w.value("id"))
	case 7, 8, 9:
		column := w.pick("a", "r", "s", "b", "x", "few")
		return fmt.Sprintf("UPDATE t SET %s = %s WHERE %s", column, w.pick(w.value(column), "id % 50", "a + 1", "r"), w.condition())
	case 10:
		return fmt.Sprintf("INSERT INTO t(a, r, s, few) SELECT i %% 31, i / 8.0, i, i %% 2 FROM %s WHERE (SELECT count(*) FROM t) < 600", series(1+w.IntN(200)))
	case 11, 12, 13:
		// After the greatest key, the next row's would be random.
		return strings.ReplaceAll("INSERT INTO t VALUES "+w.row()+", "+w.row()+", "+w.row(), "92233720368547758", "92233720368547708")
	}
	return "INSERT INTO t VALUES " + w.row()
}

func TestRandomStatementsMatchAnOrdinaryTable(t *testing.T) {
	steps := 600
	if testing.Short() {
		steps = 25
	}
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			source := ":memory:"
			if seed%3 == 2 {
				source = newFile(t) + "?_pragma=journal_mode(wal)"
			}
			db := open(t, source)
			p, w := newPair(t, db), writer{rand.New(rand.NewPCG(seed, 0))}
			for range steps {
				p.exec(w.statement())
				// With keys near the greatest, assigned ones would be random.
				p.exec("DELETE FROM t WHERE id > 9223372036854770000")
				p.query(w.query())
				if w.IntN(20) == 0 {
					p.query("SELECT * FROM t ORDER BY id")
					query(t, db, "SELECT count(*) FROM t") // a reader makes the writer clone
				}
			}
			p.exec("COMMIT")
			if source != ":memory:" {
				require.NoError(t, p.learned.Close())
				require.NoError(t, db.Close())
				p.learned = connect(t, open(t, source))
			}
			for _, order := range []string{"id", "a, id", "r DESC, id", "few, id DESC"} {
				p.query("SELECT * FROM t ORDER BY " + order)
			}
		})
	}
}
