package stack

import (
	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/memtable"
)

// FilterCounts count lookups of absent keys. Spared ones read no block of any table, and
// Missed ones read a block although every table that they reached has a filter.
type FilterCounts struct{ Spared, Missed int64 }

// Prefetch starts to load what the filters will read for a key.
func (s *Stack) Prefetch(key format.Point, hash uint64) {
	for _, c := range s.Chains {
		if t := c.around(key); t != nil && t.filter != nil {
			t.filter.Prefetch(key, hash)
		}
	}
}

// Get decodes the value of a key, which has this hash, if it is present.
func (s *Stack) Get(key format.Point, hash uint64, into *format.Coder, counts *FilterCounts) (found bool, err error) {
	read, filtered := false, true
	for _, c := range s.Chains {
		t := c.visible(key)
		if t == nil {
			continue
		}
		if may, err := t.mayHold(key, hash); err != nil {
			return false, err
		} else if !may {
			continue
		}
		if t.Tombstones {
			var present [1]bool
			err = t.Map.HasEach([]format.Point{key}, present[:])
			found = present[0]
		} else {
			found, err = t.Map.Get(key, into)
		}
		if found || err != nil {
			return found && !t.Tombstones, err
		}
		read, filtered = true, filtered && t.filter != nil
	}
	if !read {
		counts.Spared++
	} else if filtered {
		counts.Missed++
	}
	return false, nil
}

// Unknown marks a weight that is still to be found.
const Unknown = -1

// Weigh replaces each Unknown in weights with the weight of the entry that has that
// write's key, or with 0. It takes up to [memtable.BatchSize] writes.
func (s *Stack) Weigh(writes []memtable.Write, weights []int64) error {
	var batch lookupBatch
	for _, c := range s.Chains {
		for i := range writes {
			if weights[i] != Unknown {
				continue
			}
			t := c.visible(writes[i].Key)
			if t == nil {
				continue
			}
			may, err := t.mayHold(writes[i].Key, writes[i].Hash)
			if may && t != batch.table {
				err = batch.resolve(weights)
				batch.table = t
			}
			if err != nil {
				return err
			}
			if may {
				batch.keys[batch.count], batch.positions[batch.count] = writes[i].Key, uint8(i)
				batch.count++
			}
		}
		if err := batch.resolve(weights); err != nil {
			return err
		}
	}
	for i := range writes {
		weights[i] = max(weights[i], 0)
	}
	return nil
}

// A lookupBatch is keys to look up in one table together, so that their cache misses
// overlap. Each has its position among the caller's weights.
type lookupBatch struct {
	table     *Table
	count     int
	keys      [memtable.BatchSize]format.Point
	positions [memtable.BatchSize]uint8
}

// resolve sets the weight of each key that the table has, and empties the batch.
func (q *lookupBatch) resolve(weights []int64) error {
	if q.count == 0 {
		return nil
	}
	var answers [memtable.BatchSize]int64
	err := q.table.Map.WeighEach(q.keys[:q.count], answers[:])
	for i, weight := range answers[:q.count] {
		if weight > 0 && q.table.Tombstones {
			weights[q.positions[i]] = 0
		} else if weight > 0 {
			weights[q.positions[i]] = weight
		}
	}
	q.count = 0
	return err
}

// Borders reports whether a hidden range lies right beside key.
func (s *Stack) Borders(key format.Point, text bool) bool {
	if s.Totals.hiddenBytes == 0 {
		return false
	}
	for _, c := range s.Chains {
		if t := c.around(key); t != nil && t.Hidden.Borders(key, text) {
			return true
		}
	}
	return false
}

// MayHold reports false only if no table of the chains has an entry for a key. A table
// may have been closed meanwhile, which only makes the answer true more often.
func MayHold(chains []Chain, key format.Point, hash uint64) bool {
	for _, c := range chains {
		if t := c.visible(key); t != nil && !t.Tombstones {
			if may, err := t.mayHold(key, hash); may || err != nil {
				return true
			}
		}
	}
	return false
}
