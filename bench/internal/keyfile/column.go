package keyfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// textFile is a source known to be text.
type textFile struct {
	*source
	encoding  textEncoding
	opts      Options
	want      keyType
	skipLines int // lines that hold no row, such as Excel's "sep=;"
	// ignoresPunctuation lets order_id name the column "Order Id". It is for when no name fits without it.
	ignoresPunctuation bool
}

// read reads the keys. If no column has the name that -column gives, it tries again ignoring
// punctuation.
func (f textFile) read() (keyList, error) {
	if f.size%int64(f.encoding.unit) != 0 {
		return nil, f.errorf("the file is %s but ends inside a character; it is cut short, so save or copy it again", f.encoding.name)
	}
	keys, err := f.readColumns()
	if errors.Is(err, errNoColumn) {
		f.ignoresPunctuation, f.notes = true, nil
		return f.readColumns()
	}
	return keys, err
}

// readColumns reads one column, or several if -column is a list that is not itself the name of a
// column.
func (f textFile) readColumns() (keyList, error) {
	d, err := f.detectDialect()
	if err != nil {
		return nil, err
	}
	l, err := f.detectLayout(d, f.opts.Column)
	if columns := strings.Split(f.opts.Column, ","); len(columns) > 1 && (err != nil || f.columnsNamed(l.header, f.opts.Column) == nil) {
		return f.readComposite(d, columns)
	}
	if err != nil {
		return nil, err
	}
	return (&keyColumn{textFile: f, layout: l}).read()
}

// keyColumn is the column of a text file that holds the keys.
type keyColumn struct {
	textFile
	layout

	// What the latest pass over the file met.
	values    tally
	cellNotes []cellNote
}

// A cellNote is a note about some of the cells. Its sentence is a template for [tally.fill].
type cellNote struct {
	sentence string
	tally
}

// noteIf counts a cell towards the note with the given sentence, if has is set.
func (c *keyColumn) noteIf(has bool, value cell, sentence string) {
	if !has {
		return
	}
	if at := slices.IndexFunc(c.cellNotes, func(r cellNote) bool { return r.sentence == sentence }); at >= 0 {
		c.cellNotes[at].count++
	} else {
		c.cellNotes = append(c.cellNotes, cellNote{sentence, tally{value, 1}})
	}
}

// read reads the column as keys of its class, and adds the notes on it.
func (c *keyColumn) read() (keyList, error) {
	c.noteLayout()
	readers := [...]func() (keyList, error){
		textClass: c.readStrings, numberClass: c.readNumbers, addressClass: c.readAddresses, timeClass: c.readTimes,
	}
	keys, err := readers[c.class]()
	if c.header.fields == nil && c.opts.Header == DetectHeader {
		c.notef("Took %s as data; if it is a header, pass -header.", c.values)
	}
	for _, r := range c.cellNotes {
		c.notef("%s", r.fill(r.sentence))
	}
	return keys, err
}

// each calls visit for each value of the column, and skips the rows that hold no key. An error
// from visit ends the pass, and is returned with the file, line and value.
func (c *keyColumn) each(visit func(cell) error) error {
	c.values = tally{}
	c.cellNotes = nil
	for r, err := range c.rows(c.dialect) {
		if err != nil {
			return err
		}
		if r.line <= c.start {
			continue
		}
		if reason := c.reasonToSkip(r); reason != "" {
			c.noteIf(true, cell{r.line, r.field(0)}, "Skipped {count} "+reason+"{s}, such as {first}.")
			continue
		}
		if err := c.checkWidth(r); err != nil {
			return err
		}
		value := cell{r.line, r.fields[c.column]}
		if text := trim(value.text); text == "" || c.class != textClass && isMissing(stripQuotes(text)) {
			c.noteIf(true, value, "Skipped {count} missing value{s}, such as {first}.")
			continue
		}
		c.noteIf(r.isProseComment(), cell{r.line, r.text}, "Took {count} line{s} like a comment as data, such as {first}.")
		c.noteIf(c.looksLikeTotal(r), value, "Took {first} as a key; if its row is a total, remove it.")
		c.values.addIf(true, value)
		if err := visit(value); err != nil {
			return c.errorIn(value, "%w", err)
		}
	}
	if !c.values.seen() {
		return c.errorf("column %d holds no keys; choose another with -column", c.column+1)
	}
	return nil
}

// cells yields the column's values again, after a pass that has succeeded.
func (c *keyColumn) cells(yield func(cell)) {
	_ = c.each(func(value cell) error {
		yield(value)
		return nil
	})
}

// sumLabels begin the row in which a spreadsheet adds up a column.
var sumLabels = []string{"total", "totals", "total:", "grand total", "subtotal", "sum"}

