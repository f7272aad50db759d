// Package schema parses the arguments of CREATE VIRTUAL TABLE … USING learned. Start at [Parse],
// which returns a [Schema] with its columns and indexes. [Tokens] and the functions for names serve
// other SQL too.
package schema

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// The hidden columns, which follow the declared ones.
const (
	// CountColumn reads as the number of rows. SQLite answers count(*) on a virtual table only by visiting each.
	CountColumn = "_count_"
	// CommandColumn reads as NULL. An insert that gives it a value runs a command, as in SQLite's FTS5.
	CommandColumn = "_command_"
)

// RowID stands for the key of a table that declares no INTEGER PRIMARY KEY.
const RowID = -1

// Column is a declared column.
type Column struct {
	Name     string
	Type     string
	Affinity record.Affinity
	Only     record.Kind // the kind that a STRICT type takes, or Null if any will do
	NotNull  bool
	Default  string // an expression, or ""
}

// Index is a declared index, without the key, which ends every index.
type Index struct {
	Parts           []Part
	Unique, Primary bool
	Numeric         bool // it has one ascending part, whose values are of one numeric kind
}

// Part is a column of an index.
type Part struct {
	Column, Field int
	Desc          bool
}

// Schema describes a table. It never changes after Parse.
type Schema struct {
	Source        string // the arguments, which tell schemas apart
	Columns       []Column
	Hidden        []string // the hidden columns whose names are free, and for which there is room
	Key           int      // the INTEGER PRIMARY KEY, or RowID
	Autoincrement bool
	Indexes       []Index
}

// Find returns the column with a name, or -1.
func (s *Schema) Find(name string) int {
	return slices.IndexFunc(s.Columns, func(c Column) bool { return SameName(c.Name, name) })
}

// IsKey reports whether a column, as SQLite numbers them, is the key under any of its names.
func (s *Schema) IsKey(column int) bool { return column == s.Key || column < 0 }

// NamesKey reports whether a name stands for the key.
func (s *Schema) NamesKey(name string) bool {
	if column := s.Find(name); column >= 0 {
		return column == s.Key
	}
	return SameName(name, "rowid") || SameName(name, "oid") || SameName(name, "_rowid_")
}

// Name returns the name of a column, or of the rowid.
func (s *Schema) Name(column int) string {
	if column < 0 {
		return "rowid"
	}
	if column >= len(s.Columns) {
		return s.Hidden[column-len(s.Columns)]
	}
	return s.Columns[column].Name
}

// Field returns a column's place in a record, which leaves out the key.
func (s *Schema) Field(column int) int {
	if column > s.Key && s.Key != RowID {
		return column - 1
	}
	return column
}

// Check compares the fields of a stored record with the columns.
func (s *Schema) Check(fields []record.Value) error {
	if most := s.Field(len(s.Columns)); len(fields) > most {
		return fmt.Errorf("%d values, for %d columns", len(fields), most)
	}
	for i := range s.Columns {
		if column, field := &s.Columns[i], s.Field(i); i != s.Key && field < len(fields) {
			if kind := fields[field].Kind; !column.Takes(kind) {
				return fmt.Errorf("%v value in %s column %s", kind, column.Type, column.Name)
			}
		}
	}
	return nil
}

// Takes reports whether the column's type allows a kind of value.
func (c *Column) Takes(kind record.Kind) bool {
	return kind == c.Only || kind == record.Null || c.Only == record.Null
}

// Declaration returns the CREATE TABLE statement that tells SQLite of the
// columns. SQLite enforces none of it, but it checks the defaults.
func (s *Schema) Declaration() string {
	var columns []string
	for i, column := range s.Columns {
		text := Quote(column.Name)
		if column.Type != "ANY" { // which outside a STRICT table would mean NUMERIC
			text += " " + column.Type
		}
		if i == s.Key {
			text += " PRIMARY KEY"
		}
		if i == s.Key || column.NotNull {
			text += " NOT NULL"
		}
		if column.Default != "" {
			text += " DEFAULT " + column.Default
		}
		columns = append(columns, text)
	}
	for _, name := range s.Hidden {
		columns = append(columns, name+" INTEGER HIDDEN")
	}
	return "CREATE TABLE x(" + strings.Join(columns, ", ") + ")"
}
