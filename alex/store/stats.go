package store

// Stats describes a [Store]. It suits [expvar] and JSON. Counts of events run from
// [Open]. Later releases may add fields.
type Stats struct {
	Len      int // keys
	BaseKeys int
	// DeltaKeys counts the keys written since the base, tombstones included. During a
	// rebuild, a key that is written before it and again after counts twice.
	DeltaKeys int

	BaseBytes   int64 // on disk
	FilterBytes int64 // on disk
	LogBytes    int64 // on disk, in records
	DeltaBytes  int   // in memory, roughly: what [Options.MaxDeltaBytes] bounds

	Commits      int64 // that changed something
	LogWrites    int64 // each with one sync, unless there is [Options.NoSync]
	BytesWritten int64 // to all files
	WriterWaits  int64 // for a rebuild, because the delta was full

	// Of the calls of Get that the base could not answer, those that the filter spared
	// reading a block, and those that it did not. A transaction's count when it ends.
	FilterSpared int64
	FilterMissed int64

	Rebuilds        int  // that have finished, not counting imports
	Rebuilding      bool // one has begun and not finished
	RebuildFailures int
	RebuildError    string // of the last rebuild, if it failed
	WriteError      string // why the store takes no more writes, if so
}

// Stats returns the state of the store, in constant time.
func (s *Store[K, V]) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	v := s.current.Load()
	return Stats{
		Len:       v.len,
		BaseKeys:  v.base.file.Len(),
		DeltaKeys: v.active.size.Keys + v.frozen.size.Keys,

		BaseBytes:   v.base.Base.Size,
		FilterBytes: v.base.Filter.Size,
		LogBytes:    s.folder.LogBytes(),
		DeltaBytes:  v.active.size.Bytes + v.frozen.size.Bytes,

		Commits:      s.queue.durable,
		LogWrites:    s.queue.syncs,
		BytesWritten: s.folder.BytesWritten(),
		WriterWaits:  s.queue.waits,

		FilterSpared: s.filter.spared.Load(),
		FilterMissed: s.filter.missed.Load(),

		Rebuilds:        s.rebuilds.done,
		Rebuilding:      v.frozen.Delta != nil,
		RebuildFailures: s.rebuilds.failed,
		RebuildError:    message(s.rebuilds.err),
		WriteError:      message(s.folder.Err()),
	}
}

func message(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}
