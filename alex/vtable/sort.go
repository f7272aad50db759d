package vtable

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
)

// SQLite takes all of an ORDER BY from a virtual table, or none. So where an index
// gives only its first terms, the cursor sorts each run of rows that tie on those,
// and a LIMIT still ends the scan early.

// runSorter holds the current run: the rows that tie on the terms that the index orders. If more is
// set, the cursor's own scan is on the first row of the next run.
type runSorter struct {
	run  rows.Scan
	more bool

	ids          []int64
	first, other []byte // the run keys of the run's first row, and of the row being tested
	keys         []byte // the sort keys of the run, end to end
	sorted       []sortEntry
}

// sortEntry is a row of a run.
type sortEntry struct {
	id         int64
	start, end int // of its key in runSorter.keys
}

// firstRun starts on the runs. The cursor's scan must be on a row.
func (c *cursor) firstRun() bool {
	if c.sorter == nil {
		c.sorter = new(runSorter)
	}
	c.sorter.more, c.current = true, &c.sorter.run
	return c.nextRun()
}

// nextInRun moves to the next row of the run, or else to the next run.
func (c *cursor) nextInRun() bool {
	c.reader = record.Reader{}
	return c.sorter.run.Resume(c.rows) || c.nextRun()
}

// nextRun reads and sorts runs until one has a row.
func (c *cursor) nextRun() (onRow bool) {
	for t := c.sorter; t.more && !onRow; {
		t.ids = append(t.ids[:0], c.scan.ID())
		t.first = c.appendRunKey(t.first[:0])
		for t.more = c.step(); t.more; t.more = c.step() {
			t.other = c.appendRunKey(t.other[:0])
			if !bytes.Equal(t.first, t.other) {
				break
			}
			t.ids = append(t.ids, c.scan.ID())
		}
		if len(t.ids) > 1 {
			c.sortRun(c.plan.Ties)
		}
		onRow = t.run.List(c.rows, t.ids)
	}
	return onRow
}

// appendRunKey adds bytes that are equal for the rows of one run, taken from the scan's current
// row.
func (c *cursor) appendRunKey(key []byte) []byte {
	schema := c.table.schema
	for i, part := range schema.Indexes[c.plan.Index].Parts[:c.plan.SortedParts] {
		v, ok := c.scan.Indexed(i, schema.Columns[part.Column].Affinity)
		if !ok {
			v = c.scan.Row(c.rows).Field(part.Field)
		}
		key = record.AppendKey(key, v, false)
	}
	return key
}

// appendOrderKey adds bytes that sort as a row does under an ORDER BY.
func (t *table) appendOrderKey(key []byte, order []native.Order, id int64, row *record.Row) []byte {
	for _, term := range order {
		v := record.OfInteger(id)
		if !t.schema.IsKey(term.Column) {
			v = row.Field(t.schema.Field(term.Column))
		}
		if term.NullsHigh {
			key = record.AppendKey(key, isNull(v), term.Desc)
		}
		key = record.AppendKey(key, v, term.Desc)
	}
	return key
}

// sortRun sorts the sorter's ids by an ORDER BY. Equal rows keep their order.
func (c *cursor) sortRun(order []native.Order) {
	t := c.sorter
	t.keys, t.sorted = t.keys[:0], t.sorted[:0]
	for _, id := range t.ids {
		row, _ := c.rows.Get(id)
		start := len(t.keys)
		t.keys = c.table.appendOrderKey(t.keys, order, id, &row)
		t.sorted = append(t.sorted, sortEntry{id, start, len(t.keys)})
	}
	slices.SortFunc(t.sorted, func(a, b sortEntry) int {
		return cmp.Or(bytes.Compare(t.keys[a.start:a.end], t.keys[b.start:b.end]), a.start-b.start)
	})
	for i := range t.sorted {
		t.ids[i] = t.sorted[i].id
	}
}

// isNull returns 1 for NULL and 0 for any other value, as SQL's "v IS NULL" does.
func isNull(v record.Value) record.Value {
	if v.Kind == record.Null {
		return record.OfInteger(1)
	}
	return record.OfInteger(0)
}
