package engine

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/merge"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
)

var (
	errEnded    = fmt.Errorf("alex: the transaction has ended: %w", fs.ErrClosed)
	errManaged  = errors.New("alex: a transaction from View or Update ends when its function returns, not by Commit or Rollback")
	errTooLarge = fmt.Errorf("alex: a transaction is too large: the memtable holds at most %d writes", memtable.MaxWrites)
)

// A Tx is a transaction. Keys and values pass through the Coder that Reading or
// Writing returns.
type Tx struct {
	store   *Store
	view    view
	coder   *format.Coder
	counts  stack.FilterCounts
	managed bool
	changes uint64 // counts its writes and its end, for iterators
	err     error  // that it has ended, or why it can only be rolled back
	batch   *batch // nil if it is read-only
	noRoom  error  // why it may only delete: the memtable is full, and so is the disk

	cursors     [maxPooledCursors]*Iterator // of its first cursors, to be pooled at its end
	cursorCount int
}

// A batch is the memory of the write transaction. Writes wait in it until there
// are enough to look up together, or until the transaction reads.
type batch struct {
	began    memtable.Snapshot // the active memtable, before the transaction
	writes   []memtable.Write  // to distinct keys
	hashes   []uint64          // of those keys
	values   []byte
	log      []byte         // the encoding of the writes that have been applied
	iterator merge.Iterator // for finding gaps
	growth   int            // the bytes that the last transaction added to the memtable
}

// Begin starts a transaction in tx, which must be zero.
func (s *Store) Begin(tx *Tx, writable bool) error {
	if writable {
		if err := s.beginWrite(tx); err != nil {
			return err
		}
	} else {
		v, err := s.pin()
		if err != nil {
			return err
		}
		tx.view = *v
	}
	tx.store, tx.coder = s, s.Coder()
	return nil
}

// Manage begins tx, calls f, and ends tx. It commits if it can write and f returns nil.
func (s *Store) Manage(tx *Tx, writable bool, f func() error) error {
	if err := s.Begin(tx, writable); err != nil {
		return err
	}
	tx.managed = true
	defer tx.rollback()
	if err := f(); err != nil || !writable {
		return err
	}
	return tx.commit()
}

// Len returns the number of keys.
func (tx *Tx) Len() int {
	_ = tx.applyPending() // the next call that can return the error does
	return tx.view.len
}

// Reading returns the Coder for the key of a Get, once the view shows the transaction's writes.
func (tx *Tx) Reading() (*format.Coder, error) { return tx.coder, tx.applyPending() }

// Get sets the Coder's value to that of its key, if there is one.
func (tx *Tx) Get() (bool, error) {
	key := tx.coder.Point()
	return tx.view.get(key, bloom.Hash(key, tx.store.shape.TextKeys), tx.coder, &tx.counts)
}

// Writing returns the Coder for the entry of a write, or says why tx cannot write.
func (tx *Tx) Writing() (*format.Coder, error) {
	if tx.err != nil || tx.batch == nil {
		return nil, cmp.Or(tx.applyPending(), ErrReadOnly)
	}
	return tx.coder, nil
}

// Key returns a copy of the point of the Coder's key.
func (tx *Tx) Key() format.Point {
	key := tx.coder.Point()
	key.Text = strings.Clone(key.Text)
	return key
}

// Set stores the Coder's entry.
func (tx *Tx) Set() error {
	b, key := tx.batch, tx.Key()
	values, err := tx.coder.AppendValue(b.values)
	if err = cmp.Or(err, tx.noRoom); err != nil {
		return err
	}
	w := memtable.Write{Key: key, Value: values[len(b.values):]}
	b.values = values
	return tx.write(w)
}

// Delete removes a key.
func (tx *Tx) Delete(key format.Point) error {
	return tx.write(memtable.Write{Key: key, Deletes: true})
}

// write queues a write, whose value is at the end of the batch's.
func (tx *Tx) write(w memtable.Write) error {
	b := tx.batch
	w.Hash = bloom.Hash(w.Key, tx.store.shape.TextKeys)
	isFull := len(b.writes) == memtable.BatchSize || len(b.values)-len(w.Value) > smallBuffer/2
	if isFull || slices.Contains(b.hashes, w.Hash) {
		if err := tx.applyPending(); err != nil {
			return err
		}
		b.values = append(b.values, w.Value...)
		w.Value = b.values
	}
	b.writes = append(b.writes, w)
	b.hashes = append(b.hashes, w.Hash)
	tx.changes++
	return nil
}

