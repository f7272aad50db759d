package shadow

import (
	"errors"
	"fmt"
	"strings"

	"github.com/alexmap/alexmap/alex/vtable/internal/folder"
	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// registryName is the ordinary table that gives the folder of each table of
// format 1. A folder whose name there is NULL waits to be removed.
const registryName = "learned_tables"

// retire marks a table's folder for removal.
const retire = "UPDATE %s SET name = NULL WHERE name = ?1"

func registryOf(database string) string { return schema.Quote(database) + "." + registryName }

func hasRegistry(conn *native.Conn, database string) bool {
	return conn.Has(database, registryName, "folder") && conn.Has(database, registryName, "name")
}

// queryTexts returns the first column of a query.
func queryTexts(conn *native.Conn, query string, args ...record.Value) (all []string, err error) {
	err = conn.Run(query, func(row []record.Value) error {
		all = append(all, strings.Clone(row[0].Bytes))
		return nil
	}, args...)
	return all, err
}

// folderNames returns what the registry has for the table: one name if it is of format 1, and
// otherwise none.
func (t *Table) folderNames() ([]string, error) {
	if !hasRegistry(t.conn, t.database) {
		return nil, nil
	}
	return queryTexts(t.conn, "SELECT folder FROM "+registryOf(t.database)+" WHERE name = ?1", record.OfText(t.Name))
}

// folder returns the table's folder, and whether it has one.
func (t *Table) folder() (f folder.Folder, found bool, err error) {
	names, err := t.folderNames()
	if len(names) == 0 || err != nil {
		return f, false, err
	}
	f, err = folder.Of(t.where.File, names[0])
	return f, true, err
}

// updateRegistry runs a statement if the table is in the registry, and reports whether it is. In
// the statement, %s is the registry, ?1 the table's name, and args follow.
func (t *Table) updateRegistry(statement string, args ...record.Value) (found bool, err error) {
	names, err := t.folderNames()
	if len(names) == 0 || err != nil {
		return false, err
	}
	return true, t.conn.Run(fmt.Sprintf(statement, registryOf(t.database)), nil, append([]record.Value{record.OfText(t.Name)}, args...)...)
}

// ownFolder returns the folder of a table that must have one.
func (t *Table) ownFolder() (folder.Folder, error) {
	f, found, err := t.folder()
	if err == nil && !found {
		err = damaged("%s does not name its folder", registryName)
	}
	return f, err
}

// scanFolder checks the rows in a folder, against columns unless that is nil, and passes each on.
func scanFolder(f folder.Folder, columns *schema.Schema, each func(id int64, row record.Row)) error {
	check := checker(columns, each)
	return f.Scan(func(id int64, encoded []byte) error {
		if encoded == nil { // a row of NULLs, and no deletion
			encoded = []byte{}
		}
		return check(id, encoded)
	})
}

// Migrate moves every table of format 1 in t's database into a shadow table,
// within the transaction. Any but t is left where it is if its folder cannot be
// read. Sweep is due after the commit if the database has had such tables.
func (t *Table) Migrate() (sweep bool, err error) {
	if !hasRegistry(t.conn, t.database) {
		return false, nil
	}
	names, err := queryTexts(t.conn, "SELECT name FROM "+registryOf(t.database)+" WHERE name NOT NULL")
	if err != nil {
		return true, err
	}
	for _, name := range names {
		if schema.SameName(name, t.Name) {
			err = t.migrate()
		} else if t.Exists(name) {
			other := Open(t.conn, t.database, name, nil)
			if err = other.migrate(); !errors.As(err, new(*native.Error)) {
				err = nil
			}
			other.Close()
		}
		if err != nil {
			break
		}
	}
	return true, err
}

// migrate moves one table into its shadow table. It reads all before it writes, so that a bad
// folder changes nothing, even in a statement that has no journal.
func (t *Table) migrate() error {
	if t.Exists(shadowOf(t.Name)) {
		return fmt.Errorf("its rows cannot move into %s, since another table has that name", shadowOf(t.Name))
	}
	f, err := t.ownFolder()
	if err != nil {
		return err
	}
	var blocks []Block
	var count int64
	err = scanFolder(f, t.Schema, func(id int64, row record.Row) {
		count++
		if len(blocks) == 0 || blocks[len(blocks)-1].Full() {
			blocks = append(blocks, Block{})
		}
		blocks[len(blocks)-1].Add(id, &row)
	})
	if err != nil {
		return err
	}
	if err := t.conn.Run("CREATE TABLE "+t.path()+columns, nil); err != nil {
		return err
	}
	head := emptyHead(f.ID)
	head.Rows = count
	for i := range blocks {
		if err := t.putBlock(&head, &blocks[i]); err != nil {
			return err
		}
	}
	if err := t.setHead(head); err != nil {
		return err
	}
	_, err = t.updateRegistry(retire)
	return err
}

// RefreshSchema makes SQLite read a database's schema again if that has changed. When a statement
// that migrated tables is rolled back, SQLite removes the new shadow tables from the file but not
// from its memory.
func RefreshSchema(conn *native.Conn, database string) error {
	return conn.Run("SELECT 1 FROM "+schema.Quote(database)+".sqlite_schema LIMIT 0", nil)
}
