package vtable

import (
	"context"
	"database/sql/driver"
	"math"
	"strconv"

	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// valueOf returns an argument from the driver, and shares its memory.
func valueOf(arg driver.Value) record.Value {
	switch arg := arg.(type) {
	case int64:
		return record.OfInteger(arg)
	case float64:
		return record.OfReal(arg)
	case string:
		return record.Value{Kind: record.Text, Bytes: arg}
	case []byte:
		return record.Value{Kind: record.Blob, Bytes: record.Borrow(arg)}
	}
	return record.Value{}
}

// convert applies the affinity of a column of the given kind. What cannot be
// converted without loss keeps another kind.
func (c *conn) convert(v record.Value, to record.Kind) (_ record.Value, err error) {
	if v.Kind == record.Text && (to == record.Integer || to == record.Real) {
		if v, err = c.numberIn(v); err != nil {
			return v, err
		}
	}
	switch {
	case v.Kind == record.Real && to == record.Integer:
		if f := v.Float(); f == math.Trunc(f) && math.Abs(f) < 1<<63 {
			return record.OfInteger(int64(f)), nil
		}
	case v.Kind == record.Real && to == record.Real && v.Float() == 0:
		return record.OfReal(0), nil // not -0
	case v.Kind == record.Integer && to == record.Real:
		return record.OfReal(float64(v.Word)), nil
	case v.Kind == record.Integer && to == record.Text:
		return record.Value{Kind: record.Text, Bytes: strconv.FormatInt(v.Word, 10)}, nil
	case v.Kind == record.Real && to == record.Text:
		return c.evaluate(&c.toText, "SELECT CAST(?1 AS TEXT)", v.Float())
	}
	return v, nil
}

// numberIn returns the number that a text spells, or else the text.
func (c *conn) numberIn(text record.Value) (record.Value, error) {
	if i, err := strconv.ParseInt(text.Bytes, 10, 64); err == nil {
		return record.OfInteger(i), nil
	}
	// The cast takes any prefix; the comparison converts only a whole number.
	return c.evaluate(&c.toNumber, "SELECT iif(CAST(?1 AS NUMERIC) = ?1, CAST(?1 AS NUMERIC), ?1)", text.Bytes)
}

// evaluate asks SQLite for a conversion between floats and text, whose syntax
// and rounding are its own.
func (c *conn) evaluate(cached *preparedStmt, query string, arg driver.Value) (_ record.Value, err error) {
	if *cached == nil {
		if *cached, err = c.prepare(context.Background(), query); err != nil {
			return record.Value{}, err
		}
	}
	result, err := collect((*cached).QueryContext(context.Background(), []driver.NamedValue{{Ordinal: 1, Value: arg}}))
	if err != nil {
		return record.Value{}, err
	}
	return valueOf(result[0][0]), nil
}
