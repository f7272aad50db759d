package vtable

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/alex/vtable/internal/cache"
	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// A write that fails must change nothing: SQLite opens no savepoint for a
// statement that writes one row. Its faults are found in the order in which an
// ordinary table finds them, and have the same codes and words.

// failure returns an error that reaches the user with one of SQLite's result codes.
func failure(code native.Code, format string, args ...any) error {
	return &native.Error{Code: code, Err: fmt.Errorf(format, args...)}
}

// Delete removes a row, if it is still there.
func (t *table) Delete(id int64) error {
	if err := t.refuseOrphans(); err != nil {
		return err
	}
	w, err := t.writer()
	if err == nil {
		w.Put(id, record.Tombstone())
	}
	return err
}

// write is an insert or an update under way.
type write struct {
	*native.Change
	*table
	writer   *cache.Writer
	updating bool
	old      record.Row // the row before an update
	id       int64      // the row's id afterwards
}

// Write inserts or updates a row, and returns its id.
func (t *table) Write(change *native.Change) (int64, error) {
	writer, err := t.writer()
	if err != nil {
		return 0, err
	}
	w := write{Change: change, table: t, writer: writer, updating: change.Old.Kind != record.Null}
	for column := len(t.schema.Columns); column < len(change.Values); column++ {
		if change.Values[column].Kind != record.Null {
			return 0, w.writeHidden(column)
		}
	}
	if w.updating {
		var found bool
		// OR REPLACE may have deleted the row, and UPDATE … FROM reports one for each match.
		w.old, found = writer.Rows().Get(change.Old.Word)
		if !found {
			return 0, native.ErrNoRow
		}
	}
	if err := w.refuseReturningKey(); err != nil {
		return 0, err
	}
	if err := w.findID(); err != nil {
		return 0, err
	}
	err = w.store()
	if t.schema.Autoincrement && !w.updating && (err == nil || errors.Is(err, native.ErrIgnored)) {
		writer.RaiseSequence(w.id)
	}
	return w.id, err
}

// writeHidden handles a value for a hidden column, which is an error unless it is a command. It
// runs a command, and then returns native.ErrNoRow, since no row was inserted.
func (w *write) writeHidden(column int) error {
	name := w.schema.Name(column)
	if name != schema.CommandColumn || w.updating {
		return w.explain(fmt.Errorf("%s cannot be written", name))
	}
	for i, v := range w.Values {
		if i != column && v.Kind != record.Null || w.New.Kind != record.Null {
			return w.explain(fmt.Errorf("an insert into %s cannot give other columns", name))
		}
	}
	if w.Values[column] != record.OfText("compact") {
		return w.explain(fmt.Errorf("the only value for %s is 'compact'", name))
	}
	if err := w.writer.Compact(); err != nil {
		return w.explain(err)
	}
	return native.ErrNoRow
}

// findID sets w.id from the key column or the rowid, or assigns one if an insert gives neither.
func (w *write) findID() error {
	key, column := w.New, w.schema.Key
	if column != schema.RowID && !w.Unchanged[column] && (w.updating || w.Values[column].Kind != record.Null) {
		key = w.Values[column]
	}
	switch {
	case key.Kind == record.Integer:
		w.id = key.Word
		return nil
	case key.Kind == record.Null && !w.updating:
		return w.assignID()
	case key == record.OfReal(math.MinInt64): // SQLite converts this float in a key, though in no other column
		w.id = math.MinInt64
		return nil
	}
	key, err := w.module.stored(key, record.IntegerAffinity)
	w.id = key.Word
	if err == nil && key.Kind != record.Integer {
		err = failure(native.Mismatch, "cannot store %v value in INTEGER PRIMARY KEY %s", key.Kind, w.columnName(column))
	}
	return err
}

// assignID picks an unused id as SQLite does: the next, or else a random one.
func (w *write) assignID() error {
	live := w.writer.Rows()
	greatest := live.MaxID()
	if w.schema.Autoincrement {
		greatest = max(greatest, w.writer.Sequence())
		if greatest == math.MaxInt64 {
			return failure(native.Full, "AUTOINCREMENT has no key left for %s", w.storage.Name)
		}
	}
	w.id = greatest + 1
	for taken := greatest == math.MaxInt64; taken; {
		w.id = 1 + rand.Int64N(1<<62)
		_, taken = live.Get(w.id)
	}
	return nil
}

// refuseReturningKey fails if an insert's RETURNING asks for the key under a name that the insert
// gave no value, since SQLite would report a wrong one.
func (w *write) refuseReturningKey() (err error) {
	if w.updating || w.module.query == "" {
		return nil
	}
	if w.returned().lastRowID {
		return w.explain(errReturningLastRowID)
	}
	if w.New.Kind == record.Null {
		err = w.refuseReturning(schema.RowID)
	}
	if key := w.schema.Key; err == nil && key != schema.RowID && w.Values[key].Kind == record.Null {
		err = w.refuseReturning(key)
	}
	return err
}

// moves reports whether the row takes an id that it did not have.
func (w *write) moves() bool { return !w.updating || w.id != w.Old.Word }

