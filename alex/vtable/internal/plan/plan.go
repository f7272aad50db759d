// Package plan chooses how a learned table answers a query.
//
// Start at [Planner.Choose], which SQLite calls while it prepares a statement. That builds a
// candidate for each index (cost.go), and keeps the cheapest as a [Plan]. When the statement runs,
// [Plan.Query] turns its arguments into ranges of the index (compare.go).
package plan

import (
	"slices"
	"strings"

	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// Plan says how to find the rows of a query. It never changes once chosen. Its scan takes an
// argument for each of Terms, and then for each of Probes.
type Plan struct {
	Access
	Terms []Term // the comparisons that the scan makes for SQLite: on the index, part by part, and then on the key

	// Probes are equalities that no index serves. SQLite checks them, and a scan
	// that is repeated narrows its rows with a temporary index.
	Probes []Term

	// Ties is the part of the order that the index does not give. The rows that
	// agree on the first SortedParts parts are sorted by it.
	Ties []native.Order

	// Merge is the whole order, if the term at List has a list of values. Each
	// has a scan of its own, and their rows are merged.
	Merge []native.Order

	Description string // for EXPLAIN QUERY PLAN
	Parts       []int  // for each column, its place in the index, or -1
}

// Access is the comparable part of a plan: which index is scanned, and in which order.
type Access struct {
	Index       int  // its position in the schema, or rows.ByID
	SortByID    bool // the rows are all found first, and then visited by id
	NullsHigh   bool // NULLs sort last in the first part that has no equality
	SortedParts int  // with Ties, how many leading parts the index orders
	List        int  // with Merge, the term that has a list of values, or else -1

	equalParts                   int // the number of leading parts with an equality
	sorted, nullsFirst, distinct bool
	valuesDesc, idsDesc          bool
}

// Term is a comparison of a column with an argument.
type Term struct {
	Column    int
	Op        native.Op
	Affinity  record.Affinity // which SQLite applies to both sides: numeric, text, or blob for none
	Collation string
}

// Planner makes the plans of one table.
type Planner struct {
	Schema *schema.Schema
	Stats  Stats
	Plans  []*Plan // every one that has been chosen, by its number

	best, trial candidate // kept between calls, to reuse their slices
}

// Choose picks the cheapest plan. utf8 is whether the database's text is in UTF-8: if not, SQLite
// orders text otherwise than an index does.
func (p *Planner) Choose(request *native.Request, utf8 bool) native.Choice {
	for index := rows.ByID; index < len(p.Schema.Indexes); index++ {
		p.trial.build(p.Schema, &p.Stats, request, index, utf8)
		if index == rows.ByID || p.trial.costInOrder() < p.best.costInOrder() {
			p.best, p.trial = p.trial, p.best
		}
	}
	best := &p.best
	number := slices.IndexFunc(p.Plans, func(known *Plan) bool {
		return known.Access == best.Access && slices.Equal(known.Terms, best.Terms) && slices.Equal(known.Probes, best.Probes) &&
			slices.Equal(known.Ties, best.Ties) && slices.Equal(known.Merge, best.Merge)
	})
	if number < 0 {
		number = len(p.Plans)
		p.Plans = append(p.Plans, p.copyPlan(&best.Plan))
	}
	return native.Choice{
		Plan: number, Description: p.Plans[number].Description, Args: best.args, Exact: len(best.Terms), List: best.List,
		Ordered: best.ordered && len(request.OrderBy) > 0, Unique: best.unique, Rows: best.rows, Cost: best.cost,
	}
}

// copyPlan returns a lasting copy of a candidate's plan, with its description and Parts.
func (p *Planner) copyPlan(chosen *Plan) *Plan {
	kept := &Plan{
		Access: chosen.Access,
		Terms:  slices.Clone(chosen.Terms),
		Probes: slices.Clone(chosen.Probes),
		Ties:   slices.Clone(chosen.Ties),
		Merge:  slices.Clone(chosen.Merge),
	}
	kept.Description = kept.describe(p.Schema)
	kept.Parts = slices.Repeat([]int{-1}, len(p.Schema.Columns))
	for i, part := range partsOf(p.Schema, kept.Index) {
		kept.Parts[part.Column] = i
	}
	return kept
}

func partsOf(s *schema.Schema, index int) []schema.Part {
	if index == rows.ByID {
		return nil
	}
	return s.Indexes[index].Parts
}

// partOf returns the position of a column among the parts of an index, or -1.
func partOf(parts []schema.Part, column int) int {
	return slices.IndexFunc(parts, func(part schema.Part) bool { return part.Column == column })
}

var symbols = map[native.Op]string{
	native.Equal: "=?", native.Less: "<?", native.LessEqual: "<=?", native.Greater: ">?", native.GreaterEqual: ">=?",
	native.Is: " IS ?", native.IsNull: " IS NULL", native.NotNull: " NOT NULL",
}

// describe returns the text that EXPLAIN QUERY PLAN shows.
func (p *Plan) describe(s *schema.Schema) string {
	name := func(column int, desc bool) string {
		if desc {
			return schema.Show(s.Name(column)) + " DESC"
		}
		return schema.Show(s.Name(column))
	}
	list := func(terms []Term) string {
		var texts []string
		for _, term := range terms {
			texts = append(texts, name(term.Column, false)+symbols[term.Op])
		}
		return strings.Join(texts, " AND ")
	}
	text := list(p.Terms)
	named := p.Index == rows.ByID || slices.ContainsFunc(p.Terms, func(t Term) bool { return t.Column != s.Key })
	if p.sorted || !named || p.SortByID {
		text += " ORDER BY "
		for i, part := range partsOf(s, p.Index) {
			if !p.SortByID && (p.Ties == nil || i < p.SortedParts) {
				text += name(part.Column, part.Desc != p.valuesDesc) + ", "
			}
		}
		if p.Ties == nil {
			text += name(s.Key, p.idsDesc)
		} else {
			text += "then sort"
		}
	}
	if p.distinct {
		text += ", distinct"
	}
	if p.Merge != nil {
		text += ", merged"
	}
	if len(p.Probes) > 0 {
		text += " (" + list(p.Probes) + " if repeated)"
	}
	return strings.TrimPrefix(text, " ")
}