// looksLikeTotal reports whether a row of a table starts with one of sumLabels. Among string keys
// such a row is kept, since the label may be a name.
func (l layout) looksLikeTotal(r row) bool {
	return l.width > 1 && slices.Contains(sumLabels, strings.ToLower(r.field(0)))
}

// reasonToSkip names the kind of a row that holds no key, for a note. It returns "" for a row of
// data.
func (c *keyColumn) reasonToSkip(r row) string {
	isList := c.class == textClass && c.width == 1
	switch {
	case r.isDecoration() && (!isList || c.header.fields != nil && c.ruled):
		return "decorative line"
	case c.skipsAsComment(r):
		return "comment"
	case isList:
		// Even a line that equals the header may be a key.
	case slices.EqualFunc(r.fields, c.header.fields, func(a, b string) bool { return trim(a) == trim(b) }):
		return "repeated header"
	case c.class != textClass && c.looksLikeTotal(r):
		return "total row"
	}
	return ""
}

// checkWidth refuses a row whose key is absent, or may have moved to another column.
func (c *keyColumn) checkWidth(r row) error {
	switch n := len(r.fields); {
	case n <= c.column:
		return c.errorAt(r.line, "%s has %s, and so no column %d; complete or remove the line",
			quote(r.text), tally{count: n}.fill("{count} field{s}"), c.column+1)
	case c.delimiter == ' ' && (c.column == 0 || c.class != textClass):
		// The text after a key may have any number of words.
	case n > c.width && (row{fields: r.fields[c.width:]}).filled() > 0:
		return c.errorAt(r.line, "%s has %d fields, not %d; put quotes around any value that contains %q, or pass -delimiter",
			quote(r.text), n, c.width, c.delimiter)
	case n < c.width:
		c.noteIf(true, cell{r.line, r.text}, fmt.Sprintf("Read {count} row{s} with fewer than %d fields, such as {first}.", c.width))
	}
	return nil
}

func (c *keyColumn) errorIn(value cell, format string, args ...any) error {
	return c.errorAt(value.line, "%s %w", quote(toUTF8(value.text)), fmt.Errorf(format, args...))
}

// notA returns the error for a value that is unlike the rest of its column.
func (c *keyColumn) notA(noun string) error {
	if c.want != detect {
		return fmt.Errorf("is not a %s, which -type %s asks for; correct or remove it, or change -type", noun, c.want)
	}
	return fmt.Errorf("is not a %s, unlike most of the keys; correct or remove it, or pass -type string to read them all as text", noun)
}

// noteLayout tells the user the encoding, the delimiter, the column and what was skipped above the
// data.
func (c *keyColumn) noteLayout() {
	note := fmt.Sprintf("Read as %s text with %s", c.encoding.name, c.dialect)
	if c.delimiter != 0 {
		note += fmt.Sprintf("; the keys are column %d", c.column+1)
		if name := c.header.field(c.column); name != "" {
			note += ", " + quote(toUTF8(name))
		}
	}
	c.notef("%s.", note)
	if c.ignored != 0 {
		c.notef("Took %q as a part of the keys; if it separates columns, pass -column.", c.ignored)
	}
	if c.rowNames {
		c.notef("Took column 1 as the names of the rows, since the header has one field less.")
	}
	var comments, titles tally
	for _, r := range c.titles {
		isComment := r.isProseComment() || r.isAllHashes()
		comments.addIf(isComment, cell{r.line, toUTF8(r.text)})
		titles.addIf(!isComment && !r.isDecoration(), cell{r.line, toUTF8(r.field(0))})
	}
	if comments.seen() {
		c.notef("%s", comments.fill("Skipped {count} comment{s} at the top, starting with {first}."))
	}
	if titles.seen() {
		c.notef("%s", titles.fill("Skipped {count} title row{s}, starting with {first}."))
	}
	if c.header.fields != nil {
		c.notef("Skipped the header %s.", cell{c.header.line, toUTF8(c.header.text)})
	}
}

// flagsForText returns the flags that read the same cells as strings. It spells out the column and
// the header, which cannot be detected among strings.
func (c *keyColumn) flagsForText() string {
	flags := "-type string"
	if c.opts.Column == "" && c.delimiter != 0 {
		flags += fmt.Sprintf(" -column %d", c.column+1)
	}
	if c.opts.Column == "" && c.width == 1 && c.start > 0 {
		flags += fmt.Sprintf(" -header=%d", c.start)
	}
	return flags
}

// convert makes the last pass, which turns each value into a key.
func convert[K any](c *keyColumn, t *keytype.Type[K], parse func(cell) (K, error)) (*listOf[K], error) {
	list := &listOf[K]{keyType: t, keys: make([]K, 0, c.values.count), cells: c.cells, asText: c.flagsForText()}
	return list, c.each(func(value cell) error {
		key, err := parse(value)
		list.keys = append(list.keys, key)
		return err
	})
}
