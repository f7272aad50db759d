package cache

import (
	"context"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// Loading.
//
// A large table takes seconds to load. So a load runs on a goroutine of its own,
// and a statement only waits for it, for as long as its context allows.
//
// As a rule the wait is in Preload, before the statement has taken any lock, and
// the load reads the file through a connection of its own. A statement that finds
// the cache far behind when it is already running restarts, to wait there too.
// Only if it cannot restart, or needs a version that no other connection can see,
// does it copy the log itself, and wait with its locks held.

// load is a version of a table on its way into memory. A table has at most one at a time.
type load struct {
	done chan struct{}
	err  error // valid once done is closed

	// The table's latest version when the load began, if it had one.
	history *history
	head    shadow.Head
	base    *rows.Table // a clone of that version, if the load has only to add writes to it
}

// loaderBusyTimeout is the busy timeout of a load's own connection, in milliseconds. It
// is short because the lock may belong to a statement that is waiting for the load.
const loaderBusyTimeout = 1000

// Preload comes before a statement takes its locks. If the table is not in memory,
// it starts a load, and waits for that. It reports no error: the statement will
// meet the same one if it does reach the table.
func (h *Handle) Preload() {
	db := h.session.db
	db.mu.Lock()
	t := db.tables[h.storage.Name]
	ready := t != nil && t.history != nil && t.load == nil
	// SQLite has yet to check the statement's schema, which may be the outdated one of the two.
	otherSchema := t != nil && t.source != h.storage.Schema.Source
	db.mu.Unlock()
	if ready || otherSchema || h.storage.Locked() {
		return
	}
	uri := h.storage.URI()
	if uri == "" {
		return
	}
	h.prune()

	db.mu.Lock()
	t = h.table()
	if t.history == nil && t.load == nil {
		h.loadFromFile(t, t.newLoad(nil), uri)
	}
	l := t.load
	db.mu.Unlock()
	if l != nil {
		_ = l.wait(h.statement.Context())
	}
}

// fetch gives the session a view of a version, which must be one that its connection sees or has seen.
func (h *Handle) fetch(head *shadow.Head) (*rows.Table, error) {
	// The entry t is looked up once. During a load, a connection that sees another declaration
	// under the name may replace it, and the two must not go on discarding each other's loads.
	t, found := h.inMemory(head)
	for found == nil {
		found = h.catchUp(t, head)
		if found != nil {
			break
		}
		if err := h.awaitLoad(t, head); err != nil {
			return nil, err
		}
		h.session.db.mu.Lock()
		found = h.session.holdVersion(t, head)
		h.session.db.mu.Unlock()
	}
	return found, nil
}

// awaitLoad waits for the table's load, and starts one of head if there is none.
// Another statement's load may bring another version, so the caller must look again.
func (h *Handle) awaitLoad(t *table, head *shadow.Head) error {
	db := h.session.db
	ctx := h.statement.Context()
	uri := h.storage.URI()
	h.prune()
	restart := uri != "" && h.statement.MayRestart()

	db.mu.Lock()
	if db.findVersion(t, head) != nil { // a load has just ended
		db.mu.Unlock()
		return nil
	}
	l := t.load
	ours := l == nil // this statement starts the load, and so must see that it reaches finish
	if ours {
		l = t.newLoad(head)
	}
	if ours && restart {
		h.loadFromFile(t, l, uri)
	}
	db.mu.Unlock()

	switch {
	case restart:
		return native.ErrRestart
	case !ours:
		return l.wait(ctx)
	}
	var log *shadow.Log
	err := h.storage.CheckEnd(*head)
	if err == nil {
		log, err = l.copyLog(ctx, h.storage, *head)
	}
	switch {
	case err == nil:
		go db.build(t, l, log, *head)
	case ctx.Err() != nil && uri != "":
		h.loadFromFile(t, l, uri) // the load outlives the statement
		return native.Interrupted(ctx.Err())
	case ctx.Err() != nil:
		db.finish(t, l, view{}, err)
		return native.Interrupted(ctx.Err())
	default:
		db.finish(t, l, view{}, err)
		return err
	}
	if err := l.wait(ctx); err != nil {
		return err
	}
	if l.base != nil {
		return nil // if extending a version has failed, the caller's next try loads the whole log
	}
	return l.err
}

// newLoad registers a load, which must reach finish. head is the version that
// is wanted, if that is known. The database's lock must be held.
func (t *table) newLoad(head *shadow.Head) *load {
	l := &load{done: make(chan struct{}), history: t.history}
	if t.history != nil {
		l.head = t.history.head
		if t.history.writer == nil && head != nil && l.head != t.diverged && worthExtending(&l.head, head) {
			l.base = t.history.rows.Clone()
		}
	}
	t.load = l
	return l
}

// worthExtending reports whether a version is quicker to reach by applying writes to an
// earlier one than by a bulk load, which is several times as fast for each byte.
func worthExtending(from, to *shadow.Head) bool {
	const bulkSpeedup = 4
	return to.Follows(from) && to.Bytes-from.Bytes < to.Bytes/bulkSpeedup
}

// wait returns when the load has ended, in whatever way, or fails when ctx has.
func (l *load) wait(ctx context.Context) error {
	select {
	case <-l.done:
		return nil
	case <-ctx.Done():
		return native.Interrupted(ctx.Err())
	}
}

// copyLog reads the blocks that the load needs to reach head, which storage sees.
func (l *load) copyLog(ctx context.Context, storage *shadow.Table, head shadow.Head) (*shadow.Log, error) {
	if l.base != nil && head.Follows(&l.head) {
		return storage.ReadSince(ctx, l.head, head)
	}
	l.base = nil
	return storage.ReadAll(ctx, head)
}

// loadFromFile loads the latest committed version in the background, through a new connection.
func (h *Handle) loadFromFile(t *table, l *load, uri string) {
	db := h.session.db
	name := h.storage.Name
	columns := h.storage.Schema
	read := func() (log *shadow.Log, head shadow.Head, err error) {
		defer db.loaders.Done()
		conn, err := native.Open(uri, loaderBusyTimeout)
		if err != nil {
			return nil, head, err
		}
		defer conn.Close()
		storage := shadow.Open(conn, "main", name, columns)
		defer storage.Close()
		head, err = storage.CheckedHead()
		if err == nil {
			log, err = l.copyLog(db.open, storage, head)
		}
		return log, head, err
	}
	db.loaders.Add(1)
	go func() {
		log, head, err := read()
		if err != nil {
			db.finish(t, l, view{}, err)
			return
		}
		db.build(t, l, log, head)
	}()
}

// BeforeBuild lets a test hold up each load, at the point where it has copied the log.
var BeforeBuild atomic.Pointer[func()]

// build turns a log into the rows of head, and ends the load.
func (db *database) build(t *table, l *load, log *shadow.Log, head shadow.Head) {
	if hook := BeforeBuild.Load(); hook != nil {
		(*hook)()
	}
	built := l.base
	var err error
	if built != nil {
		err = log.Scan(db.open, func(id int64, row record.Row) { built.Put(id, row) })
	} else {
		built, err = log.Build(db.open)
	}
	db.finish(t, l, view{head: head, rows: built}, err)
}

// finish ends a load. Its version becomes the table's latest, unless that has a
// writer or has changed in the meantime.
func (db *database) finish(t *table, l *load, loaded view, err error) {
	db.mu.Lock()
	defer db.mu.Unlock()
	unchanged := t.history == l.history && (t.history == nil || t.history.writer == nil && t.history.head == l.head)
	switch {
	case err != nil:
		l.err = err
		if l.base != nil { // the log may be that of a copy of the database that went another way
			t.diverged = l.head
		}
	case unchanged:
		t.history = &history{rows: loaded.rows, head: loaded.head}
		t.older = view{}
	default:
		t.older = loaded
	}
	t.load = nil
	close(l.done)
}
