package folder

import (
	"github.com/alexmap/alexmap/alex/store"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
)

// Touch notes that a row has changed in memory.
func (f *Folder) Touch(id int64) {
	f.touched.Set(id, struct{}{})
	f.pending = true
}

// Commit makes the store hold table, in one transaction.
func (f *Folder) Commit(table *rows.Table) error {
	if !f.pending {
		return nil
	}
	if f.fresh {
		f.Touch(headerKey)
	}
	f.ahead = true
	if err := f.write(table); err != nil {
		return err
	}
	f.pending = false
	return nil
}

// Retract undoes a Commit, which may have failed. It takes the table as it was before.
func (f *Folder) Retract(table *rows.Table) {
	switch {
	case !f.ahead:
		return
	case f.fresh:
		f.ahead = !f.Remove()
	default:
		f.ahead = f.write(table) != nil
	}
	f.pending = true
}

// End closes a transaction. The rows that a failed Retract may have left in
// the store stay touched, so that the next Commit puts them right.
func (f *Folder) End() {
	if !f.ahead || !f.pending {
		f.touched.Clear()
		f.fresh, f.pending, f.ahead = false, false, false
	}
}

// leastImport is the number of rows from which writing a new base beats logging
// them, provided that they are a good part of the table.
const leastImport = 1 << 14

func (f *Folder) write(table *rows.Table) error {
	s, err := f.open(f.fresh)
	if err != nil {
		return err
	}
	buffer := []byte{} // not nil, which a store keeps apart from empty
	entry := func(id int64) (value []byte, present bool) {
		row, present := table.Get(id)
		if buffer = buffer[:0]; id == headerKey {
			buffer, present = f.appendHeader(buffer, present), true
		}
		buffer = row.AppendTo(buffer)
		return buffer, present
	}
	if n := f.touched.Len(); n >= leastImport && n >= table.Len()/4 && f.deletesNothing(table) {
		return f.explain(s.Import(func(yield func(int64, []byte) bool) {
			for id := range f.touched.Keys() {
				if value, _ := entry(id); !yield(id, value) {
					return
				}
			}
		}))
	}
	return f.explain(s.Update(func(tx *store.Tx[int64, []byte]) (err error) {
		for id := range f.touched.Keys() {
			if value, present := entry(id); present {
				err = tx.Set(id, value)
			} else {
				err = tx.Delete(id)
			}
			if err != nil {
				break
			}
		}
		return err
	}))
}

func (f *Folder) deletesNothing(table *rows.Table) bool {
	for id := range f.touched.Keys() {
		if _, present := table.Get(id); !present && id != headerKey {
			return false
		}
	}
	return true
}
