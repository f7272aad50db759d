package shared

import "github.com/alexmap/alexmap/alex/vtable/internal/rows"

// Savepoint opens savepoint level, counting from 0.
func (s *Session) Savepoint(level int) { s.depth = level + 1 }

// Release closes savepoint level and those within it, and keeps their changes.
func (s *Session) Release(level int) {
	s.catalog.mu.Lock()
	defer s.catalog.mu.Unlock()
	s.depth = level
	for _, w := range s.writers {
		w.release(level)
	}
}

// RollbackTo undoes what was done since savepoint level, which stays open.
// Level -1 is the start of the transaction.
func (s *Session) RollbackTo(level int) {
	s.catalog.mu.Lock()
	defer s.catalog.mu.Unlock()
	s.reopen()
	s.depth = level + 1
	s.epoch++
	for _, w := range s.writers {
		w.rollbackTo(level)
	}
}

// Sync is the first step of a commit, and the only one that can fail: it writes
// the changes to the tables' folders.
func (s *Session) Sync() error {
	for _, w := range s.writers {
		if t := w.table; t.folder != nil && w.survives() {
			w.synced = true
			if err := t.folder.Commit(t.live); err != nil {
				return err
			}
		}
	}
	return nil
}

// Retract takes a commit that failed after Sync out of the folders again.
// If that fails too, the table's next commit does it.
func (s *Session) Retract() {
	for _, w := range s.writers {
		if w.synced {
			s.catalog.mu.Lock()
			state := w.committed()
			s.catalog.mu.Unlock()
			w.table.folder.Retract(state)
		}
		w.synced = false
	}
}

// Decide shows the transaction's changes to sessions that pin from now on.
//
// It is called when SQLite holds all its locks and is about to commit. Waiting
// for Commit, which comes after they are released, would let a reader see the
// ordinary tables changed and the learned ones not.
func (s *Session) Decide() {
	if s.decided || len(s.writers) == 0 {
		return
	}
	s.catalog.mu.Lock()
	defer s.catalog.mu.Unlock()
	s.decided = true
	for _, other := range s.catalog.sessions {
		if other == s || !other.pinned {
			continue
		}
		for _, w := range s.writers {
			if len(w.checkpoints) == 0 && w.survives() {
				continue
			}
			if v := other.view(w.table); v != nil {
				v.stale = true
			} else {
				other.views = append(other.views, view{table: w.table, rows: w.committed(), stale: true})
			}
		}
	}
}

// reopen takes back Decide, after SQLite failed to write its own file.
func (s *Session) reopen() {
	if s.decided {
		s.decided = false
		for _, w := range s.writers {
			if t := w.table; len(w.checkpoints) > 0 {
				s.catalog.eachView(t.live, func(v *view) { v.stale = true })
				t.live = t.live.Clone()
			}
		}
	}
}

// eachView calls f with every view of one version of a table.
func (c *Catalog) eachView(state *rows.Table, f func(*view)) {
	for _, s := range c.sessions {
		for i := range s.views {
			if s.views[i].rows == state {
				f(&s.views[i])
			}
		}
	}
}

// Commit ends the transaction, and keeps its changes.
func (s *Session) Commit() {
	s.Decide()
	s.end()
}

// Rollback ends the transaction, and undoes its changes.
func (s *Session) Rollback() {
	s.RollbackTo(-1)
	s.Retract()
	s.end()
}

func (s *Session) end() {
	s.depth = 0
	if len(s.writers) == 0 {
		return
	}
	for _, w := range s.writers {
		if folder := w.table.folder; folder != nil {
			if w.survives() {
				folder.End()
			} else {
				folder.Remove() // or else a later sweep does
			}
		}
	}
	s.catalog.mu.Lock()
	defer s.catalog.mu.Unlock()
	for _, w := range s.writers {
		if w.table.writer = nil; !w.survives() {
			delete(s.catalog.tables, w.table.key)
			w.table.live, w.table.gone = nil, true // idle connections still refer to the table
		}
		if w.done != nil {
			close(w.done)
		}
	}
	clear(s.writers)
	s.writers, s.decided = s.writers[:0], false
	s.epoch++
}
