package store

// Stats describes a [Store]. It suits [expvar] and JSON. Counts of events run from
// [Open]. Later releases may add fields.
type Stats struct {
	Len int // keys
	// BaseKeys sums over the saved maps, so it counts a replaced or deleted entry until
	// a merge drops it.
	BaseKeys  int
	BaseFiles int // saved maps
	// DeltaKeys counts the keys that are not yet written out, tombstones included. During
	// a rebuild, a key that is written before it and again after counts twice.
	DeltaKeys int

	BaseBytes      int64 // on disk, in all the saved maps
	TombstoneBytes int64 // on disk
	FilterBytes    int64 // on disk
	LogBytes       int64 // on disk, in records
	DeltaBytes     int   // in memory, roughly: what [Options.MaxDeltaBytes] bounds

	Commits      int64 // that changed something
	LogWrites    int64 // each with one sync, unless there is [Options.NoSync]
	BytesWritten int64 // to all files
	WriterWaits  int64 // for a rebuild, because the delta was full

	// Of the calls of Get that the saved maps could not answer, those that read no block,
	// and those that a filter let through. A transaction's count when it ends.
	FilterSpared int64
	FilterMissed int64

	Rebuilds        int    // deltas written out, and calls of Rebuild; not imports
	Merges          int    // of saved maps
	Rebuilding      bool   // a rebuild or a merge has begun and not finished
	RebuildFailures int    // of either
	RebuildError    string // of the last of either, if it failed
	WriteError      string // why the store takes no more writes, if so
}

// Stats returns the state of the store, in constant time.
func (s *Store[K, V]) Stats() Stats { return Stats(s.engine.Stats()) }
