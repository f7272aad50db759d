package vtable

import (
	"fmt"
	"slices"

	"github.com/alexmap/alexmap/alex/vtable/internal/native"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// SQLite neither checks a foreign key whose parent is a virtual table nor runs its
// actions. So while foreign keys are on, a learned table that another table
// references refuses every change that could leave orphans there.

// references returns the foreign keys that have t as their parent. They are looked up once in a statement.
func (t *table) references() []native.ForeignKey {
	if t.foreignKeysAt != t.module.statements {
		t.foreignKeys = t.module.native.ForeignKeys(t.database, t.storage.Name)
		t.foreignKeysAt = t.module.statements
	}
	return t.foreignKeys
}

// referencedBy returns the error that names a foreign key as the reason for a refusal.
func (t *table) referencedBy(key native.ForeignKey) error {
	return t.explain(fmt.Errorf("a FOREIGN KEY that REFERENCES a learned table is not supported, and %s has one: "+
		"remove it, or set PRAGMA foreign_keys = OFF", schema.Show(key.Child)))
}

// refuseOrphans fails if any table references t. It comes before a row is deleted or replaced, or t
// is dropped.
func (t *table) refuseOrphans() error {
	if keys := t.references(); len(keys) > 0 {
		return t.referencedBy(keys[0])
	}
	return nil
}

// refuseChangedParentKey fails if an update changes a referenced column. row has the new fields.
func (w *write) refuseChangedParentKey(row *record.Row) error {
	changes := func(column int) bool {
		if w.schema.IsKey(column) {
			return w.moves()
		}
		field := w.schema.Field(column)
		return row.Field(field) != w.old.Field(field)
	}
	for _, key := range w.references() {
		if slices.ContainsFunc(w.parentKey(key), changes) {
			return w.referencedBy(key)
		}
	}
	return nil
}

// parentKey returns the columns of t that a foreign key references.
func (t *table) parentKey(key native.ForeignKey) (columns []int) {
	for _, name := range key.Columns {
		columns = append(columns, t.schema.Find(name))
	}
	if columns != nil {
		return columns
	}
	primary := slices.IndexFunc(t.schema.Indexes, func(index schema.Index) bool { return index.Primary })
	if primary < 0 {
		return []int{t.schema.Key}
	}
	for _, part := range t.schema.Indexes[primary].Parts {
		columns = append(columns, part.Column)
	}
	return columns
}
