package store

import (
	"io"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/engine"
)

// A Tx is a transaction. It sees the store as it was when it began, and its own
// writes. One goroutine at a time may use it. Once it has ended, its methods fail
// with an error that matches [fs.ErrClosed].
//
// The keys and values that it returns are the caller's, to keep and to change.
type Tx[K, V any] struct{ engine *engine.Tx } // a pointer keeps the type comparable

func newTx[K, V any]() *Tx[K, V] {
	both := new(struct {
		tx     Tx[K, V]
		engine engine.Tx
	})
	both.tx.engine = &both.engine
	return &both.tx
}

// Begin starts a transaction, which the caller must end with [Tx.Commit] or
// [Tx.Rollback]. A writable one waits for the one before, so a goroutine that has
// one must not write through the store itself, rebuild it or close it.
//
// An open transaction keeps the files and the memtable that it began with, so keep it short.
func (s *Store[K, V]) Begin(writable bool) (*Tx[K, V], error) {
	tx := newTx[K, V]()
	if err := s.engine.Begin(tx.engine, writable); err != nil {
		return nil, err
	}
	return tx, nil
}

// View calls f with a read-only transaction, and returns its error.
func (s *Store[K, V]) View(f func(*Tx[K, V]) error) error { return s.manage(false, f) }

// Update calls f with a writable transaction, and commits it if f returns nil. If
// f returns an error or panics, the transaction is rolled back.
func (s *Store[K, V]) Update(f func(*Tx[K, V]) error) error { return s.manage(true, f) }

func (s *Store[K, V]) manage(writable bool, f func(*Tx[K, V]) error) error {
	tx := newTx[K, V]()
	return s.engine.Manage(tx.engine, writable, func() error { return f(tx) })
}

// Len returns the number of keys.
func (tx *Tx[K, V]) Len() int { return tx.engine.Len() }

// Get returns the value of key, and whether key is present.
func (tx *Tx[K, V]) Get(key K) (value V, found bool, err error) {
	c, err := tx.engine.Reading()
	if err != nil {
		return value, false, err
	}
	format.Put(c.Key, key)
	found, err = tx.engine.Get()
	if found {
		value = format.Take[V](c.Value)
	}
	return value, found, err
}

// Set stores value under key. It captures both, so changing their memory later
// changes nothing. If the value cannot be marshaled, or a full disk leaves room only for
// deletes, it fails and tx is as it was.
func (tx *Tx[K, V]) Set(key K, value V) error {
	c, err := tx.engine.Writing()
	if err != nil {
		return err
	}
	format.Put(c.Key, key)
	format.Put(c.Value, value)
	return tx.engine.Set()
}

// Delete removes key, if it is present.
func (tx *Tx[K, V]) Delete(key K) error {
	c, err := tx.engine.Writing()
	if err != nil {
		return err
	}
	format.Put(c.Key, key)
	return tx.engine.Delete(tx.engine.Key())
}

// DeleteRange removes the keys from lo up to, not including, hi. It reads them to keep
// Len exact, but the memory and the log that it takes do not grow with their number.
func (tx *Tx[K, V]) DeleteRange(lo, hi K) error {
	c, err := tx.engine.Writing()
	if err != nil {
		return err
	}
	format.Put(c.Key, lo)
	from := tx.engine.Key()
	format.Put(c.Key, hi)
	return tx.engine.DeleteRange(from, tx.engine.Key())
}

// WriteTo writes all that tx sees as one saved map, which [alex.Load] and [alex.Open]
// read. It is a backup that needs no pause: the store goes on meanwhile.
func (tx *Tx[K, V]) WriteTo(w io.Writer) (int64, error) { return tx.engine.WriteTo(w) }

// Commit ends a writable transaction. When it returns nil the writes are durable,
// and every later read sees them. After an error no read sees them, but they may
// all be there when the store is reopened.
//
// On a read-only transaction it returns [ErrReadOnly], and does not end it.
func (tx *Tx[K, V]) Commit() error { return tx.engine.Commit() }

// Rollback ends the transaction, and drops its writes. It suits a defer: after a
// Commit it does nothing but return an error.
func (tx *Tx[K, V]) Rollback() error { return tx.engine.Rollback() }
