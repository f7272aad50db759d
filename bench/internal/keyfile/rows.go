package keyfile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

const (
	maxLineSize    = 64 << 20
	maxQuotedLines = 1000 // a quote still open after so many lines is taken for a stray one
)

// dialect says how a line is cut into fields.
type dialect struct {
	delimiter rune // 0 if each line is one field, and a space for any run of blanks
	quoted    bool // fields may be in CSV quotes
	bordered  bool // a line has a bar at each end too
}

// row is a record that is not blank.
type row struct {
	line   int // where it starts
	text   string
	fields []string
}

// field returns field i without its padding, or "" if the row is too short.
func (r row) field(i int) string {
	if i >= len(r.fields) {
		return ""
	}
	return trim(r.fields[i])
}

// filled counts the fields that are not empty.
func (r row) filled() int {
	n := 0
	for i := range r.fields {
		if r.field(i) != "" {
			n++
		}
	}
	return n
}

// A database's shell draws rules around a table, and counts its rows below it.
var (
	rule     = regexp.MustCompile(`^[-+=|: \x{2500}-\x{257f}]*(?:[-=\x{2500}\x{2550}]{3}|-- +--)[-+=|: \x{2500}-\x{257f}]*$`)
	rowCount = regexp.MustCompile(`^(?:\(\d+ rows?(?: affected)?\)|\d+ rows? (?:in set|selected)\b.*)$`)
)

// isDecoration reports whether the row is a rule or a row count, as a database's shell prints
// around a table.
func (r row) isDecoration() bool {
	text := trim(r.text)
	return !hasDigit(text) && rule.MatchString(text) || strings.Contains(text, " row") && rowCount.MatchString(text)
}

// trim drops white space, and the invisible marks that pasting, joining files
// and DOS leave behind.
func trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\u200e' || r == '\x1a'
	})
}

// rows yields the rows from the start of the file, and stops at an error.
func (f *textFile) rows(d dialect) iter.Seq2[row, error] {
	return func(yield func(row, error) bool) {
		lines := bufio.NewScanner(f.encoding.codec.NewDecoder().Reader(f.from(int64(len(f.encoding.bom)))))
		lines.Buffer(make([]byte, 64<<10), maxLineSize)
		lines.Split(scanAnyLine)
		scratch := bufio.NewReader(nil)
		line := 0
		for lines.Scan() {
			line++
			if line <= f.skipLines {
				continue
			}
			text := lines.Text()
			r := row{line: line, text: text}
			switch {
			case d.delimiter == ' ':
				r.fields = splitAtBlanks(text)
			case d.bordered:
				r.fields = splitBordered(text)
			case d.opensQuote(text) && !(row{fields: []string{text}}).isComment():
				fields, err := d.splitQuoted(text, scratch)
				for errors.Is(err, csv.ErrQuote) && strings.Count(text, `"`)%2 == 1 && line-r.line < maxQuotedLines && lines.Scan() {
					line++
					text += "\n" + lines.Text()
					fields, err = d.splitQuoted(text, scratch)
				}
				if err != nil {
					first, _, _ := strings.Cut(text, "\n")
					yield(r, f.errorAt(r.line, "%s has a stray or unclosed quote; close it, and double any quote inside a field", quote(first)))
					return
				}
				r.fields = fields
			case d.delimiter == 0:
				r.fields = []string{text}
			default:
				r.fields = strings.Split(text, string(d.delimiter))
			}
			if r.filled() > 0 && !yield(r, nil) {
				return
			}
		}
		if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
			yield(row{}, f.errorAt(line+1, "the line is over %d MiB long; put one key on each line", maxLineSize>>20))
		} else if err != nil {
			yield(row{}, f.errorAt(line+1, "%w", err))
		}
	}
}

// sample returns the rows that decide the layout, or those before a faulty one.
func (f *textFile) sample(d dialect) ([]row, error) {
	const sampleRows = 1000
	var rows []row
	for r, err := range f.rows(d) {
		if err != nil {
			return rows, err
		}
		rows = append(rows, r)
		if len(rows) == sampleRows {
			break
		}
	}
	return rows, nil
}

var (
	// A word may be in quotes or, as a web server logs a time, in brackets.
	blankSeparated = regexp.MustCompile(`(?:"([^"]*)"|\[([^\]]*)\]|([\d-]{10} \S+ [-+]\d{4} \S+` + monotonic + `|\S+))(?:\s|$)`)
	// The words that may follow a date. A zone is matched strictly, as the next column may be any word or number.
	timeWord = regexp.MustCompile(`^(?:\d\d?:\d\d.*|[AaPp][Mm]|UTC|GMT|[-+]\d\d:?[0134][05])$`)
)

// splitAtBlanks cuts a line into words, but keeps a date and its time together.
func splitAtBlanks(line string) (fields []string) {
	for _, m := range blankSeparated.FindAllStringSubmatch(line, -1) {
		text := m[1] + m[2] + m[3]
		if last := len(fields) - 1; last >= 0 && timeWord.MatchString(text) && classify(fields[last]+" "+text) == timeClass {
			fields[last] += " " + text
		} else {
			fields = append(fields, text)
		}
	}
	return fields
}

// border matches a line with a vertical bar at each end.
var border = regexp.MustCompile(`^\s*[|│](.*)[|│]\s*$`)

func splitBordered(line string) []string {
	return strings.Split(strings.ReplaceAll(border.ReplaceAllString(line, "$1"), "│", "|"), "|")
}

// opensQuote reports whether some field of the line starts with a quote.
// Other quotes, as in 5" disk, are plain characters.
func (d dialect) opensQuote(line string) bool {
	return d.quoted && strings.Contains(line, `"`) && slices.ContainsFunc(strings.Split(line, string(d.delimiter)), func(field string) bool {
		return strings.HasPrefix(strings.TrimLeft(field, " "), `"`)
	})
}

// splitQuoted parses one record strictly, as lazy quoting would let an unclosed
// quote swallow the rest of the file.
func (d dialect) splitQuoted(record string, scratch *bufio.Reader) ([]string, error) {
	scratch.Reset(strings.NewReader(strings.Trim(record, " ")))
	parser := csv.NewReader(scratch)
	parser.Comma = cmp.Or(d.delimiter, '\x1f') // csv needs one, and text has no unit separators
	parser.TrimLeadingSpace = !unicode.IsSpace(parser.Comma)
	return parser.Read()
}

// scanAnyLine is a [bufio.SplitFunc] for lines that end in LF, CRLF or CR.
func scanAnyLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	default:
		return end + 1, data[:end], nil
	}
}
