package cache

import (
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// Writer is a transaction's hold on one table.
//
// Its writes wait in a block until that is full, a savepoint opens, or the
// transaction commits. So every state that SQLite can roll back to has a head.
// A step of the transaction may be reported more than once. A nil Writer ignores them.
type Writer struct {
	session *Session
	name    string
	table   *table
	history *history

	base            shadow.Head // the version before the transaction
	baseDataVersion uint32      // and its moment
	baseCopy        *rows.Table // its rows, once a reader has needed them or they are far behind
	writes          int

	storage    *shadow.Table // of the last write; nil after a rollback, which may have changed the name
	checked    *Handle       // which has found the line's head in the shadow table
	pending    shadow.Block
	sequence   int64
	savepoints []savepoint // by ascending level
}

// savepoint is the version at a savepoint.
type savepoint struct {
	level int
	head  shadow.Head
}

// Writer returns the transaction's writer of the table, if there is one.
func (h *Handle) Writer() *Writer {
	for _, w := range h.session.writers {
		if w.name == h.storage.Name {
			return w
		}
	}
	return nil
}

// checkedWriter is Writer, unless a rollback has given the name to another table.
func (h *Handle) checkedWriter() (*Writer, error) {
	w := h.Writer()
	if w == nil || w.checked == h {
		return w, nil
	}
	head, err := h.storage.Head()
	if err != nil {
		return nil, err
	}
	if head != w.history.head {
		w.Rollback()
		return nil, nil
	}
	w.checked = h
	return w, nil
}

// Write returns the table's writer, with room for more writes. The connection must hold SQLite's write lock.
func (h *Handle) Write() (*Writer, error) {
	w, err := h.checkedWriter()
	if w == nil && err == nil {
		w, err = h.begin()
	}
	if err != nil {
		return nil, err
	}
	w.storage = h.storage
	if w.pending.Full() {
		err = w.flush()
	}
	return w, err
}

// InvalidateHeads makes the session read every head again, after it has migrated tables.
func (s *Session) InvalidateHeads() { s.epoch++ }

func (h *Handle) begin() (*Writer, error) {
	s, db, now := h.session, h.session.db, h.storage.DataVersion()
	if db.key.Shared && s.Outdated(now) {
		return nil, ErrOutdated
	}
	if err := h.readHead(now); err != nil {
		return nil, err
	}
	found, err := h.fetch(&h.head)
	if err != nil {
		return nil, err
	}
	db.mu.Lock()
	defer db.mu.Unlock()
	t := h.table()
	s.release(t)
	l := t.history
	if l == nil || l.rows != found {
		// The last writer may not have heard yet that SQLite has let go of its lock. It keeps its line.
		next := &history{rows: found.Clone(), head: h.head}
		if l != nil && l.writer != nil {
			l.writer.preserveBase()
		}
		if l != nil && l.find(&h.head) == len(l.steps) {
			next.steps, next.undo = slices.Clone(l.steps), slices.Clone(l.undo)
		}
		l = next
	}
	db.unshare(l)
	w := &Writer{session: s, name: h.storage.Name, table: t, history: l, base: h.head, baseDataVersion: now, checked: h, sequence: h.head.Sequence}
	w.pending, s.freeBlock = s.freeBlock, shadow.Block{}
	t.history, l.writer, s.writers = l, w, append(s.writers, w)
	return w, nil
}

// Rows returns the table with the transaction's writes.
func (w *Writer) Rows() *rows.Table { return w.history.rows }

// Sequence returns the greatest id that has been given to Reach, by this transaction or any before.
func (w *Writer) Sequence() int64 { return w.sequence }

// RaiseSequence raises the sequence to id.
func (w *Writer) RaiseSequence(id int64) { w.sequence = max(w.sequence, id) }

// Insert adds a row, or returns false if the id is taken.
func (w *Writer) Insert(id int64, row record.Row) bool {
	mu := &w.session.db.mu
	mu.Lock()
	added := w.history.rows.Insert(id, row)
	if added {
		none := record.Tombstone()
		w.log(id, &row, &none)
	}
	mu.Unlock()
	return added
}

// Put stores a row, or deletes one for a record.Tombstone.
func (w *Writer) Put(id int64, row record.Row) {
	mu := &w.session.db.mu
	mu.Lock()
	if old := w.history.rows.Put(id, row); old != row {
		w.log(id, &row, &old)
	}
	mu.Unlock()
}

func (w *Writer) log(id int64, row, old *record.Row) {
	w.pending.Add(id, row)
	w.history.recordUndo(id, old)
	// After a clone, scattered writes copy the whole table, leaf by leaf. So the way back must be long beside it.
	const leastLong, rowsPerWrite = 4096, 8
	w.writes++
	if w.baseCopy == nil && w.writes > leastLong && w.writes > w.history.rows.Len()/rowsPerWrite {
		w.baseRows()
	}
}

// baseRows returns the rows as they were before the transaction.
func (w *Writer) baseRows() *rows.Table {
	if l := w.history; w.baseCopy == nil {
		w.baseCopy = l.revert(l.rows.Clone(), l.find(&w.base))
	}
	return w.baseCopy
}

func (w *Writer) hasPending() bool {
	return !w.pending.Empty() || w.sequence != w.history.head.Sequence
}

func (w *Writer) flush() error {
	if w == nil || !w.hasPending() {
		return nil
	}
	return w.afterStore(w.storage.Append(w.nextHead(), &w.pending))
}

func (w *Writer) nextHead() shadow.Head {
	head := w.history.head
	head.Rows, head.Sequence = int64(w.history.rows.Len()), w.sequence
	return head
}

// afterStore notes that the shadow table has every write. After an error, SQLite may have rolled w back.
func (w *Writer) afterStore(head shadow.Head, err error) error {
	if err != nil {
		return err
	}
	w.pending.Reset()
	w.session.db.mu.Lock()
	defer w.session.db.mu.Unlock()
	l := w.history
	// A rollback needs no steps if it can only go back to the frozen rows.
	l.endStep(head)
	if w.baseCopy != nil && !slices.ContainsFunc(w.savepoints, func(m savepoint) bool { return m.head != w.base }) {
		l.trim()
	}
	return nil
}

// Savepoint comes just before SQLite opens one.
func (w *Writer) Savepoint(level int) error {
	if w == nil {
		return nil
	}
	err := w.flush()
	if n := len(w.savepoints); err == nil && (n == 0 || w.savepoints[n-1].level < level) {
		w.savepoints = append(w.savepoints, savepoint{level, w.history.head})
	}
	return err
}

// Release forgets the savepoints from a level on.
func (w *Writer) Release(level int) {
	for w != nil && len(w.savepoints) > 0 && w.savepoints[len(w.savepoints)-1].level >= level {
		w.savepoints = w.savepoints[:len(w.savepoints)-1]
	}
}

// RollbackTo goes back to a savepoint, which stays open. One that has no mark is older than the writer.
func (w *Writer) RollbackTo(level int) {
	if w == nil {
		return
	}
	w.Release(level + 1)
	head := w.base
	if n := len(w.savepoints); n > 0 && w.savepoints[n-1].level == level {
		head = w.savepoints[n-1].head
	}
	w.pending.Reset()
	w.sequence, w.storage, w.checked = head.Sequence, nil, nil
	w.session.epoch++

	w.session.db.mu.Lock()
	defer w.session.db.mu.Unlock()
	l := w.history
	switch i := l.find(&head); {
	case head != w.base || w.baseCopy == nil || i == len(l.steps):
		l.rewind(i)
	case i >= 0:
		l.rows = w.baseCopy.Clone()
		l.dropSteps(i)
	default:
		*l = history{rows: w.baseCopy.Clone(), head: head, writer: w}
	}
}

// Sync stores the transaction's writes, and compacts the log if it has become wasteful.
// It comes before SQLite commits, which may yet fail and leave the transaction open.
func (h *Handle) Sync() error {
	w := h.Writer()
	if w == nil {
		return nil
	}
	if !shadow.NeedsCompaction(w.history.head, &w.pending, w.history.rows) {
		return w.flush()
	}
	if w.storage == nil {
		// Nothing is pending after a rollback, but the name may have passed to another table, or to none.
		if head, err := h.storage.Head(); err != nil || head != w.history.head {
			return nil
		}
		w.storage = h.storage
	}
	return w.compact()
}

func (w *Writer) compact() error {
	return w.afterStore(w.storage.Compact(w.nextHead(), w.history.rows))
}

// Compact rewrites the log at once, so that it holds no deleted or overwritten row.
func (w *Writer) Compact() error {
	if err := w.flush(); err != nil { // or a savepoint within Compact would
		return err
	}
	return w.compact()
}

// Commit ends the writer. If the session is still reading, it goes on to read what it wrote.
func (w *Writer) Commit(reading bool) {
	if w == nil {
		return
	}
	s, l := w.session, w.history
	s.writers = slices.DeleteFunc(s.writers, func(other *Writer) bool { return other == w })
	s.freeBlock = w.pending
	s.epoch++

	s.db.mu.Lock()
	defer s.db.mu.Unlock()
	w.preserveBase()
	l.writer, w.table.older = nil, view{}
	l.trim()
	if reading {
		s.hold(view{table: w.table, head: l.head, rows: l.rows})
	}
}

// Rollback undoes the writes, and ends the writer.
func (w *Writer) Rollback() {
	w.RollbackTo(-1)
	w.Commit(false)
}
