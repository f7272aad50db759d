package shadow

import (
	"fmt"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/folder"
	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// Sweep removes the folders of migrated and dropped tables, on an idle
// connection, and reports whether none is left. It waits for no lock. It removes
// no folder that the registry does not list: the database might be an old copy.
func Sweep(conn *native.Conn, database string) (done bool) {
	file := conn.Locate(database).File
	if file == "" || !hasRegistry(conn, database) {
		return true
	}
	s := sweeper{conn: conn, pragma: "PRAGMA " + schema.Quote(database) + "."}
	defer s.set("busy_timeout", 0)()
	registry := registryOf(database)
	names, err := queryTexts(conn, "SELECT folder FROM "+registry+" WHERE name IS NULL")
	if err != nil {
		return false
	}
	var retired []folder.Folder
	for _, name := range names {
		if f, err := folder.Of(file, name); err == nil && f.Exists() {
			retired = append(retired, f)
		}
	}
	if len(retired) > 0 && !s.makeDurable() {
		return false
	}
	if len(slices.DeleteFunc(retired, folder.Folder.Remove)) > 0 {
		return false
	}
	// The registry goes once it has only the rows that were seen to be retired.
	s.atomically(func() {
		if s.run("SELECT count(*) FROM " + registry)[0] == int64(len(names)) {
			s.run("DROP TABLE " + registry)
		}
	})
	return s.err == nil
}

// sweeper runs statements until one fails.
type sweeper struct {
	conn   *native.Conn
	pragma string
	err    error
}

// run returns the first three integers of the result.
func (s *sweeper) run(statement string) (result [3]int64) {
	if s.err == nil {
		s.err = s.conn.Run(statement, func(row []record.Value) error {
			for i := range min(len(row), len(result)) {
				result[i] = row[i].Word
			}
			return nil
		})
	}
	return result
}

// atomically runs steps in a transaction.
func (s *sweeper) atomically(steps func()) {
	s.run("BEGIN")
	steps()
	s.run("COMMIT")
	if s.conn.InTransaction() {
		_ = s.conn.Run("ROLLBACK", nil) // s.err has the cause
	}
}

// set changes a setting, and returns the function that puts it back.
func (s *sweeper) set(name string, value int64) (restore func()) {
	old := s.run(s.pragma + name)[0]
	s.run(fmt.Sprintf("%s%s = %d", s.pragma, name, value))
	if s.err != nil {
		return func() {}
	}
	return func() { _ = s.conn.Run(fmt.Sprintf("%s%s = %d", s.pragma, name, old), nil) } // it needs no lock
}

// makeDurable syncs the earlier commits, whatever PRAGMA synchronous says, by syncing one more that
// changes nothing. It reports whether that worked, and no reader can still have a snapshot from
// before them.
func (s *sweeper) makeDurable() bool {
	const extra = 3 // the strictest level of PRAGMA synchronous
	defer s.set("synchronous", extra)()
	s.atomically(func() { s.run(fmt.Sprintf("%suser_version = %d", s.pragma, s.run(s.pragma + "user_version")[0])) })
	checkpoint := s.run(s.pragma + "wal_checkpoint(PASSIVE)")
	busy := checkpoint[0]
	logged := checkpoint[1]
	copied := checkpoint[2]
	return s.err == nil && busy == 0 && logged == copied
}
