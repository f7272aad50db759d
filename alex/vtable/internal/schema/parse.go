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

// maxColumns is SQLite's limit. Checking it first keeps parsing quick.
const maxColumns = 2000

// strictTypes are the type names that follow the rules of a STRICT table.
var strictTypes = map[string]Column{
	"integer": {Type: "INTEGER", Affinity: record.IntegerAffinity, Only: record.Integer},
	"int":     {Type: "INT", Affinity: record.IntegerAffinity, Only: record.Integer},
	"real":    {Type: "REAL", Affinity: record.RealAffinity, Only: record.Real},
	"text":    {Type: "TEXT", Affinity: record.TextAffinity, Only: record.Text},
	"blob":    {Type: "BLOB", Affinity: record.BlobAffinity, Only: record.Blob},
	"any":     {Type: "ANY", Affinity: record.BlobAffinity},
}

// typeEnders are the words that end a column's type.
var typeEnders = []string{
	"CONSTRAINT", "PRIMARY", "NOT", "NULL", "UNIQUE", "CHECK", "DEFAULT", "COLLATE", "REFERENCES",
	"GENERATED", "AS", "INDEXED", "AUTOINCREMENT", "ON",
}

// parser builds a Schema from one argument after another. rest is the unread tokens of arg.
type parser struct {
	Schema
	arg     string
	rest    []Token
	indexes []declaredIndex

	hasThreshold bool
}

// declaredIndex is an index whose columns are still names, since they may be declared later.
type declaredIndex struct {
	names           []string
	desc            []bool
	unique, primary bool
	neverKey        bool // SQLite's quirk: a column's INTEGER PRIMARY KEY DESC is not the rowid
}

// Parse reads the module's arguments, each a column, an index, a constraint or an option.
func Parse(args []string) (*Schema, error) {
	p := &parser{Schema: Schema{Source: strings.Join(args, ","), Key: RowID}}
	for _, arg := range args {
		p.arg, p.rest = arg, Tokens(arg)
		if err := p.argument(); err != nil {
			return nil, err
		}
	}
	if len(p.Columns) == 0 {
		return nil, errors.New("it needs at least one column")
	}
	if err := p.resolve(); err != nil {
		return nil, err
	}
	for _, name := range []string{CountColumn, CommandColumn} {
		if p.Find(name) < 0 && len(p.Columns)+len(p.Hidden) < maxColumns {
			p.Hidden = append(p.Hidden, name)
		}
	}
	return &p.Schema, nil
}

// peek reports whether the next tokens are some keywords or symbols.
func (p *parser) peek(phrase ...string) bool {
	return len(p.rest) >= len(phrase) && slices.EqualFunc(p.rest[:len(phrase)], phrase, Token.Is)
}

// take consumes some keywords or symbols if they come next, and reports whether they did.
func (p *parser) take(phrase ...string) bool {
	sees := p.peek(phrase...)
	if sees {
		p.rest = p.rest[len(phrase):]
	}
	return sees
}

func (p *parser) takeName() (name string, ok bool) {
	ok = len(p.rest) > 0 && p.rest[0].isName()
	if ok {
		name, p.rest = p.rest[0].Text, p.rest[1:]
	}
	return name, ok
}

// since returns the text of the tokens that have been consumed since p.rest was from.
func (p *parser) since(from []Token) string {
	if taken := len(from) - len(p.rest); taken > 0 {
		return p.arg[from[0].start:from[taken-1].end]
	}
	return ""
}

// takeGroup takes parentheses with all that they hold.
func (p *parser) takeGroup() bool {
	if !p.take("(") {
		return false
	}
	for depth := 1; depth > 0 && len(p.rest) > 0; p.rest = p.rest[1:] {
		if p.peek("(") {
			depth++
		} else if p.peek(")") {
			depth--
		}
	}
	return true
}

// unsupported returns an error that names the feature which comes next.
func (p *parser) unsupported() error {
	switch {
	case len(p.rest) == 0:
		return errors.New("it ends too soon")
	case p.peek("GENERATED") || p.peek("AS"):
		return errors.New("a generated column (GENERATED ALWAYS AS) is not supported")
	case p.peek("ON", "CONFLICT"):
		return errors.New("ON CONFLICT is not supported in a declaration: give the statement a conflict clause")
	case p.peek("FOREIGN"):
		return errors.New("FOREIGN KEY … REFERENCES is not supported")
	case p.peek("("):
		return errors.New("an expression is not supported")
	case p.peek("CHECK") || p.peek("COLLATE") || p.peek("REFERENCES"):
		return fmt.Errorf("%s is not supported", strings.ToUpper(p.rest[0].Text))
	}
	return fmt.Errorf("%s is not supported here", p.rest[0].Text)
}

