// Package ranges implements the locking of a SyncMap. It divides the keys into ranges,
// each a [Partition] with its own map and locks, and splits and merges those as the
// data moves.
//
// A SyncMap holds a [Shared], which points to a [State]. That points to the current
// directory: the list of partitions, and the [Borders] between them. The list never
// changes. A split or a merge publishes a new directory and marks the partitions that it
// replaced as retired, and a call that finds its partition retired starts again.
//
// Start at [ReadLock] and [Claim], which find and lock a key's partition for a read and
// for a write. The caller then works on the partition's map with the types that it
// knows. rebalance.go splits and merges, and gather.go adapts to frequent snapshots.
package ranges
