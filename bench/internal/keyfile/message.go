package keyfile

import (
	"fmt"
	"strconv"
)

// cell is a value of the key column, with its place for messages.
type cell struct {
	line int
	text string
}

func (c cell) String() string { return fmt.Sprintf("%s on line %d", quote(c.text), c.line) }

// tally counts the cells that have some property, and keeps the first as an example.
type tally struct {
	count int
	first cell
}

func (t *tally) addIf(has bool, c cell) {
	if !has {
		return
	}
	if t.count == 0 {
		t.first = c
	}
	t.count++
}

func (t *tally) seen() bool { return t.count > 0 }

// quote makes a value safe and short enough for a message.
func quote(s string) string {
	const longest = 60
	if len(s) > longest {
		return fmt.Sprintf("%.*q...", longest, s)
	}
	return strconv.Quote(s)
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
