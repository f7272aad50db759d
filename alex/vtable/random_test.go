package vtable_test

import (
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	sqlite3 "modernc.org/sqlite/lib"
)

var seeds = flag.Uint64("seeds", 12, "the number of random streams of statements")

var conflictClauses = []string{"", " OR ABORT", " OR IGNORE", " OR REPLACE", " OR FAIL", " OR ROLLBACK"}

// writer makes random statements.
type writer struct {
	*rand.Rand
	shape shape
}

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
	case (column == "s" || column == "x") && w.IntN(2) == 0:
		return "'" + w.pick("a", "A", "b") + w.pick("", "b", "B", " ") + "'"
	}
	return fmt.Sprint(w.IntN(60) - 20)
}

func (w writer) collation() string {
	return w.pick("", "", "", "", " COLLATE NOCASE", " COLLATE RTRIM")
}

func (w writer) condition() string {
	column := w.pick("id", "id", "rowid", "a", "a", "r", "r", "few", "few", "s", "s", "b", "x")
	switch w.IntN(13) {
	case 0:
		return fmt.Sprintf("%s%s IN (%s, %s, %s)", column, w.collation(), w.value(column), w.value(column), w.value(column))
	case 1:
		return fmt.Sprintf("%s BETWEEN %s AND %s", column, w.value(column), w.value(column))
	case 2:
		return column + w.pick(" IS NULL", " IS NOT NULL")
	case 3:
		return "(" + w.condition() + " OR " + w.condition() + ")"
	case 4, 5, 6:
		return w.condition() + " AND " + w.condition()
	case 7:
		second := w.pick("id", "a", "s", "r")
		return fmt.Sprintf("(%s, %s) %s (%s, %s)", column, second, w.pick("<", ">=", ">", "=", "IS"), w.value(column), w.value(second))
	case 8:
		return fmt.Sprintf("few %s AND %s", w.pick("= 0", "= 1", "IN (0, '1', 1.0)", "IN (SELECT plain FROM odd)"), w.condition())
	case 9:
		return fmt.Sprintf("%s IN (SELECT %s)", column, w.pick("plain FROM odd", "text FROM odd", "real FROM odd", "1 WHERE 0", "i - 20 FROM "+series(1100)))
	}
	return fmt.Sprintf("%s %s %s%s", column, w.pick("=", "=", "IS", "<", "<=", ">", ">=", "!="), w.value(column), w.collation())
}

func (w writer) order() string {
	var terms []string
	for _, column := range strings.Fields(w.pick("a", "r", "s", "x", "few", "id", "few a", "few r", "few a s", "s r", "a s", "a r")) {
		terms = append(terms, column+w.pick("", " DESC")+w.pick("", "", "", "", " NULLS LAST", " NULLS FIRST"))
	}
	return strings.Join(terms, ", ")
}

