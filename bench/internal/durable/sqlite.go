package durable

import (
	"database/sql"
	"errors"
	"iter"
	"path/filepath"
	"strings"

	_ "modernc.org/sqlite" // the driver
)

const (
	// sqliteRows is how many rows go in one statement, where there are that many.
	sqliteRows  = 100
	sqliteSetup = `
		PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
		PRAGMA mmap_size = 2000000000; PRAGMA cache_size = -1000000;
		CREATE TABLE IF NOT EXISTS kv (k INTEGER PRIMARY KEY, v INTEGER NOT NULL)`
)

type sqliteDB struct {
	db                      *sql.DB
	get, scan, put, putMany *sql.Stmt
}

// OpenSQLite opens a SQLite file with a write-ahead log, on one connection.
func OpenSQLite(dir string) (DB, error) {
	db, err := sql.Open("sqlite", filepath.Join(dir, "sqlite"))
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	_, err = db.Exec(sqliteSetup)
	prepare := func(query string) (statement *sql.Stmt) {
		if err == nil {
			statement, err = db.Prepare(query)
		}
		return statement
	}
	s := &sqliteDB{
		db:      db,
		get:     prepare("SELECT coalesce(sum(v), 0) FROM kv WHERE k = ?"),
		scan:    prepare("SELECT coalesce(sum(v), 0) FROM (SELECT v FROM kv WHERE k >= ? ORDER BY k LIMIT ?)"),
		put:     prepare("INSERT OR REPLACE INTO kv VALUES (?, ?)"),
		putMany: prepare("INSERT OR REPLACE INTO kv VALUES (?, ?)" + strings.Repeat(", (?, ?)", sqliteRows-1)),
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return s, nil
}

// rowID maps a key to an int64 of the same order.
func rowID(key uint64) int64 { return int64(key ^ 1<<63) }

func (s *sqliteDB) transact(work func(*sql.Tx) error) error {
	tx, err := s.db.Begin()
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		return errors.Join(err, tx.Rollback())
	}
	return tx.Commit()
}

func (s *sqliteDB) Load(entries iter.Seq2[uint64, uint64]) error {
	if err := inChunks(entries, s.Commit); err != nil {
		return err
	}
	_, err := s.db.Exec("PRAGMA wal_checkpoint(TRUNCATE)")
	return err
}

func (s *sqliteDB) Len() (keys int, err error) {
	err = s.db.QueryRow("SELECT count(*) FROM kv").Scan(&keys)
	return keys, err
}

func (s *sqliteDB) Get(keys []uint64) (uint64, error) { return s.sum(s.get, keys) }

func (s *sqliteDB) Scan(starts []uint64, length int) (uint64, error) {
	return s.sum(s.scan, starts, length)
}

// sum runs a query for each key, in one transaction, and adds up the answers.
func (s *sqliteDB) sum(query *sql.Stmt, keys []uint64, more ...any) (sum uint64, err error) {
	err = s.transact(func(tx *sql.Tx) error {
		query := tx.Stmt(query)
		args := append([]any{nil}, more...)
		for _, key := range keys {
			var answer int64
			args[0] = rowID(key)
			if err := query.QueryRow(args...).Scan(&answer); err != nil {
				return err
			}
			sum += uint64(answer)
		}
		return nil
	})
	return sum, err
}

func (s *sqliteDB) Commit(keys, values []uint64) error {
	return s.transact(func(tx *sql.Tx) error {
		put := tx.Stmt(s.put)
		putMany := tx.Stmt(s.putMany)
		var args []any
		for len(keys) > 0 {
			statement, rows := putMany, sqliteRows
			if len(keys) < rows {
				statement, rows = put, 1
			}
			args = args[:0]
			for i := range rows {
				args = append(args, rowID(keys[i]), int64(values[i]))
			}
			if _, err := statement.Exec(args...); err != nil {
				return err
			}
			keys, values = keys[rows:], values[rows:]
		}
		return nil
	})
}

func (s *sqliteDB) CommitShared(keys, values []uint64) error { return s.Commit(keys, values) }

func (s *sqliteDB) Close() error { return s.db.Close() }
