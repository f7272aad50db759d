package vtable

import (
	"math"
	"strconv"
	"strings"

	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// converter applies SQLite's affinities to values. It asks SQLite to convert between floats and
// text, since the syntax and the rounding must be exactly its own.
type converter struct{ toNumber, toText *native.Statement }

func newConverter(conn *native.Conn) converter {
	return converter{
		// The cast takes any prefix; the comparison converts only a whole number.
		toNumber: conn.Statement("SELECT iif(CAST(?1 AS NUMERIC) = ?1, CAST(?1 AS NUMERIC), ?1)"),
		toText:   conn.Statement("SELECT CAST(?1 AS TEXT)"),
	}
}

// compared returns v as it is compared under an affinity.
func (c converter) compared(v record.Value, affinity record.Affinity) (record.Value, error) {
	switch {
	case v.Kind == record.Text && affinity.Numeric():
		return c.numberIn(v)
	case v.Kind == record.Integer && affinity == record.TextAffinity:
		return record.OfText(strconv.FormatInt(v.Word, 10)), nil
	case v.Kind == record.Real && affinity == record.TextAffinity:
		return evaluate(c.toText, v)
	}
	return v, nil
}

// stored returns v as a column of an affinity keeps it. What cannot be converted without loss keeps its kind.
func (c converter) stored(v record.Value, affinity record.Affinity) (record.Value, error) {
	v, err := c.compared(v, affinity)
	switch {
	case affinity == record.RealAffinity && v.Kind == record.Integer:
		return record.OfReal(float64(v.Word)), err
	case affinity == record.RealAffinity && v.Kind == record.Real && v.Float() == 0:
		return record.OfReal(0), err // not -0
	case affinity != record.RealAffinity && affinity.Numeric() && v.Kind == record.Real:
		if f := v.Float(); f == math.Trunc(f) && math.Abs(f) < 1<<63 {
			return record.OfInteger(int64(f)), err
		}
	}
	return v, err
}

// numberIn returns the number that a text spells, or else the text.
func (c converter) numberIn(text record.Value) (record.Value, error) {
	if !mayBeNumber(text.Bytes) {
		return text, nil
	}
	if !strings.ContainsAny(text.Bytes, ".eE") {
		if i, err := strconv.ParseInt(text.Bytes, 10, 64); err == nil {
			return record.OfInteger(i), nil
		}
	}
	return evaluate(c.toNumber, text)
}

// mayBeNumber rules out most text, such as names and dates, without asking SQLite.
func mayBeNumber(text string) bool {
	hasDigit, afterDigit := false, false
	for _, c := range record.View(text) {
		isDigit := c >= '0' && c <= '9'
		switch {
		case c == 0:
			return hasDigit
		case isDigit, c <= ' ', c == '.', c == 'e', c == 'E':
		case c != '-' && c != '+' || afterDigit:
			return false
		}
		hasDigit, afterDigit = hasDigit || isDigit, isDigit
	}
	return hasDigit
}

// evaluate runs a query that yields a single value, and returns a copy of it.
func evaluate(query *native.Statement, args ...record.Value) (result record.Value, err error) {
	err = query.Run(func(row []record.Value) error {
		result = row[0]
		result.Bytes = strings.Clone(result.Bytes)
		return nil
	}, args...)
	return result, err
}
