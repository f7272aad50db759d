package engine

import "cmp"

// Stats has the fields of store.Stats, which documents them.
type Stats struct {
	Len, BaseKeys, BaseFiles, DeltaKeys              int
	BaseBytes, TombstoneBytes, FilterBytes, LogBytes int64
	DeltaBytes                                       int
	Commits, LogWrites, BytesWritten, WriterWaits    int64
	FilterSpared, FilterMissed                       int64
	Rebuilds, Merges                                 int
	Rebuilding                                       bool
	RebuildFailures                                  int
	RebuildError, WriteError                         string
}

// Stats returns the state of the store, in constant time.
func (s *Store) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	v := s.current.Load()
	base := &v.stack.Totals
	return Stats{
		Len:       v.len,
		BaseKeys:  base.Keys,
		BaseFiles: base.Maps,
		DeltaKeys: v.active().Keys + v.frozen().Keys,

		BaseBytes:      base.Bytes,
		TombstoneBytes: base.TombstoneBytes,
		FilterBytes:    base.FilterBytes,
		LogBytes:       s.folder.LogBytes(),
		DeltaBytes:     v.active().Bytes + v.frozen().Bytes,

		Commits:      s.queue.durable,
		LogWrites:    s.queue.records,
		BytesWritten: s.folder.BytesWritten(),
		WriterWaits:  s.queue.waits,

		FilterSpared: s.filter.spared.Load(),
		FilterMissed: s.filter.missed.Load(),

		Rebuilds:        s.flushes.done,
		Merges:          s.compactions.done,
		Rebuilding:      v.isFlushing() && !s.options.ReadOnly || len(s.compactions.running) > 0,
		RebuildFailures: s.flushes.failed + s.compactions.failed,
		RebuildError:    message(cmp.Or(s.flushes.err, s.compactions.err)),
		WriteError:      message(s.folder.Err()),
	}
}

func message(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}
