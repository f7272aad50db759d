package folder

import (
	"bytes"
	"cmp"
	"fmt"
	"math"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store"
	"github.com/alexmap/alexmap/alex/vtable/internal/record"
	"github.com/alexmap/alexmap/alex/vtable/internal/rows"
	"github.com/alexmap/alexmap/alex/vtable/internal/schema"
)

// The header lies inside the store, so that a store which has been emptied
// cannot pass for an empty table. Every key is a possible id, so it shares the
// entry of the least.
const (
	headerKey = math.MinInt64
	magic     = "learned"
	version   = 1
)

func (f *Folder) appendHeader(buffer []byte, rowFollows bool) []byte {
	buffer = append(append(append(buffer, magic...), version), f.id[:]...)
	if rowFollows {
		return append(buffer, 1)
	}
	return append(buffer, 0)
}

// cutHeader returns the record that follows the header, if one does.
func (f *Folder) cutHeader(value []byte) (rest []byte, rowFollows bool, err error) {
	if rest, found := bytes.CutPrefix(value, f.appendHeader(nil, true)); found {
		return rest, true, nil
	}
	if bytes.Equal(value, f.appendHeader(nil, false)) {
		return nil, false, nil
	}
	if rest, found := bytes.CutPrefix(value, []byte(magic)); found && len(rest) > 0 && rest[0] > version {
		return nil, false, f.explain(fmt.Errorf("%w: the table is in format %d, and this release reads up to %d",
			alex.ErrVersion, rest[0], version))
	}
	return nil, false, f.damaged("it does not hold this table")
}

// Load reads the whole table.
func (f *Folder) Load() (*rows.Table, error) {
	s, err := f.open(false)
	if err != nil {
		return nil, err
	}
	table := rows.Load(f.schema.IndexedFields(), func(yield func(int64, record.Row) bool) { err = f.scan(s, yield) })
	if err != nil {
		_ = f.Close() // so that a restored folder is opened afresh
		return nil, err
	}
	return table, nil
}

func (f *Folder) scan(s *rowStore, yield func(int64, record.Row) bool) error {
	header, _, err := s.Get(headerKey)
	if err != nil {
		return f.explain(err)
	}
	least, hasLeast, err := f.cutHeader(header)
	if err != nil {
		return err
	}
	var values []record.Value
	failure := s.View(func(tx *store.Tx[int64, []byte]) error {
		return tx.ScanAll(func(id int64, encoded []byte) bool {
			if id == headerKey {
				if encoded = least; !hasLeast {
					return true
				}
			}
			if values, err = record.Decode(values[:0], encoded); err == nil {
				err = f.check(values)
			}
			if err != nil {
				err = f.damaged("row %d: %v", id, err)
				return false
			}
			return yield(id, record.Pack(encoded))
		})
	})
	return cmp.Or(err, f.explain(failure))
}

// check compares a row's fields with the columns.
func (f *Folder) check(values []record.Value) error {
	if len(values) >= len(f.schema.Columns) {
		return fmt.Errorf("%d values and a key, for %d columns", len(values), len(f.schema.Columns))
	}
	for i, column := range f.schema.Columns {
		if field := f.schema.Field(i); i != f.schema.Key && field < len(values) {
			if kind := values[field].Kind; kind != record.Null && kind != column.Kind && column.Kind != schema.Any {
				return fmt.Errorf("%v value in %s column %s", kind, column.Type, column.Name)
			}
		}
	}
	return nil
}
