package store

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/delta"
)

var (
	errEnded    = fmt.Errorf("alex: the transaction has ended: %w", fs.ErrClosed)
	errManaged  = errors.New("alex: a transaction from View or Update ends when its function returns, not by Commit or Rollback")
	errTooLarge = fmt.Errorf("alex: a transaction is too large: the delta holds at most %d writes", delta.MaxWrites)
)

// A Tx is a transaction. It sees the store as it was when it began, and its own
// writes. One goroutine at a time may use it. Once it has ended, its methods fail
// with an error that matches [fs.ErrClosed].
//
// The keys and values that it returns are the caller's, to keep and to change.
type Tx[K, V any] struct {
	store   *Store[K, V]
	view    view[K, V]
	coder   *format.Coder
	counts  filterCounts
	managed bool
	changes uint64 // counts its writes and its end, for scans
	err     error  // that it has ended, or why it can only be rolled back

	batch *batch     // nil if it is read-only
	began delta.Size // of the active delta
}

// A batch is the memory of the write transaction. Writes wait in it until there
// are enough to look up together, or until the transaction reads.
type batch struct {
	writes []delta.Write // to distinct keys
	hashes []uint64      // of those keys
	values []byte
	log    []byte // the writes that have been applied
	growth int    // the bytes that the last transaction added to the delta
}

// Begin starts a transaction, which the caller must end with [Tx.Commit] or
// [Tx.Rollback]. A writable one waits for the one before, so a goroutine that has
// one must not write through the store itself, rebuild it or close it.
//
// An open transaction keeps the base and the delta that it began with, so keep it short.
func (s *Store[K, V]) Begin(writable bool) (*Tx[K, V], error) {
	if writable {
		return s.beginWrite()
	}
	v, err := s.pin()
	if err != nil {
		return nil, err
	}
	return &Tx[K, V]{store: s, view: *v, coder: s.coder()}, nil
}

// View calls f with a read-only transaction, and returns its error.
func (s *Store[K, V]) View(f func(*Tx[K, V]) error) error { return s.manage(false, f) }

// Update calls f with a writable transaction, and commits it if f returns nil. If
// f returns an error or panics, the transaction is rolled back.
func (s *Store[K, V]) Update(f func(*Tx[K, V]) error) error { return s.manage(true, f) }

func (s *Store[K, V]) manage(writable bool, f func(*Tx[K, V]) error) error {
	tx, err := s.Begin(writable)
	if err != nil {
		return err
	}
	tx.managed = true
	defer tx.rollback()
	if err := f(tx); err != nil || !writable {
		return err
	}
	return tx.commit()
}

// Len returns the number of keys.
func (tx *Tx[K, V]) Len() int {
	_ = tx.settle() // the next call that can return the error does
	return tx.view.len
}

// Get returns the value of key, and whether key is present.
func (tx *Tx[K, V]) Get(key K) (value V, found bool, err error) {
	if err := tx.settle(); err != nil {
		return value, false, err
	}
	return tx.view.get(tx.coder, key, &tx.counts)
}

// Set stores value under key. It captures both, so changing their memory later
// changes nothing. If the value cannot be marshaled, tx is as it was.
func (tx *Tx[K, V]) Set(key K, value V) error { return tx.write(key, &value) }

// Delete removes key, if it is present.
func (tx *Tx[K, V]) Delete(key K) error { return tx.write(key, nil) }

func (tx *Tx[K, V]) write(key K, value *V) error {
	b := tx.batch
	if tx.err != nil || b == nil {
		return cmp.Or(tx.settle(), ErrReadOnly)
	}
	w := delta.Write{Key: pointOf(tx.coder, key), Deletes: value == nil}
	w.Key.Text = strings.Clone(w.Key.Text)
	w.Hash = bloom.Hash(w.Key, tx.store.shape.TextKeys)
	if len(b.writes) == delta.BatchSize || len(b.values) > maxKeptBuffer/2 || slices.Contains(b.hashes, w.Hash) {
		if err := tx.settle(); err != nil {
			return err
		}
	}
	if value != nil {
		format.Put(tx.coder.Value, *value)
		values, err := tx.coder.AppendValue(b.values)
		if err != nil {
			return err
		}
		w.Value, b.values = values[len(b.values):], values
	}
	b.writes, b.hashes = append(b.writes, w), append(b.hashes, w.Hash)
	tx.changes++
	return nil
}

// settle brings the view up to date with the writes, if tx can still be used.
func (tx *Tx[K, V]) settle() error {
	switch {
	case tx.err != nil:
	case tx.store.closed.Load():
		return errClosed
	case tx.batch != nil && len(tx.batch.writes) > 0:
		tx.err = tx.apply()
	}
	return tx.err
}

func (tx *Tx[K, V]) apply() error {
	b, v := tx.batch, &tx.view
	defer b.clearWrites()
	if v.active.size.Version > delta.MaxWrites-delta.BatchSize {
		return errTooLarge
	}
	var present [delta.BatchSize]bool
	if err := v.holdsEach(b.writes, present[:]); err != nil {
		return err
	}
	effective := b.writes[:0]
	for i, w := range b.writes {
		switch {
		case w.Deletes && !present[i]:
			continue
		case w.Deletes:
			v.len--
		case !present[i]:
			v.len++
		}
		effective, b.log = append(effective, w), w.Append(b.log, tx.store.shape)
	}
	v.active.Apply(effective)
	v.active.size = v.active.Size()
	return nil
}

func (b *batch) clearWrites() {
	clear(b.writes)
	b.writes, b.hashes, b.values = b.writes[:0], b.hashes[:0], reuse(b.values)
}

// Commit ends a writable transaction. When it returns nil the writes are durable,
// and every later read sees them. After an error no read sees them, but they may
// all be there when the store is reopened.
//
// On a read-only transaction it returns [ErrReadOnly], and does not end it.
func (tx *Tx[K, V]) Commit() error {
	switch {
	case tx.ended():
		return errEnded
	case tx.batch == nil:
		return ErrReadOnly
	case tx.managed:
		return errManaged
	}
	return tx.commit()
}

func (tx *Tx[K, V]) commit() error {
	if err := tx.settle(); err != nil {
		tx.rollback()
		return err
	}
	s := tx.store
	s.batch.growth = tx.view.active.size.Bytes - tx.began.Bytes
	ticket := s.enqueue(&tx.view, s.batch.log)
	tx.end()
	return s.await(ticket)
}

// Rollback ends the transaction, and drops its writes. It suits a defer: after a
// Commit it does nothing but return an error.
func (tx *Tx[K, V]) Rollback() error {
	switch {
	case tx.ended():
		return errEnded
	case tx.managed:
		return errManaged
	}
	tx.rollback()
	return nil
}

func (tx *Tx[K, V]) rollback() {
	if tx.ended() {
		return
	}
	if tx.batch != nil {
		tx.batch.clearWrites()
		tx.view.active.Undo(tx.began, tx.batch.log)
	}
	tx.end()
}

func (tx *Tx[K, V]) ended() bool { return tx.view.base == nil }

func (tx *Tx[K, V]) end() {
	s := tx.store
	if tx.batch != nil {
		tx.batch.log = reuse(tx.batch.log)
		s.writer.Unlock()
	}
	s.count(tx.counts)
	s.coders.Put(tx.coder)
	s.release(tx.view.base)
	tx.view, tx.coder, tx.batch, tx.err = view[K, V]{len: tx.view.len}, nil, nil, errEnded
	tx.changes++
}
