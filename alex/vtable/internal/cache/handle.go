package cache

import (
	"context"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// Handle is a session's access to one table. After a change of the schema the session has a new
// Handle for the table, while SQLite may still report the transaction's steps to the old one.
type Handle struct {
	session   *Session
	storage   *shadow.Table
	statement Statement
	pruned    bool // prune has run

	// head caches the stored head. It is valid while the data version and the session's epoch are
	// these.
	head        shadow.Head
	dataVersion uint32
	epoch       uint64
}

// Statement describes whichever statement a connection is running.
type Statement interface {
	// Context bounds its wait for a load.
	Context() context.Context
	// MayRestart reports whether native.ErrRestart is safe. If so, the caller must return that.
	MayRestart() bool
}

// Handle returns a handle for a table.
func (s *Session) Handle(storage *shadow.Table, statement Statement) *Handle {
	return &Handle{session: s, storage: storage, statement: statement}
}

// table returns the table's entry in the cache, and makes one if there is none for this
// declaration. The database's lock must be held.
func (h *Handle) table() *table {
	tables, source := h.session.db.tables, h.storage.Schema.Source
	t := tables[h.storage.Name]
	if t == nil || t.source != source {
		t = &table{source: source}
		tables[h.storage.Name] = t
	}
	return t
}

// Peek calls look with the latest rows, or nil if none are loaded, for an estimate. look must not
// keep them.
func (h *Handle) Peek(look func(*rows.Table)) {
	db := h.session.db
	db.mu.Lock()
	defer db.mu.Unlock()
	if t := db.tables[h.storage.Name]; t != nil && t.history != nil && t.source == h.storage.Schema.Source {
		look(t.history.rows)
	} else {
		look(nil)
	}
}

// readHead makes h.head the head that the connection sees. now is the present data version.
func (h *Handle) readHead(now uint32) (err error) {
	if h.epoch != h.session.epoch || h.dataVersion != now {
		h.head, err = h.storage.Head()
		if err != nil {
			h.epoch = 0
			return err
		}
		h.epoch, h.dataVersion = h.session.epoch, now
		h.session.tentative = h.session.tentative || h.storage.Writing()
	}
	return nil
}

// Read returns the rows as the connection sees them, and the table's identity. It must be called
// within a step of a statement, and the rows are valid until the session's Epoch changes.
func (h *Handle) Read() (*rows.Table, shadow.ID, error) {
	w, err := h.checkedWriter()
	if err != nil {
		return nil, shadow.ID{}, err
	}
	if w != nil {
		return w.history.rows, w.base.ID, nil
	}
	s, now := h.session, h.storage.DataVersion()
	if s.db.key.Shared {
		s.db.mu.Lock()
		head, pinned := s.pinnedHead(h.table(), now)
		s.db.mu.Unlock()
		if pinned {
			found, err := h.fetch(&head)
			return found, head.ID, err
		}
	}
	if err := h.readHead(now); err != nil {
		return nil, shadow.ID{}, err
	}
	found, err := h.fetch(&h.head)
	return found, h.head.ID, err
}

// inMemory returns the table's entry. If it can reach a version without reading the database, it
// returns that too, and gives the session a view of it.
func (h *Handle) inMemory(head *shadow.Head) (*table, *rows.Table) {
	s := h.session
	s.db.mu.Lock()
	defer s.db.mu.Unlock()
	t := h.table()
	return t, s.holdVersion(t, head)
}

// holdVersion gives the session a view of a version of t and returns its rows, or returns nil if
// that would mean reading the database. The database's lock must be held.
func (s *Session) holdVersion(t *table, head *shadow.Head) *rows.Table {
	if v := s.view(t); v != nil && v.head == *head {
		return s.hold(*v)
	}
	if found := s.db.findVersion(t, head); found != nil {
		return s.hold(view{table: t, head: *head, rows: found})
	}
	return nil
}

// prune makes the cache forget the tables that are gone, before the handle's first load.
func (h *Handle) prune() {
	if !h.pruned {
		h.pruned = true
		h.session.db.prune(h.storage.Exists)
	}
}

// maxCatchUp is the most bytes of log that a statement applies itself. That takes some
// milliseconds, during which it holds the database's lock and ignores its deadline.
const maxCatchUp = 256 << 10

// catchUp reaches a version by reading the end of the log, if that is short, or else returns nil.
func (h *Handle) catchUp(t *table, head *shadow.Head) *rows.Table {
	db, ctx := h.session.db, h.statement.Context()
	var from shadow.Head
	db.mu.Lock()
	hist, found := t.history, false
	if hist != nil {
		from, found = hist.ancestorOf(head)
	}
	db.mu.Unlock()
	if !found || head.Bytes-from.Bytes > maxCatchUp {
		return nil
	}

	type write struct {
		id  int64
		row record.Row
	}
	var writes []write
	log, err := h.storage.ReadSince(ctx, from, *head)
	if err == nil {
		err = log.Scan(ctx, func(id int64, row record.Row) { writes = append(writes, write{id, row}) })
	}
	if err != nil {
		// If this is damage, rather than a copy of the database that went another way, a load reports it.
		return nil
	}

	db.mu.Lock()
	defer db.mu.Unlock()
	if reached := db.findVersion(t, head); reached != nil { // by another session, in the meantime
		return h.session.hold(view{table: t, head: *head, rows: reached})
	}
	hist = t.history
	if hist.writer == nil && hist.head == from {
		h.session.release(t)
		db.unshare(hist)
		t.older = view{}
	} else if i := hist.find(&from); i >= 0 {
		hist = &history{rows: hist.revert(hist.rows.Clone(), i)}
		t.older = view{head: *head, rows: hist.rows}
	} else {
		return nil
	}
	for _, w := range writes {
		old := hist.rows.Put(w.id, w.row)
		hist.recordUndo(w.id, &old)
	}
	hist.endStep(*head)
	hist.trim()
	return h.session.hold(view{table: t, head: *head, rows: hist.rows})
}

// release drops the session's view of t. The database's lock must be held.
func (s *Session) release(t *table) {
	s.views = slices.DeleteFunc(s.views, func(v view) bool { return v.table == t })
	s.epoch++
}

// Drop runs drop, which drops the shadow table, and forgets the table if that succeeds.
func (h *Handle) Drop(drop func() error) error {
	if err := h.Writer().flush(); err != nil {
		return err
	}
	if err := drop(); err != nil {
		return err
	}
	h.leave()
	return nil
}

// Rename renames the shadow table, and if that succeeds keeps the rows under the new name.
func (h *Handle) Rename(name string) error {
	if err := h.Writer().flush(); err != nil {
		return err
	}
	if err := h.Sync(); err != nil { // the writer will not see the commit
		return err
	}
	if err := h.storage.Rename(name); err != nil {
		return err
	}
	t, db := h.leave(), h.session.db
	db.mu.Lock()
	defer db.mu.Unlock()
	db.tables[name] = t
	return nil
}

// leave removes the table from the cache, and returns it. It ends the writer, whose
// writes must all be in the shadow table: from there on their fate is SQLite's.
func (h *Handle) leave() *table {
	h.Writer().Commit(false)
	db := h.session.db
	db.mu.Lock()
	defer db.mu.Unlock()
	t := h.table()
	h.session.release(t)
	delete(db.tables, h.storage.Name)
	return t
}
