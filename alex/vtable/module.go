package vtable

import (
	"errors"
	"fmt"
	"sync"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
	"modernc.org/sqlite/vtab"

	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// module is "learned", for one connection at a time. Its callbacks do not say
// which connection they are for, so each has a driver of its own.
type module struct {
	driver sqlite.Driver
	conn   *conn
}

// spareModules are reused, because the sqlite package never frees a driver.
var spareModules struct {
	sync.Mutex
	list []*module
}

func takeModule() (*module, error) {
	spareModules.Lock()
	defer spareModules.Unlock()
	if last := len(spareModules.list) - 1; last >= 0 {
		m := spareModules.list[last]
		spareModules.list = spareModules.list[:last]
		return m, nil
	}
	m := new(module)
	return m, errors.Join(m.driver.RegisterModule("learned", m), m.driver.RegisterModule(listenerName, listenerModule{m}))
}

func (m *module) giveBack() {
	spareModules.Lock()
	defer spareModules.Unlock()
	m.conn = nil
	spareModules.list = append(spareModules.list, m)
}

// VolatileArgs spares the driver a copy of each text and blob: a row makes its own.
func (*module) VolatileArgs() bool { return true }

func (m *module) Create(ctx vtab.Context, args []string) (vtab.Table, error) {
	t, err := m.declare(ctx, args)
	if err != nil {
		return nil, err
	}
	if err := t.register(); err != nil {
		return nil, t.explain(err)
	}
	return t, nil
}

func (m *module) Connect(ctx vtab.Context, args []string) (vtab.Table, error) {
	t, err := m.declare(ctx, args)
	if err != nil {
		return nil, err
	}
	return t, nil
}

// declare takes the names of the module, the database and the table, and then the columns.
func (m *module) declare(ctx vtab.Context, args []string) (t *table, err error) {
	t = &table{transaction: transaction{m.conn}, database: args[1], name: args[2]}
	if t.schema, err = schema.Parse(args[3:]); err != nil {
		return nil, t.explain(err)
	}
	if err := ctx.Declare(t.schema.Declaration()); err != nil {
		return nil, t.explain(fmt.Errorf("SQLite refused its %d columns: %w", len(t.schema.Columns), err))
	}
	// As harmless as an ordinary table, so views and triggers may use it under trusted_schema=OFF.
	return t, ctx.Config(sqlite3.SQLITE_VTAB_INNOCUOUS)
}
