package rows

import (
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// ByID is the Index of a query that uses none.
const ByID = -1

// Query selects rows, and orders them by an index's value and then by id.
// NULL is the least value.
type Query struct {
	Index      int
	Numbers    Range[int64]  // in a Numeric index
	Nulls      bool          // whether NULL is among them
	Keys       Range[string] // in any other
	IDs        Range[int64]
	ValuesDesc bool
	IDsDesc    bool
	Distinct   bool // only the first row of each value is wanted
}

// Scan steps through the rows of a Query, or of a list. After the table has
// changed, the next step must be Resume.
type Scan struct {
	Query   Query
	table   *Table
	id      int64
	rows    rangeIter[int64, record.Row] // unless the scan is by id, only its value is used
	fetched bool                         // rows.value is the current row
	listed  bool                         // the scan is of a list of ids

	// The position in an index.
	numeric bool
	onNulls bool
	numbers rangeIter[int64, posting]
	keys    rangeIter[string, posting]
	list    []int64                    // the ids that are yet to come, of the list or the value
	tree    rangeIter[int64, struct{}] // in place of list, if inTree
	inTree  bool
}

// First moves to the query's first row in t, and reports whether there is one.
func (s *Scan) First(t *Table) bool {
	q := &s.Query
	s.table, s.listed = t, false
	if q.Index == ByID {
		return s.onRow(s.rows.first(t.rows, q.IDs, q.IDsDesc))
	}
	s.numeric = t.indexes[q.Index].Numeric
	return q.Nulls && !q.ValuesDesc && s.enterNulls(q.IDs) || s.enterValues()
}

// List starts a scan of the rows of t that have the ids, in their order.
func (s *Scan) List(t *Table, ids []int64) bool {
	s.table, s.listed, s.list = t, true, ids
	return s.nextListed()
}

// nextListed moves to the next id of the list that still has a row.
func (s *Scan) nextListed() (found bool) {
	for !found && len(s.list) > 0 {
		s.id, s.list = s.list[0], s.list[1:]
		s.rows.value, found = s.table.rows.Get(s.id)
	}
	s.fetched = true
	return found
}

// Next moves to the next row, and reports whether there is one.
func (s *Scan) Next() bool {
	switch {
	case s.listed:
		return s.nextListed()
	case s.Query.Index == ByID:
		return s.onRow(s.rows.next())
	case !s.Query.Distinct && s.nextID():
		return true
	case s.onNulls:
		return !s.Query.ValuesDesc && s.enterValues()
	}
	return s.skipToMatch(s.nextValue())
}

// Resume moves to the row after the current one in t, which is a changed or another version of the
// table.
func (s *Scan) Resume(t *Table) bool {
	q := &s.Query
	s.table = t
	rest := q.IDs.And(Beyond(s.id, q.IDsDesc))
	var found, same bool
	switch {
	case s.listed:
		return s.nextListed()
	case q.Index == ByID:
		return s.onRow(s.rows.first(t.rows, rest, q.IDsDesc))
	case s.onNulls:
		return s.enterNulls(rest) || !q.ValuesDesc && s.enterValues()
	case s.numeric:
		found, same = s.numbers.resume(t.indexes[q.Index].numbers)
	default:
		found, same = s.keys.resume(t.indexes[q.Index].keys)
	}
	if same {
		return s.enter(s.posting(), rest) || s.skipToMatch(s.nextValue())
	}
	return s.skipToMatch(found)
}

// ID returns the id of the current row.
func (s *Scan) ID() int64 { return s.id }

// Indexed returns a part of the current row's value in the scan's index, unless
// it is better read from the Row.
func (s *Scan) Indexed(part int, affinity record.Affinity) (v record.Value, ok bool) {
	switch {
	case s.fetched:
		return v, false
	case !s.numeric:
		return record.KeyField(s.keys.key, part, affinity)
	case s.onNulls:
		return v, true
	case affinity == record.RealAffinity:
		return record.OfNormalized(record.Real, s.numbers.key), true
	}
	return record.OfInteger(s.numbers.key), true
}

// Row returns the current row, which a scan of an index looks up in t only when asked.
func (s *Scan) Row(t *Table) *record.Row {
	if !s.fetched {
		s.rows.value, _ = t.rows.Get(s.id)
		s.fetched = true
	}
	return &s.rows.value
}

// onRow follows a move of a scan by id.
func (s *Scan) onRow(found bool) bool {
	s.id, s.fetched = s.rows.key, true
	return found
}

// enterNulls moves to the first row within a range of ids whose value is NULL.
func (s *Scan) enterNulls(ids Range[int64]) bool {
	s.onNulls = true
	nulls := s.table.indexes[s.Query.Index].nulls
	return nulls != nil && s.enter(posting{many: nulls}, ids)
}

// enterValues moves to the first row whose value is in the query's range.
func (s *Scan) enterValues() bool {
	q, x := &s.Query, &s.table.indexes[s.Query.Index]
	s.onNulls = false
	if s.numeric {
		return s.skipToMatch(s.numbers.first(x.numbers, q.Numbers, q.ValuesDesc))
	}
	return s.skipToMatch(s.keys.first(x.keys, q.Keys, q.ValuesDesc))
}

func (s *Scan) nextValue() bool {
	if s.numeric {
		return s.numbers.next()
	}
	return s.keys.next()
}

func (s *Scan) posting() posting {
	if s.numeric {
		return s.numbers.value
	}
	return s.keys.value
}

// skipToMatch moves on from the value just reached, if found, to the first that has a row in the
// range of ids. In descending order the NULLs follow the last value.
func (s *Scan) skipToMatch(found bool) bool {
	for ; found; found = s.nextValue() {
		if s.enter(s.posting(), s.Query.IDs) {
			return true
		}
	}
	return s.Query.Nulls && s.Query.ValuesDesc && s.enterNulls(s.Query.IDs)
}

// enter moves to the first of a posting's ids within a range.
func (s *Scan) enter(p posting, ids Range[int64]) bool {
	s.list, s.inTree, s.fetched = nil, false, false
	switch {
	case p.many == nil:
		s.id = p.only
		return ids.has(s.id)
	case p.many.tree != nil:
		found := s.tree.first(p.many.tree, ids, s.Query.IDsDesc)
		s.id, s.inTree = s.tree.key, true
		return found
	}
	s.list = p.many.list
	if ids != All() {
		from, _ := slices.BinarySearch(s.list, ids.Lo)
		to, found := slices.BinarySearch(s.list, ids.Hi)
		if found {
			to++
		}
		s.list = s.list[from:max(from, to)]
	}
	return s.nextID()
}

// nextID moves to the next row with the same value.
func (s *Scan) nextID() bool {
	s.fetched = false
	switch last := len(s.list) - 1; {
	case s.inTree:
		found := s.tree.next()
		s.id = s.tree.key
		return found
	case last < 0:
		return false
	case s.Query.IDsDesc:
		s.id, s.list = s.list[last], s.list[:last]
	default:
		s.id, s.list = s.list[0], s.list[1:]
	}
	return true
}
