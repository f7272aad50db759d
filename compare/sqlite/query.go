package sqlite

import (
	"fmt"
	"strings"
)

// rowsPerStatement is the most rows that one statement carries.
const rowsPerStatement = 1024

// A query is the SQL of a statement whose middle part repeats once a row.
type query struct{ head, row, tail string }

var (
	countRows = query{head: "SELECT count(*) FROM kv"}
	pageBytes = query{head: "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"}

	selectOne = query{head: "SELECT v FROM kv WHERE k = ?"}
	// A join, because IN would count a repeated key once. CROSS fixes the loop order.
	selectMany     = query{"SELECT sum(v) FROM (VALUES ", "(?)", ") CROSS JOIN kv ON k = column1"}
	selectFloors   = sumOverKeys("SELECT v FROM kv WHERE k <= column1 ORDER BY k DESC LIMIT 1")
	selectCeilings = sumOverKeys("SELECT v FROM kv WHERE k >= column1 ORDER BY k LIMIT 1")
	selectLeast    = query{head: "SELECT sum(v) FROM (SELECT v FROM kv ORDER BY k LIMIT ?)"}

	insertMany  = query{"INSERT OR REPLACE INTO kv VALUES ", "(?,?)", ""}
	deleteMany  = query{"DELETE FROM kv WHERE k IN (", "?", ")"}
	deleteRange = query{head: "DELETE FROM kv WHERE k BETWEEN ? AND ?"}
	deleteLeast = query{head: "DELETE FROM kv WHERE k <= (SELECT max(k) FROM (SELECT k FROM kv ORDER BY k LIMIT ?))"}
)

// selectRuns returns a query that adds up the first count values at or above each key.
func selectRuns(count int) query {
	return sumOverKeys(fmt.Sprintf("SELECT sum(v) FROM (SELECT v FROM kv WHERE k >= column1 ORDER BY k LIMIT %d)", count))
}

// sumOverKeys adds up a subquery's answer for each key, which it knows as column1.
func sumOverKeys(subquery string) query {
	return query{"SELECT sum((" + subquery + ")) FROM (VALUES ", "(?)", ")"}
}

// text returns the SQL for a number of rows.
func (q query) text(rows int) string {
	return q.head + q.row + strings.Repeat(","+q.row, rows-1) + q.tail
}
