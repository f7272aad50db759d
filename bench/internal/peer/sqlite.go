package peer

import (
	"cmp"
	"errors"

	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/compare/sqlite"
)

// sqliteMixBlock is the number of writes between two groups of reads in Mix, so that each
// statement is full.
const sqliteMixBlock = 1024

// SQLiteKey lists the key types that a table takes.
type SQLiteKey interface {
	uint64 | int64 | float64 | string
}

// SQLite is a table in SQLite. A failed statement makes a loop's answer wrong,
// and Close reports the first such failure.
type SQLite[K SQLiteKey] struct {
	table *sqlite.Table[K]
	err   error
}

// NewSQLite returns an empty table at path, or in memory if path is empty.
func NewSQLite[K SQLiteKey](path string) (*SQLite[K], error) {
	table, err := sqlite.Open[K](path)
	return &SQLite[K]{table: table}, err
}

func (s *SQLite[K]) Close() error { return errors.Join(s.err, s.table.Close()) }

func (s *SQLite[K]) Len() int {
	keys, _, err := s.table.Size()
	s.note(err)
	return keys
}

// OffHeapBytes is the size of the database's pages, which Go's heap does not hold.
func (s *SQLite[K]) OffHeapBytes() int64 {
	_, bytes, err := s.table.Size()
	s.note(err)
	return bytes
}

func (s *SQLite[K]) Load(e loop.Entries) error { return s.table.Set(loop.Unpack[K, uint64](e)) }

func (s *SQLite[K]) Get(keys loop.List) (sum uint64) {
	for i := range keys.Len() {
		sum += s.GetBatch(keys.Part(i, i+1))
	}
	return sum
}

// GetDependent needs no dependency of its own, since each statement ends before the next begins.
func (s *SQLite[K]) GetDependent(keys loop.List) uint64 { return s.Get(keys) }
func (s *SQLite[K]) GetBatch(keys loop.List) uint64 {
	return s.answer(s.table.Sum(loop.Items[K](keys)))
}
func (s *SQLite[K]) Floor(keys loop.List) uint64 {
	return s.answer(s.table.SumFloors(loop.Items[K](keys)))
}
func (s *SQLite[K]) Ceil(keys loop.List) uint64 { return s.Scan(keys, 1) }
func (s *SQLite[K]) PopMin(count int) uint64    { return s.answer(s.table.DeleteLeast(count)) }

func (s *SQLite[K]) Scan(starts loop.List, length int) uint64 {
	return s.answer(s.table.SumFrom(loop.Items[K](starts), length))
}

func (s *SQLite[K]) Set(e loop.Entries)       { s.note(s.table.Set(loop.Unpack[K, uint64](e))) }
func (s *SQLite[K]) Delete(keys loop.List)    { s.note(s.table.Delete(loop.Items[K](keys))) }
func (s *SQLite[K]) ClearSpan(keys loop.List) { s.note(s.table.DeleteRange(loop.Ends[K](keys))) }

func (s *SQLite[K]) Mix(reads loop.List, writes loop.Entries) uint64 {
	return mixInBlocks(reads, writes, sqliteMixBlock, s.GetBatch, s.Set)
}

// note remembers the first error for Close.
func (s *SQLite[K]) note(err error) { s.err = cmp.Or(s.err, err) }

func (s *SQLite[K]) answer(sum uint64, err error) uint64 {
	s.note(err)
	return sum
}
