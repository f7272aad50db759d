package keyfile

import (
	"fmt"
	"strconv"
	"strings"
)

// notes are sentences for the user on how a file was read.
type notes []string

func (n *notes) notef(format string, args ...any) { *n = append(*n, fmt.Sprintf(format, args...)) }

// cell is a value of the key column, with its place for messages.
type cell struct {
	line int
	text string
}

func (c cell) String() string { return fmt.Sprintf("%s on line %d", quote(c.text), c.line) }

// A tally counts the cells that have some property, and keeps the first as an example.
type tally struct {
	cell
	count int
}

func (t *tally) addIf(has bool, c cell) {
	if has && t.count == 0 {
		t.cell = c
	}
	if has {
		t.count++
	}
}

func (t tally) seen() bool { return t.count > 0 }

// fill puts the tally in a sentence such as "Skipped {count} row{s}, such as {first}."
func (t tally) fill(sentence string) string {
	ending := "s"
	if t.count == 1 {
		ending = ""
	}
	return strings.NewReplacer("{count}", strconv.Itoa(t.count), "{s}", ending, "{first}", t.String()).Replace(sentence)
}

// quote makes a value safe and short enough for a message.
func quote(s string) string {
	const longest = 60
	if len(s) > longest {
		return fmt.Sprintf("%.*q...", longest, s)
	}
	return strconv.Quote(s)
}
