package rows

// recentWrites is how many of its last writes a Table remembers, so that a Lookup can
// follow them. It covers a few small statements, and adds 1.5 kB to a Clone.
const recentWrites = 64

// recentWrite is what a Table remembers of a write.
type recentWrite struct {
	id      int64
	indexes uint64 // the indexBit of each index that it changed
	by      owner  // tells it from the write with the same number in a clone
}

// indexBit returns the bit for an index. Beyond 64, indexes share bits.
func indexBit(index int) uint64 { return 1 << (index % 64) }

// Version names the contents of a Table at some time. A clone starts at the version of its source.
type Version struct {
	writes uint64
	by     owner // of the last write
}

// Version returns the table's present version.
func (t *Table) Version() Version { return Version{t.writes, t.recent[t.writes%recentWrites].by} }

// Remembers reports whether the table descends from a version, and knows every write since.
func (t *Table) Remembers(v Version) bool {
	return v.writes <= t.writes && t.writes-v.writes < recentWrites && t.recent[v.writes%recentWrites].by == v.by
}

// noteWrite counts a write of a row, and returns its record.
func (t *Table) noteWrite(id int64) *recentWrite {
	t.writes++
	write := &t.recent[t.writes%recentWrites]
	*write = recentWrite{id: id, by: t.owner}
	return write
}
