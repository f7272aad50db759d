package keyfile

import (
	"math"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// A compositeRow is the values that a row has in the columns read so far, and their texts.
type compositeRow struct {
	cell
	fields []keytype.Field
}

func compareLine(r compositeRow, line int) int { return r.line - line }

// readComposite reads several columns, and joins those values that share a row.
func (f textFile) readComposite(d dialect, columns []string) (keyList, error) {
	var rows []compositeRow
	var isText []bool
	for i, column := range columns {
		c, list, err := f.readPart(d, trim(column))
		if err != nil {
			return nil, err
		}
		_, text := list.(*listOf[string])
		isText = append(isText, text)
		next := 0
		field := fieldsOf(list)
		c.cells(func(value cell) {
			if i == 0 {
				rows = append(rows, compositeRow{cell{value.line, trim(value.text)}, []keytype.Field{field(next)}})
			} else if at, found := slices.BinarySearchFunc(rows, value.line, compareLine); found {
				rows[at].text = rows[at].text + ", " + trim(value.text)
				rows[at].fields = append(rows[at].fields, field(next))
			}
			next++
		})
	}
	rows = slices.DeleteFunc(rows, func(r compositeRow) bool { return len(r.fields) < len(columns) })
	switch {
	case len(rows) == 0:
		return nil, f.errorf("no row has a value in all of the columns %s", quote(f.opts.Column))
	case len(columns) > 2, isText[0] && isText[1]:
		return joined(f, keytype.Rows, rows, func(r []keytype.Field) []keytype.Field { return r }), nil
	case isText[0]:
		return joined(f, keytype.Versions, rows, func(r []keytype.Field) keytype.Version {
			return keytype.Version{Name: r[0].Text, Seq: uint64(r[1].Number ^ math.MinInt64)}
		}), nil
	case isText[1]:
		return joined(f, keytype.TaggedNumbers, rows, func(r []keytype.Field) keytype.Tagged {
			return keytype.Tagged{Number: r[0].Number, Text: r[1].Text}
		}), nil
	default:
		return joined(f, keytype.Samples, rows, func(r []keytype.Field) keytype.Sample {
			return keytype.Sample{Series: r[0].Number, At: r[1].Number}
		}), nil
	}
}

// readPart reads one column of a composite key. -type applies if the column looks like that type,
// and -type string always does.
func (f textFile) readPart(d dialect, column string) (c *keyColumn, list keyList, err error) {
	if column == "" {
		return nil, nil, f.errorf("-column %s has an empty name in its list", quote(f.opts.Column))
	}
	c = &keyColumn{textFile: f}
	c.want = detect
	if f.want.isText() {
		c.want = "string"
	}
	c.layout, err = c.detectLayout(d, column)
	if err != nil {
		return nil, nil, err
	}
	if c.class == addressClass {
		c.class = textClass
	} else if !f.want.isText() && f.want.accepts(c.class) {
		c.want = f.want
	}
	// Every column skips the same rows, which the user is told once.
	earlier := slices.Clone(f.notes)
	list, err = c.read()
	f.notes = append(earlier, slices.DeleteFunc(f.notes[len(earlier):], func(note string) bool {
		return strings.HasPrefix(note, "Skipped") && slices.Contains(earlier, note)
	})...)
	return c, list, err
}

// fieldsOf returns a function that gives a column's ith key as a field. Numbers become int64 of
// the same order.
func fieldsOf(list keyList) func(i int) keytype.Field {
	switch list := list.(type) {
	case *listOf[int64]:
		return func(i int) keytype.Field { return keytype.Field{Number: list.keys[i]} }
	case *listOf[uint64]:
		// The keys move down by 2^63 only if some would not fit in an int64.
		offset := slices.Max(list.keys) & (1 << 63)
		return func(i int) keytype.Field { return keytype.Field{Number: int64(list.keys[i] - offset)} }
	case *listOf[float64]:
		return func(i int) keytype.Field {
			bits := int64(math.Float64bits(list.keys[i]))
			// Flipping all but the sign of a negative float makes its bits sort as it does.
			return keytype.Field{Number: bits ^ bits>>63&math.MaxInt64}
		}
	default:
		return func(i int) keytype.Field { return keytype.Field{Text: list.(*listOf[string]).keys[i]} }
	}
}

// joined returns the composite keys that keyOf makes of the rows.
func joined[K any](f textFile, t *keytype.Type[K], rows []compositeRow, keyOf func([]keytype.Field) K) keyList {
	f.notef("The columns together are keys of type %s.", t.Name)
	list := &listOf[K]{keyType: t, asText: "-type string"}
	for _, r := range rows {
		list.keys = append(list.keys, keyOf(r.fields))
	}
	list.show = func(key K) string {
		return rows[slices.IndexFunc(rows, func(r compositeRow) bool { return t.Compare(keyOf(r.fields), key) == 0 })].text
	}
	list.cells = func(yield func(cell)) {
		for _, r := range rows {
			yield(r.cell)
		}
	}
	return list
}
