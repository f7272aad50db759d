package vtable

import (
	"errors"
	"fmt"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// returning is what a query's RETURNING asks of a table. SQLite answers with the
// values that it passes in, whatever the table fills in or leaves out.
type returning struct {
	query     string
	columns   []int // with schema.RowID for the rowid's own names
	ignores   bool  // it follows INSERT OR IGNORE
	lastRowID bool  // it calls last_insert_rowid(), which SQLite evaluates before the insert
}

var (
	errReturning = errors.New("RETURNING cannot report a key that the table assigns, or that is given under another name: " +
		"use LastInsertId, or last_insert_rowid() afterwards")
	errReturningLastRowID = errors.New("RETURNING cannot report a key through last_insert_rowid(): use LastInsertId, or call it afterwards")
	errReturningIgnored   = errors.New("RETURNING cannot leave out a row that OR IGNORE skips: use RowsAffected or changes()")
)

// returned returns what the running query's RETURNING asks of the table. It parses each query once.
func (t *table) returned() *returning {
	if query := t.module.query; query != t.returning.query {
		t.returning = t.returnedBy(query)
	}
	return &t.returning
}

// refuseReturning fails if the running query asks for a column that the table is filling in.
func (t *table) refuseReturning(column int) error {
	switch {
	case t.module.query == "" || !slices.Contains(t.returned().columns, column):
		return nil
	case t.schema.IsKey(column):
		return t.explain(errReturning)
	}
	return t.explain(fmt.Errorf("RETURNING cannot report the DEFAULT of %s: query the row afterwards", t.schema.Name(column)))
}

// returnedBy finds the clauses RETURNING that follow an insert into the table, in a script. It
// takes any name of a column there for a use of it.
func (t *table) returnedBy(query string) returning {
	r := returning{query: query}
	var ignore, into, returning bool
	tokens := schema.Tokens(query)
	for i, token := range tokens {
		switch rest := tokens[i+1:]; {
		case token.Is(";"):
			ignore, into, returning = false, false, false
		case token.Is("IGNORE") && len(rest) > 0 && rest[0].Is("INTO"):
			ignore = true
		case token.Is("INTO") && len(rest) > 2 && rest[1].Is("."):
			into = schema.SameName(rest[2].Text, t.storage.Name)
		case token.Is("INTO") && len(rest) > 0:
			into = schema.SameName(rest[0].Text, t.storage.Name)
		case token.Is("RETURNING"):
			returning, r.ignores = into, r.ignores || into && ignore
		case !returning:
		case schema.SameName(token.Text, "last_insert_rowid") && len(rest) > 0 && rest[0].Is("("):
			r.lastRowID = true
		case token.Is("*") && (tokens[i-1].Is("RETURNING") || tokens[i-1].Is(",")):
			for column := range t.schema.Columns {
				r.columns = append(r.columns, column)
			}
		case t.schema.Find(token.Text) >= 0:
			r.columns = append(r.columns, t.schema.Find(token.Text))
		case t.schema.NamesKey(token.Text):
			r.columns = append(r.columns, schema.RowID)
		}
	}
	return r
}
