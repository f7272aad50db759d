// Package vtable puts learned indexes behind SQL, as a virtual table module for
// modernc.org/sqlite:
//
//	CREATE VIRTUAL TABLE readings USING learned(
//		id INTEGER PRIMARY KEY, ts INTEGER INDEXED, value REAL INDEXED, sensor TEXT, raw BLOB);
//
// A learned table follows the rules of a STRICT table, takes part in
// transactions, and joins with ordinary tables. Its rows are served from memory.
// In a database file each commit also goes to a store in the folder
// FILE-learned, from which the table is loaded when it is first used.
//
// The manual is docs/sql.md, in the repository.
package vtable

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"sync"

	"github.com/alexmap/alexmap/alex/vtable/internal/shared"
)

// Open opens an SQLite database that has the table module "learned".
//
// dataSourceName is one for modernc.org/sqlite, with two differences. All
// connections of the pool share one ":memory:" database, which lasts until
// Close. And unless the name sets a busy timeout, it is 5 seconds.
//
// Errors that concern a table's folder match fs.ErrNotExist, store.ErrLocked,
// alex.ErrCorrupt or alex.ErrVersion under [errors.Is].
func Open(dataSourceName string) (*sql.DB, error) {
	source, err := parseSource(dataSourceName)
	if err != nil {
		return nil, err
	}
	p := &pool{source: source.name, users: 1}
	first, err := p.connect()
	if err != nil {
		return nil, err
	}
	if source.inMemory {
		p.keeper = first
		return sql.OpenDB(p), nil
	}
	first.sweepMain()
	if err := first.Close(); err != nil {
		return nil, err
	}
	return sql.OpenDB(p), nil
}

// pool is what the connections of one sql.DB share.
type pool struct {
	source  string
	catalog shared.Catalog
	keeper  *conn // holds a database in memory while the sql.DB has no connection

	mu    sync.Mutex
	users int // the open connections, and the sql.DB
}

var errClosed = errors.New("vtable: the database is closed")

func (p *pool) Connect(ctx context.Context) (driver.Conn, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return p.Open("")
}

func (p *pool) Driver() driver.Driver { return p }

// Open makes the pool its own driver. It opens the pool's database, whatever the name.
func (p *pool) Open(string) (driver.Conn, error) {
	c, err := p.connect()
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (p *pool) connect() (*conn, error) {
	p.mu.Lock()
	if p.users == 0 {
		p.mu.Unlock()
		return nil, errClosed
	}
	p.users++
	p.mu.Unlock()
	c, err := newConn(p)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("vtable: %w", err), p.leave())
	}
	return c, nil
}

// Close is called once, by the sql.DB. Connections that are in use close later.
func (p *pool) Close() (err error) {
	if p.keeper != nil {
		err = p.keeper.Close()
	}
	return errors.Join(err, p.leave())
}

func (p *pool) leave() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.users--; p.users > 0 {
		return nil
	}
	return p.catalog.Close()
}
