package vtable

import (
	"errors"
	"fmt"
	"os"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/vtable/internal/folder"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
	"github.com/alexmap/alexmap/alex/vtable/internal/shared"
)

// registryName is an ordinary table that gives each learned table's folder.
// It changes in the same transaction as the schema, so neither a rollback nor a
// crash can part a name from its rows. A dropped table's name is NULL, until
// its folder is known to be gone.
const registryName = "learned_tables"

func registryOf(database string) string { return schema.Quote(database) + "." + registryName }

// fileOf returns the path of a database, or "" if it is in memory.
func (c *conn) fileOf(database string) (string, error) {
	list, err := c.fetch("PRAGMA database_list")
	for _, row := range list {
		if row[1] == database {
			file, _ := row[2].(string)
			return file, nil
		}
	}
	return "", errors.Join(err, fmt.Errorf("cannot find the database %s", database))
}

// register makes a new table.
func (t *table) register() error {
	if schema.SameName(t.name, registryName) {
		return errors.New("the name is reserved")
	}
	c, registry := t.conn, registryOf(t.database)
	file, err := c.fileOf(t.database)
	if err != nil {
		return err
	}
	// Without a rowid, an insert leaves last_insert_rowid() alone.
	err = c.exec("CREATE TABLE IF NOT EXISTS " + registry + "(folder TEXT PRIMARY KEY, name TEXT UNIQUE COLLATE NOCASE) STRICT, WITHOUT ROWID")
	if err != nil {
		return err
	}
	if err := c.tidy(t.database, file); err != nil {
		return err
	}
	key := shared.Key{File: file, ID: folder.NewID()}
	if err := c.exec("INSERT OR REPLACE INTO "+registry+"(folder, name) VALUES (?, ?)", key.ID.String(), t.name); err != nil {
		return err
	}
	if err := c.listen(); err != nil {
		return err
	}
	if t.shared = c.session.Create(key, t.name, t.schema); t.database == "temp" {
		c.temporary = append(c.temporary, t.shared)
	}
	return nil
}

var errUnregistered = fmt.Errorf("%w: %s does not name its folder", alex.ErrCorrupt, registryName)

// resolve finds the table that the name stands for. SQLite connects afresh
// after any change of the schema, so the answer holds for the life of t.
func (t *table) resolve() error {
	if t.shared != nil {
		return nil
	}
	key, err := t.lookUp()
	if err == nil {
		t.shared, err = t.conn.pool.catalog.Find(key, t.name, t.schema)
	}
	return err
}

func (t *table) lookUp() (key shared.Key, err error) {
	if key.File, err = t.conn.fileOf(t.database); err != nil {
		return key, err
	}
	found, err := t.conn.fetch("SELECT folder FROM "+registryOf(t.database)+" WHERE name = ?", t.name)
	if err != nil {
		return key, err
	}
	if len(found) == 0 {
		return key, errUnregistered
	}
	key.ID, err = folder.ParseID(fmt.Sprint(found[0][0]))
	return key, err
}

// Rename leaves the folder where it is.
func (t *table) Rename(name string) error {
	if err := t.resolve(); err != nil {
		return t.explain(err)
	}
	if err := t.shared.Claim(); err != nil {
		return t.explain(err)
	}
	return t.explain(t.conn.exec("UPDATE OR REPLACE "+registryOf(t.database)+" SET name = ? WHERE name = ?", name, t.name))
}

// Destroy is DROP TABLE. The driver discards its error, so a failure forbids the commit instead.
func (t *table) Destroy() error {
	err := t.explain(t.unregister())
	if err != nil {
		t.conn.veto = err
	}
	return err
}

// unregister works on a table whose rows are lost too: dropping it is the way out.
func (t *table) unregister() error {
	c := t.conn
	if err := c.listen(); err != nil {
		return err
	}
	key, err := t.lookUp()
	if errors.Is(err, alex.ErrCorrupt) {
		return nil
	} else if err != nil {
		return err
	}
	if dropped, err := c.pool.catalog.Find(key, t.name, t.schema); err == nil {
		if err := c.session.Drop(dropped); err != nil {
			return err
		}
	}
	if err := c.tidy(t.database, key.File); err != nil {
		return err
	}
	return c.exec("UPDATE "+registryOf(t.database)+" SET name = NULL WHERE name = ?", t.name)
}

// sweep deletes the folders that dropped tables have left, as after a crash,
// and returns those that are gone. It deletes no folder that the registry does
// not list: the database might be an old copy.
func (c *conn) sweep(database, file string) (gone []folder.ID, _ error) {
	dropped, err := c.fetch("SELECT folder FROM " + registryOf(database) + " WHERE name IS NULL")
	for _, row := range dropped {
		id, err := folder.ParseID(fmt.Sprint(row[0]))
		// A table stays in the catalog until its drop commits.
		if err == nil && !c.pool.catalog.Has(shared.Key{File: file, ID: id}) && (file == "" || folder.Sweep(file, id)) {
			gone = append(gone, id)
		}
	}
	return gone, err
}

// tidy sweeps, within a change of the schema, and takes what is gone out of the registry.
func (c *conn) tidy(database, file string) error {
	gone, err := c.sweep(database, file)
	for _, id := range gone {
		err = errors.Join(err, c.exec("DELETE FROM "+registryOf(database)+" WHERE folder = ?", id.String()))
	}
	return err
}

// sweepMain sweeps a database that has just been opened. A failure only leaves the work for later.
func (c *conn) sweepMain() {
	if file, err := c.fileOf("main"); err == nil {
		if _, err := os.Stat(folder.Root(file)); err == nil {
			_, _ = c.sweep("main", file)
		}
	}
}
