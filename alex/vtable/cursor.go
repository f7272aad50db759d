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

// cursorState is what a cursor has only while it is open. The rest is reused by the next query.
type cursorState struct {
	rows     *rows.Table // the table as the session saw it in epoch
	id       shadow.ID   // the table's identity, which a rollback or a rename may part from its name
	epoch    uint64
	writes   uint64 // rows.Writes() at the scan's last step
	replaced bool   // rows has become another Table since then

	plan      *plan.Plan
	scan      rows.Scan
	second    rows.Query // runs after the scan's own query, if secondDue: see plan.Plan.Query
	secondDue bool
	sorter    *runSorter // if the plan has Ties
	inputs    mergeHeap  // if the plan has a Merge
	current   *rows.Scan // whichever of the scans is on the current row
	reader    record.Reader
}

func (c *cursor) Open() (err error) {
	t := c.table
	c.rows, c.id, err = t.handle.Read()
	if err != nil {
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

// refresh replaces c.rows if the session's epoch has changed. It must come before any use of them.
func (c *cursor) refresh() error {
	if c.epoch == c.table.session.Epoch() {
		return nil
	}
	return c.reread()
}

// reread is the slow path of refresh, which is apart so that the check inlines.
func (c *cursor) reread() error {
	t := c.table
	current, id, err := t.handle.Read()
	if err == nil && id != c.id || err != nil && !t.storage.Exists(t.storage.Name) {
		err = errTableGone
	}
	if err != nil {
		return t.explain(err)
	}
	c.rows = current
	c.epoch = t.session.Epoch()
	c.replaced = true
	return nil
}

// Filter starts the plan with a number, and reports whether there is a first row.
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

// start converts the arguments as SQLite would compare them, and starts one scan of the plan.
func (c *cursor) start(args []record.Value) (onRow bool, err error) {
	t := c.table
	for i := range c.plan.Terms {
		if affinity := c.plan.Terms[i].Affinity; args[i].Kind == record.Text || affinity == record.TextAffinity {
			args[i], err = t.module.compared(args[i], affinity)
			if err != nil {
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

// scanByID finds all the rows of the scan, and then starts to visit them in order of id.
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

// step moves the scan to its next row. If the rows have changed, the scan must first find its
// position again.
func (c *cursor) step() bool {
	if c.replaced || c.writes != c.rows.Writes() {
		return c.afterStep(c.scan.Resume(c.rows))
	}
	return c.afterStep(c.scan.Next())
}

// afterStep follows each move of the scan. At the end of one query it starts the second, if that is
// due.
func (c *cursor) afterStep(onRow bool) bool {
	if !onRow && c.secondDue {
		c.scan.Query, c.secondDue = c.second, false
		onRow = c.scan.First(c.rows)
	}
	c.writes = c.rows.Writes()
	c.replaced = false
	c.reader = record.Reader{}
	return onRow
}

// Column returns a value of the current row. It takes that from the index if it can, which spares a
// search for the row.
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
