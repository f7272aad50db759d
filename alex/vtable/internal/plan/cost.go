package plan

import (
	"math"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// Costs are in SQLite's units, in which a step of an ordinary table's scan costs
// about 3, and a search of a million rows 20.
const (
	stepCost   = 3
	searchCost = 6

	// SQLite cannot be told the cost of building a temporary index. So one makes a
	// scan only a little cheaper, and any order of a join that needs none wins.
	// So does any index on the column, since the value may be a rare one.
	probeSaving = 0.9

	// A prepared statement keeps its plan while a table grows from nothing.
	minRows = 100

	// SQLite's own guesses, for a table without statistics.
	guessedRows       = 1 << 20
	guessedDuplicates = 10
	oneBoundShare     = 1.0 / 4
	twoBoundsShare    = 1.0 / 64

	// An open range on one side of an OR, as in "a < 1 OR a > 1000", is as a rule a tail of
	// the values. At this share, as on an ordinary table, a few such ranges beat a scan.
	tailShare = 1.0 / 16
)

// Stats are the counts that costs are estimated from.
type Stats struct {
	rows    int
	indexes []indexStats
}

type indexStats struct{ distinct, nulls int }

// Update sets the counts to those of t, or to guesses if it is nil.
func (s *Stats) Update(t *rows.Table, indexes int) {
	s.rows, s.indexes = guessedRows, s.indexes[:0]
	for i := range indexes {
		counts := indexStats{guessedRows / guessedDuplicates, guessedDuplicates}
		if t != nil {
			counts = indexStats{t.Distinct(i), t.Nulls(i)}
		}
		s.indexes = append(s.indexes, counts)
	}
	if t != nil {
		s.rows = t.Len()
	}
}

// candidate is a plan with its estimates.
type candidate struct {
	Plan
	args            []int // the constraint of each term and probe
	rows, cost      float64
	unique, ordered bool

	schema  *schema.Schema
	request *native.Request
	utf8    bool
}

// costInOrder includes the sort, which SQLite adds to the reported cost itself.
func (c *candidate) costInOrder() float64 {
	if c.ordered {
		return c.cost
	}
	return c.cost + sortCost(c.rows, c.rows)
}

// sortCost is for rows that are sorted in runs of a length.
func sortCost(rows, run float64) float64 { return rows * (stepCost + math.Log2(min(run, rows)+1)) }

// bounds sums up the comparisons on one column.
type bounds struct{ equal, null, lower, upper bool }

func isEquality(op native.Op) bool {
	return op == native.Equal || op == native.Is || op == native.IsNull
}

func (b *bounds) add(op native.Op) {
	b.equal = b.equal || isEquality(op)
	b.null = b.null || op == native.IsNull
	b.lower = b.lower || op == native.Greater || op == native.GreaterEqual
	b.upper = b.upper || op == native.Less || op == native.LessEqual
}

// share returns the part of the rows that a range is expected to hold.
func (c *candidate) share(b bounds) float64 {
	switch {
	case b.lower && b.upper:
		return twoBoundsShare
	case (b.lower || b.upper) && c.request.InOr:
		return tailShare
	case b.lower || b.upper:
		return oneBoundShare
	}
	return 1
}

// numeric reports whether a column holds nothing but numbers and NULLs.
func (c *candidate) numeric(column int) bool {
	return c.schema.IsKey(column) || c.schema.Columns[column].Only == record.Integer || c.schema.Columns[column].Only == record.Real
}

// termOf returns how SQLite makes a comparison. It can be made by hashing, and
// in an index too, if the column's values are compared just as they are stored.
func (c *candidate) termOf(constraint *native.Constraint) (term Term, hashed, indexed bool) {
	term = Term{constraint.Column, constraint.Op, record.NumericAffinity, constraint.Collation}
	switch {
	case term.Column >= len(c.schema.Columns):
		return term, false, false
	case c.numeric(term.Column):
		term.Collation = "BINARY"
		if term.Column < 0 {
			term.Column = c.schema.Key
		}
		return term, true, true
	}
	own := c.schema.Columns[term.Column].Affinity
	switch other := constraint.Affinity; {
	case own.Numeric() || other.Numeric():
	case other == record.UnknownAffinity:
		return term, false, false
	case other == record.NoAffinity:
		term.Affinity = own
	default:
		term.Affinity = record.BlobAffinity
	}
	inOrder := c.utf8 || isEquality(term.Op) || term.Op == native.NotNull
	return term, term.Collation != "", term.Collation == "BINARY" && own.Numeric() == term.Affinity.Numeric() && inOrder
}

// addTerms adds the comparisons on a column that an index can make: one equality if
// there is any, or else the others.
func (c *candidate) addTerms(column int, joinedRanges bool) (b bounds) {
	best := -1
	for i := range c.request.Constraints {
		constraint := &c.request.Constraints[i]
		if term, _, indexed := c.termOf(constraint); indexed && term.Column == column && isEquality(term.Op) {
			if best < 0 || c.request.Constraints[best].In && !constraint.In {
				best = i
			}
		}
	}
	for i := range c.request.Constraints {
		constraint := &c.request.Constraints[i]
		term, _, indexed := c.termOf(constraint)
		if i == best || best < 0 && indexed && term.Column == column && (joinedRanges || !constraint.Joined) {
			c.Terms, c.args = append(c.Terms, term), append(c.args, i)
			b.add(term.Op)
		}
	}
	return b
}

func (c *candidate) build(s *schema.Schema, stats *Stats, request *native.Request, index int, utf8 bool) {
	*c = candidate{Plan: Plan{Access: Access{Index: index, List: -1}, Terms: c.Terms[:0], Probes: c.Probes[:0]}, args: c.args[:0], schema: s, request: request, utf8: utf8}
	parts := partsOf(s, index)
	// A range that moves with each row of a join would keep a temporary index from being reused.
	joinedRanges := !slices.ContainsFunc(request.Constraints, func(other native.Constraint) bool {
		return other.Joined && c.canProbe(&other) && !slices.ContainsFunc(parts, func(part schema.Part) bool { return part.Column == other.Column })
	})
	var values bounds
	for _, part := range parts {
		values = c.addTerms(part.Column, joinedRanges)
		if !values.equal {
			break
		}
		c.equalParts++
	}
	oneValue := c.equalParts == len(parts)
	c.unique = index != rows.ByID && oneValue && s.Indexes[index].Unique &&
		!slices.ContainsFunc(c.Terms, func(t Term) bool { return t.Op != native.Equal })
	onValues := len(c.Terms) > 0
	ids := c.addTerms(s.Key, joinedRanges)

	total := float64(max(stats.rows, minRows))
	if index == rows.ByID {
		c.rows, c.unique = total*c.share(ids), ids.equal
		if c.unique {
			c.rows = 1
		}
		c.cost = searchCost + c.rows*stepCost
	} else {
		visited := total
		if s.Indexes[index].Numeric && values.null {
			visited = min(total*oneBoundShare, float64(stats.indexes[index].nulls))
		} else if c.equalParts > 0 {
			visited = min(total*oneBoundShare, c.matches(stats, c.equalParts))
		}
		if oneValue {
			visited = max(1, visited*c.share(ids))
			c.rows = visited
		} else {
			visited = max(1, visited*c.share(values))
			c.rows = max(1, visited*c.share(ids))
		}
		c.cost = searchCost + visited*(stepCost+1) // a little more than a step by key
		if !c.covers(parts) {
			c.cost += c.rows * searchCost
		}
	}
	c.ordered = c.unique || c.matchOrder(parts)
	if c.Ties != nil {
		c.cost += sortCost(c.rows, c.matches(stats, c.SortedParts))
	}
	c.sorted = c.ordered && !c.unique && len(request.OrderBy) > 0
	if c.sorted {
		c.addMerge()
	}
	c.distinct = request.Distinct && c.determinesResult(parts)
	c.SortByID = !oneValue && onValues && c.isUpdate()
	if !c.unique && !c.SortByID && !c.NullsHigh {
		c.addProbes()
	}
}

// addMerge keeps the order of a scan with IN, which SQLite would repeat for each value, and then sort.
func (c *candidate) addMerge() {
	isIn := func(arg int) bool { return c.request.Constraints[arg].In }
	list := slices.IndexFunc(c.args, isIn)
	if list >= 0 && c.request.Constraints[c.args[list]].Listable && !slices.ContainsFunc(c.args[list+1:], isIn) && c.canSortAll(c.request.OrderBy) {
		c.List, c.Merge = list, c.request.OrderBy
	}
}

func (c *candidate) canProbe(constraint *native.Constraint) bool {
	term, hashed, _ := c.termOf(constraint)
	return hashed && (term.Op == native.Equal || term.Op == native.Is) && !constraint.In && term.Column != c.schema.Key
}

func (c *candidate) addProbes() {
	for i := range c.request.Constraints {
		if constraint := &c.request.Constraints[i]; c.canProbe(constraint) && !slices.Contains(c.args, i) {
			term, _, _ := c.termOf(constraint)
			c.Probes, c.args = append(c.Probes, term), append(c.args, i)
			if constraint.Joined {
				c.rows = min(c.rows, guessedDuplicates)
			}
		}
	}
	if len(c.Probes) > 0 {
		c.cost = searchCost + (c.cost-searchCost)*probeSaving
	}
}

// matches returns the expected number of rows with given values in some leading parts.
func (c *candidate) matches(stats *Stats, parts int) float64 {
	index, counts := &c.schema.Indexes[c.Index], stats.indexes[c.Index]
	if c.unique {
		return 1
	}
	// Each part is taken to multiply the number of values alike.
	distinct := math.Pow(float64(max(counts.distinct, 1)), float64(parts)/float64(len(index.Parts)))
	return float64(stats.rows-counts.nulls) / distinct
}

// isUpdate recognizes the scan of an UPDATE, which asks for more columns than
// there are. Whether values that it moves collide depends on the order of the
// rows, and an ordinary table takes them by id.
func (c *candidate) isUpdate() bool {
	return c.request.Used == math.MaxUint64 && len(c.schema.Columns) < 63 && len(c.request.OrderBy) == 0
}

// covers reports whether an index holds every column that the query reads.
func (c *candidate) covers(parts []schema.Part) bool {
	for i := range c.schema.Columns {
		if c.request.Used&(1<<min(i, 63)) != 0 && i != c.schema.Key &&
			!slices.ContainsFunc(parts, func(part schema.Part) bool { return part.Column == i }) {
			return false
		}
	}
	return true
}

// determinesResult reports whether the rows with one value in an index are the same in all that the query reads.
func (c *candidate) determinesResult(parts []schema.Part) bool {
	if key := c.schema.Key; len(parts) == 0 || key != schema.RowID && c.request.Used&(1<<min(key, 63)) != 0 {
		return false
	}
	// Without an affinity, 3 and 3.0 have one key.
	return c.covers(parts) && !slices.ContainsFunc(parts, func(part schema.Part) bool {
		return c.schema.Columns[part.Column].Affinity == record.BlobAffinity
	})
}

// matchOrder sets the directions that yield the wanted order, and reports whether there are any.
func (c *candidate) matchOrder(parts []schema.Part) bool {
	way, next, directed := c.Access, c.equalParts, false
	for i, term := range c.request.OrderBy {
		place := slices.IndexFunc(parts, func(part schema.Part) bool { return part.Column == term.Column })
		switch {
		case place >= 0 && place < next: // settled already
			if !directed {
				way.valuesDesc, way.idsDesc = term.Desc, term.Desc
			}
		case c.isConstant(term.Column):
		case place == next && !directed && c.canSort(term):
			desc := term.Desc != parts[place].Desc
			way.valuesDesc, way.idsDesc, directed = desc, desc, true // the ids as in an ordinary index
			way.NullsHigh, way.nullsFirst = term.NullsHigh, term.NullsHigh && term.Desc
			next++
		case place == next && c.canSort(term) && !term.NullsHigh && way.valuesDesc == (term.Desc != parts[place].Desc):
			next++
		case next == len(parts) && c.schema.IsKey(term.Column):
			way.idsDesc = term.Desc
			c.Access = way
			return true
		default:
			ties := c.request.OrderBy[i:]
			if !directed || !c.canSortAll(ties) {
				return false
			}
			c.Access, c.Ties, c.SortedParts = way, ties, next
			return true
		}
	}
	c.Access = way
	return true
}

// isConstant reports whether an equality gives a column one value in all the rows
// of the result, so that ordering by it changes nothing.
func (c *candidate) isConstant(column int) bool {
	return slices.ContainsFunc(c.request.Constraints, func(constraint native.Constraint) bool {
		term, _, indexed := c.termOf(&constraint)
		return indexed && term.Column == column && isEquality(term.Op) && !constraint.In && !constraint.Joined
	})
}

func (c *candidate) canSortAll(terms []native.Order) bool {
	return !slices.ContainsFunc(terms, func(term native.Order) bool { return !c.canSort(term) })
}

// canSort reports whether the keys of record.AppendKey give a term's order.
func (c *candidate) canSort(term native.Order) bool {
	return term.Column < len(c.schema.Columns) && (c.utf8 || c.numeric(term.Column))
}
