package rows

import "math/bits"

// Lookup is a temporary index. It finds the rows that may have a hash, in the
// order in which they were given.
type Lookup struct {
	starts []int // of each bucket among the ids, and the end of the last
	ids    []int64
}

// NewLookup indexes ids by their hashes.
func NewLookup(ids []int64, hashes []uint64) *Lookup {
	l := &Lookup{starts: make([]int, 1<<bits.Len(uint(len(ids)))+1), ids: make([]int64, len(ids))}
	for _, hash := range hashes {
		l.starts[l.bucket(hash)]++
	}
	for i := 1; i < len(l.starts); i++ {
		l.starts[i] += l.starts[i-1]
	}
	for i := len(ids) - 1; i >= 0; i-- {
		start := &l.starts[l.bucket(hashes[i])]
		*start--
		l.ids[*start] = ids[i]
	}
	return l
}

func (l *Lookup) bucket(hash uint64) int { return int(hash & uint64(len(l.starts)-2)) }

// Find returns the ids with a hash, and about one other.
func (l *Lookup) Find(hash uint64) []int64 {
	i := l.bucket(hash)
	return l.ids[l.starts[i]:l.starts[i+1]]
}
