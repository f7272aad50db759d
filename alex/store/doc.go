// Package store is an ordered map in a folder. It survives crashes, and can be
// larger than memory. Keys and values are those that [alex.Map.Save] takes. Start at
// [Open], which returns a [Store]. A [Tx] groups reads and writes, and scans.
//
//	s, err := store.Open[uint64, string]("data", nil)
//	...
//	defer s.Close()
//	err = s.Set(7, "seven") // durable once it returns
//
// # Layers
//
// The store is a log-structured merge tree. A read goes through these layers, and the
// first that knows the key answers.
//
//	active memtable   recent writes and tombstones, in memory and in a log
//	frozen memtable   the one before, while it is flushed
//	tables            saved maps, newest first, each behind a filter and queried in place
//
// The names in [Options] and [Stats] call the memtables the delta, the tables the base,
// a flush a rebuild and a compaction a merge.
//
// # Commits
//
// One transaction writes at a time. Its writes enter the active memtable under
// numbers that no reader sees yet. A commit queues them for the log and lets the
// next writer in, so the commits that arrive during one sync share the next.
// Readers see a commit once it is synced, and then it returns.
//
// # Flushes and compactions
//
// When the memtable passes its threshold it is frozen, and a goroutine flushes it: writes
// it out as a table. Others compact neighboring tables whose keys interleave, so that each
// level is over twice the size of all the newer ones. Reads and writes go on meanwhile.
// Under steady overwrites the folder stays within twice its live data plus
// [Options.MaxDeltaBytes].
//
// Neighboring keys that are deleted become one range, which a seek jumps over. Their
// space comes back when a whole table is deleted, or at a compaction.
//
// # Failures
//
// After a crash, every commit that returned nil is there, and any other is whole
// or absent. A commit that finds the disk full fails, and a full store can still be
// emptied. After any other failure of the log, the store refuses writes until it is
// reopened; reads go on. Damage gives [alex.ErrCorrupt], from [Open] or from the
// read that meets it.
package store
