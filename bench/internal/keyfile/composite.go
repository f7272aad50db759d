package keyfile

import (
	"math"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// A part is one column of a composite key: its values, and the cells that they came from.
type part struct {
	values []keytype.Field
	cells  []cell
	isText bool
}

// readComposite reads several columns, and joins those values that share a row.
func (f *textFile) readComposite(d dialect, columns []string) (*Set, error) {
	set, parts := &Set{}, make([]part, len(columns))
	for i, column := range columns {
		var err error
		if parts[i], err = f.readPart(d, trim(column), set); err != nil {
			return nil, err
		}
	}
	rows, texts := joinParts(parts)
	if len(rows) == 0 {
		return nil, f.errorf("no row has a value in all of the columns %s", quote(f.opts.Column))
	}
	switch isPair := len(parts) == 2; {
	case isPair && !parts[0].isText && !parts[1].isText:
		setComposite(set, keytype.Samples, rows, texts, func(row []keytype.Field) keytype.Sample {
			return keytype.Sample{Series: row[0].Number, At: row[1].Number}
		})
	case isPair && !parts[0].isText:
		setComposite(set, keytype.TaggedNumbers, rows, texts, func(row []keytype.Field) keytype.Tagged {
			return keytype.Tagged{Number: row[0].Number, Text: row[1].Text}
		})
	case isPair && !parts[1].isText:
		setComposite(set, keytype.Versions, rows, texts, func(row []keytype.Field) keytype.Version {
			return keytype.Version{Name: row[0].Text, Seq: uint64(row[1].Number ^ math.MinInt64)}
		})
	default:
		setComposite(set, keytype.Rows, rows, texts, func(row []keytype.Field) []keytype.Field { return row })
	}
	return set, nil
}

// readPart reads one column, and adds its notes to those of the whole. -type
// applies if the column looks like that type, and -type string always does.
func (f *textFile) readPart(d dialect, column string, whole *Set) (part, error) {
	if column == "" {
		return part{}, f.errorf("-column %s has an empty name in its list", quote(f.opts.Column))
	}
	own := *f
	if f.want.kind == stringKind {
		own.want, _ = parseType("string")
	} else {
		own.want = keyType{}
	}
	l, err := own.detectLayout(d, column)
	if err != nil {
		return part{}, err
	}
	if l.class == addressClass {
		l.class = textClass
	} else if f.want.kind != stringKind && f.want.kind.accepts(l.class) {
		own.want = f.want
	}
	c := &keyColumn{textFile: &own, layout: l, set: &Set{isPart: true}}
	if err := c.read(); err != nil {
		return part{}, err
	}
	whole.Notes = append(whole.Notes, slices.DeleteFunc(c.set.Notes, func(note string) bool {
		return strings.HasPrefix(note, "Skipped") && slices.Contains(whole.Notes, note)
	})...)
	return part{c.set.fields(), c.cells, c.set.String != nil}, nil
}

// fields returns a part's values, with numbers as int64 of the same order.
func (s *Set) fields() []keytype.Field {
	switch {
	case s.Int64 != nil:
		return mapped(s.Int64.Arrival, func(n int64) keytype.Field { return keytype.Field{Number: n} })
	case s.Uint64 != nil:
		var offset uint64
		if slices.Max(s.Uint64.Arrival) > math.MaxInt64 {
			offset = 1 << 63
		}
		return mapped(s.Uint64.Arrival, func(n uint64) keytype.Field { return keytype.Field{Number: int64(n - offset)} })
	case s.Float64 != nil:
		return mapped(s.Float64.Arrival, func(x float64) keytype.Field {
			bits := int64(math.Float64bits(x))
			return keytype.Field{Number: bits ^ bits>>63&math.MaxInt64}
		})
	default:
		return mapped(s.String.Arrival, func(text string) keytype.Field { return keytype.Field{Text: text} })
	}
}

// joinParts returns the rows that every part has a value in, and their texts. It uses up the parts.
func joinParts(parts []part) (rows [][]keytype.Field, texts []string) {
	for _, first := range parts[0].cells {
		var row []keytype.Field
		var words []string
		for i := range parts {
			p := &parts[i]
			for len(p.cells) > 0 && p.cells[0].line < first.line {
				p.cells, p.values = p.cells[1:], p.values[1:]
			}
			if len(p.cells) > 0 && p.cells[0].line == first.line {
				row, words = append(row, p.values[0]), append(words, trim(p.cells[0].text))
			}
		}
		if len(row) == len(parts) {
			rows, texts = append(rows, row), append(texts, strings.Join(words, ", "))
		}
	}
	return rows, texts
}

func setComposite[K any](set *Set, t *keytype.Type[K], rows [][]keytype.Field, texts []string, keyOf func([]keytype.Field) K) {
	set.notef("The columns together are keys of type %s.", t.Name)
	setWide(set, t, mapped(rows, keyOf), func(key K) string {
		return texts[slices.IndexFunc(rows, func(row []keytype.Field) bool { return t.Compare(keyOf(row), key) == 0 })]
	})
}
