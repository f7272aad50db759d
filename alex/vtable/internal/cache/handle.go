package cache

import (
	"context"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// Handle is a session's way to a table. After a change of the schema a session
// has a new one, and the old one may still hear of the transaction's steps.
type Handle struct {
	session   *Session
	storage   *shadow.Table
	statement Statement
	pruned    bool

	// The head is read again only after a commit, or a write of the session's own.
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

// table needs the database's lock.
func (h *Handle) table() *table {
	tables, source := h.session.db.tables, h.storage.Schema.Source
	t := tables[h.storage.Name]
	if t == nil || t.source != source {
		t = &table{source: source}
		tables[h.storage.Name] = t
	}
	return t
}

// Peek lends the latest rows, or nil if none are loaded, for an estimate.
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

func (h *Handle) readHead(now uint32) (err error) {
	if h.epoch != h.session.epoch || h.dataVersion != now {
		if h.head, err = h.storage.Head(); err != nil {
			h.epoch = 0
			return err
		}
		h.epoch, h.dataVersion = h.session.epoch, now
		h.session.tentative = h.session.tentative || h.storage.Writing()
	}
	return nil
}

// Read returns the table as the connection sees it, and its identity. It must be called within a statement's step.
func (h *Handle) Read() (*rows.Table, shadow.ID, error) {
	if w, err := h.checkedWriter(); err != nil {
		return nil, shadow.ID{}, err
	} else if w != nil {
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

// inMemory gives the session a view of a version, if that needs no reading.
func (h *Handle) inMemory(head *shadow.Head) (*table, *rows.Table) {
	s := h.session
	s.db.mu.Lock()
	defer s.db.mu.Unlock()
	t := h.table()
	if v := s.view(t); v != nil && v.head == *head {
		return t, s.hold(*v)
	}
	if found := s.db.findVersion(t, head); found != nil {
		return t, s.hold(view{table: t, head: *head, rows: found})
	}
	return t, nil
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
	l, found := t.history, false
	if l != nil {
		from, found = l.ancestorOf(head)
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
	l = t.history
	if l.writer == nil && l.head == from {
		h.session.release(t)
		db.unshare(l)
		t.older = view{}
	} else if i := l.find(&from); i >= 0 {
		l = &history{rows: l.revert(l.rows.Clone(), i)}
		t.older = view{head: *head, rows: l.rows}
	} else {
		return nil
	}
	for _, w := range writes {
		old := l.rows.Put(w.id, w.row)
		l.recordUndo(w.id, &old)
	}
	l.endStep(*head)
	l.trim()
	return h.session.hold(view{table: t, head: *head, rows: l.rows})
}

// release lets go of the session's view of t.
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
