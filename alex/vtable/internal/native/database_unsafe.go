package native

import (
	"net/url"
	"strings"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// databases returns the connection's databases: main, temp, and the attached ones.
func (c *Conn) databases() []sqlite3.TDb { return array[sqlite3.TDb](c.fields().FaDb, c.fields().FnDb) }

func (c *Conn) nameOf(db *sqlite3.TDb) string { return borrow(c.tls, db.FzDbSName) }

// database returns the open database with a name, or nil.
func (c *Conn) database(name string) *sqlite3.TDb {
	all := c.databases()
	for i := range all {
		if all[i].FpBt != 0 && c.nameOf(&all[i]) == name {
			return &all[i]
		}
	}
	return nil
}

func pagerOf(db *sqlite3.TDb) *sqlite3.TPager {
	return at[sqlite3.TPager](at[sqlite3.TBtShared](at[sqlite3.TBtree](db.FpBt).FpBt).FpPager)
}

// Location tells databases apart.
type Location struct {
	File   string  // "" for a database in memory
	Cache  uintptr // the address of its page cache
	Shared bool    // whether other connections may use that cache
}

// Locate returns where a database is, or the zero Location if none has the name.
func (c *Conn) Locate(database string) Location {
	db := c.database(database)
	if db == nil {
		return Location{}
	}
	tree := at[sqlite3.TBtree](db.FpBt)
	file := libc.GoString(sqlite3.Xsqlite3_db_filename(c.tls, c.db, db.FzDbSName))
	return Location{File: file, Cache: tree.FpBt, Shared: tree.Fsharable != 0}
}

// Writing reports whether the connection has the write lock of a database, so
// that what it reads there may yet be rolled back.
func (c *Conn) Writing(database string) bool {
	db := c.database(database)
	return db != nil && at[sqlite3.TBtree](db.FpBt).FinTrans == sqlite3.TRANS_WRITE
}

// Locked reports whether the connection has a transaction on a database, to read or to write.
func (c *Conn) Locked(database string) bool {
	db := c.database(database)
	return db != nil && at[sqlite3.TBtree](db.FpBt).FinTrans != sqlite3.TRANS_NONE
}

// CanRestart reports whether ErrRestart would release the running statement's
// locks and lose nothing: it is alone in its transaction, and has changed no page.
// The caller must know that it has returned no row.
func (c *Conn) CanRestart() bool {
	if c.InTransaction() || c.fields().FnVdbeActive != 1 {
		return false
	}
	for _, db := range c.databases() {
		if db.FpBt == 0 {
			continue
		}
		if at[sqlite3.TBtree](db.FpBt).Fsharable != 0 || pagerOf(&db).FeState >= sqlite3.PAGER_WRITER_CACHEMOD {
			return false
		}
	}
	return true
}

var escapePath = strings.NewReplacer("%", "%25", "?", "%3F", "#", "%23")

// URI returns the name under which Open reaches the file of a database. It
// returns "" if there is no file, or the connection keeps others out of it.
func (c *Conn) URI(database string) string {
	db := c.database(database)
	if db == nil || pagerOf(db).FexclusiveMode != 0 {
		return ""
	}
	file := sqlite3.Xsqlite3_db_filename(c.tls, c.db, db.FzDbSName)
	if libc.GoString(file) == "" {
		return ""
	}
	options := url.Values{}
	for i := int32(0); sqlite3.Xsqlite3_uri_key(c.tls, file, i) != 0; i++ {
		key := sqlite3.Xsqlite3_uri_key(c.tls, file, i)
		options.Set(libc.GoString(key), libc.GoString(sqlite3.Xsqlite3_uri_parameter(c.tls, file, key)))
	}
	options.Set("vfs", libc.GoString(at[sqlite3.Tsqlite3_vfs](pagerOf(db).FpVfs).FzName))
	options.Set("cache", "private")
	// The last connection to close must be able to checkpoint the write-ahead log.
	options.Set("mode", "rw")
	if sqlite3.Xsqlite3_db_readonly(c.tls, c.db, db.FzDbSName) != 0 {
		options.Set("mode", "ro")
	}
	return "file:" + escapePath.Replace(libc.GoString(file)) + "?" + strings.ReplaceAll(options.Encode(), "+", "%20")
}

// ForeignKey is a REFERENCES clause.
type ForeignKey struct {
	Child   string   // the table that has the clause
	Columns []string // of the parent; none if the clause means its primary key
}

// ForeignKeys returns the clauses that name a table as their parent, or none if foreign keys are off.
func (c *Conn) ForeignKeys(database, parent string) (keys []ForeignKey) {
	if c.fields().Fflags&sqlite3.SQLITE_ForeignKeys == 0 {
		return nil
	}
	name := c.push(parent)
	defer c.pop(parent)
	// The schema has a hash table from each parent's name to a list of clauses.
	var first uintptr
	for next := at[sqlite3.TSchema](c.database(database).FpSchema).FfkeyHash.Ffirst; next != 0; {
		element := at[sqlite3.THashElem](next)
		if sqlite3.Xsqlite3_stricmp(c.tls, element.FpKey, name) == 0 {
			first = element.Fdata
		}
		next = element.Fnext
	}
	for next := first; next != 0; {
		clause := at[sqlite3.TFKey](next)
		key := ForeignKey{Child: libc.GoString(at[sqlite3.TTable](clause.FpFrom).FzName)}
		for _, column := range array[sqlite3.TsColMap](after[sqlite3.TFKey](next), clause.FnCol) {
			if column.FzCol != 0 {
				key.Columns = append(key.Columns, libc.GoString(column.FzCol))
			}
		}
		keys = append(keys, key)
		next = clause.FpNextTo
	}
	return keys
}
