package keyfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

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
	t := table{rows: rows, width: 1}
	frequency := map[int]int{}
	for _, r := range rows {
		if r.isComment() {
			continue
		}
		n := len(r.fields)
		frequency[n]++
		if frequency[n] >= frequency[t.width] {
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
			others++
			if others > maxTitleLines {
				return t.rows[:i]
			}
		}
	}
	return t.rows
}

// findName returns the first row with a field of that name and the columns
// that have it, or no columns.
func (f *textFile) findName(t table, name string) (rowIndex int, columns []int) {
	for i, r := range t.top() {
		// A title may be the very word that heads the column.
		if r.filled() == 1 && i+1 < len(t.rows) && t.width > 1 && slices.Contains(t.rows[i+1].fields, name) {
			continue
		}
		if columns := f.columnsNamed(r, name); len(columns) > 0 {
			return i, columns
		}
	}
	return 0, nil
}

// columnsNamed returns the columns of a row whose text is exactly name, or else those that match
// by sameName.
func (f *textFile) columnsNamed(r row, name string) []int {
	var exact, loose []int
	for column := range r.fields {
		if r.field(column) == name {
			exact = append(exact, column)
		} else if f.sameName(strings.TrimLeft(stripQuotes(r.field(column)), "# "), name) {
			loose = append(loose, column)
		}
	}
	if len(exact) > 0 {
		return exact
	}
	return loose
}

var punctuation = regexp.MustCompile(`[^\pL\pM\pN,]+`)

// sameName compares names regardless of case and Unicode normalization, and of punctuation if
// f.ignoresPunctuation is set.
func (f *textFile) sameName(field, name string) bool {
	field = norm.NFC.String(field)
	name = norm.NFC.String(trim(name))
	if f.ignoresPunctuation && strings.ContainsFunc(name, unicode.IsLetter) {
		field = punctuation.ReplaceAllString(field, "")
		name = punctuation.ReplaceAllString(name, "")
	}
	return strings.EqualFold(field, name)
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

// isData reports whether r has a value, valid or damaged, in a column of numbers or times.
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

// isTitle reports whether row i is more likely a title than a header: it reads as prose, or a
// blank line follows it.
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

// underlined returns the index of the first row that is not a comment, if it has every field and a
// rule such as "-----" below it. Otherwise it returns -1.
func (t table) underlined() int {
	at := slices.IndexFunc(t.rows, func(r row) bool { return !r.isComment() })
	if at < 0 || at+1 == len(t.rows) || !t.rows[at+1].isDecoration() || len(t.rows[at].fields) != t.width {
		return -1
	}
	return at
}

// startsWithCommentedName reports whether the only row above a list of strings is like "# town",
// which -header then takes as the header. skip is the number of rows above the list.
func (t table) startsWithCommentedName(skip int) bool {
	return skip == 1 && t.width == 1 && t.classes[0] == textClass && len(strings.Fields(t.rows[0].text)) == 2
}

// locateHeader returns how many rows precede the data, and whether the last of them is a header.
// It obeys -header, and otherwise detects them.
func (f *textFile) locateHeader(t table) (skip int, hasHeader bool, err error) {
	if !f.want.isText() || t.width > 1 || f.opts.Column != "" && t.underlined() >= 0 {
		skip, hasHeader = t.findHeader()
	}
	switch where := f.opts.Header; {
	case where == NoHeader:
		return 0, false, nil
	case where == HasHeader && !hasHeader && t.startsWithCommentedName(skip):
		return 1, true, nil
	case where == HasHeader && !hasHeader:
		return skip + 1, true, nil
	case where > 0:
		at := slices.IndexFunc(t.rows, func(r row) bool { return r.line == int(where) })
		if at < 0 {
			return 0, false, f.errorf("-header=%d: that line is blank, or is not among the first %d rows", where, len(t.rows))
		}
		return at + 1, true, nil
	}
	return skip, hasHeader, nil
}

// hasRowNames reports whether each row begins with a name of its own that the
// header has no field for, as R and pandas write a table. A comma in a value
// would add a field too, so a comma-separated file must quote the names.
func hasRowNames(header row, body []row, delimiter rune) bool {
	return !slices.ContainsFunc(body, func(r row) bool {
		isName := strings.HasPrefix(r.text, `"`) || delimiter == '\t' || delimiter != ',' && isDigits(r.field(0))
		return !r.isComment() && (!isName || len(r.fields) != len(header.fields)+1)
	}) && slices.ContainsFunc(body, func(r row) bool { return r.field(len(header.fields)) != "" })
}

var commonHeaders = []string{"id", "key", "name", "uuid", "path", "url", "email", "word", "value"}

// findHeaderOverText finds the header of a table whose columns are all strings, where a header
// looks like a key. It needs a rule below it, or a well-known name in a table of several columns.
func (t table) findHeaderOverText() (skip int, hasHeader bool) {
	if at := t.underlined(); at >= 0 {
		return at + 1, true
	}
	if t.width == 1 {
		return leadingComments(t.rows), false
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
	return slices.IndexFunc(t.rows, func(r row) bool { return len(r.fields) > 1 && !r.isComment() }), false
}
