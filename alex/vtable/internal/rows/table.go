// Package rows holds one version of a table in memory: a learned map from ids to rows, with learned
// indexes on some of their fields.
//
// Start at [Table], whose Put keeps the indexes in step and whose Clone takes constant time. A
// [Scan] visits the rows that a [Query] selects, and a [Lookup] is a temporary hash index over
// them.
package rows

import (
	"iter"
	"slices"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// Table maps ids to rows, and each of its indexes has every row exactly once. Any number of
// goroutines may read it at once, and one of them may clone it. A write, and FindDuplicate, need
// the table to themselves.
type Table struct {
	rows    *alex.Map[int64, record.Row]
	indexes []index
	owner   owner
	bytes   int64
	writes  uint64
	recent  [recentWrites]recentWrite // by the write's number, modulo the length
	key     []byte                    // reused for each key of an index
}

// Load builds a table in bulk. writes[i] is the row for ids[i], or a record.Tombstone to delete it,
// and the last write of each id counts.
func Load(indexes []schema.Index, ids []int64, writes []record.Row) *Table {
	t := &Table{rows: build(ids, writes), owner: newOwner()}
	t.recent[0].by = t.owner
	var deleted []int64
	for id, row := range t.rows.All() {
		t.bytes += int64(row.Size())
		if row == record.Tombstone() {
			deleted = append(deleted, id)
		}
	}
	for _, id := range deleted {
		t.rows.Delete(id)
	}
	for i := range indexes {
		t.indexes = append(t.indexes, t.buildIndex(&indexes[i]))
	}
	return t
}

// Clone returns an independent copy, in constant time.
func (t *Table) Clone() *Table {
	clone := &Table{rows: t.rows.Clone(), indexes: slices.Clone(t.indexes), owner: newOwner(), bytes: t.bytes}
	clone.writes, clone.recent = t.writes, t.recent
	for i := range clone.indexes {
		if x := &clone.indexes[i]; x.Numeric {
			x.numbers = x.numbers.Clone()
		} else {
			x.keys = x.keys.Clone()
		}
	}
	t.owner = newOwner()
	return clone
}

// Len returns the number of rows.
func (t *Table) Len() int { return t.rows.Len() }

// Bytes returns the length of all the records.
func (t *Table) Bytes() int64 { return t.bytes }

// Writes returns a counter that changes whenever the table does.
func (t *Table) Writes() uint64 { return t.writes }

// Distinct returns the number of different values in an index.
func (t *Table) Distinct(index int) int {
	return t.indexes[index].numbers.Len() + t.indexes[index].keys.Len()
}

// Nulls returns the number of rows whose value in a Numeric index is NULL.
func (t *Table) Nulls(index int) int { return t.indexes[index].nulls.len() }

// Get returns a row, and whether there is one.
func (t *Table) Get(id int64) (record.Row, bool) { return t.rows.Get(id) }

// All yields the rows by ascending id.
func (t *Table) All() iter.Seq2[int64, record.Row] { return t.rows.All() }

// MinID returns the least id, or 0 if the table is empty.
func (t *Table) MinID() int64 {
	id, _, _ := t.rows.Min()
	return id
}

// MaxID returns the greatest id, or 0 if the table is empty.
func (t *Table) MaxID() int64 {
	id, _, _ := t.rows.Max()
	return id
}

// Insert adds a row, or returns false if the id is taken. It stores the row first and puts the old
// one back if there was one, so that the usual case searches only once.
func (t *Table) Insert(id int64, row record.Row) bool {
	write := t.noteWrite(id)
	if old, added := t.rows.Set(id, row); !added {
		t.rows.Set(id, old)
		return false
	}
	t.bytes += int64(row.Size())
	for i := range t.indexes {
		t.add(&t.indexes[i], &row, id)
		write.indexes |= indexBit(i)
	}
	return true
}

// Put stores a row, or deletes one for a record.Tombstone. It returns the row that was there, or a
// record.Tombstone, so that another Put can undo it.
func (t *Table) Put(id int64, row record.Row) (old record.Row) {
	write := t.noteWrite(id)
	existed := false
	exists := row != record.Tombstone()
	if exists {
		var added bool
		old, added = t.rows.Set(id, row)
		existed = !added
	} else {
		old, existed = t.rows.Delete(id)
	}
	if !existed {
		old = record.Tombstone()
	}
	t.bytes += int64(row.Size() - old.Size())
	for i := range t.indexes {
		x := &t.indexes[i]
		if existed && exists && x.same(&old, &row) {
			continue
		}
		write.indexes |= indexBit(i)
		if existed {
			t.remove(x, &old, id)
		}
		if exists {
			t.add(x, &row, id)
		}
	}
	return old
}
