// Package plan chooses how a learned table answers a query, and turns the
// query's comparisons into ranges.
package plan

import (
	"math"
	"slices"
	"strings"

	"modernc.org/sqlite/vtab"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// Plan is a way through a table.
type Plan struct {
	Column int         // the column whose index is used, or the key
	Kind   record.Kind // that column's
	Terms  []Term      // one for each argument of the scan
	Gather bool        // as in rows.Query

	index               int
	valuesDown, idsDown bool
}

// Term is a comparison that the scan makes in SQLite's place.
type Term struct {
	OnKey bool // else on the plan's column
	Op    vtab.ConstraintOp
}

func (t Term) onValue() bool { return !t.OnKey }

// Stats are the counts that costs are estimated from.
type Stats struct {
	Rows    int
	Indexes []IndexStats
}

// IndexStats are the counts of one index.
type IndexStats struct{ Distinct, Nulls int }

// Costs are in SQLite's units, in which a step of an ordinary table's scan costs
// about 3, and a search of a million rows 20.
const (
	stepCost   = 3
	searchCost = 6

	// A prepared statement keeps its plan while a table grows from nothing.
	leastRows = 100

	// SQLite's own guesses, for a table without statistics.
	guessedRows       = 1 << 20
	guessedDuplicates = 10
	oneBoundShare     = 1.0 / 4
	twoBoundsShare    = 1.0 / 64
)

// Guess returns the counts to assume of a table that has not been loaded.
func Guess(s *schema.Schema) Stats {
	stats := Stats{Rows: guessedRows}
	for range s.IndexedFields() {
		stats.Indexes = append(stats.Indexes, IndexStats{guessedRows / guessedDuplicates, guessedDuplicates})
	}
	return stats
}

var symbols = map[vtab.ConstraintOp]string{
	vtab.OpEQ: "=?", vtab.OpLT: "<?", vtab.OpLE: "<=?", vtab.OpGT: ">?", vtab.OpGE: ">=?",
	vtab.OpIS: " IS ?", vtab.OpISNULL: " IS NULL", vtab.OpISNOTNULL: " NOT NULL",
}

// candidate is a plan with its estimates.
type candidate struct {
	Plan
	constraints []int // the place of each term among SQLite's constraints
	rows, cost  float64
	unique      bool
	ordered     bool
}

// Choose picks the cheapest plan, and describes it in info. Plans of one table
// with the same info.IdxStr are the same.
func Choose(s *schema.Schema, stats Stats, info *vtab.IndexInfo) Plan {
	best, index := consider(s, stats, info, s.Key, rows.ByID), 0
	for i, column := range s.Columns {
		if column.Indexed {
			if c := consider(s, stats, info, i, index); c.costInOrder() < best.costInOrder() {
				best = c
			}
			index++
		}
	}
	for arg, i := range best.constraints {
		info.Constraints[i].ArgIndex, info.Constraints[i].Omit = arg, true
	}
	info.IdxStr = best.describe(s, len(info.OrderBy) > 0)
	info.OrderByConsumed = best.ordered && len(info.OrderBy) > 0
	info.EstimatedCost, info.EstimatedRows = best.cost, int64(math.Ceil(best.rows))
	if best.unique {
		info.IdxFlags = vtab.IndexScanUnique
	}
	return best.Plan
}

// costInOrder includes the sort, which SQLite adds to the reported cost itself.
func (c *candidate) costInOrder() float64 {
	if c.ordered {
		return c.cost
	}
	return c.cost + c.rows*(stepCost+math.Log2(c.rows+1))
}

// bounds sums up the comparisons on one column.
type bounds struct{ equal, null, lower, upper bool }

func (b *bounds) add(op vtab.ConstraintOp) {
	b.equal = b.equal || op == vtab.OpEQ || op == vtab.OpIS || op == vtab.OpISNULL
	b.null = b.null || op == vtab.OpISNULL
	b.lower = b.lower || op == vtab.OpGT || op == vtab.OpGE
	b.upper = b.upper || op == vtab.OpLT || op == vtab.OpLE
}

// share returns the part of the rows that a range is expected to hold.
func (b bounds) share() float64 {
	switch {
	case b.lower && b.upper:
		return twoBoundsShare
	case b.lower || b.upper:
		return oneBoundShare
	}
	return 1
}

func consider(s *schema.Schema, stats Stats, info *vtab.IndexInfo, column, index int) candidate {
	c := candidate{Plan: Plan{Column: column, Kind: s.Columns[column].Kind, index: index}}
	var ids, values bounds
	for i, constraint := range info.Constraints {
		onKey := s.IsKey(constraint.Column)
		if !constraint.Usable || symbols[constraint.Op] == "" || !onKey && constraint.Column != column {
			continue
		}
		c.Terms, c.constraints = append(c.Terms, Term{onKey, constraint.Op}), append(c.constraints, i)
		if onKey {
			ids.add(constraint.Op)
		} else {
			values.add(constraint.Op)
		}
	}
	total := float64(max(stats.Rows, leastRows))
	if index == rows.ByID {
		if c.rows, c.unique = total*ids.share(), ids.equal; c.unique {
			c.rows = 1
		}
		c.cost = searchCost + c.rows*stepCost
	} else {
		visited := total * values.share()
		if values.equal {
			visited = stats.Indexes[index].matches(stats.Rows, values.null)
			visited = max(1, min(visited, total*oneBoundShare)*ids.share())
		}
		if c.rows = visited; !values.equal {
			c.rows = max(1, visited*ids.share())
		}
		c.cost = searchCost + visited*(stepCost+1) // a little more than a step by key
		if !covers(s, column, info.ColUsed) {
			c.cost += c.rows * searchCost
		}
	}
	c.ordered = c.unique || c.follow(s, info.OrderBy, values.equal)
	c.Gather = index != rows.ByID && !values.equal && slices.ContainsFunc(c.Terms, Term.onValue) && isUpdate(s, info)
	return c
}

// isUpdate recognizes the scan of an UPDATE, which asks for more columns than
// there are. Whether keys that it moves collide depends on the order of the
// rows, and an ordinary table takes them by id.
func isUpdate(s *schema.Schema, info *vtab.IndexInfo) bool {
	return info.ColUsed == math.MaxUint64 && len(s.Columns)+len(s.Aliases) < 64 && len(info.OrderBy) == 0
}

// matches returns the expected number of rows with one value.
func (x IndexStats) matches(rows int, null bool) float64 {
	if null {
		return float64(x.Nulls)
	}
	return float64(rows-x.Nulls) / float64(max(x.Distinct, 1))
}

// covers reports whether an index holds every column that the query reads.
func covers(s *schema.Schema, indexed int, used uint64) bool {
	for i := range s.Columns {
		if used&(1<<min(i, 63)) != 0 && i != indexed && i != s.Key {
			return false
		}
	}
	return true
}

// follow sets the directions that yield an order, and reports whether there are any.
func (c *candidate) follow(s *schema.Schema, order []vtab.OrderBy, oneValue bool) bool {
	valuesDown := false
	if c.index != rows.ByID && len(order) > 0 {
		if order[0].Column == c.Column {
			valuesDown, order = order[0].Desc, order[1:]
		} else if !oneValue {
			return false
		}
	}
	c.idsDown = valuesDown // as in an ordinary index
	if len(order) > 0 {
		if !s.IsKey(order[0].Column) {
			c.idsDown = false
			return false
		}
		c.idsDown = order[0].Desc
	}
	c.valuesDown = valuesDown
	return true
}

// describe returns the text for EXPLAIN QUERY PLAN. The driver copies it for
// every search, so it is short.
func (c *candidate) describe(s *schema.Schema, sorted bool) string {
	name := func(column int, down bool) string {
		text := s.Columns[column].Name
		if tokens := schema.Tokens(text); len(tokens) != 1 || tokens[0] != (schema.Token{Text: text}) {
			text = schema.Quote(text)
		}
		if down {
			text += " DESC"
		}
		return text
	}
	var terms []string
	for _, term := range c.Terms {
		column := s.Key
		if term.onValue() {
			column = c.Column
		}
		terms = append(terms, name(column, false)+symbols[term.Op])
	}
	text := strings.Join(terms, " AND ")
	named := c.index == rows.ByID || slices.ContainsFunc(c.Terms, Term.onValue)
	if sorted && c.ordered && !c.unique || !named || c.Gather {
		text += " ORDER BY "
		if c.index != rows.ByID && !c.Gather {
			text += name(c.Column, c.valuesDown) + ", "
		}
		text += name(s.Key, c.idsDown)
	}
	return strings.TrimPrefix(text, " ")
}
