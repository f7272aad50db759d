// Package shared lets the connections of a pool share learned tables, with
// transactions that follow SQLite's.
//
// A table has one live version, which a writer changes in place. To get back to
// an earlier state, for a rollback or for a reader, the writer keeps
// checkpoints: first as short lists of old rows, and as copy-on-write clones
// once a list grows long or a reader needs one. So small transactions that no
// reader overlaps clone nothing, and large ones keep no list.
//
// A reader pins the moment of its first read. It holds a view of each table that
// it has read, and a commit hands it a view of the old state of each that it has
// not. A writer that finds the live version in a view clones it first.
package shared

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/alexmap/alexmap/alex/vtable/internal/folder"
	"github.com/alexmap/alexmap/alex/vtable/internal/plan"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// Key identifies a table, whatever it is named.
type Key struct {
	File string // the database's, or "" in memory
	ID   folder.ID
}

// Catalog holds the tables of one pool. The zero Catalog is empty.
type Catalog struct {
	// mu guards the catalog, the views of its sessions, and the versions and
	// checkpoints of its tables. It is never held across a file call.
	mu       sync.Mutex
	tables   map[Key]*Table
	sessions []*Session
}

// Table is a learned table.
type Table struct {
	key    Key
	name   string // when last seen; only for estimates
	schema *schema.Schema
	folder *folder.Folder // nil in memory

	loading sync.Mutex
	live    *rows.Table // nil until loaded
	writer  *Writer
	gone    bool
}

// Find returns an existing table, without loading it.
func (c *Catalog) Find(key Key, name string, s *schema.Schema) (*Table, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	t := c.tables[key]
	if t == nil {
		if key.File == "" {
			return nil, errors.New("its rows are in the memory of another sql.DB, or were left behind when the database was copied")
		}
		t = &Table{key: key, schema: s, folder: folder.Existing(key.File, key.ID, s)}
		c.add(t)
	}
	t.name = name
	return t, nil
}

func (c *Catalog) add(t *Table) {
	if c.tables == nil {
		c.tables = map[Key]*Table{}
	}
	c.tables[t.key] = t
}

// Has reports whether the catalog holds a table.
func (c *Catalog) Has(key Key) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.tables[key] != nil
}

// Forget lets go of a table in memory that no connection can reach any more.
func (c *Catalog) Forget(t *Table) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.tables, t.key)
}

// Load reads a table from its folder, unless that has been done.
func (c *Catalog) Load(t *Table) error {
	t.loading.Lock()
	defer t.loading.Unlock()
	c.mu.Lock()
	loaded := t.live != nil || t.gone
	c.mu.Unlock()
	if loaded {
		return nil
	}
	table, err := t.folder.Load()
	c.mu.Lock()
	defer c.mu.Unlock()
	if !t.gone {
		t.live = table
	}
	return err
}

// Stats returns the counts of t. A connection plans its first statement before
// it can tell which table a name stands for. Then t is nil, and a table of the
// same name and columns stands in for it.
func (c *Catalog) Stats(t *Table, name string, s *schema.Schema) plan.Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	if t == nil {
		for _, other := range c.tables {
			if other.name == name && slices.Equal(other.schema.Columns, s.Columns) {
				t = other
			}
		}
	}
	if t == nil || t.live == nil {
		return plan.Guess(s)
	}
	stats := plan.Stats{Rows: t.live.Len()}
	for i := range s.IndexedFields() {
		stats.Indexes = append(stats.Indexes, plan.IndexStats{Distinct: t.live.Distinct(i), Nulls: t.live.Nulls(i)})
	}
	return stats
}

// Close closes the tables' folders, once every session is closed.
func (c *Catalog) Close() (err error) {
	c.mu.Lock()
	tables := c.tables
	c.tables = nil
	c.mu.Unlock()
	for _, t := range tables {
		if t.folder != nil {
			if cause := t.folder.Close(); cause != nil {
				err = errors.Join(err, fmt.Errorf("vtable: %w", cause))
			}
		}
	}
	return err
}
