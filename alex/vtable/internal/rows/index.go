package rows

import (
	"cmp"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
	"github.com/alexmap/alexmap/bulk"
)

// index finds rows by some of their fields. Its keys are the values alone, rather
// than pairs of a value and an id, so that equality is one Get.
type index struct {
	*schema.Index
	numbers *alex.Map[int64, posting]  // in a Numeric index, by record.Value.Normalized
	nulls   *idSet                     // in a Numeric index, the rows whose value is NULL
	keys    *alex.Map[string, posting] // in any other index, by record.AppendKey
}

// appendKey adds a row's key in an index that is not Numeric.
func (x *index) appendKey(key []byte, row *record.Row) []byte {
	for _, part := range x.Parts {
		key = record.AppendKey(key, row.Field(part.Field), part.Desc)
	}
	return append(key, record.KeyEnd)
}

// same reports whether two rows have the same values in the index.
func (x *index) same(a, b *record.Row) bool {
	return !slices.ContainsFunc(x.Parts, func(part schema.Part) bool { return a.Field(part.Field) != b.Field(part.Field) })
}

// keyOf returns a row's key in an index that is not Numeric. It is valid until the next call.
func (t *Table) keyOf(x *index, row *record.Row) string {
	t.key = x.appendKey(t.key[:0], row)
	return record.Borrow(t.key)
}

func (t *Table) add(x *index, row *record.Row, id int64) {
	if !x.Numeric {
		addPosting(x.keys, strings.Clone(t.keyOf(x, row)), id, t.owner)
	} else if v := row.Field(x.Parts[0].Field); v.Kind != record.Null {
		addPosting(x.numbers, v.Normalized(), id, t.owner)
	} else {
		x.nulls = x.nulls.with(id, t.owner)
	}
}

func (t *Table) remove(x *index, row *record.Row, id int64) {
	if !x.Numeric {
		removePosting(x.keys, strings.Clone(t.keyOf(x, row)), id, t.owner)
	} else if v := row.Field(x.Parts[0].Field); v.Kind != record.Null {
		removePosting(x.numbers, v.Normalized(), id, t.owner)
	} else {
		x.nulls = x.nulls.without(id, t.owner)
	}
}

// addPosting adds an id under a key. Most keys have one row, so it tries that first.
func addPosting[K cmp.Ordered](m *alex.Map[K, posting], key K, id int64, by owner) {
	if others, added := m.Set(key, posting{only: id}); !added {
		m.Set(key, others.with(id, by))
	}
}

// removePosting removes an id, which must be there, and the key with its last id.
func removePosting[K cmp.Ordered](m *alex.Map[K, posting], key K, id int64, by owner) {
	ids := m.At(key)
	if ids.many == nil {
		m.Delete(key)
		return
	}
	ids.many = ids.many.without(id, by)
	if ids.many.len() == 1 {
		ids = posting{only: ids.many.list[0]}
	}
	m.Set(key, ids)
}

// FindDuplicate returns the row that has the same values as row in a unique index. No NULL is the
// same as another.
func (t *Table) FindDuplicate(index int, row *record.Row) (id int64, found bool) {
	x := &t.indexes[index]
	if slices.ContainsFunc(x.Parts, func(part schema.Part) bool { return row.Field(part.Field).Kind == record.Null }) {
		return 0, false
	}
	var ids posting
	if x.Numeric {
		ids, found = x.numbers.Get(row.Field(x.Parts[0].Field).Normalized())
	} else {
		ids, found = x.keys.Get(t.keyOf(x, row))
	}
	return ids.only, found
}

// buildIndex builds an index of all the rows in bulk.
func (t *Table) buildIndex(declared *schema.Index) index {
	x := index{Index: declared}
	ids := make([]posting, 0, t.Len())
	if !x.Numeric {
		keys := make([]string, 0, t.Len())
		for id, row := range t.rows.All() {
			keys = append(keys, strings.Clone(t.keyOf(&x, &row)))
			ids = append(ids, posting{only: id})
		}
		x.keys = buildPostings(keys, ids, t.owner)
		return x
	}
	numbers := make([]int64, 0, t.Len())
	for id, row := range t.rows.All() {
		if v := row.Field(x.Parts[0].Field); v.Kind == record.Null {
			x.nulls = x.nulls.with(id, t.owner)
		} else {
			numbers = append(numbers, v.Normalized())
			ids = append(ids, posting{only: id})
		}
	}
	x.numbers = buildPostings(numbers, ids, t.owner)
	return x
}

// buildPostings returns the map in which keys[i] has ids[i]. A bulk build keeps only each key's
// last id, so it then adds the others. Meanwhile a posting's only field marks that last id.
func buildPostings[K cmp.Ordered](keys []K, ids []posting, by owner) *alex.Map[K, posting] {
	m := build(keys, ids)
	for i, missing := 0, len(keys)-m.Len(); missing > 0; i++ {
		id := ids[i].only
		switch known := m.At(keys[i]); {
		case known.only == id:
			continue
		case known.many == nil:
			m.Set(keys[i], posting{only: known.only, many: known.with(id, by).many})
		default:
			known.many.with(id, by) // in place, as it is the table's own
		}
		missing--
	}
	return m
}

// build loads a map in bulk. Of equal keys, the last counts.
func build[K cmp.Ordered, V any](keys []K, values []V) *alex.Map[K, V] {
	m, err := bulk.Build(keys, values)
	if err != nil {
		panic(err) // the lengths are equal, and the keys have an order
	}
	return m
}
