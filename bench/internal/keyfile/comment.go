package keyfile

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// isComment reports whether the row is "# text", "##text", a Markdown fence or a decoration. The
// "#N/A" or "####" that a spreadsheet leaves in place of a value is not a comment.
func (r row) isComment() bool {
	first := r.field(0)
	switch {
	case first == "#":
		return r.filled() == 1
	case strings.HasPrefix(first, "##"):
		return strings.Trim(first, "#") != ""
	default:
		return strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "```") || r.isDecoration()
	}
}

// isProseComment reports whether the row starts with hash signs, a space and more text. Among
// strings only such a row counts as a comment, since "#ff0000", "##ing" and "#" may well be keys.
func (r row) isProseComment() bool {
	text := trim(r.text)
	rest := strings.TrimLeft(text, "#")
	next, _ := utf8.DecodeRuneInString(rest)
	isDelimiter := next == '\t' && len(r.fields) > 1
	return rest != text && unicode.IsSpace(next) && !isDelimiter
}

// isAllHashes reports whether the row is like the "#" or "#####" that frames a block of comments.
func (r row) isAllHashes() bool { return strings.Trim(trim(r.text), "#") == "" }

// leadingComments returns the number of rows in the block of comments that starts a list of
// strings. It returns 0 if there are no other rows, as in a list of Markdown headings.
func leadingComments(rows []row) int {
	end := slices.IndexFunc(rows, func(r row) bool { return !r.isProseComment() && !r.isAllHashes() })
	if end < 0 || !slices.ContainsFunc(rows[:end], row.isProseComment) {
		return 0
	}
	return end
}

// skipsAsComment reports whether a row below the header is a comment rather than data.
func (c *keyColumn) skipsAsComment(r row) bool {
	switch {
	case c.class == textClass && c.width == 1:
		// Any line of a list may be a key, unless the file has shown that it has comments.
		return r.isProseComment() && c.want == detect && slices.ContainsFunc(c.titles, row.isProseComment)
	case !r.isComment() && !r.isProseComment():
		return false
	case c.class != textClass && classify(r.field(c.column)) == textClass, len(r.fields) == 1:
		return true
	default:
		// A delimiter in a comment splits it into fields, but seldom into those of a row.
		return r.isProseComment() && !c.fitsColumns(r)
	}
}

// fitsColumns reports whether r has every field, and has a number, time or address in each column
// of such values. It is false in a table of nothing but strings, which gives no evidence.
func (l layout) fitsColumns(r row) bool {
	if len(r.fields) != l.width {
		return false
	}
	fits := false
	for column, want := range l.classes {
		text := r.field(column)
		if want == textClass || text == "" || isMissing(text) {
			continue
		}
		if classify(text) != want {
			return false
		}
		fits = true
	}
	return fits
}
