package store

// Stats describes a [Store]. It suits [expvar] and JSON. Counts of events run from
// [Open]. Later releases may add fields.
type Stats struct {
	Len int // keys
	// BaseKeys sums over the tables, so it counts a replaced or deleted entry until
	// a compaction drops it.
	BaseKeys  int
	BaseFiles int // tables of entries
	// DeltaKeys counts the keys in the memtables, tombstones included. During
	// a flush, a key that is written before it and again after counts twice.
	DeltaKeys int

	BaseBytes      int64 // on disk, in all the tables
	TombstoneBytes int64 // on disk
	FilterBytes    int64 // on disk
	LogBytes       int64 // on disk, in records
	DeltaBytes     int   // in memory, roughly: what [Options.MaxDeltaBytes] bounds

	Commits      int64 // that changed something
	LogWrites    int64 // each with one sync, unless there is [Options.NoSync]
	BytesWritten int64 // to tables, logs and manifests
	WriterWaits  int64 // because the memtable was full, or the folder at its bound

	// Of the calls of Get that the tables could not answer, those that read no block,
	// and those that a filter let through. Those of a transaction count once it ends.
	FilterSpared int64
	FilterMissed int64

	Rebuilds        int    // flushes, and calls of Rebuild; not imports
	Merges          int    // compactions
	Rebuilding      bool   // a flush or a compaction has begun and not finished
	RebuildFailures int    // of either
	RebuildError    string // of the last of either, if it failed
	WriteError      string // why the store takes no more writes, if so
}

// Stats returns the state of the store, in constant time.
func (s *Store[K, V]) Stats() Stats { return Stats(s.engine.Stats()) }
