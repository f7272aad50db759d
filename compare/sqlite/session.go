package sqlite

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"

	modernc "modernc.org/sqlite"
)

// settings trade all durability for speed, and let the cache grow to 4 GiB so
// that a table on a file is read from memory.
const settings = `
	PRAGMA journal_mode = OFF;
	PRAGMA synchronous = OFF;
	PRAGMA locking_mode = EXCLUSIVE;
	PRAGMA temp_store = MEMORY;
	PRAGMA cache_size = -4194304;
	BEGIN;`

var errClosed = errors.New("sqlite: table is closed")

// A session is one connection, inside one transaction, with its prepared statements.
type session struct {
	conn     driver.Conn
	prepared map[statementShape]driver.Stmt
	row      [1]driver.Value
}

// A statementShape identifies a prepared statement.
type statementShape struct {
	query query
	rows  int
}

func openSession(path, schema string) (*session, error) {
	conn, err := new(modernc.Driver).Open(cmp.Or(path, ":memory:"))
	if err != nil {
		return nil, err
	}
	s := &session{conn: conn, prepared: map[statementShape]driver.Stmt{}}
	if err := s.exec(settings + schema); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return s, nil
}

func (s *session) exec(script string) error {
	_, err := s.conn.(driver.ExecerContext).ExecContext(context.Background(), script, nil)
	return err
}

// run executes a query for the given number of rows. It returns the integer
// that the query selects, or 0 if there is none.
func (s *session) run(q query, rows int, args []driver.NamedValue) (uint64, error) {
	statement, err := s.prepare(statementShape{q, rows})
	if err != nil {
		return 0, err
	}
	answer, err := statement.(driver.StmtQueryContext).QueryContext(context.Background(), args)
	if err != nil {
		return 0, fmt.Errorf("sqlite: %w", err)
	}
	s.row[0] = nil
	if err = answer.Next(s.row[:]); errors.Is(err, io.EOF) {
		err = nil
	}
	value, _ := s.row[0].(int64)
	return uint64(value), errors.Join(err, answer.Close())
}

// prepare returns a statement, which it prepares on first use.
func (s *session) prepare(shape statementShape) (driver.Stmt, error) {
	if statement, ok := s.prepared[shape]; ok {
		return statement, nil
	}
	if s.conn == nil {
		return nil, errClosed
	}
	statement, err := s.conn.Prepare(shape.query.text(shape.rows))
	if err != nil {
		return nil, fmt.Errorf("sqlite: prepare: %w", err)
	}
	s.prepared[shape] = statement
	return statement, nil
}

func (s *session) close() error {
	if s.conn == nil {
		return errClosed
	}
	var err error
	for _, statement := range s.prepared {
		err = errors.Join(err, statement.Close())
	}
	err = errors.Join(err, s.exec("COMMIT"), s.conn.Close())
	*s = session{}
	return err
}
