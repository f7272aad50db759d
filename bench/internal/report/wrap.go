package report

import (
	"strings"
	"unicode/utf8"
)

// Columns is the width of a terminal.
const Columns = 80

// Wrap breaks each line that is too wide for a terminal at a space, and indents
// its later parts. A line that fits, and a word that does not, are left alone.
func Wrap(text string, indent int) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		for width(line) > Columns {
			fits := firstRunes(line, Columns+1)
			at := strings.LastIndexByte(fits, ' ')
			if at <= indent {
				next := strings.IndexByte(line[len(fits):], ' ')
				if next < 0 {
					break
				}
				at = len(fits) + next
			}
			out.WriteString(line[:at] + "\n")
			line = strings.Repeat(" ", indent) + line[at+1:]
		}
		out.WriteString(line)
	}
	return out.String()
}

func firstRunes(text string, count int) string {
	for at := range text {
		count--
		if count < 0 {
			return text[:at]
		}
	}
	return text
}

// width is that of the widest line.
func width(text string) (widest int) {
	for line := range strings.SplitSeq(text, "\n") {
		widest = max(widest, utf8.RuneCountInString(line))
	}
	return widest
}
