// Package rows holds the rows of a table in a learned map, with a learned index
// on some of their fields.
package rows

import (
	"cmp"
	"iter"
	"slices"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
)

// Table maps ids to rows. Any number of goroutines may read it at once, and
// one of them may clone it. A write needs the table to itself.
type Table struct {
	rows    *alex.Map[int64, record.Row]
	indexes []index
	owner   owner
}

// New returns an empty table with an index on each of the numeric fields.
func New(indexed []int) *Table {
	return Load(indexed, func(func(int64, record.Row) bool) {})
}

// Load returns a table of rows whose ids ascend.
func Load(indexed []int, rows iter.Seq2[int64, record.Row]) *Table {
	t := &Table{rows: alex.Collect(rows), owner: newOwner()}
	for _, field := range indexed {
		t.indexes = append(t.indexes, t.buildIndex(field))
	}
	return t
}

func (t *Table) buildIndex(field int) index {
	type entry struct{ code, id int64 }
	x, entries := index{field: field}, make([]entry, 0, t.Len())
	for id, row := range t.rows.All() {
		if v := row.Field(field); v.Kind == record.Null {
			x.nulls = x.nulls.with(id, t.owner)
		} else {
			entries = append(entries, entry{v.Code(), id})
		}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if a.code != b.code {
			return cmp.Compare(a.code, b.code)
		}
		return cmp.Compare(a.id, b.id)
	})
	x.values = alex.Collect(func(yield func(int64, posting) bool) {
		for i := 0; i < len(entries); {
			code, ids := entries[i].code, posting{only: entries[i].id}
			for i++; i < len(entries) && entries[i].code == code; i++ {
				ids = ids.with(entries[i].id, t.owner)
			}
			if !yield(code, ids) {
				return
			}
		}
	})
	return x
}

// Clone returns an independent copy, in constant time.
func (t *Table) Clone() *Table {
	clone := &Table{rows: t.rows.Clone(), indexes: slices.Clone(t.indexes), owner: newOwner()}
	for i := range clone.indexes {
		clone.indexes[i].values = t.indexes[i].values.Clone()
	}
	t.owner = newOwner()
	return clone
}

// Len returns the number of rows.
func (t *Table) Len() int { return t.rows.Len() }

// Distinct returns the number of different values in an index, NULL aside.
func (t *Table) Distinct(index int) int { return t.indexes[index].values.Len() }

// Nulls returns the number of rows whose value in an index is NULL.
func (t *Table) Nulls(index int) int { return t.indexes[index].nulls.len() }

// Get returns a row, and whether there is one.
func (t *Table) Get(id int64) (record.Row, bool) { return t.rows.Get(id) }

// MaxID returns the greatest id, or 0 if the table is empty.
func (t *Table) MaxID() int64 {
	id, _, _ := t.rows.Max()
	return id
}

// Put stores a row. It returns the row that it replaced, if there was one.
func (t *Table) Put(id int64, row record.Row) (old record.Row, existed bool) {
	old, added := t.rows.Set(id, row)
	for i := range t.indexes {
		x := &t.indexes[i]
		v := row.Field(x.field)
		if !added {
			before := old.Field(x.field)
			if before == v {
				continue
			}
			x.remove(before, id, t.owner)
		}
		x.add(v, id, t.owner)
	}
	return old, !added
}

// Delete removes a row, and returns it if there was one.
func (t *Table) Delete(id int64) (old record.Row, existed bool) {
	if old, existed = t.rows.Delete(id); existed {
		for i := range t.indexes {
			x := &t.indexes[i]
			x.remove(old.Field(x.field), id, t.owner)
		}
	}
	return old, existed
}
