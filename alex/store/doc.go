// Package store is an ordered map in a folder. It survives crashes, and can be
// larger than memory. Keys and values are those that [alex.Map.Save] takes.
//
//	s, err := store.Open[uint64, string]("data", nil)
//	...
//	defer s.Close()
//	err = s.Set(7, "seven") // durable once it returns
//
// # Layers
//
// A read goes through these layers, and the first that knows the key answers.
//
//	active delta   recent writes and tombstones, in memory and in a log
//	frozen delta   the same, while it is written out
//	saved maps     newest first, each behind a filter and queried in place as by [alex.Open]
//
// # Commits
//
// One transaction writes at a time. Its writes enter the active delta under
// numbers that no reader sees yet. A commit queues them for the log and lets the
// next writer in, so the commits that arrive during one sync share the next.
// Readers see a commit once it is synced, and then it returns.
//
// # Rebuilds and merges
//
// When the delta passes its threshold it is frozen, and a goroutine writes it out as a
// saved map. Others merge neighboring maps whose keys interleave, so that each is over
// twice the size of all the newer ones. Reads and writes go on meanwhile.
//
// Neighboring keys that are deleted become one range, which a seek jumps over. Their
// space comes back when a whole saved map is deleted, or at a merge.
//
// # Failures
//
// After a crash, every commit that returned nil is there, and any other is whole
// or absent. Once a write to the log fails, the store refuses writes until it is
// reopened; reads go on. Damage gives [alex.ErrCorrupt], from [Open] or from the
// read that meets it.
package store
