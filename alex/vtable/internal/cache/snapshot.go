package cache

import (
	"errors"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// Snapshots in a shared page cache.
//
// A dataVersion is the number of commits to that cache, which stands still while a
// statement takes a step. A session with views reads as of its dataVersion, and a
// writer that commits leaves it a view of what came before. The dataVersion moves up
// to the present for as long as nothing that the session has read has changed,
// since the ordinary tables are always read as of the present.

// notBefore compares moments, which may wrap around.
func notBefore(a, b uint32) bool { return int32(a-b) >= 0 }

// committed returns the version of t at a dataVersion since its last finished commit.
func (t *table) committed(dataVersion uint32) shadow.Head {
	if w := t.history.writer; w != nil && notBefore(w.baseDataVersion, dataVersion) {
		return w.base
	}
	return t.history.head
}

// advance moves the session to the present, and reports whether it could.
func (s *Session) advance(now uint32) bool {
	if s.dataVersion != now {
		if slices.ContainsFunc(s.views, func(v view) bool { return v.read && v.head != v.table.committed(now) }) {
			return false
		}
		s.dataVersion, s.views = now, slices.DeleteFunc(s.views, func(v view) bool { return !v.read })
	}
	return true
}

// pinnedHead returns the version that the session reads, unless that is the one in the shadow table.
func (s *Session) pinnedHead(t *table, now uint32) (head shadow.Head, pinned bool) {
	current := s.advance(now)
	if v := s.view(t); v != nil && !current {
		return v.head, true
	}
	if t.history != nil && t.history.writer != nil && notBefore(t.history.writer.baseDataVersion, s.dataVersion) {
		return t.history.writer.base, true
	}
	return head, false
}

// preserveBase leaves the version before w's commit to the sessions from before it.
func (w *Writer) preserveBase() {
	if db := w.session.db; db.key.Shared && w.history.head != w.base {
		for _, s := range db.sessions {
			if s != w.session && len(s.views) > 0 && notBefore(w.baseDataVersion, s.dataVersion) && s.view(w.table) == nil {
				s.views = append(s.views, view{table: w.table, head: w.base, rows: w.baseRows()})
			}
		}
	}
}

// Outdated reports whether another connection to a shared page cache has committed
// a change to a table that the session has read. now is the present dataVersion.
func (s *Session) Outdated(now uint32) bool {
	s.db.mu.Lock()
	defer s.db.mu.Unlock()
	return !s.advance(now)
}

// Pinned reports whether the session may be reading a snapshot.
func (s *Session) Pinned() bool { return s.pinned }

// ErrOutdated refuses a write by an Outdated session, which could lose the other connection's update.
var ErrOutdated = &native.Error{Code: native.Outdated, Err: errors.New("another connection has changed a learned table " +
	"since this transaction read it; roll back and try again, or use BEGIN IMMEDIATE")}
