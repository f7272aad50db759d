package rows

import (
	"cmp"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// index finds rows by some of their fields. Its keys are the values alone, rather
// than pairs of a value and an id, so that equality is one Get.
type index struct {
	*schema.Index
	codes *alex.Map[int64, posting]  // of a Numeric index
	nulls *bucket                    // and its NULLs
	keys  *alex.Map[string, posting] // of any other, by record.AppendKey
}

func (x *index) appendKey(key []byte, row *record.Row) []byte {
	for _, part := range x.Parts {
		key = record.AppendKey(key, row.Field(part.Field), part.Down)
	}
	return append(key, record.KeyEnd)
}

func (x *index) same(a, b *record.Row) bool {
	return !slices.ContainsFunc(x.Parts, func(part schema.Part) bool { return a.Field(part.Field) != b.Field(part.Field) })
}

func (t *Table) keyOf(x *index, row *record.Row) string {
	t.key = x.appendKey(t.key[:0], row)
	return record.Borrow(t.key)
}

func (t *Table) add(x *index, row *record.Row, id int64) {
	if !x.Numeric {
		post(x.keys, strings.Clone(t.keyOf(x, row)), id, t.owner)
	} else if v := row.Field(x.Parts[0].Field); v.Kind != record.Null {
		post(x.codes, v.Code(), id, t.owner)
	} else {
		x.nulls = x.nulls.with(id, t.owner)
	}
}

func (t *Table) remove(x *index, row *record.Row, id int64) {
	if !x.Numeric {
		withdraw(x.keys, strings.Clone(t.keyOf(x, row)), id, t.owner)
	} else if v := row.Field(x.Parts[0].Field); v.Kind != record.Null {
		withdraw(x.codes, v.Code(), id, t.owner)
	} else {
		x.nulls = x.nulls.without(id, t.owner)
	}
}

func post[K cmp.Ordered](m *alex.Map[K, posting], key K, id int64, by owner) {
	if others, added := m.Set(key, posting{only: id}); !added {
		m.Set(key, others.with(id, by))
	}
}

func withdraw[K cmp.Ordered](m *alex.Map[K, posting], key K, id int64, by owner) {
	ids := m.At(key)
	if ids.many == nil {
		m.Delete(key)
		return
	}
	if ids.many = ids.many.without(id, by); ids.many.len() == 1 {
		ids = posting{only: ids.many.list[0]}
	}
	m.Set(key, ids)
}

// Holder returns the row that has the same values as row in a unique index. No NULL is the same as another.
func (t *Table) Holder(index int, row *record.Row) (id int64, found bool) {
	x := &t.indexes[index]
	if slices.ContainsFunc(x.Parts, func(part schema.Part) bool { return row.Field(part.Field).Kind == record.Null }) {
		return 0, false
	}
	var ids posting
	if x.Numeric {
		ids, found = x.codes.Get(row.Field(x.Parts[0].Field).Code())
	} else {
		ids, found = x.keys.Get(t.keyOf(x, row))
	}
	return ids.only, found
}

type entry[K cmp.Ordered] struct {
	key K
	id  int64
}

func (t *Table) buildIndex(declared *schema.Index) index {
	x := index{Index: declared}
	if !x.Numeric {
		entries := make([]entry[string], 0, t.Len())
		for id, row := range t.rows.All() {
			entries = append(entries, entry[string]{strings.Clone(t.keyOf(&x, &row)), id})
		}
		x.keys = collect(entries, t.owner)
		return x
	}
	entries := make([]entry[int64], 0, t.Len())
	for id, row := range t.rows.All() {
		if v := row.Field(x.Parts[0].Field); v.Kind == record.Null {
			x.nulls = x.nulls.with(id, t.owner)
		} else {
			entries = append(entries, entry[int64]{v.Code(), id})
		}
	}
	x.codes = collect(entries, t.owner)
	return x
}

func collect[K cmp.Ordered](entries []entry[K], by owner) *alex.Map[K, posting] {
	slices.SortFunc(entries, func(a, b entry[K]) int {
		if order := cmp.Compare(a.key, b.key); order != 0 {
			return order
		}
		return cmp.Compare(a.id, b.id)
	})
	return alex.Collect(func(yield func(K, posting) bool) {
		for i := 0; i < len(entries); {
			key, ids := entries[i].key, posting{only: entries[i].id}
			for i++; i < len(entries) && entries[i].key == key; i++ {
				ids = ids.with(entries[i].id, by)
			}
			if !yield(key, ids) {
				return
			}
		}
	})
}
