package plan

import (
	"math"

	"modernc.org/sqlite/vtab"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
)

// Begin sets q to every row, in the plan's order.
func (p *Plan) Begin(q *rows.Query) {
	*q = rows.Query{
		Index: p.index, Values: rows.All(), Nulls: true, IDs: rows.All(),
		ValuesDown: p.valuesDown, IDsDown: p.idsDown, Gather: p.Gather,
	}
}

// Narrow keeps the rows of q for which a term holds with v on its right. Text
// that looks like a number must have been converted.
func (p *Plan) Narrow(q *rows.Query, term Term, v record.Value) {
	if term.OnKey {
		ids, _ := matching(record.Integer, term.Op, v)
		q.IDs = q.IDs.And(ids)
	} else {
		codes, null := matching(p.Kind, term.Op, v)
		q.Values, q.Nulls = q.Values.And(codes), q.Nulls && null
	}
}

// matching returns the codes of the values x of a kind for which "x op v" is
// true, and whether it is true of NULL.
func matching(kind record.Kind, op vtab.ConstraintOp, v record.Value) (codes rows.Range, null bool) {
	switch {
	case op == vtab.OpISNOTNULL:
		return rows.All(), false
	case op == vtab.OpISNULL:
		return rows.None(), true
	case v.Kind == record.Null:
		return rows.None(), op == vtab.OpIS
	}
	code, side := nearest(kind, v)
	switch op {
	case vtab.OpLT, vtab.OpLE:
		if side > 0 || side == 0 && op == vtab.OpLE {
			return rows.Range{Lo: math.MinInt64, Hi: code}, false
		}
		return rows.All().Beyond(code, true), false
	case vtab.OpGT, vtab.OpGE:
		if side < 0 || side == 0 && op == vtab.OpGE {
			return rows.Range{Lo: code, Hi: math.MaxInt64}, false
		}
		return rows.All().Beyond(code, false), false
	}
	if side != 0 {
		return rows.None(), false
	}
	return rows.Range{Lo: code, Hi: code}, false
}

// nearest returns the code of a value of the kind with no other between it and
// v, and the side of it on which v lies: -1, 0 or 1. It compares integers and
// floats exactly, as SQLite does.
func nearest(kind record.Kind, v record.Value) (code int64, side int) {
	switch v.Kind {
	case kind:
		return v.Code(), 0
	case record.Integer:
		rounded := record.OfReal(float64(v.Word))
		back, side := nearest(record.Integer, rounded)
		if back > v.Word || side > 0 {
			return rounded.Code(), -1
		} else if back < v.Word {
			return rounded.Code(), 1
		}
		return rounded.Code(), 0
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
