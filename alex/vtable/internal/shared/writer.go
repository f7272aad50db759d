package shared

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
)

// Writer is a transaction's hold on one table.
type Writer struct {
	session     *Session
	table       *Table
	checkpoints []checkpoint  // by ascending level; the first leads back to the last commit
	done        chan struct{} // made by a session that waits for the table
	synced      bool          // the folder may hold changes of this transaction

	isNew            bool
	created, dropped int // the savepoint levels at which that stands done, or never
}

// never is below every savepoint level, and below the transaction's own, -1.
const never = -2

// checkpoint leads back to the state before the first write under a savepoint.
type checkpoint struct {
	level int
	undo  []change    // from the next checkpoint's state, or the live one, when applied last to first
	state *rows.Table // in place of undo
}

// change is what a write replaced.
type change struct {
	id      int64
	row     record.Row
	existed bool
}

// cloneIfLong replaces a long undo list by a clone. Scattered writes then copy
// the whole table, leaf by leaf, so the list must be long beside the table.
func (w *Writer) cloneIfLong(checkpoint int) {
	const leastLong, rowsPerChange = 4096, 8
	if n := len(w.checkpoints[checkpoint].undo); n > leastLong && n > w.table.live.Len()/rowsPerChange {
		w.stateAt(checkpoint)
	}
}

func (w *Writer) survives() bool { return w.dropped == never && (!w.isNew || w.created != never) }

// NewID returns an unused id as SQLite picks one: the next, or else a random one.
func (w *Writer) NewID() int64 {
	live := w.table.live
	if id := live.MaxID(); id < math.MaxInt64 {
		return id + 1
	}
	for {
		id := 1 + rand.Int64N(1<<62)
		if _, taken := live.Get(id); !taken {
			return id
		}
	}
}

// Insert adds a row, or returns false if the id is taken.
func (w *Writer) Insert(id int64, row record.Row) bool {
	w.session.catalog.mu.Lock()
	defer w.session.catalog.mu.Unlock()
	return w.insert(id, row)
}

// insert writes first and asks later, so that it searches only once.
func (w *Writer) insert(id int64, row record.Row) bool {
	live := w.prepare()
	if old, taken := live.Put(id, row); taken {
		live.Put(id, old)
		return false
	}
	w.log(change{id: id})
	return true
}

// Update replaces a row, or returns false if it moves to an id that is taken.
func (w *Writer) Update(from, to int64, row record.Row) bool {
	w.session.catalog.mu.Lock()
	defer w.session.catalog.mu.Unlock()
	if from == to {
		old, existed := w.prepare().Put(to, row)
		w.log(change{to, old, existed})
		return true
	}
	if _, present := w.table.live.Get(from); !present {
		return true // UPDATE … FROM reports a row once for each match, and it has moved already
	}
	if !w.insert(to, row) {
		return false
	}
	w.delete(from)
	return true
}

// Delete removes a row.
func (w *Writer) Delete(id int64) {
	w.session.catalog.mu.Lock()
	defer w.session.catalog.mu.Unlock()
	w.delete(id)
}

func (w *Writer) delete(id int64) {
	if old, existed := w.prepare().Delete(id); existed {
		w.log(change{id, old, true})
	}
}

// prepare returns the live version, with a checkpoint for the innermost
// savepoint and out of every reader's sight.
func (w *Writer) prepare() *rows.Table {
	s, t := w.session, w.table
	s.reopen()
	s.epoch++
	if n := len(w.checkpoints); n == 0 || w.checkpoints[n-1].level < s.depth-1 {
		next := checkpoint{level: s.depth - 1}
		if n == 0 {
			s.catalog.eachView(t.live, func(*view) { next.state = t.live })
		}
		if next.state != nil {
			t.live = t.live.Clone()
		}
		w.checkpoints = append(w.checkpoints, next)
	}
	return t.live
}

func (w *Writer) log(c change) {
	if folder := w.table.folder; folder != nil {
		folder.Touch(c.id)
	}
	last := len(w.checkpoints) - 1
	if top := &w.checkpoints[last]; top.state == nil {
		top.undo = append(top.undo, c)
		w.cloneIfLong(last)
	}
}

// committed returns the table as it was before the transaction.
func (w *Writer) committed() *rows.Table {
	if len(w.checkpoints) == 0 {
		return w.table.live
	}
	return w.stateAt(0)
}

// stateAt turns checkpoint i into a clone, and returns that.
func (w *Writer) stateAt(i int) *rows.Table {
	if c := &w.checkpoints[i]; c.state == nil {
		end, state := i, w.table.live
		for ; end < len(w.checkpoints); end++ {
			if later := w.checkpoints[end].state; later != nil {
				state = later
				break
			}
		}
		c.state, c.undo = rewind(state.Clone(), w.checkpoints[i:end]), nil
	}
	return w.checkpoints[i].state
}

// rewind takes state, which it may change, back through the checkpoints.
func rewind(state *rows.Table, checkpoints []checkpoint) *rows.Table {
	for i, c := range checkpoints {
		if c.state != nil {
			state, checkpoints = c.state, checkpoints[:i]
			break
		}
	}
	for _, c := range slices.Backward(checkpoints) {
		for _, old := range slices.Backward(c.undo) {
			if old.existed {
				state.Put(old.id, old.row)
			} else {
				state.Delete(old.id)
			}
		}
	}
	return state
}

// within returns the place of the first checkpoint at a savepoint level or deeper.
func (w *Writer) within(level int) int {
	i := len(w.checkpoints)
	for i > 0 && w.checkpoints[i-1].level >= level {
		i--
	}
	return i
}

func (w *Writer) rollbackTo(level int) {
	if i := w.within(level); i < len(w.checkpoints) {
		w.table.live = rewind(w.table.live, w.checkpoints[i:])
		w.checkpoints = slices.Delete(w.checkpoints, i, len(w.checkpoints))
	}
	if w.created >= level {
		w.created = never
	}
	if w.dropped >= level {
		w.dropped = never
	}
}

// release merges the checkpoints of the closed levels into one of the level around them.
func (w *Writer) release(level int) {
	w.created, w.dropped = min(w.created, level-1), min(w.dropped, level-1)
	i := w.within(level - 1)
	if i == len(w.checkpoints) {
		return
	}
	merged := &w.checkpoints[i]
	for j := i + 1; j < len(w.checkpoints) && merged.state == nil; j++ {
		if later := w.checkpoints[j]; later.state != nil {
			merged.state, merged.undo = rewind(later.state, w.checkpoints[i:i+1]), nil
		} else {
			merged.undo = append(merged.undo, later.undo...)
		}
	}
	merged.level = level - 1
	w.checkpoints = slices.Delete(w.checkpoints, i+1, len(w.checkpoints))
	w.cloneIfLong(i)
}
