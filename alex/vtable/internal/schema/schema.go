// Package schema parses the arguments of CREATE VIRTUAL TABLE … USING learned.
package schema

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// Any is the Kind of a column that takes every kind of value.
const Any = record.Null

// Column is a declared column.
type Column struct {
	Name    string
	Type    string // in upper case
	Kind    record.Kind
	NotNull bool
	Indexed bool
}

// Schema describes a table.
type Schema struct {
	Columns []Column
	Key     int // the INTEGER PRIMARY KEY

	// Aliases are the names of the rowid that no column has taken. They are
	// declared as hidden columns after the others, because the driver turns a
	// real rowid that is NULL or not a number into 0.
	Aliases []string

	RebuildThreshold float64 // 0 for the store's default
}

var kinds = map[string]record.Kind{
	"INTEGER": record.Integer, "INT": record.Integer, "REAL": record.Real,
	"TEXT": record.Text, "BLOB": record.Blob, "ANY": Any,
}

// Parse reads the module's arguments, each a column or an option.
func Parse(args []string) (*Schema, error) {
	s := &Schema{Key: -1}
	for _, arg := range args {
		var err error
		switch tokens := Tokens(arg); {
		case len(tokens) == 0:
		case len(tokens) > 1 && tokens[1].Is("="):
			err = s.setOption(tokens[0].Text, tokens[2:])
		case !tokens[0].isName():
			err = fmt.Errorf("%q is neither a column nor an option", arg)
		case slices.ContainsFunc([]string{"PRIMARY", "UNIQUE", "CHECK", "FOREIGN", "CONSTRAINT"}, tokens[0].Is):
			err = fmt.Errorf("the table constraint %q is not supported", arg)
		default:
			err = s.addColumn(tokens[0].Text, tokens[1:])
		}
		if err != nil {
			return nil, err
		}
	}
	if s.Key < 0 {
		return nil, errors.New("one column must be the INTEGER PRIMARY KEY")
	}
	for _, alias := range []string{"rowid", "oid", "_rowid_"} {
		if !s.has(alias) {
			s.Aliases = append(s.Aliases, alias)
		}
	}
	return s, nil
}

func (s *Schema) setOption(name string, value []Token) error {
	if !SameName(name, "rebuild_threshold") {
		return fmt.Errorf("unknown option %s: the only option is rebuild_threshold", name)
	}
	if s.RebuildThreshold != 0 {
		return errors.New("rebuild_threshold is given twice")
	}
	text := ""
	for _, token := range value {
		text += token.Text
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || !(number > 0) || math.IsInf(number, 0) {
		return fmt.Errorf("rebuild_threshold must be a number above 0, not %q", text)
	}
	s.RebuildThreshold = number
	return nil
}

func (s *Schema) addColumn(name string, words []Token) error {
	const types = "use INTEGER, REAL, TEXT, BLOB or ANY"
	if s.has(name) {
		return fmt.Errorf("duplicate column name: %s", name)
	}
	if len(words) == 0 {
		return fmt.Errorf("column %s has no type: %s", name, types)
	}
	column := Column{Name: name, Type: strings.ToUpper(words[0].Text)}
	var known, isKey bool
	if column.Kind, known = kinds[column.Type]; !known {
		return fmt.Errorf("column %s has the unknown type %s: %s", name, words[0].Text, types)
	}
	words = words[1:]
	take := func(phrase ...string) bool {
		if len(words) < len(phrase) || !slices.EqualFunc(words[:len(phrase)], phrase, Token.Is) {
			return false
		}
		words = words[len(phrase):]
		return true
	}
	for len(words) > 0 {
		switch {
		case take("PRIMARY", "KEY"):
			isKey = true
		case take("NOT", "NULL"):
			column.NotNull = true
		case take("NULL"):
		case take("INDEXED"):
			column.Indexed = true
		default:
			return fmt.Errorf("column %s: %s is not supported; a type may be followed by PRIMARY KEY, INDEXED and NOT NULL",
				name, words[0].Text)
		}
	}
	switch {
	case isKey && column.Type != "INTEGER":
		return fmt.Errorf("column %s: the PRIMARY KEY must be INTEGER, not %s", name, column.Type)
	case isKey && s.Key >= 0:
		return fmt.Errorf("more than one PRIMARY KEY: %s and %s", s.Columns[s.Key].Name, name)
	case isKey:
		s.Key, column.Indexed = len(s.Columns), false
	case column.Indexed && column.Kind != record.Integer && column.Kind != record.Real:
		return fmt.Errorf("column %s: an INDEXED column must be INTEGER or REAL, not %s", name, column.Type)
	}
	s.Columns = append(s.Columns, column)
	return nil
}

func (s *Schema) has(name string) bool {
	return slices.ContainsFunc(s.Columns, func(c Column) bool { return SameName(c.Name, name) })
}

// IsKey reports whether a column, as SQLite numbers them, is the key under any of its names.
func (s *Schema) IsKey(column int) bool {
	return column == s.Key || column < 0 || column >= len(s.Columns)
}

// Field returns a column's place in a record, which leaves out the key.
func (s *Schema) Field(column int) int {
	if column > s.Key {
		return column - 1
	}
	return column
}

// IndexedFields returns the places of the INDEXED columns in a record.
func (s *Schema) IndexedFields() (fields []int) {
	for i, column := range s.Columns {
		if column.Indexed {
			fields = append(fields, s.Field(i))
		}
	}
	return fields
}

// Declaration returns the CREATE TABLE statement that tells SQLite of the columns.
func (s *Schema) Declaration() string {
	var columns []string
	for i, column := range s.Columns {
		text := Quote(column.Name)
		if column.Kind != Any { // outside a STRICT table, ANY would mean NUMERIC
			text += " " + column.Type
		}
		if i == s.Key {
			text += " PRIMARY KEY"
		} else if column.NotNull {
			text += " NOT NULL"
		}
		columns = append(columns, text)
	}
	for _, alias := range s.Aliases {
		columns = append(columns, alias+" INTEGER HIDDEN")
	}
	return "CREATE TABLE x(" + strings.Join(columns, ", ") + ")"
}
