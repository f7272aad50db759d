package vtable

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"modernc.org/sqlite/vtab"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// A write that fails must change nothing: SQLite opens no savepoint for a
// statement that writes one row. Its messages start as an ordinary table's do.

func (t *table) Insert(args []vtab.Value, rowid *int64) (err error) {
	if err := t.join(); err != nil {
		return err
	}
	key := t.key(args, nil)
	if key != nil {
		*rowid, err = t.id(key)
	} else if *rowid = t.writer.NewID(); t.conn.query != "" && t.conn.query != t.harmless {
		err = t.refuseReturning()
	}
	if err != nil {
		return err
	}
	row, err := t.pack(args)
	if err == nil && !t.writer.Insert(*rowid, row) {
		return t.duplicate(*rowid)
	}
	return err
}

func (t *table) Update(old int64, args []vtab.Value, rowid *int64) (err error) {
	if err := t.join(); err != nil {
		return err
	}
	if *rowid, err = t.id(t.key(args, old)); err != nil {
		return err
	}
	row, err := t.pack(args)
	if err == nil && !t.writer.Update(old, *rowid, row) {
		return t.duplicate(*rowid)
	}
	return err
}

func (t *table) Delete(rowid int64) error {
	err := t.join()
	if err == nil {
		t.writer.Delete(rowid)
	}
	return err
}

// join stands in for Begin, which SQLite does not call in the transaction that creates a table.
func (t *table) join() error {
	if t.writer != nil {
		return nil
	}
	return t.Begin()
}

// key returns what a statement assigns to the key under any of its names. The
// others hold unassigned, which is NULL or the old id.
func (t *table) key(args []vtab.Value, unassigned vtab.Value) vtab.Value {
	for _, alias := range args[len(t.schema.Columns):] {
		if alias != unassigned {
			return alias
		}
	}
	return args[t.schema.Key]
}

func (t *table) id(key vtab.Value) (int64, error) {
	if id, ok := key.(int64); ok {
		return id, nil
	}
	if key == float64(math.MinInt64) { // which SQLite takes for a key, though not for another column
		return math.MinInt64, nil
	}
	v, err := t.conn.convert(valueOf(key), record.Integer)
	if err == nil && v.Kind != record.Integer {
		err = fmt.Errorf("datatype mismatch: cannot store %v value in INTEGER PRIMARY KEY %s", v.Kind, t.columnName(t.schema.Key))
	}
	return v.Word, err
}

// pack checks the columns other than the key, and returns them as a row.
func (t *table) pack(args []vtab.Value) (record.Row, error) {
	columns := t.schema.Columns
	for i := range columns {
		if columns[i].NotNull && args[i] == nil && i != t.schema.Key {
			return record.Row{}, fmt.Errorf("NOT NULL constraint failed: %s", t.columnName(i))
		}
	}
	t.record = t.record[:0]
	for i := range columns {
		if i == t.schema.Key {
			continue
		}
		kind := columns[i].Kind
		v, err := t.conn.convert(valueOf(args[i]), kind)
		switch {
		case err != nil:
			return record.Row{}, err
		case v.Kind != kind && v.Kind != record.Null && kind != schema.Any:
			return record.Row{}, fmt.Errorf("cannot store %v value in %s column %s", v.Kind, columns[i].Type, t.columnName(i))
		case len(v.Bytes) > record.MaxSize-len(t.record):
			return record.Row{}, fmt.Errorf("string or blob too big: a row of %s exceeds %d bytes", t.name, record.MaxSize)
		}
		t.record = record.Append(t.record, v)
	}
	return record.Pack(t.record), nil
}

func (t *table) columnName(i int) string { return t.name + "." + t.schema.Columns[i].Name }

func (t *table) duplicate(id int64) error {
	return fmt.Errorf("UNIQUE constraint failed: %s: the key %d is taken, and a learned table supports no conflict clause",
		t.columnName(t.schema.Key), id)
}

var errReturning = errors.New("RETURNING cannot report a key that the table assigns: use LastInsertId or last_insert_rowid()")

// refuseReturning fails if the running query asks for the key of a row that it
// inserts here. SQLite would answer with the NULL that it passed in.
func (t *table) refuseReturning() error {
	names := func(token schema.Token, name string) bool { return schema.SameName(token.Text, name) }
	var into, returning bool
	tokens := schema.Tokens(t.conn.query)
	for i, token := range tokens {
		switch rest := tokens[i+1:]; {
		case token.Is(";"):
			into, returning = false, false
		case token.Is("INTO") && len(rest) > 2 && rest[1].Is("."):
			into = names(rest[2], t.name)
		case token.Is("INTO") && len(rest) > 0:
			into = names(rest[0], t.name)
		case token.Is("RETURNING"):
			returning = into
		case !returning:
		case token.Is("*") && (tokens[i-1].Is("RETURNING") || tokens[i-1].Is(",")),
			names(token, t.schema.Columns[t.schema.Key].Name),
			slices.ContainsFunc(t.schema.Aliases, func(alias string) bool { return names(token, alias) }):
			return t.explain(errReturning)
		}
	}
	t.harmless = t.conn.query
	return nil
}
