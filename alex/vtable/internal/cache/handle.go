package cache

import (
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// Handle is a session's way to a table. After a change of the schema a session
// has a new one, and the old one may still hear of the transaction's steps.
type Handle struct {
	session *Session
	storage *shadow.Table
	pruned  bool

	// The head is read again only after a commit, or a write of the session's own.
	head   shadow.Head
	moment uint32
	epoch  uint64
}

// Handle returns a handle for a table.
func (s *Session) Handle(storage *shadow.Table) *Handle { return &Handle{session: s, storage: storage} }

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
	if t := db.tables[h.storage.Name]; t != nil && t.line != nil && t.source == h.storage.Schema.Source {
		look(t.line.rows)
	} else {
		look(nil)
	}
}

func (h *Handle) readHead(now uint32) (err error) {
	if h.epoch != h.session.epoch || h.moment != now {
		if h.head, err = h.storage.Head(); err != nil {
			h.epoch = 0
			return err
		}
		h.epoch, h.moment = h.session.epoch, now
	}
	return nil
}

// Read returns the table as the connection sees it, and its identity. It must be called within a statement's step.
func (h *Handle) Read() (*rows.Table, shadow.ID, error) {
	if w, err := h.checkedWriter(); err != nil {
		return nil, shadow.ID{}, err
	} else if w != nil {
		return w.line.rows, w.base.ID, nil
	}
	s, now := h.session, h.storage.Moment()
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
	if found := s.db.version(t, head); found != nil {
		return t, s.hold(view{table: t, head: *head, rows: found})
	}
	return t, nil
}

// fetch gives the session a view of a version.
func (h *Handle) fetch(head *shadow.Head) (*rows.Table, error) {
	t, found := h.inMemory(head)
	if found != nil {
		return found, nil
	}
	s := h.session
	if !h.pruned {
		h.pruned = true
		s.db.prune(h.storage.Exists)
	}
	t.loading.Lock()
	defer t.loading.Unlock()
	_, found = h.inMemory(head)
	if found != nil {
		return found, nil
	}
	found = h.catchUp(t, head)
	if found != nil {
		return found, nil
	}
	found, err := h.storage.Load(*head)
	if err != nil {
		return nil, err
	}
	s.db.mu.Lock()
	defer s.db.mu.Unlock()
	t.older = (view{head: *head, rows: found})
	if t.line == nil || t.line.writer == nil {
		t.line, t.older = &line{rows: found, head: *head}, view{}
	}
	return s.hold(view{table: t, head: *head, rows: found}), nil
}

// catchUp reaches a version by reading the end of the log, or returns nil.
func (h *Handle) catchUp(t *table, head *shadow.Head) *rows.Table {
	db := h.session.db
	var from shadow.Head
	db.mu.Lock()
	l, found := t.line, false
	if l != nil {
		from, found = l.precursor(head)
	}
	db.mu.Unlock()

	type write struct {
		id  int64
		row record.Row
	}
	var writes []write
	// If this is damage, rather than a copy of the database that went another way, loading reports it.
	if !found || h.storage.Scan(from, *head, func(id int64, row record.Row) { writes = append(writes, write{id, row}) }) != nil {
		return nil
	}

	db.mu.Lock()
	defer db.mu.Unlock()
	l = t.line
	if l.writer == nil && l.head == from {
		h.session.release(t)
		db.unshare(l)
		t.older = view{}
	} else if i := l.find(&from); i >= 0 {
		l = &line{rows: l.undone(l.rows.Clone(), i)}
		t.older = view{head: *head, rows: l.rows}
	} else {
		return nil
	}
	for _, w := range writes {
		old := l.rows.Put(w.id, w.row)
		l.note(w.id, &old)
	}
	l.arrive(*head)
	l.trim()
	return h.session.hold(view{table: t, head: *head, rows: l.rows})
}

// release lets go of the session's view of t.
func (s *Session) release(t *table) {
	s.views = slices.DeleteFunc(s.views, func(v view) bool { return v.table == t })
	s.epoch++
}

// Leave comes before the table is renamed, or dropped if name is nil. It flushes
// the transaction's writes, and leaves their fate to the shadow table.
func (h *Handle) Leave(name *string) error {
	if w := h.Writer(); w != nil {
		if err := w.flush(); err != nil {
			return err
		}
		w.Commit(false)
	}
	db := h.session.db
	db.mu.Lock()
	defer db.mu.Unlock()
	t := h.table()
	h.session.release(t)
	delete(db.tables, h.storage.Name)
	if name != nil {
		db.tables[*name] = t
	}
	return nil
}
