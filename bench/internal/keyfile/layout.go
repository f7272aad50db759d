package keyfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// layout says where in a text file the keys are.
type layout struct {
	dialect
	titles  []row
	start   int     // the line of the last title or header row
	header  row     // with no fields if there is none
	column  int     // counted from 0
	width   int     // fields in a full row
	class   class   // of the keys
	classes []class // of each column

	ruled    bool // the header has a rule below it
	rowNames bool // the header has no field for the first column
	ignored  rune // a delimiter that was taken for a part of the keys
}

var errNoColumn = errors.New("there is no column")

// detectLayout finds a column, by its name or number, or the obvious one if that is empty.
func (f *textFile) detectLayout(d dialect, column string) (layout, error) {
	rows, err := f.sample(d)
	if err != nil {
		return layout{}, err
	}
	if len(rows) == 0 {
		return layout{}, f.errorf("the file holds no keys")
	}
	t := newTable(rows)
	l := layout{dialect: d, width: t.width, classes: t.classes, ruled: t.underlined() >= 0}

	skip, hasHeader, err := f.locateHeader(t)
	if err != nil {
		return l, err
	}
	number, err := strconv.Atoi(column)
	byNumber := err == nil && number >= 1 && number <= t.width
	byName := column != "" && !byNumber
	if byName {
		index, matches := f.findName(t, column)
		if f.opts.Header > 0 {
			index = skip - 1
			matches = f.columnsNamed(rows[skip-1], column)
		}
		// A number past the last column is a name only if it is in a known
		// header, or is a year in the first row.
		isValue := err == nil && index >= skip && (index > 0 || len(column) != len("2006"))
		switch {
		case len(matches) == 0, isValue, f.opts.Header == NoHeader:
			return l, f.errorf("%w %s; pass -column with one of %s", errNoColumn, quote(column), describeColumns(t, skip, hasHeader))
		case len(matches) > 1:
			return l, f.errorAt(rows[index].line, "columns %d and %d both match %s; pass -column with a number",
				matches[0]+1, matches[1]+1, quote(column))
		}
		skip = index + 1
		hasHeader = true
		l.column = matches[0]
	}
	body := rows[skip:]
	if len(body) == 0 {
		return l, f.errorAt(rows[skip-1].line, "the file holds no keys below its header")
	}
	l.titles = rows[:skip]
	if skip > 0 {
		l.start = rows[skip-1].line
	}
	if hasHeader {
		header := &rows[skip-1]
		l.rowNames = hasRowNames(*header, body, d.delimiter)
		if l.rowNames {
			header.fields = slices.Insert(header.fields, 0, "")
			l.column++
		}
		l.titles = rows[:skip-1]
		l.header = *header
		l.width = len(header.fields)
		if d.delimiter == ' ' && byName && l.width > t.width {
			return l, f.errorAt(header.line, "the header has %d words, and a row %d columns; pass -column with one of %s",
				l.width, t.width, describeColumns(t, skip, false))
		}
	}
	switch {
	case byNumber:
		l.column = number - 1
	case byName, t.width == 1:
	case !hasHeader && f.looksLikeList(d, body):
		l, err := f.detectLayout(dialect{}, "")
		l.ignored = d.delimiter
		return l, err
	default:
		var ok bool
		l.column, ok = obviousColumn(body, t.width, f.want, l.rowNames)
		if !ok {
			return l, f.errorAt(body[0].line, "the file has %d columns; pass -column with one of %s%s",
				t.width, describeColumns(t, skip, hasHeader), f.wholeLineHint(body[0], l))
		}
	}
	l.class = f.want.class()
	if f.want == detect {
		l.class = columnClass(body, l.column)
	}
	return l, nil
}

// looksLikeList reports whether rows with no header are more likely whole keys with
// punctuation of their own, such as URLs, paths and distinguished names.
func (f *textFile) looksLikeList(d dialect, body []row) bool {
	saidTable := f.namedAsTable() || f.opts.Delimiter != "" || f.skipLines > 0 || d.bordered || unicode.IsSpace(d.delimiter)
	return !saidTable && f.want == detect && columnClass(body, 0) == textClass &&
		!slices.ContainsFunc(body, func(r row) bool { return !strings.ContainsAny(r.field(0), `/\=:(`) })
}

// obviousColumn returns the only column that has values, or else the only one that holds what
// -type asks for, which by default is numbers or times.
func obviousColumn(body []row, width int, want keyType, rowNames bool) (column int, ok bool) {
	var filled, fitting []int
	for column := range width {
		if rowNames && column == 0 || !slices.ContainsFunc(body, func(r row) bool { return r.field(column) != "" }) {
			continue
		}
		filled = append(filled, column)
		if want.accepts(columnClass(body, column)) {
			fitting = append(fitting, column)
		}
	}
	for _, candidates := range [][]int{filled, fitting} {
		if len(candidates) == 1 {
			return candidates[0], true
		}
	}
	return 0, false
}

// describeColumns lists the columns by number, each with its name or first value.
func describeColumns(t table, skip int, hasHeader bool) string {
	const mostListed = 20
	if hasHeader {
		skip--
	}
	var list []string
	for column, field := range t.rows[skip].fields {
		if column == mostListed {
			return strings.Join(list, ", ") + ", ..."
		}
		list = append(list, fmt.Sprintf("%d (%s)", column+1, quote(toUTF8(trim(field)))))
	}
	return strings.Join(list, ", ")
}

// wholeLineHint returns advice on how to read a line that has delimiters as one key, or "" if the
// header shows that it is not.
func (f *textFile) wholeLineHint(r row, l layout) string {
	if len(l.header.fields) > 1 {
		return ""
	}
	fix := "pass -delimiter none"
	if classify(r.text) == numberClass {
		fix += ", with -type float64 for a decimal comma or -type int64 for thousands"
	}
	return fmt.Sprintf("; if %s is one key, %s", quote(r.text), fix)
}
