package keyfile

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// delimiters are in order of preference: a comma is the likeliest to be part
// of a value.
var delimiters = []rune{'\t', ';', '|', ','}

var (
	sepLine    = regexp.MustCompile(`^(?i)"?sep=([\t,;|: ])"?[\t,; ]*$`)
	markupLine = regexp.MustCompile(`^(?:[\[{]$|\[?\s*\{\s*"|\[\s*(?:"|-?[\d.]+\s*,)|<\?xml|<!(?i:doctype))`)
)

// detectDialect finds how the file's lines divide into fields.
func (f *textFile) detectDialect(want keyType, column string) (dialect, error) {
	lines, err := f.sample(dialect{})
	if err != nil {
		return dialect{}, err
	}
	if len(lines) == 0 {
		return dialect{}, f.errorf("the file holds only blank lines")
	}
	if m := sepLine.FindStringSubmatch(lines[0].fields[0]); m != nil {
		f.skipLines = lines[0].line
		return dialect{delimiter: rune(m[1][0]), quoted: true}, nil
	}
	isTable := column != "" || f.namedAsTable()
	if want.kind == stringKind && !isTable {
		return dialect{}, nil
	}
	if first := lines[0].field(0); markupLine.MatchString(first) {
		return dialect{}, f.errorAt(lines[0].line, "%s looks like JSON or XML; write one key a line, or CSV, "+
			"or pass -type string to take each line as a key", quote(first))
	}

	var best dialect
	bestShare := 0.0
	for _, delimiter := range delimiters {
		if delimiter == ',' && f.commasAreInValues(lines, want, column) {
			continue
		}
		d := dialect{delimiter: delimiter, quoted: true}
		// An error here means the wrong delimiter, or is reported later.
		rows, _ := f.sample(d)
		const clearlyBetter = 1.25
		if share := splitShare(rows, isTable); share > bestShare*clearlyBetter {
			best, bestShare = d, share
		}
	}
	if bestShare > 0 {
		return best, nil
	}
	unquoted := func(r row) bool { return !strings.HasPrefix(r.field(0), `"`) || !strings.HasSuffix(r.field(0), `"`) }
	return dialect{quoted: isTable || !slices.ContainsFunc(lines[len(lines)/2:], unquoted)}, nil
}

// splitShare returns the share of rows that a delimiter divides, or 0 if they
// are too few for a table. Title lines are not held against it, but may
// outnumber the rows only in a file that is expected to be a table.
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

// commasAreInValues reports whether lines such as "1,234" are single values
// rather than two columns. Where nothing shows it, they are columns, and
// choosing between those asks the user.
func (f *textFile) commasAreInValues(lines []row, want keyType, column string) bool {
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
		if column != "" && sameName(unwrap(above), column) {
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
	settledByType := want.kind != detectKind && (first > 0 || !f.namedAsTable())
	return isLongDate || column == "" && (varies || settledByType)
}

func (f *textFile) namedAsTable() bool {
	ext := strings.ToLower(filepath.Ext(f.path))
	return ext == ".csv" || ext == ".tsv"
}

func (d dialect) String() string {
	switch d.delimiter {
	case 0:
		return "one key a line"
	case ',':
		return "comma-separated columns"
	case '\t':
		return "tab-separated columns"
	case ';':
		return "semicolon-separated columns"
	default:
		return "columns separated by " + quote(string(d.delimiter))
	}
}
