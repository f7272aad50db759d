package vtable

import (
	"fmt"

	"modernc.org/sqlite/vtab"

	"github.com/alexmap/alexmap/alex/vtable/internal/plan"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
	"github.com/alexmap/alexmap/alex/vtable/internal/shared"
)

// table is a learned table as one connection knows it.
type table struct {
	transaction
	database, name string
	schema         *schema.Schema

	shared *shared.Table // nil until resolved
	loaded bool
	writer *shared.Writer // for the length of a transaction

	plans   []*plan.Plan   // by SQLite's idxNum
	numbers map[string]int // of the plans, by description
	spare   *cursor        // a closed one, for the next statement

	record   []byte // reused for each row written
	harmless string // the last query that refuseReturning let through
}

var _ interface {
	vtab.Table
	vtab.Updater
	vtab.Renamer
	vtab.Transactional
} = (*table)(nil)

func (t *table) explain(err error) error {
	if err == nil {
		return nil
	}
	return t.conn.fail(fmt.Errorf("learned table %s: %w", t.name, err))
}

// load makes the rows ready, when a statement first runs on them.
func (t *table) load() error {
	if t.loaded {
		return nil
	}
	err := t.resolve()
	if err == nil {
		err = t.conn.pool.catalog.Load(t.shared)
	}
	t.loaded = err == nil
	return t.explain(err)
}

func (t *table) BestIndex(info *vtab.IndexInfo) error {
	chosen := plan.Choose(t.schema, t.conn.pool.catalog.Stats(t.shared, t.name, t.schema), info)
	number, known := t.numbers[info.IdxStr]
	if !known {
		if t.numbers == nil {
			t.numbers = map[string]int{}
		}
		number = len(t.plans)
		t.plans, t.numbers[info.IdxStr] = append(t.plans, &chosen), number
	}
	info.IdxNum = int64(number)
	return nil
}

// Open leaves loading to the cursor's Filter, whose errors keep their text.
func (t *table) Open() (vtab.Cursor, error) {
	t.conn.cursors++
	c := t.spare
	if t.spare = nil; c == nil {
		c = new(cursor)
	}
	c.table, c.session = t, t.conn.session
	return c, nil
}

func (t *table) Disconnect() error { return nil }

// Begin comes before a statement reads the rows that it is to change.
func (t *table) Begin() (err error) {
	if err := t.load(); err != nil {
		return err
	}
	t.writer, err = t.conn.session.Write(t.shared)
	return t.explain(err)
}

func (t *table) Commit() error {
	t.writer, t.record = nil, nil
	return t.transaction.Commit()
}

func (t *table) Rollback() error {
	t.writer, t.record = nil, nil
	return t.transaction.Rollback()
}
