package vtable

import (
	"errors"
	"fmt"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/vtable/internal/cache"
	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/plan"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// table is a learned table as one connection knows it, until the schema changes. It implements
// native.Table.
type table struct {
	module   *module
	database string
	schema   *schema.Schema
	storage  *shadow.Table
	session  *cache.Session
	handle   *cache.Handle
	planner  plan.Planner

	cursors int
	repeats []*repeatedScan // kept for as long as the table has cursors

	begun     bool                      // Begin has run in this transaction
	migrated  bool                      // its database is known to have no table of format 1
	defaults  map[int]*native.Statement // by column, the query that evaluates its DEFAULT
	record    []byte                    // reused for each row written
	returning returning

	foreignKeys   []native.ForeignKey // those that reference the table
	foreignKeysAt uint64              // the number of the statement that looked them up
}

// explain adds the table's name to an error, and gives damage SQLite's code for that.
func (t *table) explain(err error) error {
	if err == nil {
		return nil
	}
	err = fmt.Errorf("learned table %s: %w", t.storage.Name, err)
	if errors.Is(err, alex.ErrCorrupt) {
		return &native.Error{Code: native.Corrupt, Err: err}
	}
	return err
}

// BestIndex plans a query by the latest counts, or by guesses if the table is not in memory.
func (t *table) BestIndex(request *native.Request) native.Choice {
	t.handle.Peek(func(latest *rows.Table) { t.planner.Stats.Update(latest, len(t.schema.Indexes)) })
	return t.planner.Choose(request, t.module.native.UTF8())
}

func (t *table) NewCursor() native.Cursor { return &cursor{table: t} }

// Begin comes before the transaction's first change to the table, and before the statement reads
// the rows that it is to change. It first migrates any tables of format 1.
func (t *table) Begin() error {
	if !t.migrated {
		sweep, err := t.storage.Migrate()
		if sweep {
			t.module.scheduleSweep(t.database)
			t.session.InvalidateHeads()
		}
		if err != nil {
			return t.explain(err)
		}
		t.migrated = !sweep
	}
	err := t.storage.ClearReadLocks()
	if err == nil {
		_, err = t.handle.Write()
	}
	t.begun = err == nil
	return t.explain(err)
}

// writer returns the transaction's writer. It calls Begin if SQLite has not, as in the transaction
// that creates the table.
func (t *table) writer() (*cache.Writer, error) {
	if !t.begun {
		if err := t.storage.ForceSavepoint(); err != nil {
			return nil, t.explain(err)
		}
		if err := t.Begin(); err != nil {
			return nil, err
		}
	}
	w, err := t.handle.Write()
	return w, t.explain(err)
}

func (t *table) Savepoint(level int) error { return t.explain(t.handle.Writer().Savepoint(level)) }
func (t *table) Release(level int)         { t.handle.Writer().Release(level) }
func (t *table) RollbackTo(level int)      { t.handle.Writer().RollbackTo(level) }
func (t *table) Sync() error               { return t.explain(t.handle.Sync()) }

func (t *table) Commit() {
	t.handle.Writer().Commit(t.module.cursors > 0)
	t.end()
}

func (t *table) Rollback() {
	t.handle.Writer().Rollback()
	t.end()
}

// end resets what belongs to one transaction.
func (t *table) end() {
	const longRecord = 64 << 10 // a larger buffer is not worth keeping for the next transaction
	t.begun = false
	if cap(t.record) > longRecord {
		t.record = nil
	}
}

func (t *table) Rename(name string) error { return t.explain(t.handle.Rename(name)) }

// Destroy is DROP TABLE.
func (t *table) Destroy() error {
	if err := t.refuseOrphans(); err != nil {
		return err
	}
	return t.explain(t.handle.Drop(func() error {
		sweep, err := t.storage.Drop()
		if sweep {
			t.module.scheduleSweep(t.database)
		}
		return err
	}))
}

// Check is PRAGMA integrity_check. It reads the stored rows, whatever is in memory.
func (t *table) Check(conn *native.Conn, database, name string) error {
	storage := shadow.Open(conn, database, name, t.schema)
	defer storage.Close()
	return t.explain(storage.Check())
}

// Disconnect frees the instance, after a change of the schema, a DETACH or the connection's Close.
func (t *table) Disconnect() {
	t.storage.Close()
	for _, query := range t.defaults {
		query.Close()
	}
	t.module.detached = true
}
