package vtable

import (
	"errors"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/plan"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// cursor runs plans on a table. As on an ordinary table, it follows the writes
// that its own connection makes meanwhile.
type cursor struct {
	table   *table
	buffers plan.Buffers
	cursorState
}

// cursorState is what a cursor has only while it is open.
type cursorState struct {
	rows     *rows.Table // as the session saw them in epoch
	id       shadow.ID
	epoch    uint64
	writes   uint64 // those of rows, at the scan's last step
	replaced bool   // rows have been replaced since then

	plan      *plan.Plan
	scan      rows.Scan
	second    rows.Query // which follows the scan's, if thenDue
	secondDue bool
	sorter    *runSorter // if the plan has any
	inputs    mergeHeap
	current   *rows.Scan // the one that is on the current row
	reader    record.Reader
}

func (c *cursor) Open() (err error) {
	t := c.table
	if c.rows, c.id, err = t.handle.Read(); err != nil {
		return t.explain(err)
	}
	c.epoch = t.session.Epoch()
	t.cursors++
	t.module.cursors++
	return nil
}

func (c *cursor) Close() {
	t := c.table
	c.cursorState = cursorState{}
	t.cursors--
	if t.cursors == 0 {
		t.repeats = nil
	}
	t.module.cursors--
	t.module.unpin()
}

var errTableGone = &native.Error{Code: native.Aborted, Err: errors.New("the table has been renamed, or a rollback has removed it")}

// refresh must come before any use of c.rows.
func (c *cursor) refresh() error {
	if c.epoch == c.table.session.Epoch() {
		return nil
	}
	return c.reread()
}

func (c *cursor) reread() error {
	t := c.table
	current, id, err := t.handle.Read()
	if err == nil && id != c.id || err != nil && !t.storage.Exists(t.storage.Name) {
		err = errTableGone
	}
	if err != nil {
		return t.explain(err)
	}
	c.rows, c.epoch, c.replaced = current, t.session.Epoch(), true
	return nil
}

func (c *cursor) Filter(number int, args, list []record.Value) (bool, error) {
	if err := c.refresh(); err != nil {
		return false, err
	}
	c.plan, c.inputs = c.table.planner.Plans[number], c.inputs[:0]
	if c.plan.Merge != nil {
		return c.merge(args, list)
	}
	return c.start(args)
}

func (c *cursor) start(args []record.Value) (onRow bool, err error) {
	t := c.table
	for i := range c.plan.Terms {
		if affinity := c.plan.Terms[i].Affinity; args[i].Kind == record.Text || affinity == record.TextAffinity {
			if args[i], err = t.module.compared(args[i], affinity); err != nil {
				return false, err
			}
		}
	}
	c.plan.Query(t.schema, args, &c.buffers, &c.scan.Query, &c.second)
	c.secondDue, c.current = c.plan.NullsHigh, &c.scan
	switch {
	case c.plan.SortByID:
		onRow = c.scanByID()
	case len(c.plan.Probes) > 0:
		onRow, err = c.probe(args[len(c.plan.Terms):])
	default:
		onRow = c.scan.First(c.rows)
	}
	onRow = c.afterStep(onRow)
	if onRow && c.plan.Ties != nil {
		onRow = c.firstRun()
	}
	return onRow, err
}

func (c *cursor) scanByID() bool {
	var ids []int64
	for found := c.scan.First(c.rows); found; found = c.scan.Next() {
		ids = append(ids, c.scan.ID())
	}
	slices.Sort(ids)
	return c.scan.List(c.rows, ids)
}

func (c *cursor) Next() (bool, error) {
	if err := c.refresh(); err != nil {
		return false, err
	}
	switch {
	case c.current == &c.scan:
		return c.step(), nil
	case len(c.inputs) > 0:
		return c.nextMerged()
	}
	return c.nextInRun(), nil
}

func (c *cursor) step() bool {
	if c.replaced || c.writes != c.rows.Writes() {
		return c.afterStep(c.scan.Resume(c.rows))
	}
	return c.afterStep(c.scan.Next())
}

func (c *cursor) afterStep(onRow bool) bool {
	if !onRow && c.secondDue {
		c.scan.Query, c.secondDue = c.second, false
		onRow = c.scan.First(c.rows)
	}
	c.writes, c.replaced, c.reader = c.rows.Writes(), false, record.Reader{}
	return onRow
}

func (c *cursor) Column(column int) (record.Value, error) {
	schema := c.table.schema
	if column == schema.Key {
		return record.OfInteger(c.current.ID()), nil
	}
	if err := c.refresh(); err != nil {
		return record.Value{}, err
	}
	if column >= len(schema.Columns) {
		return c.hidden(column), nil
	}
	if part := c.plan.Parts[column]; part >= 0 {
		if v, ok := c.current.Indexed(part, schema.Columns[column].Affinity); ok {
			return v, nil
		}
	}
	return c.reader.Field(c.current.Row(c.rows), schema.Field(column)), nil
}

// hidden returns the value of a hidden column.
func (c *cursor) hidden(column int) record.Value {
	if c.table.schema.Name(column) == schema.CountColumn {
		return record.OfInteger(int64(c.rows.Len()))
	}
	return record.Value{}
}

func (c *cursor) ID() int64 { return c.current.ID() }
