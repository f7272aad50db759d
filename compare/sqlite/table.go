// Package sqlite holds an ordered map in a SQLite table, set up to be as fast as SQLite can be, so
// that a benchmark has a fair database to compare with. [Open] returns a [Table].
//
// A table has one connection, prepared statements, no journal, and a single transaction that lasts
// until Close. It calls the driver directly, without database/sql's pool and conversions, and
// every method that takes a slice sends many rows in each statement. It is not a durable store.
package sqlite

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"slices"
)

// Table maps keys to values, in the order that Go gives the keys. Numbers are
// stored under an INTEGER PRIMARY KEY, and strings in a WITHOUT ROWID table.
// Keys must not be NaN, and values and their sums must not exceed MaxInt64.
// A Table is for one goroutine at a time.
type Table[K uint64 | int64 | float64 | string] struct {
	session *session
	args    []driver.NamedValue
}

// Open creates an empty table in a new database at path, or in memory if path
// is empty.
func Open[K uint64 | int64 | float64 | string](path string) (*Table[K], error) {
	schema := "CREATE TABLE kv (k INTEGER PRIMARY KEY, v INTEGER NOT NULL)"
	if _, isText := encodeKey(*new(K)).(string); isText {
		schema = "CREATE TABLE kv (k TEXT PRIMARY KEY, v INTEGER NOT NULL) WITHOUT ROWID"
	}
	session, err := openSession(path, schema)
	if err != nil {
		return nil, fmt.Errorf("sqlite: open: %w", err)
	}
	return &Table[K]{session: session}, nil
}

// Close commits the transaction and frees the database.
func (t *Table[K]) Close() error { return t.session.close() }

// Size returns the number of keys, and the bytes in the database's pages.
func (t *Table[K]) Size() (keys int, bytes int64, err error) {
	count, countErr := t.session.run(countRows, 1, nil)
	size, sizeErr := t.session.run(pageBytes, 1, nil)
	return int(count), int64(size), errors.Join(countErr, sizeErr)
}

// Sum looks up each key and adds up the values found. A single key takes a
// plain SELECT.
func (t *Table[K]) Sum(keys []K) (uint64, error) {
	if len(keys) == 1 {
		return t.session.run(selectOne, 1, t.bind(keys, nil))
	}
	return t.runBatches(selectMany, keys, nil)
}

// SumFloors adds up the value of the greatest key at or below each key.
func (t *Table[K]) SumFloors(keys []K) (uint64, error) {
	return t.runBatches(selectFloors, keys, nil)
}

// SumFrom adds up the values of the first count keys at or above each key.
func (t *Table[K]) SumFrom(keys []K, count int) (uint64, error) {
	if count == 1 {
		return t.runBatches(selectCeilings, keys, nil)
	}
	return t.runBatches(selectRuns(max(count, 0)), keys, nil)
}

// Set stores values[i] under keys[i], replacing any earlier value.
func (t *Table[K]) Set(keys []K, values []uint64) error {
	if len(keys) != len(values) {
		return fmt.Errorf("sqlite: %d keys but %d values", len(keys), len(values))
	}
	_, err := t.runBatches(insertMany, keys, values)
	return err
}

// Delete removes the keys.
func (t *Table[K]) Delete(keys []K) error {
	_, err := t.runBatches(deleteMany, keys, nil)
	return err
}

// DeleteRange removes the keys from lo to hi, both included.
func (t *Table[K]) DeleteRange(lo, hi K) error {
	_, err := t.session.run(deleteRange, 1, t.bind([]K{lo, hi}, nil))
	return err
}

// DeleteLeast removes the count least keys and adds up their values.
func (t *Table[K]) DeleteLeast(count int) (uint64, error) {
	limit := []driver.NamedValue{{Ordinal: 1, Value: int64(max(count, 0))}}
	sum, err := t.session.run(selectLeast, 1, limit)
	if err != nil {
		return 0, err
	}
	_, err = t.session.run(deleteLeast, 1, limit)
	return sum, err
}

// runBatches runs a query on the keys, and the values if there are any, rowsPerStatement at a
// time. It returns the sum of the results.
func (t *Table[K]) runBatches(q query, keys []K, values []uint64) (uint64, error) {
	var total uint64
	for batch := range slices.Chunk(keys, rowsPerStatement) {
		sum, err := t.session.run(q, len(batch), t.bind(batch, values))
		if err != nil {
			return 0, err
		}
		total += sum
		if values != nil {
			values = values[len(batch):]
		}
	}
	return total, nil
}

// bind lists the keys as arguments, each followed by its value if there are
// values. The next call reuses the list.
func (t *Table[K]) bind(keys []K, values []uint64) []driver.NamedValue {
	t.args = t.args[:0]
	for i, key := range keys {
		t.args = append(t.args, driver.NamedValue{Ordinal: len(t.args) + 1, Value: encodeKey(key)})
		if values != nil {
			t.args = append(t.args, driver.NamedValue{Ordinal: len(t.args) + 1, Value: int64(values[i])})
		}
	}
	return t.args
}
