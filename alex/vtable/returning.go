package vtable

import (
	"errors"
	"fmt"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// returning is the columns that a query's RETURNING asks of a table. SQLite
// answers with the values that it passes in, before the table has filled any in.
type returning struct {
	query   string
	columns []int
}

var errReturning = errors.New("RETURNING cannot report a key that the table assigns: use LastInsertId or last_insert_rowid()")

// refuseReturning fails if the running query asks for a column that the table is filling in.
func (t *table) refuseReturning(column int) error {
	query := t.module.query
	if query == "" {
		return nil
	}
	if query != t.returns.query {
		t.returns = returning{query, t.returnedBy(query)}
	}
	switch {
	case !slices.Contains(t.returns.columns, column):
		return nil
	case column == t.schema.Key:
		return t.explain(errReturning)
	}
	return t.explain(fmt.Errorf("RETURNING cannot report the DEFAULT of %s: query the row afterwards", t.schema.Name(column)))
}

func (t *table) returnedBy(query string) (columns []int) {
	var into, returning bool
	tokens := schema.Tokens(query)
	for i, token := range tokens {
		switch rest := tokens[i+1:]; {
		case token.Is(";"):
			into, returning = false, false
		case token.Is("INTO") && len(rest) > 2 && rest[1].Is("."):
			into = schema.SameName(rest[2].Text, t.storage.Name)
		case token.Is("INTO") && len(rest) > 0:
			into = schema.SameName(rest[0].Text, t.storage.Name)
		case token.Is("RETURNING"):
			returning = into
		case !returning:
		case token.Is("*") && (tokens[i-1].Is("RETURNING") || tokens[i-1].Is(",")):
			for column := range t.schema.Columns {
				columns = append(columns, column)
			}
		case t.schema.NamesKey(token.Text):
			columns = append(columns, t.schema.Key)
		case t.schema.Find(token.Text) >= 0:
			columns = append(columns, t.schema.Find(token.Text))
		}
	}
	return columns
}