func (w writer) query() string {
	column, direction := w.pick("a", "r", "s", "few", "id"), w.pick("", " DESC")
	switch w.IntN(14) {
	case 0:
		return fmt.Sprintf("SELECT %s(%s) FROM t WHERE %s", w.pick("min", "min", "max", "count"), column, w.pick("1", w.condition()))
	case 1:
		return fmt.Sprintf("SELECT %s, count(*) FROM t GROUP BY %s ORDER BY 1%s, 2", column, w.pick("1", "1", "1, few", "r, 1"), direction)
	case 2, 3:
		return fmt.Sprintf("SELECT count(*), total(u.rowid %% 1000) FROM (SELECT * FROM t WHERE %s AND id %% 16 = 0) v %s JOIN t u ON u.%s %s v.%s%s",
			w.condition(), w.pick("", "LEFT", "CROSS"), w.pick(column, "x"), w.pick("=", "=", "IS"), w.pick("a", "r", "s", "x", "id"), w.collation())
	case 4:
		return fmt.Sprintf("SELECT id FROM t ORDER BY %s, id%s LIMIT 20 OFFSET %d", w.order(), direction, w.IntN(50))
	case 5:
		return "SELECT * FROM t WHERE " + w.condition()
	case 6:
		return fmt.Sprintf("SELECT DISTINCT %s%s FROM t WHERE %s", column, w.pick("", ", few"),
			w.pick(w.condition(), "1", "rowid % 3 = 0", "id % 3 = 0", column+" > 1"))
	case 7:
		return fmt.Sprintf("SELECT %s%s) FROM %s ON k = few WHERE %s", w.pick("min(", "max(", "count(DISTINCT "), column,
			w.pick("t JOIN two", "two JOIN t", "t LEFT JOIN two", "two LEFT JOIN t", "t FULL JOIN two", "two CROSS JOIN t"), w.condition())
	case 8:
		return fmt.Sprintf("SELECT id FROM %s ON k = few ORDER BY %s, id LIMIT 30",
			w.pick("t JOIN two", "t LEFT JOIN two", "two LEFT JOIN t", "t FULL JOIN two", "(SELECT 1 AS k) CROSS JOIN t"), w.order())
	case 9:
		return fmt.Sprintf("SELECT DISTINCT %s FROM %s", column,
			w.pick("(SELECT *, rowid AS k FROM t) WHERE k % 3 = 0", "t JOIN two ON k = t.rowid % 9", "t LEFT JOIN two ON k = few WHERE k IS NULL"))
	case 10:
		return fmt.Sprintf("SELECT %s FROM t WHERE %s ORDER BY 1%s%s LIMIT 40", column, w.condition(), direction, w.pick("", " NULLS LAST", " NULLS FIRST"))
	}
	return fmt.Sprintf("SELECT %s FROM t WHERE %s ORDER BY %s, id%s LIMIT 40", w.pick("*", "id, a, s", "r, few", "x"), w.condition(), w.order(), direction)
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

func (w writer) update(clause string) string {
	column := w.pick("a", "r", "s", "b", "x", "few")
	assignment := fmt.Sprintf("UPDATE%s t SET %s = %s", clause, column, w.pick(w.value(column), "id % 50", "a + 1", "r"))
	if clause != "" || w.shape.unique {
		// Which rows collide depends on their order, which is otherwise the planner's choice.
		return fmt.Sprintf("%s WHERE rowid BETWEEN %s AND %s", assignment, w.value("id"), w.value("id"))
	}
	return fmt.Sprintf("UPDATE t SET %s = %s WHERE %s", column, w.value(column), w.condition())
}

func (w writer) statement() string {
	clause := w.pick("", w.pick(conflictClauses...))
	if clause == " OR FAIL" && w.shape == strictUnique { // after which SQLite's AUTOINCREMENT forgets the rows that it kept
		clause = ""
	}
	insert := "INSERT" + clause + " INTO t(a, id, r, s, b, x, few) VALUES "
	switch w.IntN(20) {
	case 0:
		return w.pick("BEGIN", "BEGIN", "COMMIT", "ROLLBACK")
	case 1, 2, 3:
		return w.pick("SAVEPOINT ", "SAVEPOINT ", "RELEASE ", "ROLLBACK TO ") + w.pick("p", "q")
	case 4:
		return "DELETE FROM t WHERE " + w.condition() + " AND " + w.condition()
	case 5:
		column := w.pick("id", "a", "r", "few")
		if w.shape.unique {
			column = "rowid"
		}
		return fmt.Sprintf("UPDATE t SET rowid = rowid + %d WHERE %s %s %s", w.IntN(7)-3, column, w.pick("=", "<", ">"), w.value(column))
	case 6:
		return fmt.Sprintf("UPDATE%s t SET id = %s WHERE id = %s", clause, w.value("id"), w.value("id"))
	case 7, 8, 9:
		return w.update(clause)
	case 10:
		return fmt.Sprintf("INSERT%s INTO t(id, a, r, s, few) SELECT i + %d, i %% 31, i / 8.0, i, i %% 2 FROM %s WHERE (SELECT count(*) FROM t) < 600",
			w.pick(" OR IGNORE", clause), w.IntN(800), series(1+w.IntN(200)))
	case 11, 12, 13:
		return insert + w.row() + ", " + w.row() + ", " + w.row()
	}
	return insert + w.row()
}

// stream runs random statements on a pair of tables. Meanwhile it keeps queries open,
// changes the schema in ways that fail or are undone, and reopens the database.
type stream struct {
	pair
	writer
	source      string
	db          *sql.DB
	fixedSchema bool
	open        []*sql.Rows // one query on the learned table's database and on the other's, or none
}

func (s *stream) closeQuery() {
	for _, rows := range s.open {
		_ = rows.Close() // a rollback may have aborted it
	}
	s.open = nil
}

func (s *stream) openQuery() {
	s.closeQuery()
	query := s.pick("SELECT rowid FROM odd", "SELECT rowid FROM odd", "SELECT rowid FROM t ORDER BY rowid")
	for _, conn := range []*sql.Conn{s.learned, s.ordinary} {
		rows, err := conn.QueryContext(s.t.Context(), query)
		require.NoError(s.t, err)
		s.open = append(s.open, rows)
	}
	s.stepQuery()
}

// stepQuery requires the same next row from both open queries, unless a change of the schema has aborted one.
func (s *stream) stepQuery() {
	var ids []int64
	for _, rows := range s.open {
		var id int64
		if rows.Next() {
			require.NoError(s.t, rows.Scan(&id))
			ids = append(ids, id)
		} else if err := rows.Err(); err != nil {
			require.Equal(s.t, sqlite3.SQLITE_ABORT_ROLLBACK, codeOf(err), "%v", err)
			s.closeQuery()
			return
		}
	}
	if len(ids) == 0 {
		s.closeQuery()
		return
	}
	require.Equal(s.t, []int64{ids[0], ids[0]}, ids)
}

// changeSchema leaves both tables as they were.
func (s *stream) changeSchema() {
	switch s.IntN(5) {
	case 0, 1:
		s.openQuery()
		if s.open != nil {
			require.ErrorContains(s.t, try(s.learned, "DROP TABLE t"), "locked")
		}
		if s.IntN(2) == 0 {
			s.closeQuery()
		}
	case 2:
		// SQLite refuses the first name. It accepts the second, and then cannot rename the shadow table.
		require.Error(s.t, try(s.learned, "ALTER TABLE t RENAME TO "+s.pick("two", "taken", "taken")))
	case 3:
		run(s.t, s.learned, "ALTER TABLE t RENAME TO u", "SELECT count(*) FROM u", "ALTER TABLE u RENAME TO t")
	default:
		s.closeQuery()
		change := s.pick("DROP TABLE t", "DROP TABLE t;"+s.shape.learned+"; SELECT * FROM t", "ALTER TABLE t RENAME TO u; DELETE FROM u",
			"INSERT INTO t(_command_) VALUES ('compact')")
		run(s.t, s.learned, "SAVEPOINT undone;"+change+"; ROLLBACK TO undone; RELEASE undone")
	}
}

// reopen closes a database file, with whatever transaction it has open, and opens it again.
func (s *stream) reopen() {
	s.closeQuery()
	if s.source == ":memory:" {
		return
	}
	_ = try(s.ordinary, "ROLLBACK") // there may be no transaction
	require.NoError(s.t, errors.Join(s.learned.Close(), s.db.Close()))
	s.db = open(s.t, s.source)
	s.learned = connect(s.t, s.db)
}

func (s *stream) step() {
	// After the greatest key, the next row's would be random.
	s.exec(strings.ReplaceAll(s.statement(), "92233720368547", "92233720368546"))
	switch choice := s.IntN(100); {
	case choice < 12 && !s.fixedSchema:
		s.changeSchema()
	case choice < 16:
		s.openQuery()
	case choice < 24:
		s.closeQuery()
	case choice < 50:
		s.stepQuery()
	case choice < 52:
		s.reopen()
	case choice < 55:
		s.exec(s.pick("BEGIN", "ROLLBACK", "COMMIT"))
	}
	s.pair.query(s.writer.query())
	if s.IntN(20) == 0 {
		s.pair.query("SELECT *, rowid FROM t ORDER BY id")
	}
}

func TestRandomStatementsMatchAnOrdinaryTable(t *testing.T) {
	steps := 400
	if testing.Short() {
		steps = 15
	}
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			s := &stream{writer: writer{rand.New(rand.NewPCG(seed, 0)), shapes[seed%uint64(len(shapes))]}}
			s.source = []string{":memory:", newFile(t) + unsynced, newFile(t) + wal}[seed%3]
			// A second connection's reads make the writer clone. A rollback journal
			// would lock that reader out, and so would a change of the schema in memory.
			s.fixedSchema = seed%6 == 3
			hasReader := s.fixedSchema || strings.HasSuffix(s.source, wal)
			s.db = open(t, s.source, "CREATE TABLE taken_alexlog(x)")
			s.pair = newPair(t, s.db, s.shape)
			defer s.closeQuery()
			s.exec("CREATE TABLE two(k INTEGER PRIMARY KEY) WITHOUT ROWID; INSERT INTO two VALUES (1), (7)")
			for range steps {
				s.step()
				if hasReader && s.IntN(10) == 0 {
					query(t, s.db, "SELECT count(*) FROM t")
				}
			}
			s.closeQuery()
			s.exec("COMMIT")
			s.reopen()
			for _, order := range []string{"id", "a, id", "r DESC, id", "s, id", "few, id DESC"} {
				s.pair.query("SELECT * FROM t ORDER BY " + order)
			}
			require.Equal(t, "'ok'", query(t, s.learned, "PRAGMA integrity_check"))
		})
	}
}
