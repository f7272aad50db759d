package vtable

import (
	"errors"

	"modernc.org/sqlite/vtab"

	"github.com/alexmap/alexmap/alex/vtable/internal/plan"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/shared"
)

// cursor runs plans on a table. As on an ordinary table, it follows the writes
// that its own connection makes meanwhile.
type cursor struct {
	table   *table
	session *shared.Session

	rows  *rows.Table // as the session saw them in epoch
	epoch uint64
	moved bool // rows have changed since the scan's last step

	plan   *plan.Plan
	scan   rows.Scan
	onRow  bool
	reader record.Reader
	box    record.Box
}

var errDropped = errors.New("another connection has just dropped it")

func (c *cursor) current() *rows.Table {
	if c.epoch != c.session.Epoch() {
		c.rows, c.epoch, c.moved = c.session.Read(c.table.shared), c.session.Epoch(), true
	}
	return c.rows
}

func (c *cursor) Filter(number int, _ string, args []vtab.Value) error {
	t := c.table
	if err := t.load(); err != nil {
		return err
	}
	c.plan = t.plans[number]
	c.plan.Begin(&c.scan.Query)
	for i, term := range c.plan.Terms {
		v := valueOf(args[i])
		if v.Kind == record.Text {
			var err error
			if v, err = t.conn.numberIn(v); err != nil {
				return err
			}
		}
		c.plan.Narrow(&c.scan.Query, term, v)
	}
	current := c.current()
	if current == nil {
		return t.explain(errDropped)
	}
	c.onRow = c.scan.First(current)
	c.moved, c.reader = false, record.Reader{}
	return nil
}

func (c *cursor) Next() error {
	if current := c.current(); c.moved {
		c.onRow = c.scan.Resume(current)
	} else {
		c.onRow = c.scan.Next()
	}
	c.moved, c.reader = false, record.Reader{}
	return nil
}

func (c *cursor) Eof() bool { return !c.onRow }

// Column lends its result, which the driver copies into SQLite at once.
func (c *cursor) Column(column int) (vtab.Value, error) {
	schema := c.table.schema
	if schema.IsKey(column) {
		return c.box.Lend(record.OfInteger(c.scan.ID())), nil
	}
	if column != c.plan.Column || c.plan.Gather {
		return c.box.Lend(c.reader.Field(c.scan.Row(c.current()), schema.Field(column))), nil
	}
	if code, present := c.scan.Code(); present {
		return c.box.Lend(record.OfCode(c.plan.Kind, code)), nil
	}
	return nil, nil
}

func (c *cursor) Rowid() (int64, error) { return c.scan.ID(), nil }

func (c *cursor) Close() error {
	conn := c.table.conn
	c.table.spare = c
	*c = cursor{}
	if conn.cursors--; !conn.inTransaction() {
		conn.unpin()
	}
	return nil
}
