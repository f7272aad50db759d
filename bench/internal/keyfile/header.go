package keyfile

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// maxTitleLines bounds how far down a header is looked for, comments apart.
const maxTitleLines = 20

// table is the first rows of a file, in which the header is looked for.
type table struct {
	rows    []row
	width   int     // the usual number of fields
	classes []class // of each column
}

func newTable(rows []row) table {
	t := table{rows: rows}
	frequency := map[int]int{}
	for _, r := range rows {
		n := len(r.fields)
		if frequency[n]++; frequency[n] >= frequency[t.width] {
			t.width = n
		}
	}
	for column := range t.width {
		t.classes = append(t.classes, columnClass(rows, column))
	}
	return t
}

// top returns the rows among which the header and the first key must be.
func (t table) top() []row {
	others := 0
	for i, r := range t.rows {
		if !r.isComment() {
			if others++; others > maxTitleLines {
				return t.rows[:i]
			}
		}
	}
	return t.rows
}

// findName returns the first row with a field of that name and the columns
// that have it, or no columns. Exact matches win over loose ones.
func (t table) findName(name string) (rowIndex int, columns []int) {
	for i, r := range t.top() {
		// A title may be the very word that heads the column.
		if r.filled() == 1 && i+1 < len(t.rows) && t.width > 1 && slices.Contains(t.rows[i+1].fields, name) {
			continue
		}
		var exact, loose []int
		for column := range r.fields {
			if r.field(column) == name {
				exact = append(exact, column)
			} else if sameName(strings.TrimLeft(unwrap(r.field(column)), "# "), name) {
				loose = append(loose, column)
			}
		}
		if len(exact) > 0 {
			return i, exact
		}
		if len(loose) > 0 {
			return i, loose
		}
	}
	return 0, nil
}

func sameName(field, name string) bool {
	return strings.EqualFold(norm.NFC.String(field), norm.NFC.String(trim(name)))
}

// findHeader returns how many rows precede the data, and whether the last of
// them is a header.
func (t table) findHeader() (skip int, hasHeader bool) {
	if !slices.ContainsFunc(t.classes, func(c class) bool { return c != textClass }) {
		return t.findHeaderOverText()
	}
	firstData := slices.IndexFunc(t.top(), t.isData)
	if firstData <= 0 {
		return 0, false
	}
	// The header is the fullest row above the data. Any row between the two is
	// data with a fault, which is reported when it is read.
	header := -1
	for i, r := range t.rows[:firstData] {
		switch {
		case r.isComment():
		case header < 0, r.filled() > t.rows[header].filled():
			header = i
		case r.filled() == t.rows[header].filled() && t.isTitle(header):
			header = i
		}
	}
	if header < 0 || t.width > 1 && len(t.rows[header].fields) == 1 {
		return firstData, false
	}
	return header + 1, true
}

// isData reports whether r has a value, sound or not, in a number or time column.
func (t table) isData(r row) bool {
	if r.isComment() {
		return false
	}
	for column, c := range t.classes {
		// A short row such as "Rows,100" describes the table.
		if column > 0 && len(r.fields) < t.width {
			break
		}
		if text := r.field(column); c != textClass && (classify(text) != textClass || isDamagedValue(text)) {
			return true
		}
	}
	return false
}

// isTitle reports whether row i reads as prose, or stands apart from the next.
func (t table) isTitle(i int) bool {
	r := t.rows[i]
	if t.rows[i+1].line > r.line+1 {
		return true
	}
	if len(r.fields) == 1 || r.filled() == 1 {
		return strings.Contains(r.field(0), " ")
	}
	return strings.HasPrefix(r.fields[1], " ")
}

var commonHeaders = []string{"id", "key", "name", "uuid", "path", "url", "email", "word", "value"}

// findHeaderOverText handles files of strings, where a header looks like a key.
// A plain list never has one, and a table only if it has a well-known name.
func (t table) findHeaderOverText() (skip int, hasHeader bool) {
	if t.width == 1 {
		return 0, false
	}
	skip = slices.IndexFunc(t.top(), func(r row) bool { return r.filled() > 1 && !r.isComment() })
	if skip < 0 {
		return 0, false
	}
	for column := range t.width {
		if slices.Contains(commonHeaders, strings.ToLower(t.rows[skip].field(column))) {
			return skip + 1, true
		}
	}
	// With no header below it, a padded title cannot be told from a sparse row.
	return slices.IndexFunc(t.rows, func(r row) bool { return len(r.fields) > 1 }), false
}
