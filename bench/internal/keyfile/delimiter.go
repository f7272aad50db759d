package keyfile

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// delimiters are in order of preference: a comma is the likeliest to be part
// of a value.
var delimiters = []rune{'\t', ';', '|', ','}

var (
	// sepLine is the first line with which Excel is told the delimiter.
	sepLine = regexp.MustCompile(`^(?i)"?sep=([\t,;|: ])"?[\t,; ]*$`)
	// A log writes milliseconds after a comma.
	clockWithComma = regexp.MustCompile(`^[^,\t;|]*\d\d:\d\d:\d\d,(?:\d{3})+(?:[ \]]|$)`)
	endsInDigit    = regexp.MustCompile(`,\d+\s*$`)
	markupLine     = regexp.MustCompile(`^(?:[\[{]$|\[?\s*\{\s*"|\[\s*(?:"|-?[\d.]+\s*,)|<\?xml|<!(?i:doctype))`)
)

// detectDialect finds how the file's lines divide into fields.
func (f *textFile) detectDialect() (dialect, error) {
	lines, err := f.sample(dialect{})
	if err != nil {
		return dialect{}, err
	}
	if len(lines) == 0 {
		return dialect{}, f.errorf("the file holds only blank lines")
	}
	isBordered := mostMatch(lines, border)
	delimiter := f.opts.Delimiter
	if m := sepLine.FindStringSubmatch(lines[0].text); m != nil {
		f.skipLines = lines[0].line
		delimiter = cmp.Or(delimiter, m[1])
	}
	if delimiter != "" {
		d, err := parseDelimiter(delimiter)
		d.bordered = isBordered && d.delimiter == '|'
		return d, err
	}
	isTable := f.opts.Column != "" || f.namedAsTable()
	if f.want.isText() && !isTable {
		return dialect{}, nil
	}
	if first := lines[0].field(0); markupLine.MatchString(first) {
		return dialect{}, f.errorAt(lines[0].line, "%s looks like JSON or XML; write one key a line, or CSV, "+
			"or pass -type string to take each line as a key", quote(first))
	}

	hasColumnNames := strings.Contains(lines[0].text, ",") && !clockWithComma.MatchString(lines[0].text) && !lines[0].isComment()
	switch mayBeLog := !f.namedAsTable() && !hasColumnNames && mostMatch(lines, clockWithComma); {
	case isBordered:
		return dialect{delimiter: '|', bordered: true}, nil
	case f.namesWholeLine(lines):
		return dialect{quoted: true}, nil
	case mayBeLog && columnClass(lines, 0) != timeClass, mayBeLog && !mostMatch(lines, endsInDigit):
		return dialect{delimiter: ' '}, nil
	case mayBeLog && f.opts.Column != "":
		last := lines[len(lines)-1]
		return dialect{}, f.errorAt(last.line, "the comma in %s may begin a fraction of a second; pass -delimiter none if it does, "+
			"or -delimiter comma if it begins a column", quote(last.text))
	}

	var best dialect
	bestShare := 0.0
	for _, delimiter := range delimiters {
		if delimiter == ',' && f.commasAreInValues(lines) {
			continue
		}
		d := dialect{delimiter: delimiter, quoted: true}
		// An error here means the wrong delimiter, or is reported later.
		rows, _ := f.sample(d)
		// A later delimiter in the order of preference must divide a quarter more of the rows.
		const clearlyBetter = 1.25
		if share := splitShare(rows, isTable); share > bestShare*clearlyBetter {
			best, bestShare = d, share
		}
	}
	if bestShare > 0 {
		return best, nil
	}
	if f.splitsAtBlanks(lines) {
		return dialect{delimiter: ' '}, nil
	}
	unquoted := func(r row) bool { return !strings.HasPrefix(r.field(0), `"`) || !strings.HasSuffix(r.field(0), `"`) }
	return dialect{quoted: isTable || !slices.ContainsFunc(lines[len(lines)/2:], unquoted)}, nil
}

