package rows

import (
	"math/bits"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// Lookup is a temporary hash index over the rows of a query.
//
// The bucket of a hash has every row with that hash, in the query's order. It may
// also have rows with another hash, and the ids of deleted rows.
type Lookup struct {
	query   Query
	version Version // of the table, as far as the lookup has followed it

	starts []int // where each bucket starts in ids, and where the last ends
	ids    []int64

	grown map[int][]int64 // the buckets that have gained rows, which replace their part of ids
	added int             // the number of those rows
}

// HashFunc returns the hash of some fields of a row.
type HashFunc func(*record.Row) (uint64, error)

// NewLookup indexes the rows of t that a query selects.
func NewLookup(t *Table, query Query, hash HashFunc) (*Lookup, error) {
	var ids []int64
	var hashes []uint64
	scan := Scan{Query: query}
	for found := scan.First(t); found; found = scan.Next() {
		h, err := hash(scan.Row(t))
		if err != nil {
			return nil, err
		}
		ids = append(ids, scan.ID())
		hashes = append(hashes, h)
	}

	// This is a counting sort by bucket. Filling from the end keeps the order within each.
	buckets := 1 << bits.Len(uint(len(ids)))
	l := &Lookup{query: query, version: t.Version(), starts: make([]int, buckets+1), ids: make([]int64, len(ids))}
	for _, h := range hashes {
		l.starts[l.bucket(h)]++
	}
	for i := 1; i < len(l.starts); i++ {
		l.starts[i] += l.starts[i-1]
	}
	for i, id := range slices.Backward(ids) {
		start := &l.starts[l.bucket(hashes[i])]
		*start--
		l.ids[*start] = id
	}
	return l, nil
}

func (l *Lookup) bucket(hash uint64) int {
	buckets := len(l.starts) - 1 // a power of two
	return int(hash & uint64(buckets-1))
}

// Find returns the ids with a hash, and about one other. The slice never changes.
func (l *Lookup) Find(hash uint64) []int64 {
	i := l.bucket(hash)
	if ids, ok := l.grown[i]; ok {
		return ids
	}
	return l.ids[l.starts[i]:l.starts[i+1]]
}

// Follow brings the lookup up to date with the writes that have led to t. If it
// reports false, it could not, and the lookup is of no more use.
func (l *Lookup) Follow(t *Table, hash HashFunc) (bool, error) {
	if !t.Remembers(l.version) {
		return false, nil
	}
	for number := l.version.writes + 1; number <= t.writes; number++ {
		write := t.recent[number%recentWrites]
		if l.query.Index != ByID && write.indexes&indexBit(l.query.Index) != 0 {
			return false, nil // the order of the rows may have changed
		}
		row, found := t.Get(write.id)
		if !found || !t.selects(&l.query, write.id, &row) {
			continue
		}
		h, err := hash(&row)
		if err != nil || !l.include(write.id, h) {
			return false, err
		}
	}
	l.version = t.Version()
	crowded := l.added > len(l.ids)+recentWrites
	return !crowded, nil
}

// include makes sure that the bucket of a hash has an id. It reports false if it cannot tell where the id belongs.
func (l *Lookup) include(id int64, hash uint64) bool {
	ids := l.Find(hash)
	if slices.Contains(ids, id) {
		return true
	}
	if l.query.Index != ByID {
		return false
	}
	i := 0
	for i < len(ids) && (ids[i] > id) == l.query.IDsDesc {
		i++
	}
	if l.grown == nil {
		l.grown = map[int][]int64{}
	}
	l.grown[l.bucket(hash)] = slices.Concat(ids[:i], []int64{id}, ids[i:]) // a copy, since a scan may have the old one
	l.added++
	return true
}

// selects reports whether a row is in the ranges of a query.
func (t *Table) selects(q *Query, id int64, row *record.Row) bool {
	if !q.IDs.has(id) {
		return false
	}
	if q.Index == ByID {
		return true
	}
	x := &t.indexes[q.Index]
	if !x.Numeric {
		return q.Keys.has(string(x.appendKey(nil, row)))
	}
	v := row.Field(x.Parts[0].Field)
	if v.Kind == record.Null {
		return q.Nulls
	}
	return q.Numbers.has(v.Normalized())
}
