package report

import (
	"strings"
	"unicode/utf8"
)

// A table is a header and rows, all of one length. The first labels columns are aligned left, and
// the rest are figures.
type table struct {
	labels int
	rows   [][]string
}

func (t table) text() string {
	widths := make([]int, len(t.rows[0]))
	for _, row := range t.rows {
		for column, cell := range row {
			widths[column] = max(widths[column], utf8.RuneCountInString(cell))
		}
	}
	var out strings.Builder
	for _, row := range t.rows {
		padded := make([]string, len(row))
		for column, cell := range row {
			padding := strings.Repeat(" ", widths[column]-utf8.RuneCountInString(cell))
			padded[column] = padding + cell
			if column < t.labels {
				padded[column] = cell + padding
			}
		}
		out.WriteString(strings.TrimRight(strings.Join(padded, "  "), " ") + "\n")
	}
	return out.String()
}

// wrapped formats a table of two columns, and wraps the second to fit a terminal.
func (t table) wrapped() string {
	text := t.text()
	return Wrap(text, strings.Index(text, t.rows[0][1]))
}

func (t table) markdown() string {
	var out strings.Builder
	for i, row := range t.rows {
		out.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if i == 0 {
			out.WriteString(strings.Repeat("|---", t.labels) + strings.Repeat("|--:", len(row)-t.labels) + "|\n")
		}
	}
	return out.String()
}