// applyPending applies the writes that wait in the batch, so that the view shows them. It
// fails if tx can no longer be used.
func (tx *Tx) applyPending() error {
	switch {
	case tx.err != nil:
	case tx.store.closed.Load():
		return errClosed
	case tx.batch != nil && len(tx.batch.writes) > 0:
		tx.err = tx.apply()
	}
	return tx.err
}

// apply looks up what the batch's writes replace, to keep the length and the weight exact.
// It then encodes them for the log and puts them in the memtable.
func (tx *Tx) apply() error {
	b, v := tx.batch, &tx.view
	defer b.clearWrites()
	if v.active().Version > memtable.MaxWrites-memtable.BatchSize {
		return errTooLarge
	}
	var weights [memtable.BatchSize]int64
	if err := v.weigh(b.writes, weights[:]); err != nil {
		return err
	}
	if cap(b.log)-len(b.log) < len(b.values) { // append would copy a long log many times
		b.log = slices.Grow(b.log, len(b.log)+len(b.values))
	}
	effective, growth := b.writes[:0], int64(0)
	for i, w := range b.writes {
		growth -= weights[i]
		switch {
		case w.Deletes && weights[i] == 0:
			continue
		case w.Deletes:
			v.len--
		case weights[i] == 0:
			v.len++
		}
		if !w.Deletes {
			growth += w.Key.Weight(len(w.Value))
		}
		effective = append(effective, w)
		b.log = w.Append(b.log, tx.store.shape)
	}
	m := v.active().Memtable
	m.Apply(effective)
	m.Count(memtable.Tally{Growth: growth})
	*v.active() = m.Now()
	tx.joinGaps(effective)
	return nil
}

func (b *batch) clearWrites() {
	clear(b.writes)
	b.writes, b.hashes, b.values = b.writes[:0], b.hashes[:0], reuse(b.values)
}

// Commit ends a writable transaction that is not managed.
func (tx *Tx) Commit() error {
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

// commit queues the transaction's writes, lets the next writer in, and waits for the log.
func (tx *Tx) commit() error {
	if err := tx.applyPending(); err != nil {
		tx.rollback()
		return err
	}
	s, b, now := tx.store, tx.batch, tx.view.active()
	mustReclaim := now.Growth < b.began.Growth && s.folder.MayBeFull()
	if mustReclaim && tx.view.len == 0 {
		// The log of its deletes then shrinks to this, which always fits in the reserve.
		tx.deleteRange(spans.Span{Hi: spans.After(tx.view.greatestKey(), s.shape.TextKeys)})
	}
	if now.Tally != b.began.Tally {
		b.log = memtable.Tally{Growth: now.Growth - b.began.Growth, Dropped: now.Dropped - b.began.Dropped}.Append(b.log)
	}
	b.growth = max(now.Bytes-b.began.Bytes, 0)
	ticket, pause := s.enqueue(&tx.view)
	tx.end()
	err := s.await(ticket)
	if err == nil && mustReclaim {
		s.reclaim()
	}
	pause.take()
	return err
}

// Rollback ends a transaction that is not managed, and drops its writes.
func (tx *Tx) Rollback() error {
	switch {
	case tx.ended():
		return errEnded
	case tx.managed:
		return errManaged
	}
	tx.rollback()
	return nil
}

func (tx *Tx) rollback() {
	if tx.ended() {
		return
	}
	if b := tx.batch; b != nil {
		b.clearWrites()
		b.began.Memtable.Undo(b.began, b.log)
	}
	tx.end()
}

func (tx *Tx) ended() bool { return tx.view.stack == nil }

// end releases all that tx holds.
func (tx *Tx) end() {
	s := tx.store
	for _, w := range tx.cursors[:tx.cursorCount] {
		w.Close()
	}
	if b := tx.batch; b != nil {
		b.log, b.began = reuse(b.log), memtable.Snapshot{}
		s.releaseWriterTables()
		s.writer.Unlock()
	} else {
		tx.view.stack.Release()
	}
	s.count(tx.counts)
	s.Return(tx.coder)
	*tx = Tx{store: s, view: view{len: tx.view.len}, changes: tx.changes + 1, err: errEnded}
}
