package plan

import (
	"bytes"
	"math"

	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// Buffers hold the keys of one query at a time, so that a repeated scan allocates nothing.
type Buffers struct{ lo, hi, bound, nulls []byte }

// Query sets q to the rows for which the terms hold, in the plan's order. The
// arguments must have had their terms' affinities applied.
//
// If the plan has NullsHigh, one of q and then finds the NULLs, and the other the rest.
func (p *Plan) Query(s *schema.Schema, args []record.Value, b *Buffers, q, then *rows.Query) {
	if p.nullsFirst {
		q, then = then, q
	}
	p.query(s, args, b, q, then)
}

// query sets q to the ranges of the terms. If the plan has NullsHigh, q leaves out the NULLs, and
// nulls finds them.
func (p *Plan) query(s *schema.Schema, args []record.Value, b *Buffers, q, nulls *rows.Query) {
	*q = rows.Query{Index: p.Index, IDs: rows.All(), ValuesDesc: p.valuesDesc, IDsDesc: p.idsDesc, Distinct: p.distinct}
	terms := p.Terms
	for last := len(terms) - 1; last >= 0 && terms[last].Column == s.Key; last-- {
		ids, _ := matching(record.Integer, terms[last].Op, args[last])
		q.IDs, terms = q.IDs.And(ids), terms[:last]
	}
	if p.Index == rows.ByID {
		return
	}
	index := &s.Indexes[p.Index]
	if !index.Numeric {
		p.keys(index.Parts, terms, args, b, q, nulls)
		return
	}
	q.Numbers, q.Nulls = rows.All(), true
	for i, term := range terms {
		numbers, null := matching(s.Columns[term.Column].Only, term.Op, args[i])
		q.Numbers = q.Numbers.And(numbers)
		q.Nulls = q.Nulls && null
	}
	if p.NullsHigh {
		*nulls = *q
		nulls.Numbers, q.Nulls = rows.None(), false
	}
}

// keys sets the range of an index that is not Numeric. A bound lacks record.KeyEnd, so it lies just
// before the keys that start with it; record.KeyBeyond puts it just after.
func (p *Plan) keys(parts []schema.Part, terms []Term, args []record.Value, b *Buffers, q, nulls *rows.Query) {
	none := rows.Range[string]{Lo: "\x01"}
	q.Keys = none
	if p.NullsHigh {
		*nulls = *q
	}
	b.lo = b.lo[:0]
	for i, term := range terms {
		if term.Op == native.IsNull || term.Op == native.NotNull {
			args[i] = record.Value{}
		} else if args[i].Kind == record.Null && term.Op != native.Is {
			return
		}
		if i < p.equalParts {
			b.lo = record.AppendKey(b.lo, args[i], parts[i].Desc)
		}
	}
	if p.equalParts == len(parts) {
		b.lo = append(b.lo, record.KeyEnd)
		q.Keys = rows.Range[string]{Lo: record.Borrow(b.lo), Hi: record.Borrow(b.lo)}
		return
	}
	prefix := len(b.lo)
	desc := parts[p.equalParts].Desc
	b.hi = append(append(b.hi[:0], b.lo...), record.KeyBeyond)
	if p.NullsHigh && len(terms) == p.equalParts {
		b.nulls = append(record.AppendKey(append(b.nulls[:0], b.lo...), record.Value{}, desc), record.KeyBeyond)
		nulls.Keys = rows.Range[string]{Lo: record.Borrow(b.nulls[:len(b.nulls)-1]), Hi: record.Borrow(b.nulls)}
	}
	if p.NullsHigh || len(terms) > p.equalParts {
		b.narrow(prefix, native.Greater, record.Value{}, desc)
	}
	for i := p.equalParts; i < len(terms); i++ {
		if terms[i].Op != native.NotNull {
			b.narrow(prefix, terms[i].Op, args[i], desc)
		}
	}
	q.Keys = rows.Range[string]{Lo: record.Borrow(b.lo), Hi: record.Borrow(b.hi)}
}

// narrow tightens b.lo or b.hi by an inequality on the part that follows the first prefix bytes.
// NULL is the least value.
func (b *Buffers) narrow(prefix int, op native.Op, v record.Value, desc bool) {
	lower := (op == native.Greater || op == native.GreaterEqual) != desc
	b.bound = record.AppendKey(append(b.bound[:0], b.lo[:prefix]...), v, desc)
	if strict := op == native.Greater || op == native.Less; strict == lower {
		b.bound = append(b.bound, record.KeyBeyond)
	}
	if lower && bytes.Compare(b.bound, b.lo) > 0 {
		b.lo, b.bound = b.bound, b.lo
	} else if !lower && bytes.Compare(b.bound, b.hi) < 0 {
		b.hi, b.bound = b.bound, b.hi
	}
}

// matching returns the normalized keys of the numbers x of a kind for which "x op v" is true, and
// whether it is true of NULL.
func matching(kind record.Kind, op native.Op, v record.Value) (numbers rows.Range[int64], null bool) {
	switch {
	case op == native.NotNull:
		return rows.All(), false
	case op == native.IsNull:
		return rows.None(), true
	case v.Kind == record.Null:
		return rows.None(), op == native.Is
	}
	number, side := nearest(kind, v)
	switch op {
	case native.Less, native.LessEqual:
		if side > 0 || side == 0 && op == native.LessEqual {
			return rows.Range[int64]{Lo: math.MinInt64, Hi: number}, false
		}
		return rows.Beyond(number, true), false
	case native.Greater, native.GreaterEqual:
		if side < 0 || side == 0 && op == native.GreaterEqual {
			return rows.Range[int64]{Lo: number, Hi: math.MaxInt64}, false
		}
		return rows.Beyond(number, false), false
	}
	if side != 0 {
		return rows.None(), false
	}
	return rows.Range[int64]{Lo: number, Hi: number}, false
}

// nearest returns the normalized key of a number of the kind with no other between it and v, and
// the side of that number on which v lies: -1, 0 or 1. It compares integers and floats exactly, as
// SQLite does.
func nearest(kind record.Kind, v record.Value) (number int64, side int) {
	switch v.Kind {
	case kind:
		return v.Normalized(), 0
	case record.Integer:
		rounded := record.OfReal(float64(v.Word))
		back, side := nearest(record.Integer, rounded)
		if back > v.Word || side > 0 {
			return rounded.Normalized(), -1
		} else if back < v.Word {
			return rounded.Normalized(), 1
		}
		return rounded.Normalized(), 0
	case record.Real:
		switch f := v.Float(); {
		case f >= 1<<63:
			return math.MaxInt64, 1
		case f < -(1 << 63):
			return math.MinInt64, -1
		case f != math.Floor(f):
			return int64(math.Floor(f)), 1
		default:
			return int64(f), 0
		}
	}
	return math.MaxInt64, 1 // text and blobs follow every number
}
