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
	Values     Range // of codes
	Nulls      bool  // whether NULL is among the values
	IDs        Range
	ValuesDown bool
	IDsDown    bool

	// Gather orders the rows by id alone, by finding them all first. The scan
	// then has no Code, and does not follow changes.
	Gather bool
}

// Scan steps through the rows of a Query. After the table has changed, the next
// step must be Resume.
type Scan struct {
	Query Query
	table *Table
	id    int64
	rows  walk[record.Row] // in a scan of an index, only its value is used

	// The place in an index.
	onNulls bool
	values  walk[posting]
	list    []int64        // the value's ids that are yet to come
	tree    walk[struct{}] // or the same, if inTree
	inTree  bool
	fetched bool
}

// First moves to the query's first row in t, and reports whether there is one.
func (s *Scan) First(t *Table) bool {
	q := &s.Query
	s.table = t
	if q.Index == ByID {
		return s.onRow(s.rows.first(t.rows, q.IDs, q.IDsDown))
	}
	if q.Gather {
		return s.gather()
	}
	return q.Nulls && !q.ValuesDown && s.enterNulls(q.IDs) || s.enterValues(q.Values)
}

func (s *Scan) gather() bool {
	all := Scan{Query: s.Query}
	all.Query.Gather = false
	s.list, s.inTree = nil, false
	for found := all.First(s.table); found; found = all.Next() {
		s.list = append(s.list, all.id)
	}
	slices.Sort(s.list)
	return s.nextID()
}

// Next moves to the next row, and reports whether there is one.
func (s *Scan) Next() bool {
	switch {
	case s.Query.Index == ByID:
		return s.onRow(s.rows.next())
	case s.nextID():
		return true
	case s.Query.Gather:
		return false
	case s.onNulls:
		return !s.Query.ValuesDown && s.enterValues(s.Query.Values)
	}
	return s.settle(s.values.next())
}

// Resume is Next in t, which is another version of the table.
func (s *Scan) Resume(t *Table) bool {
	q := &s.Query
	s.table = t
	rest := q.IDs.Beyond(s.id, q.IDsDown)
	switch {
	case q.Index == ByID:
		return s.onRow(s.rows.first(t.rows, rest, q.IDsDown))
	case q.Gather:
		return s.nextID()
	case s.onNulls:
		return s.enterNulls(rest) || !q.ValuesDown && s.enterValues(q.Values)
	}
	code := s.values.key
	if s.values.first(t.indexes[q.Index].values, q.Values.And(onward(code, q.ValuesDown)), q.ValuesDown) {
		if s.values.key != code {
			return s.settle(true)
		}
		return s.enter(s.values.value, rest) || s.settle(s.values.next())
	}
	return s.settle(false)
}

// onward returns the integers from i on, in the given direction.
func onward(i int64, down bool) Range {
	if down {
		return Range{All().Lo, i}
	}
	return Range{i, All().Hi}
}

// ID returns the id of the current row.
func (s *Scan) ID() int64 { return s.id }

// Code returns the code of the current row's value in the index, and false if it is NULL.
func (s *Scan) Code() (int64, bool) { return s.values.key, !s.onNulls }

// Row returns the current row, which a scan of an index looks up in t only when asked.
func (s *Scan) Row(t *Table) *record.Row {
	if !s.fetched {
		s.rows.value, _ = t.rows.Get(s.id)
		s.fetched = true
	}
	return &s.rows.value
}

func (s *Scan) onRow(found bool) bool {
	s.id, s.fetched = s.rows.key, true
	return found
}

func (s *Scan) enterNulls(ids Range) bool {
	s.onNulls = true
	nulls := s.table.indexes[s.Query.Index].nulls
	return nulls != nil && s.enter(posting{many: nulls}, ids)
}

func (s *Scan) enterValues(codes Range) bool {
	s.onNulls = false
	return s.settle(s.values.first(s.table.indexes[s.Query.Index].values, codes, s.Query.ValuesDown))
}

// settle moves on from the value just reached, if any, to the first with a wanted row.
func (s *Scan) settle(found bool) bool {
	for ; found; found = s.values.next() {
		if s.enter(s.values.value, s.Query.IDs) {
			return true
		}
	}
	return s.Query.Nulls && s.Query.ValuesDown && s.enterNulls(s.Query.IDs)
}

// enter moves to the first of a posting's ids within a range.
func (s *Scan) enter(p posting, ids Range) bool {
	s.list, s.inTree, s.fetched = nil, false, false
	switch {
	case p.many == nil:
		s.id = p.only
		return ids.has(s.id)
	case p.many.tree != nil:
		found := s.tree.first(p.many.tree, ids, s.Query.IDsDown)
		s.id, s.inTree = s.tree.key, true
		return found
	}
	if s.list = p.many.list; ids != All() {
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
	case s.Query.IDsDown:
		s.id, s.list = s.list[last], s.list[:last]
	default:
		s.id, s.list = s.list[0], s.list[1:]
	}
	return true
}