// argument parses one argument: an option, a table constraint or a column.
func (p *parser) argument() error {
	switch {
	case len(p.rest) == 0:
		return nil
	case len(p.rest) > 1 && p.rest[1].Is("="):
		return p.option(p.rest[0].Text, p.rest[2:])
	case p.peek("INDEX", "(") || slices.ContainsFunc([]string{"PRIMARY", "UNIQUE", "CHECK", "FOREIGN", "CONSTRAINT"}, p.rest[0].Is):
		if err := p.tableConstraint(); err != nil {
			return fmt.Errorf("in %q: %w", p.arg, err)
		}
		return nil
	}
	// INDEX a would pass for a column of the type a. A table of format 1 may have such a column, of a STRICT type.
	if p.peek("INDEX") && (len(p.rest) == 1 || strictTypes[Fold(p.rest[1].Text)].Type == "") {
		return fmt.Errorf("in %q: an index is declared as INDEX(a, b), with no name", p.arg)
	}
	name, ok := p.takeName()
	switch {
	case !ok:
		return fmt.Errorf("%q is neither a column nor an option", p.arg)
	case p.Find(name) >= 0:
		return fmt.Errorf("duplicate column name: %s", name)
	case len(p.Columns) == maxColumns:
		return fmt.Errorf("too many columns: the most is %d", maxColumns)
	}
	if err := p.column(name); err != nil {
		return fmt.Errorf("column %s: %w", name, err)
	}
	return nil
}

