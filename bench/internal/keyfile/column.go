package keyfile

import (
	"fmt"
	"slices"
	"strings"
)

// keyColumn is the column of a text file that holds the keys.
type keyColumn struct {
	*textFile
	layout
	set *Set

	// What the latest pass over the file met.
	count                                           int
	cells                                           []cell // only of a part of a composite key
	first                                           cell
	missing, short, drawing, comments, headers, sum tally
}

func (f *textFile) read() (*Set, error) {
	if f.size%int64(f.encoding.unit) != 0 {
		return nil, f.errorf("the file is %s but ends inside a character; it is cut short, so save or copy it again", f.encoding.name)
	}
	d, err := f.detectDialect()
	if err != nil {
		return nil, err
	}
	l, err := f.detectLayout(d, f.opts.Column)
	if columns := strings.Split(f.opts.Column, ","); len(columns) > 1 && (err != nil || l.header.columnsNamed(f.opts.Column) == nil) {
		return f.readComposite(d, columns)
	}
	if err != nil {
		return nil, err
	}
	c := &keyColumn{textFile: f, layout: l, set: &Set{}}
	if err := c.read(); err != nil {
		return nil, err
	}
	return c.set, nil
}

func (c *keyColumn) read() (err error) {
	c.noteLayout()
	switch c.class {
	case numberClass:
		err = c.readNumbers()
	case timeClass:
		err = c.readTimes()
	case addressClass:
		err = c.readAddresses()
	default:
		err = c.readStrings()
	}
	c.noteOddRows()
	return err
}

// each makes a pass over the keys. An error from visit ends it, and is returned
// after the file, line and value.
func (c *keyColumn) each(visit func(cell) error) error {
	c.count, c.cells = 0, c.cells[:0]
	c.missing, c.short, c.drawing, c.comments, c.headers, c.sum = tally{}, tally{}, tally{}, tally{}, tally{}, tally{}
	start := c.lastSkippedLine()
	for r, err := range c.rows(c.dialect) {
		if err != nil {
			return err
		}
		if r.line <= start || c.skips(r) {
			continue
		}
		if err := c.checkWidth(r); err != nil {
			return err
		}
		key := cell{r.line, r.fields[c.column]}
		if text := trim(key.text); text == "" || c.class != textClass && isMissing(unwrap(text)) {
			c.missing.addIf(true, key)
			continue
		}
		if c.count++; c.count == 1 {
			c.first = key
		}
		if c.set.isPart {
			c.cells = append(c.cells, key)
		}
		if err := visit(key); err != nil {
			return c.errorIn(key, "%w", err)
		}
	}
	if c.count == 0 {
		return c.errorf("column %d holds no keys; choose another with -column", c.column+1)
	}
	return nil
}

var sumLabels = []string{"total", "totals", "total:", "grand total", "subtotal", "sum"}

// skips reports whether r is a row among the data that holds no key, and counts it.
func (c *keyColumn) skips(r row) bool {
	// In a list of strings, any line may be a key.
	if c.class == textClass && c.width == 1 && (c.header.fields == nil || !c.drawn || !r.isDrawing()) {
		return false
	}
	var reason *tally
	switch {
	case r.isDrawing():
		reason = &c.drawing
	case r.isComment() && (c.class != textClass || len(r.fields) == 1) && classify(r.field(c.column)) == textClass:
		reason = &c.comments
	case slices.EqualFunc(r.fields, c.header.fields, func(a, b string) bool { return trim(a) == trim(b) }):
		reason = &c.headers
	case c.class != textClass && c.width > 1 && slices.Contains(sumLabels, strings.ToLower(r.field(0))):
		reason = &c.sum
	default:
		return false
	}
	reason.addIf(true, cell{r.line, r.field(0)})
	return true
}

// checkWidth refuses a row whose key is absent, or may have moved to another column.
func (c *keyColumn) checkWidth(r row) error {
	switch n := len(r.fields); {
	case n <= c.column:
		return c.errorAt(r.line, "%s has %s, and so no column %d; complete or remove the line",
			quote(r.text), plural(n, "field"), c.column+1)
	case c.delimiter == ' ' && (c.column == 0 || c.class != textClass):
		// The text after a key may have any number of words.
	case n > c.width && (row{fields: r.fields[c.width:]}).filled() > 0:
		return c.errorAt(r.line, "%s has %d fields, not %d; put quotes around any value that contains %q, or pass -delimiter",
			quote(r.text), n, c.width, c.delimiter)
	case n < c.width:
		c.short.addIf(true, cell{r.line, r.text})
	}
	return nil
}

func (c *keyColumn) errorIn(key cell, format string, args ...any) error {
	return c.errorAt(key.line, "%s %w", quote(legible(key.text)), fmt.Errorf(format, args...))
}

// notA is the error for a value that is unlike the rest of its column.
func (c *keyColumn) notA(noun string) error {
	if c.want.kind != detectKind {
		return fmt.Errorf("is not a %s, which -type %s asks for; correct or remove it, or change -type", noun, c.want.name)
	}
	return fmt.Errorf("is not a %s, unlike most of the keys; correct or remove it, or pass -type string to read them all as text", noun)
}

func (c *keyColumn) noteLayout() {
	note := fmt.Sprintf("Read as %s text with %s", c.encoding.name, c.dialect)
	if c.delimiter != 0 {
		note += fmt.Sprintf("; the keys are column %d", c.column+1)
		if name := c.header.field(c.column); name != "" {
			note += ", " + quote(legible(name))
		}
	}
	c.set.notef("%s.", note)
	if c.ignored != 0 {
		c.set.notef("Took %q as a part of the keys; if it separates columns, pass -column.", c.ignored)
	}
	if c.rowNames {
		c.set.notef("Took column 1 as the names of the rows, since the header has one field less.")
	}
	if titles := slices.DeleteFunc(slices.Clone(c.titles), row.isDrawing); len(titles) > 0 {
		c.set.notef("Skipped %s, starting with %s.", plural(len(titles), "title row"), cell{titles[0].line, legible(titles[0].field(0))})
	}
	if c.header.fields != nil {
		c.set.notef("Skipped the header %s.", cell{c.header.line, legible(c.header.text)})
	}
}

func (c *keyColumn) noteOddRows() {
	if c.header.fields == nil && c.opts.Header == DetectHeader {
		c.set.notef("Took %s as data; if it is a header, pass -header.", c.first)
	}
	if c.short.seen() {
		c.set.notef("Read %s with fewer than %d fields, such as %s.", plural(c.short.count, "row"), c.width, c.short.first)
	}
	for _, skipped := range []struct {
		tally
		noun string
	}{{c.missing, "missing value"}, {c.drawing, "drawn line"}, {c.comments, "comment"}, {c.headers, "repeated header"}, {c.sum, "total row"}} {
		if skipped.seen() {
			c.set.notef("Skipped %s, such as %s.", plural(skipped.count, skipped.noun), skipped.first)
		}
	}
}

// convert makes the second pass, which turns each value into a key.
func convert[K uint64 | int64 | float64](c *keyColumn, o order[K], parse func(text string) (K, error)) (*Keys[K], error) {
	keys := make([]K, 0, c.count)
	err := c.each(func(value cell) error {
		key, err := parse(unwrap(value.text))
		keys = append(keys, key)
		return err
	})
	if err != nil {
		return nil, err
	}
	return o.distinct(keys, c.set), nil
}