// mostMatch reports whether most of the lines, comments apart, match a pattern.
func mostMatch(lines []row, pattern *regexp.Regexp) bool {
	lead := 0
	for _, r := range lines {
		switch {
		case r.isComment():
		case pattern.MatchString(r.text):
			lead++
		default:
			lead--
		}
	}
	return lead > 0
}

// namesWholeLine reports whether -column is the whole first line, so that the file has one column
// with that header. The line does not count if it is a title that the header repeats, or a header
// above rows that begin with row names.
func (f *textFile) namesWholeLine(lines []row) bool {
	lines = lines[leadingComments(lines):]
	if f.opts.Column == "" || len(lines) < 2 || !f.sameName(stripQuotes(lines[0].text), f.opts.Column) || isDigits(f.opts.Column) {
		return false
	}
	next := lines[1].text
	return !strings.Contains(next, f.opts.Column) && !strings.HasPrefix(next, `"`) && !strings.ContainsAny(next, "\t;") &&
		!strings.ContainsAny(lines[0].text, string(delimiters))
}

// splitsAtBlanks reports whether a file with no other delimiter has columns between blanks. That
// needs -column. The exception is lines like "4 210", which could be two numbers or one: they
// count as columns, so that the user is asked to choose.
func (f *textFile) splitsAtBlanks(lines []row) bool {
	rows, _ := f.sample(dialect{delimiter: ' '})
	switch columnClass(lines, 0) {
	case timeClass:
		return false
	case numberClass:
		width := newTable(rows).width
		varies := slices.ContainsFunc(rows, func(r row) bool { return len(r.fields) != width && classify(r.text) == numberClass })
		return width > 1 && !varies && (f.opts.Column != "" || f.want == detect)
	default:
		return f.opts.Column != "" && splitShare(rows, true) > 0
	}
}

// splitShare returns the share of rows that a delimiter divides, or 0 if they are too few for a
// table. Undivided rows at the top are titles, and are not counted. They may outnumber the other
// rows only if isTable is set.
func splitShare(rows []row, isTable bool) float64 {
	var titles, split, unsplit int
	for _, r := range rows {
		switch {
		case r.isComment():
		case len(r.fields) > 1:
			split++
		case split == 0 && titles < maxTitleLines:
			titles++
		default:
			unsplit++
		}
	}
	if split <= unsplit || split <= titles && (split == 1 || !isTable) {
		return 0
	}
	return float64(split) / float64(split+unsplit)
}

// commasAreInValues reports whether lines such as "1,234" are single values rather than two
// columns. Without evidence they count as columns, so that the user is asked to choose.
func (f *textFile) commasAreInValues(lines []row) bool {
	column := f.opts.Column
	first := slices.IndexFunc(lines, func(r row) bool { return classify(r.field(0)) != textClass })
	if first < 0 || columnClass(lines, 0) == textClass {
		return false
	}
	commas := strings.Count(lines[first].field(0), ",")
	if first > 0 {
		above := lines[first-1].field(0)
		if commas > 0 && strings.Count(above, ",") == commas {
			return false // a header, or a row, of as many columns
		}
		if column != "" && f.sameName(stripQuotes(above), column) {
			return true
		}
	}
	varies := false
	for _, r := range lines[first:] {
		text := r.field(0)
		if n := strings.Count(text, ","); classify(text) != textClass {
			varies = varies || n != commas
		} else if n > 0 && !r.isComment() {
			return false
		}
	}
	isLongDate := strings.Contains(lines[first].field(0), ", ")
	// -type speaks for whole lines, unless all else says CSV with no header.
	settledByType := f.want != detect && (first > 0 || !f.namedAsTable())
	return isLongDate || column == "" && (varies || settledByType)
}

func (f *textFile) namedAsTable() bool {
	ext := strings.ToLower(filepath.Ext(f.name))
	return ext == ".csv" || ext == ".tsv"
}

func (d dialect) String() string {
	names := map[rune]string{
		0: "one key a line", ' ': "columns separated by blanks",
		',': "comma-separated columns", '\t': "tab-separated columns", ';': "semicolon-separated columns",
	}
	return cmp.Or(names[d.delimiter], "columns separated by "+quote(string(d.delimiter)))
}
