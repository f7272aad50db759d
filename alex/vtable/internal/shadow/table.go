package shadow

import (
	"crypto/rand"
	"errors"
	"fmt"
	"math/bits"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// Table is a learned table's storage, as one connection sees it.
//
// No statement that writes here may need a statement journal: SQLite asks for
// the writes just before it opens a savepoint, which they must stay outside of.
type Table struct {
	Name   string
	Schema *schema.Schema

	conn     *native.Conn
	database string
	where    native.Location
	migrated bool // it is known not to be of format 1

	selectHead, selectBlocks, replaceRow *native.Statement
	buffer                               []byte
}

// Open returns a table's storage, without reading it. It must be closed.
func Open(conn *native.Conn, database, name string, columns *schema.Schema) *Table {
	t := &Table{Name: name, Schema: columns, conn: conn, database: database, where: conn.Locate(database)}
	t.selectHead = conn.Statement("SELECT block FROM " + t.path() + " WHERE n = 0")
	t.selectBlocks = conn.Statement("SELECT n, block FROM " + t.path() + " WHERE n > ?1 AND n <= ?2 ORDER BY n")
	t.replaceRow = conn.Statement("INSERT OR REPLACE INTO " + t.path() + "(n, block) VALUES (?1, ?2)")
	return t
}

// Close frees the table's statements.
func (t *Table) Close() {
	t.selectHead.Close()
	t.selectBlocks.Close()
	t.replaceRow.Close()
}

func shadowOf(name string) string { return name + "_" + native.ShadowSuffix }

// path returns the shadow table's qualified name, quoted for SQL.
func (t *Table) path() string { return schema.Quote(t.database) + "." + schema.Quote(shadowOf(t.Name)) }

// DataVersion returns a counter that rises with each commit to the database.
func (t *Table) DataVersion() uint32 { return t.conn.DataVersion(t.database) }

// Writing reports whether the connection has the database's write lock.
func (t *Table) Writing() bool { return t.conn.Writing(t.database) }

// Locked reports whether the connection has any lock on the database.
func (t *Table) Locked() bool { return t.conn.Locked(t.database) }

// URI returns the name under which another connection can open the database, or "" if none can.
func (t *Table) URI() string { return t.conn.URI(t.database) }

// Exists reports whether the database has a table with a name.
func (t *Table) Exists(name string) bool { return t.conn.Has(t.database, name, "") }

// explain adds the shadow table's name to an error. If SQLite cannot find or read that table, it
// reports damage.
func explain(name string, err error) error {
	if err == nil {
		return nil
	}
	if failure, ok := errors.AsType[*native.Error](err); ok {
		if code := failure.Code.Primary(); code != native.Generic && code != native.Corrupt.Primary() {
			return err
		}
		err = fmt.Errorf("%w: %s", alex.ErrCorrupt, failure.Error())
	}
	return fmt.Errorf("%s: %w", shadowOf(name), err)
}

// Create makes the storage of a new table.
func (t *Table) Create() error {
	if schema.SameName(t.Name, registryName) {
		return errors.New("the name is reserved")
	}
	if _, err := t.updateRegistry("DELETE FROM %s WHERE name = ?1"); err != nil { // a row under this name is stale
		return err
	}
	if err := t.conn.Run("CREATE TABLE "+t.path()+columns, nil); err != nil {
		return err
	}
	var id ID
	rand.Read(id[:])
	return t.setHead(emptyHead(id))
}

const columns = "(n INTEGER PRIMARY KEY, block BLOB)"

// Rename follows the learned table's new name.
func (t *Table) Rename(name string) error {
	if schema.SameName(name, registryName) {
		return errors.New("the name is reserved")
	}
	inFolder, err := t.updateRegistry("UPDATE OR REPLACE %s SET name = ?2 WHERE name = ?1", record.OfText(name))
	if inFolder || err != nil {
		return err
	}
	return t.conn.Run("ALTER TABLE "+t.path()+" RENAME TO "+schema.Quote(shadowOf(name)), nil)
}

// Drop works on a damaged table too: dropping it is the way out. If the table
// has a folder, Sweep is due after the commit.
func (t *Table) Drop() (sweep bool, err error) {
	sweep, err = t.updateRegistry(retire)
	if sweep || err != nil {
		return sweep, err
	}
	return false, t.conn.Run("DROP TABLE IF EXISTS "+t.path(), nil)
}

// ForceSavepoint runs a statement that changes nothing, but opens a savepoint. SQLite reports no
// rollback to a table that the transaction has created until it has reported one savepoint.
func (t *Table) ForceSavepoint() error {
	return explain(t.Name, t.conn.Run("INSERT INTO "+t.path()+" SELECT * FROM "+t.path()+" WHERE 0", nil))
}

// ClearReadLocks removes other connections' leftover locks on the shadow table, in a shared page
// cache. It must come before a transaction's first write.
func (t *Table) ClearReadLocks() error {
	return t.conn.ClearReadLocks(t.where, func() (page int64, err error) {
		err = t.conn.Run("SELECT rootpage FROM "+schema.Quote(t.database)+".sqlite_schema WHERE name = ?1", func(row []record.Value) error {
			page = row[0].Word
			return nil
		}, record.OfText(shadowOf(t.Name)))
		return page, err
	})
}

// Head returns the version that the connection sees.
func (t *Table) Head() (head Head, err error) {
	if !t.migrated {
		f, found, err := t.folder()
		if err != nil {
			return head, err
		}
		if found {
			head.ID = f.ID
			head.Tag, err = f.Fingerprint()
			return head, err
		}
	}
	t.buffer = t.buffer[:0]
	err = t.selectHead.Run(func(row []record.Value) error {
		t.buffer = append(t.buffer, row[0].Bytes...)
		return nil
	})
	if err == nil {
		head, err = parseHead(t.buffer)
	}
	t.migrated = t.migrated || err == nil && !t.Writing() // a migration may yet be rolled back
	return head, explain(t.Name, err)
}

// CheckedHead is for a connection that has no transaction. In one of its own, it
// reads the head and checks that no block follows that version's last.
func (t *Table) CheckedHead() (Head, error) {
	if err := t.conn.Run("BEGIN", nil); err != nil {
		return Head{}, err
	}
	head, err := t.Head()
	if err == nil {
		err = t.CheckEnd(head)
	}
	return head, errors.Join(err, t.conn.Run("COMMIT", nil))
}

func (t *Table) setHead(head Head) error {
	t.buffer = head.appendTo(t.buffer[:0])
	return explain(t.Name, t.replaceRow.Run(nil, record.OfInteger(0), record.OfBlob(t.buffer)))
}

// rowOverhead is about the number of bytes that SQLite adds to each block, as a row of the shadow
// table.
const rowOverhead = 12

// putBlock adds a block to the log, and to head.
func (t *Table) putBlock(head *Head, block *Block) error {
	head.Last++
	head.Tag = chain(head.Tag, head.Last, block.writes)
	tagged := byteOrder.AppendUint64(block.writes, head.Tag)
	block.writes = tagged[:len(block.writes)]
	head.Bytes += int64(len(tagged))
	return explain(t.Name, t.replaceRow.Run(nil, record.OfInteger(head.Last), record.OfBlob(tagged)))
}

// Append adds a block to the version head, and returns the new one. The Rows and Sequence of head must be the new version's.
func (t *Table) Append(head Head, block *Block) (Head, error) {
	if err := t.putBlock(&head, block); err != nil {
		return head, err
	}
	return head, t.setHead(head)
}

// NeedsCompaction reports whether the log would be twice the size of the table with
// one more block. Compact then costs a constant for each byte that was logged.
func NeedsCompaction(head Head, block *Block, table *rows.Table) bool {
	const slack = 4096 // a page, so that a tiny table is not rewritten at every commit
	needed := table.Bytes()
	if n := int64(table.Len()); n > 0 {
		// Each row also has a varint for its length, and one for the step from the last id.
		step := uint64(table.MaxID()-table.MinID()) / uint64(n)
		needed += n * int64(2+(bits.Len64(step)+1)/7)
	}
	logged := head.Bytes + int64(len(block.writes)) + (head.Last-head.First)*rowOverhead
	return logged > 2*needed+slack
}

// Compact replaces the log with the rows of table, in order, and returns the new head. The Rows and
// Sequence of head must be the new version's.
func (t *Table) Compact(head Head, table *rows.Table) (Head, error) {
	if err := t.conn.Run("DELETE FROM "+t.path()+" WHERE n > 0", nil); err != nil {
		return head, explain(t.Name, err)
	}
	// A number is skipped, so that even an empty table's head differs from every earlier one.
	head.Last++
	head.First = head.Last + 1
	head.Seed = chain(head.Tag, head.Last, nil)
	head.Bytes = 0
	head.Tag = head.Seed
	var block Block
	left := table.Len()
	for id, row := range table.All() {
		block.Add(id, &row)
		if block.Full() || left == 1 {
			if err := t.putBlock(&head, &block); err != nil {
				return head, err
			}
			block.Reset()
		}
		left--
	}
	return head, t.setHead(head)
}
