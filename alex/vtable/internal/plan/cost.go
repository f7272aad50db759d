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
	stepCost   = 3 // to move to the next row
	searchCost = 6 // to find a key in a learned map, whatever its size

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

// indexStats counts an index's different values, and its rows that are NULL.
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

// costInOrder returns the cost with that of any sort that SQLite must add. It serves to compare
// candidates: SQLite adds the sort to the reported cost itself.
func (c *candidate) costInOrder() float64 {
	if c.ordered {
		return c.cost
	}
	return c.cost + sortCost(c.rows, c.rows)
}

// sortCost returns the cost of sorting some rows, in separate runs of a given length.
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

// termOf returns a constraint with the affinity and collation under which SQLite compares. It also
// reports whether a temporary hash index can serve it, and whether a declared index can, which
// needs the values to be compared just as they are stored.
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

// addTerms adds the comparisons on a column that an index can make: one equality if there is any,
// or else the others. Ranges whose bounds come from another table count only if joinedRanges.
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
			c.Terms = append(c.Terms, term)
			c.args = append(c.args, i)
			b.add(term.Op)
		}
	}
	return b
}

// build makes c the plan that uses an index, or the key for rows.ByID, with its estimates.
func (c *candidate) build(s *schema.Schema, stats *Stats, request *native.Request, index int, utf8 bool) {
	*c = candidate{
		Plan: Plan{Access: Access{Index: index, List: -1}, Terms: c.Terms[:0], Probes: c.Probes[:0]},
		args: c.args[:0], schema: s, request: request, utf8: utf8,
	}
	parts := partsOf(s, index)
	// A range that moves with each row of a join would keep a temporary index from being reused.
	joinedRanges := !slices.ContainsFunc(request.Constraints, func(other native.Constraint) bool {
		return other.Joined && c.canProbe(&other) && partOf(parts, other.Column) < 0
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

	c.estimate(stats, parts, values, ids)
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

// estimate sets the rows and the cost, given the bounds on the last searched part and on the key.
func (c *candidate) estimate(stats *Stats, parts []schema.Part, values, ids bounds) {
	total := float64(max(stats.rows, minRows))
	if c.Index == rows.ByID {
		c.rows, c.unique = total*c.share(ids), ids.equal
		if c.unique {
			c.rows = 1
		}
		c.cost = searchCost + c.rows*stepCost
	} else {
		visited := total
		if c.schema.Indexes[c.Index].Numeric && values.null {
			visited = min(total*oneBoundShare, float64(stats.indexes[c.Index].nulls))
		} else if c.equalParts > 0 {
			visited = min(total*oneBoundShare, c.matches(stats, c.equalParts))
		}
		if c.equalParts == len(parts) { // within one value, the ids are searched rather than filtered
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
}

// addMerge keeps the order of a scan with IN, by merging a scan for each value. Otherwise SQLite
// would repeat the scan for each value, and then sort.
func (c *candidate) addMerge() {
	isIn := func(arg int) bool { return c.request.Constraints[arg].In }
	list := slices.IndexFunc(c.args, isIn)
	if list < 0 || slices.ContainsFunc(c.args[list+1:], isIn) {
		return // only a single list can be merged
	}
	if c.request.Constraints[c.args[list]].Listable && c.canSortAll(c.request.OrderBy) {
		c.List, c.Merge = list, c.request.OrderBy
	}
}

// canProbe reports whether a temporary hash index can serve a constraint.
func (c *candidate) canProbe(constraint *native.Constraint) bool {
	term, hashed, _ := c.termOf(constraint)
	return hashed && (term.Op == native.Equal || term.Op == native.Is) && !constraint.In && term.Column != c.schema.Key
}

// addProbes adds the equalities that the index does not serve, for a temporary index.
func (c *candidate) addProbes() {
	for i := range c.request.Constraints {
		if constraint := &c.request.Constraints[i]; c.canProbe(constraint) && !slices.Contains(c.args, i) {
			term, _, _ := c.termOf(constraint)
			c.Probes = append(c.Probes, term)
			c.args = append(c.args, i)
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

// isUpdate recognizes the scan of an UPDATE, which sets all 64 bits of Used, even for columns that
// the table lacks. Such a scan must go by id, as an ordinary table's does, since whether changed
// values collide depends on the order.
func (c *candidate) isUpdate() bool {
	return c.request.Used == math.MaxUint64 && len(c.schema.Columns) < 63 && len(c.request.OrderBy) == 0
}

// covers reports whether an index holds every column that the query reads.
func (c *candidate) covers(parts []schema.Part) bool {
	for i := range c.schema.Columns {
		if c.request.Uses(i) && i != c.schema.Key && partOf(parts, i) < 0 {
			return false
		}
	}
	return true
}

// determinesResult reports whether the rows with one value in an index are the same in all that the
// query reads, so that DISTINCT needs only the first.
func (c *candidate) determinesResult(parts []schema.Part) bool {
	if key := c.schema.Key; len(parts) == 0 || key != schema.RowID && c.request.Uses(key) {
		return false
	}
	// Without an affinity, 3 and 3.0 have one key.
	return c.covers(parts) && !slices.ContainsFunc(parts, func(part schema.Part) bool {
		return c.schema.Columns[part.Column].Affinity == record.BlobAffinity
	})
}

// matchOrder sets the directions of the scan that yield the query's ORDER BY, and reports whether
// there are any. If the index gives only the first terms, it leaves the rest in Ties.
func (c *candidate) matchOrder(parts []schema.Part) bool {
	access, next, directed := c.Access, c.equalParts, false
	for i, term := range c.request.OrderBy {
		place := partOf(parts, term.Column)
		switch {
		case place >= 0 && place < next: // an equality or an earlier term has ordered this part
			if !directed {
				access.valuesDesc, access.idsDesc = term.Desc, term.Desc
			}
		case c.isConstant(term.Column): // which needs no order
		case place == next && !directed && c.canSort(term): // the first free part decides the direction
			desc := term.Desc != parts[place].Desc
			access.valuesDesc, access.idsDesc = desc, desc // ties go by id in the same direction, as in an ordinary index
			directed = true
			access.NullsHigh, access.nullsFirst = term.NullsHigh, term.NullsHigh && term.Desc
			next++
		case place == next && c.canSort(term) && !term.NullsHigh && access.valuesDesc == (term.Desc != parts[place].Desc):
			next++
		case next == len(parts) && c.schema.IsKey(term.Column):
			access.idsDesc = term.Desc
			c.Access = access
			return true
		default: // the index gives no more of the order
			ties := c.request.OrderBy[i:]
			if !directed || !c.canSortAll(ties) {
				return false
			}
			c.Access, c.Ties, c.SortedParts = access, ties, next
			return true
		}
	}
	c.Access = access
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