// option checks rebuild_threshold, which tables of format 1 may declare, and which has no effect.
func (p *parser) option(name string, value []Token) error {
	if !SameName(name, "rebuild_threshold") {
		return fmt.Errorf("unknown option %s: the only option is rebuild_threshold", name)
	}
	if p.hasThreshold {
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
	p.hasThreshold = true
	return nil
}

// tableConstraint parses INDEX, UNIQUE or PRIMARY KEY with a list of columns.
func (p *parser) tableConstraint() error {
	if p.take("CONSTRAINT") {
		p.takeName()
	}
	var index declaredIndex
	index.primary = p.take("PRIMARY", "KEY")
	index.unique = index.primary || p.take("UNIQUE")
	if !index.unique && !p.take("INDEX") || !p.take("(") {
		return p.unsupported()
	}
	for more := true; more; more = p.take(",") {
		name, ok := p.takeName()
		if !ok {
			return p.unsupported()
		}
		index.names = append(index.names, name)
		index.desc = append(index.desc, p.direction())
	}
	if index.primary && p.take("AUTOINCREMENT") {
		p.Autoincrement = true
	}
	if !p.take(")") || len(p.rest) > 0 {
		return p.unsupported()
	}
	p.indexes = append(p.indexes, index)
	return nil
}

// direction consumes ASC or DESC, if either comes next.
func (p *parser) direction() (desc bool) { return !p.take("ASC") && p.take("DESC") }

// column parses what follows a column's name: its type, and then its constraints.
func (p *parser) column(name string) error {
	column, err := p.columnType()
	column.Name = name
	for primary := false; err == nil && len(p.rest) > 0; {
		index := declaredIndex{names: []string{name}, desc: []bool{false}}
		switch {
		case primary && p.take("PRIMARY", "KEY"): // as a table of format 1 may repeat it
		case p.take("PRIMARY", "KEY"):
			primary = true
			index.unique = true
			index.primary = true
			index.neverKey = p.direction()
			p.Autoincrement = p.take("AUTOINCREMENT") || p.Autoincrement
			p.indexes = append(p.indexes, index)
		case p.take("UNIQUE"):
			index.unique = true
			p.indexes = append(p.indexes, index)
		case p.take("INDEXED"):
			p.indexes = append(p.indexes, index)
		case p.take("NOT", "NULL"):
			column.NotNull = true
		case p.take("NULL"), p.take("DEFAULT", "NULL"):
		case p.take("DEFAULT"):
			column.Default, err = p.defaultValue()
		case p.take("CONSTRAINT"):
			p.takeName()
		default:
			err = p.unsupported()
		}
	}
	p.Columns = append(p.Columns, column)
	return err
}

// columnType parses a type name, which may be empty, or have several words and a size.
func (p *parser) columnType() (Column, error) {
	from := p.rest
	var words []string
	for len(p.rest) > 0 && p.rest[0].isName() && !slices.ContainsFunc(typeEnders, p.rest[0].Is) {
		word, _ := p.takeName()
		words = append(words, word)
	}
	sized := len(words) > 0 && p.takeGroup()
	name := strings.Join(words, " ")
	if strict, ok := strictTypes[Fold(name)]; ok && !sized {
		return strict, nil
	}
	if slices.Contains(strings.Fields(Fold(name)), "hidden") {
		return Column{}, errors.New("HIDDEN is not supported")
	}
	// SQLite reads only the first word of a type that starts with a quote.
	if text := p.since(from); len(words) == 0 || !from[0].Quoted {
		return Column{Type: text, Affinity: record.AffinityOf(text)}, nil
	}
	return Column{Type: Quote(name), Affinity: record.AffinityOf(name)}, nil
}

// defaultValue returns the expression after DEFAULT. SQLite checks it, as part of the Declaration.
func (p *parser) defaultValue() (string, error) {
	from := p.rest
	if p.takeGroup() {
		return p.since(from), nil
	}
	signed := p.take("-") || p.take("+")
	if len(p.rest) == 0 {
		return "", p.unsupported()
	}
	first := p.rest[0]
	p.rest = p.rest[1:]
	// The pieces of a number or a blob touch.
	for end := first.end; !first.Quoted && len(p.rest) > 0 && p.rest[0].start == end; p.rest = p.rest[1:] {
		end = p.rest[0].end
	}
	keywords := []string{"TRUE", "FALSE", "CURRENT_TIME", "CURRENT_DATE", "CURRENT_TIMESTAMP"}
	if !signed && len(from)-len(p.rest) == 1 && first.isName() && !slices.ContainsFunc(keywords, first.Is) {
		return "'" + strings.ReplaceAll(first.Text, "'", "''") + "'", nil // a name stands for its text
	}
	return p.since(from), nil
}

// resolve finds the key, and the columns of the indexes.
func (p *parser) resolve() error {
	var indexes []Index
	var primary []string
	for _, declared := range p.indexes {
		index := Index{Unique: declared.unique, Primary: declared.primary}
		for i, name := range declared.names {
			column := p.Find(name)
			if column < 0 {
				return fmt.Errorf("no such column: %s", name)
			}
			index.Parts = append(index.Parts, Part{Column: column, Desc: declared.desc[i]})
			p.Columns[column].NotNull = p.Columns[column].NotNull || declared.primary
		}
		if declared.primary {
			if primary != nil {
				return fmt.Errorf("more than one PRIMARY KEY: %s and %s", strings.Join(primary, ", "), strings.Join(declared.names, ", "))
			}
			primary = declared.names
			if first := index.Parts[0].Column; len(primary) == 1 && p.Columns[first].Type == "INTEGER" && !declared.neverKey {
				p.Key = first
			}
		}
		indexes = append(indexes, index)
	}
	if p.Autoincrement && p.Key == RowID {
		return errors.New("AUTOINCREMENT is only allowed on an INTEGER PRIMARY KEY")
	}
	for _, column := range p.Columns {
		if column.Default != "" && !column.NotNull {
			return fmt.Errorf("column %s: DEFAULT is not supported without NOT NULL, "+
				"since SQLite does not tell a value left out from a NULL", column.Name)
		}
	}
	for _, index := range indexes {
		p.addIndex(index)
	}
	return nil
}

// addIndex adds an index without what adds nothing to it: the parts from the key on, and repeated
// columns. It merges indexes that are then the same.
func (p *parser) addIndex(index Index) {
	declared := index.Parts
	index.Parts = nil
	for _, part := range declared {
		if part.Column == p.Key {
			index.Unique, index.Primary = false, false
			break
		}
		part.Field = p.Field(part.Column)
		if !slices.ContainsFunc(index.Parts, func(other Part) bool { return other.Column == part.Column }) {
			index.Parts = append(index.Parts, part)
		}
	}
	if len(index.Parts) == 0 {
		return
	}
	if index.Parts[0].Desc { // an index is read in either direction
		for i := range index.Parts {
			index.Parts[i].Desc = !index.Parts[i].Desc
		}
	}
	only := p.Columns[index.Parts[0].Column].Only
	index.Numeric = len(index.Parts) == 1 && (only == record.Integer || only == record.Real)
	if i := slices.IndexFunc(p.Indexes, func(other Index) bool { return slices.Equal(other.Parts, index.Parts) }); i >= 0 {
		if same := &p.Indexes[i]; same.Unique || !index.Unique {
			same.Primary = same.Primary || index.Primary
			return
		}
		p.Indexes = slices.Delete(p.Indexes, i, i+1) // constraints are checked by their places
	}
	p.Indexes = append(p.Indexes, index)
}
