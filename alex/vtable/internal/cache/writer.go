package cache

import (
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// Writer is a transaction's changes to one table.
//
// A write goes into the rows at once. For the shadow table it waits in a block until that is full,
// a savepoint opens, or the transaction commits. So every state that SQLite can roll back to has a
// head.
//
// SQLite may report a step of the transaction more than once, through old and new handles. The
// methods for those steps allow that, and do nothing on a nil Writer.
type Writer struct {
	session *Session
	name    string
	table   *table
	history *history

	base            shadow.Head // the version before the transaction
	baseDataVersion uint32      // the data version at which the writer began
	baseCopy        *rows.Table // the rows of base, once baseRows has made them
	writes          int         // counts the transaction's writes to the table

	storage    *shadow.Table // where the last write went; nil after a rollback, which may have undone a rename
	checked    *Handle       // the handle that has found the history's head in its shadow table
	pending    shadow.Block  // the writes that are not yet in the shadow table
	sequence   int64         // the AUTOINCREMENT sequence, with those writes
	savepoints []savepoint   // by ascending level
}

// savepoint is the version of the table when one of SQLite's savepoints opened.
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

// checkedWriter returns the transaction's writer of the table, or nil. If a rollback has given the
// name to another table, the writer's head is not the stored one, and it ends that writer.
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

// InvalidateHeads makes the session read every head again, as it must after a migration.
func (s *Session) InvalidateHeads() { s.epoch++ }

// begin starts a writer on the version that the connection sees, which becomes the table's latest.
func (h *Handle) begin() (*Writer, error) {
	s := h.session
	db := h.session.db
	now := h.storage.DataVersion()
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
	hist := t.history
	if hist == nil || hist.rows != found {
		// SQLite releases the write lock before it reports the commit, so the last writer
		// may still be using the table's history. This one starts a history of its own.
		next := &history{rows: found.Clone(), head: h.head}
		if hist != nil && hist.writer != nil {
			hist.writer.preserveBase()
		}
		if hist != nil && hist.find(&h.head) == len(hist.steps) {
			next.steps = slices.Clone(hist.steps)
			next.undo = slices.Clone(hist.undo)
		}
		hist = next
	}
	db.unshare(hist)
	w := &Writer{
		session: s, name: h.storage.Name, table: t, history: hist,
		base: h.head, baseDataVersion: now, checked: h, sequence: h.head.Sequence,
	}
	w.pending, s.freeBlock = s.freeBlock, shadow.Block{}
	t.history = hist
	hist.writer = w
	s.writers = append(s.writers, w)
	return w, nil
}

// Rows returns the table with the transaction's writes.
func (w *Writer) Rows() *rows.Table { return w.history.rows }

// Sequence returns the AUTOINCREMENT sequence: the greatest id ever given to RaiseSequence.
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

// A large transaction keeps a clone of the rows from before it, in place of an undo log that grows
// without limit. After a clone, scattered writes copy the whole table leaf by leaf, so that pays
// only with at least minLargeWrites writes, and one for every rowsPerLargeWrite rows.
const (
	minLargeWrites    = 4096
	rowsPerLargeWrite = 8
)

// log records a write that has been made in the rows, for the shadow table and for undoing.
func (w *Writer) log(id int64, row, old *record.Row) {
	w.pending.Add(id, row)
	w.history.recordUndo(id, old)
	w.writes++
	if w.baseCopy == nil && w.writes > max(minLargeWrites, w.history.rows.Len()/rowsPerLargeWrite) {
		w.baseRows()
	}
}

// baseRows returns the rows as they were before the transaction, and keeps them. The database's
// lock must be held.
func (w *Writer) baseRows() *rows.Table {
	if hist := w.history; w.baseCopy == nil {
		w.baseCopy = hist.revert(hist.rows.Clone(), hist.find(&w.base))
	}
	return w.baseCopy
}

func (w *Writer) hasPending() bool {
	return !w.pending.Empty() || w.sequence != w.history.head.Sequence
}

// flush appends the pending writes to the shadow table, if there are any.
func (w *Writer) flush() error {
	if w == nil || !w.hasPending() {
		return nil
	}
	return w.afterStore(w.storage.Append(w.nextHead(), &w.pending))
}

// nextHead returns the present head with the row count and the sequence of the next version.
func (w *Writer) nextHead() shadow.Head {
	head := w.history.head
	head.Rows = int64(w.history.rows.Len())
	head.Sequence = w.sequence
	return head
}

// afterStore takes the result of storing every pending write. After an error it touches nothing,
// since SQLite may have rolled w back.
func (w *Writer) afterStore(head shadow.Head, err error) error {
	if err != nil {
		return err
	}
	w.pending.Reset()
	w.session.db.mu.Lock()
	defer w.session.db.mu.Unlock()
	hist := w.history
	hist.endStep(head)
	// If every rollback would go back to baseCopy, none needs the undo log.
	if w.baseCopy != nil && !slices.ContainsFunc(w.savepoints, func(m savepoint) bool { return m.head != w.base }) {
		hist.trim()
	}
	return nil
}

// Savepoint comes just before SQLite opens a savepoint. It flushes, so that the savepoint has a
// head.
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

// RollbackTo goes back to a savepoint, which stays open. One that the writer has not heard of is
// older than it, and undoes all of its writes.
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
	w.sequence = head.Sequence
	w.storage, w.checked = nil, nil
	w.session.epoch++

	w.session.db.mu.Lock()
	defer w.session.db.mu.Unlock()
	hist := w.history
	switch i := hist.find(&head); {
	case head != w.base || w.baseCopy == nil || i == len(hist.steps):
		hist.rewind(i)
	case i >= 0: // to take the copy is quicker than to undo
		hist.rows = w.baseCopy.Clone()
		hist.dropSteps(i)
	default: // trim has dropped the way back
		*hist = history{rows: w.baseCopy.Clone(), head: head, writer: w}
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

// compact replaces the stored log with the present rows, pending writes included.
func (w *Writer) compact() error {
	return w.afterStore(w.storage.Compact(w.nextHead(), w.history.rows))
}

// Compact rewrites the log at once, so that it holds no deleted or overwritten row.
func (w *Writer) Compact() error {
	if err := w.flush(); err != nil { // otherwise a savepoint that opens during compact would flush into a half-written log
		return err
	}
	return w.compact()
}

// Commit ends the writer. If the connection has open cursors, reading must be set, and they go on
// to read what it wrote.
func (w *Writer) Commit(reading bool) {
	if w == nil {
		return
	}
	s, hist := w.session, w.history
	s.writers = slices.DeleteFunc(s.writers, func(other *Writer) bool { return other == w })
	s.freeBlock = w.pending
	s.epoch++

	s.db.mu.Lock()
	defer s.db.mu.Unlock()
	w.preserveBase()
	hist.writer, w.table.older = nil, view{}
	hist.trim()
	if reading {
		s.hold(view{table: w.table, head: hist.head, rows: hist.rows})
	}
}

// Rollback undoes the writes, and ends the writer.
func (w *Writer) Rollback() {
	w.RollbackTo(-1)
	w.Commit(false)
}
