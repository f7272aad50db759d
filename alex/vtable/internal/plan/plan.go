// Package plan chooses how a learned table answers a query, and turns the
// query's comparisons into ranges.
package plan

import (
	"slices"
	"strings"

	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// Plan is a way through a table. Its scan takes an argument for each of Terms,
// and then for each of Probes.
type Plan struct {
	Way
	Terms []Term // which the scan checks in SQLite's place: on the index, part by part, and on the key

	// Probes are equalities that no index serves. SQLite checks them, and a scan
	// that is repeated narrows its rows with a temporary index.
	Probes []Term

	// Ties is the part of the order that the index does not give. The rows that
	// agree on the first Run parts are sorted by it.
	Ties []native.Order

	// Merge is the whole order, if the term at List has a list of values. Each
	// has a scan of its own, and their rows are merged.
	Merge []native.Order

	Description string // for EXPLAIN QUERY PLAN
	Parts       []int  // for each column, its place in the index, or -1
}

// Way is the part of a plan that says how the rows are visited.
type Way struct {
	Index     int  // or rows.ByID
	Gather    bool // the rows are all found first, and then visited by id
	NullsHigh bool // in the first part that has no equality
	Run       int
	List      int // or -1

	equal                        int // the number of leading parts with an equality
	sorted, nullsFirst, distinct bool
	valuesDown, idsDown          bool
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
	Plans  []*Plan

	best, other candidate
}

// Choose picks the cheapest plan. In UTF-16, text has another order than an index's.
func (p *Planner) Choose(request *native.Request, utf8 bool) native.Choice {
	for index := rows.ByID; index < len(p.Schema.Indexes); index++ {
		p.other.consider(p.Schema, &p.Stats, request, index, utf8)
		if index == rows.ByID || p.other.costInOrder() < p.best.costInOrder() {
			p.best, p.other = p.other, p.best
		}
	}
	best := &p.best
	number := slices.IndexFunc(p.Plans, func(known *Plan) bool {
		return known.Way == best.Way && slices.Equal(known.Terms, best.Terms) && slices.Equal(known.Probes, best.Probes) &&
			slices.Equal(known.Ties, best.Ties) && slices.Equal(known.Merge, best.Merge)
	})
	if number < 0 {
		number, p.Plans = len(p.Plans), append(p.Plans, p.keep(&best.Plan))
	}
	return native.Choice{
		Plan: number, Description: p.Plans[number].Description, Args: best.args, Exact: len(best.Terms), List: best.List,
		Ordered: best.ordered && len(request.OrderBy) > 0, Unique: best.unique, Rows: best.rows, Cost: best.cost,
	}
}

func (p *Planner) keep(chosen *Plan) *Plan {
	kept := &Plan{Way: chosen.Way, Terms: slices.Clone(chosen.Terms), Probes: slices.Clone(chosen.Probes), Ties: slices.Clone(chosen.Ties), Merge: slices.Clone(chosen.Merge)}
	kept.Description, kept.Parts = kept.describe(p.Schema), slices.Repeat([]int{-1}, len(p.Schema.Columns))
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

var symbols = map[native.Op]string{
	native.Equal: "=?", native.Less: "<?", native.LessEqual: "<=?", native.Greater: ">?", native.GreaterEqual: ">=?",
	native.Is: " IS ?", native.IsNull: " IS NULL", native.NotNull: " NOT NULL",
}

func (p *Plan) describe(s *schema.Schema) string {
	name := func(column int, down bool) string {
		if down {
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
	if p.sorted || !named || p.Gather {
		text += " ORDER BY "
		for i, part := range partsOf(s, p.Index) {
			if !p.Gather && (p.Ties == nil || i < p.Run) {
				text += name(part.Column, part.Down != p.valuesDown) + ", "
			}
		}
		if p.Ties == nil {
			text += name(s.Key, p.idsDown)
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