// store checks the row's constraints and writes it. A taken key is reported before a type error or
// a duplicate in another index, as an ordinary table does.
func (w *write) store() error {
	if err := w.fillNulls(); err != nil {
		return err
	}
	row, err := w.pack()
	if err == nil && w.updating {
		err = w.refuseChangedParentKey(&row)
	}
	if err == nil && w.OnConflict == native.Replace && w.moves() && len(w.references()) > 0 {
		if _, taken := w.writer.Rows().Get(w.id); taken {
			err = w.refuseOrphans()
		}
	}
	if err == nil {
		err = w.makeUnique(&row)
	}
	switch {
	case w.OnConflict == native.Replace || !w.moves():
		if err != nil {
			return err
		}
		w.writer.Put(w.id, row)
	case err != nil:
		if _, taken := w.writer.Rows().Get(w.id); taken {
			return w.keyTaken()
		}
		return err
	case !w.writer.Insert(w.id, row):
		return w.keyTaken()
	}
	if w.updating && w.moves() {
		w.writer.Put(w.Old.Word, record.Tombstone())
	}
	return nil
}

// fillNulls gives each NOT NULL column that has a NULL its default, or fails.
func (w *write) fillNulls() (err error) {
	columns := w.schema.Columns
	for i := range columns {
		if !columns[i].NotNull || w.Values[i].Kind != record.Null || w.Unchanged[i] || i == w.schema.Key {
			continue
		}
		if columns[i].Default != "" && (!w.updating || w.OnConflict == native.Replace) {
			w.Values[i], err = w.defaultOf(i)
			if err != nil {
				return err
			}
		}
		if w.Values[i].Kind == record.Null {
			return w.violation(native.FailedNotNull, "NOT NULL", schema.Part{Column: i})
		}
	}
	return nil
}

// defaultOf evaluates a column's DEFAULT.
func (t *table) defaultOf(column int) (record.Value, error) {
	if err := t.refuseReturning(column); err != nil {
		return record.Value{}, err
	}
	if t.defaults[column] == nil {
		if t.defaults == nil {
			t.defaults = map[int]*native.Statement{}
		}
		t.defaults[column] = t.module.native.Statement("SELECT " + t.schema.Columns[column].Default)
	}
	return evaluate(t.defaults[column])
}

// pack converts the columns other than the key, and returns them as a row.
func (w *write) pack() (_ record.Row, err error) {
	var old record.Reader
	w.record = w.record[:0]
	for i := range w.schema.Columns {
		column, v := &w.schema.Columns[i], w.Values[i]
		switch {
		case i == w.schema.Key:
			continue
		case w.Unchanged[i]:
			v = old.Field(&w.old, w.schema.Field(i))
		case v.Kind != column.Only || v.Kind == record.Real:
			v, err = w.module.stored(v, column.Affinity)
			if err != nil {
				return record.Row{}, err
			}
		}
		if !column.Takes(v.Kind) {
			return record.Row{}, failure(native.FailedType, "cannot store %v value in %s column %s", v.Kind, column.Type, w.columnName(i))
		}
		if len(v.Bytes) > shadow.MaxRecord-len(w.record) {
			return record.Row{}, failure(native.TooBig, "a row of %s exceeds %d bytes", w.storage.Name, shadow.MaxRecord)
		}
		w.record = record.Append(w.record, v)
	}
	return record.Pack(w.record), nil
}

// makeUnique fails if another row has the values of a unique index, or under OR REPLACE deletes it.
func (w *write) makeUnique(row *record.Row) error {
	for i := range slices.Backward(w.schema.Indexes) {
		index := &w.schema.Indexes[i]
		if !index.Unique || !slices.ContainsFunc(index.Parts, func(part schema.Part) bool { return !w.Unchanged[part.Column] }) {
			continue
		}
		switch holder, found := w.writer.Rows().FindDuplicate(i, row); {
		case !found || w.updating && holder == w.Old.Word:
		case w.OnConflict == native.Replace:
			if err := w.refuseOrphans(); err != nil {
				return err
			}
			w.writer.Put(holder, record.Tombstone())
		case index.Primary:
			return w.violation(native.FailedPrimaryKey, "UNIQUE", index.Parts...)
		default:
			return w.violation(native.FailedUnique, "UNIQUE", index.Parts...)
		}
	}
	return nil
}

// keyTaken reports that another row has the id.
func (w *write) keyTaken() error {
	code := native.FailedPrimaryKey
	if w.schema.Key == schema.RowID {
		code = native.FailedRowID
	}
	return w.violation(code, "UNIQUE", schema.Part{Column: w.schema.Key})
}

// violation returns the error for a failed constraint, in SQLite's words, or native.ErrIgnored
// under OR IGNORE.
func (w *write) violation(code native.Code, constraint string, parts ...schema.Part) error {
	if w.OnConflict == native.Ignore {
		if !w.updating && w.returned().ignores {
			return w.explain(errReturningIgnored)
		}
		return native.ErrIgnored
	}
	var names []string
	for _, part := range parts {
		names = append(names, w.columnName(part.Column))
	}
	return failure(code, "%s constraint failed: %s", constraint, strings.Join(names, ", "))
}

func (t *table) columnName(i int) string { return t.storage.Name + "." + t.schema.Name(i) }
