package cache

import (
	"errors"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/shadow"
)

// Snapshots in a shared page cache.
//
// Connections that share a page cache all see its latest commit, so SQLite gives them no
// snapshots. This file gives them snapshots of the learned tables.
//
// Time is measured by SQLite's data version, which counts the commits to that cache, and stands
// still during a step of a statement. A session that has views reads as of its own data version,
// and a writer that commits leaves it a view of what came before. Ordinary tables are always read
// as of the present. To agree with them, the session's data version moves up to the present for
// as long as no table that it has read has changed.

// notBefore reports whether a >= b, for data versions, which may wrap around.
func notBefore(a, b uint32) bool { return int32(a-b) >= 0 }

// committed returns the head of t's latest committed version, as of a recent data version. A writer
// that began before that data version has committed, though it may not have been told yet.
func (t *table) committed(dataVersion uint32) shadow.Head {
	if w := t.history.writer; w != nil && notBefore(w.baseDataVersion, dataVersion) {
		return w.base
	}
	return t.history.head
}

// advance moves the session's snapshot to the present, unless a table that it has read has changed.
// It reports whether it could.
func (s *Session) advance(now uint32) bool {
	if s.dataVersion != now {
		if slices.ContainsFunc(s.views, func(v view) bool { return v.read && v.head != v.table.committed(now) }) {
			return false
		}
		s.dataVersion = now
		s.views = slices.DeleteFunc(s.views, func(v view) bool { return !v.read })
	}
	return true
}

// pinnedHead returns the version of t that the session must read, if the shadow table may show
// another: one from its snapshot, or the one before another connection's uncommitted writes.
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

// preserveBase comes at w's commit. It gives each session with an older snapshot a view of the
// table as it was before w, in case that session goes on to read it.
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
// a change to a table that the session has read. now is the present data version.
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
