// Package vtable puts learned indexes behind SQL, as a virtual table module for
// modernc.org/sqlite:
//
//	CREATE VIRTUAL TABLE users USING learned(
//		id INTEGER PRIMARY KEY, mail VARCHAR(80) NOT NULL UNIQUE, team BIGINT, name TEXT INDEXED, seen DATETIME,
//		INDEX(team, seen), UNIQUE(team, name));
//
// It is for a few hot tables that fit in memory, beside ordinary ones. A learned
// table's rows are stored in the database itself, and share its transactions,
// locks and backups. They are loaded when first used, and served from memory.
//
// The manual is docs/sql.md, in the repository. [Open] is the whole API.
//
// To read the source, start at module.Connect, which makes a table for SQLite. A query
// then passes through table.BestIndex and cursor.Filter, and a change through table.Write
// and table.Sync. The internal packages are, from SQLite's side inwards:
//
//   - native: SQLite's C API for virtual tables
//   - schema: the declaration of a table
//   - plan: the choice of an index for a query
//   - cache: the versions of each table that are in memory, and transactions on them
//   - rows: one version, as learned maps
//   - shadow, folder: the stored rows, in formats 2 and 1
//   - record: the encodings of values
package vtable

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/vtable/internal/cache"
	"github.com/alexmap/alexmap/alex/vtable/internal/folder"
	"github.com/alexmap/alexmap/alex/vtable/internal/native"
)

// Open opens an SQLite database that has the table module "learned".
//
// dataSourceName is one for modernc.org/sqlite, with two differences. All
// connections of the pool share one ":memory:" database, which lasts until
// Close. And unless the name sets a busy timeout, it is 5 seconds.
//
// Under [errors.Is], the error for a damaged table matches alex.ErrCorrupt, and
// that for one of a later format alex.ErrVersion. The folder of a table of
// format 1 may also give fs.ErrNotExist or store.ErrLocked.
func Open(dataSourceName string) (*sql.DB, error) {
	source, err := parseSource(dataSourceName)
	if err != nil {
		return nil, err
	}
	if err := native.CheckDriver(); err != nil {
		return nil, fmt.Errorf("vtable: %w", err)
	}
	p := &pool{number: pools.Add(1), source: source.name, users: 1}
	first, err := p.connect()
	if err != nil {
		return nil, err
	}
	if source.inMemory {
		p.keeper = first
		return sql.OpenDB(p), nil
	}
	if folder.Beside(first.module.native.Locate("main").File) {
		first.module.scheduleSweep("main") // in case a crash came between a migration and the removal of its folders
	}
	if err := first.Close(); err != nil {
		return nil, err
	}
	return sql.OpenDB(p), nil
}

// pool is the driver.Connector of one sql.DB, and holds what its connections share.
type pool struct {
	number uint64 // unique in the process
	source string
	keeper *conn // keeps a database in memory alive while the sql.DB has no connection

	mu    sync.Mutex
	users int            // the open connections, and the sql.DB
	main  *cache.Session // keeps the main database's cache alive while the sql.DB has no connection
}

// pools counts the pools that have been made, to number them.
var pools atomic.Uint64

// keepCache keeps the main database's cache for as long as the pool lasts, even with no connection
// open.
func (p *pool) keepCache(main cache.Key) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.main == nil || p.main.Key() != main {
		if p.main != nil {
			p.main.Close()
		}
		p.main = cache.Join(main)
	}
}

var errClosed = errors.New("vtable: the database is closed")

func (p *pool) Connect(ctx context.Context) (driver.Conn, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return p.Open("")
}

func (p *pool) Driver() driver.Driver { return p }

// Open implements driver.Driver. It opens the pool's own database, whatever the name.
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
		p.leave()
		return nil, fmt.Errorf("vtable: %w", err)
	}
	return c, nil
}

// Close is called once, by the sql.DB. Connections that are in use close later.
func (p *pool) Close() (err error) {
	if p.keeper != nil {
		err = p.keeper.Close()
	}
	p.leave()
	return err
}

// leave counts off one user. The last lets go of the cache.
func (p *pool) leave() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.users--
	if p.users == 0 && p.main != nil {
		p.main.Close()
	}
}
