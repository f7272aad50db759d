// Package engine is a store without its types. It works on points and encoded values,
// and typed code reaches it through a [format.Coder], so it is compiled once.
package engine

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/folder"
	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/stack"
	"github.com/alexmap/alexmap/alex/store/internal/vfs"
)

var (
	// ErrReadOnly is that of package store.
	ErrReadOnly = errors.New("alex: the transaction or the store is read-only")

	errClosed  = fmt.Errorf("alex: the store is closed: %w", fs.ErrClosed)
	errNoStore = fmt.Errorf("alex: there is no store, and ReadOnly creates none: %w", fs.ErrNotExist)
)

// Close writes the delta out rather than leave logs that are slow to replay, or more
// than 1/closedLogShare of the saved maps.
const (
	closedLogShare    = 32
	maxClosedWrites   = 512
	maxClosedLogBytes = 1 << 20
)

// Options are those of package store, with the defaults filled in.
type Options struct {
	RebuildThreshold float64
	MaxDeltaBytes    int
	FilterBits       int
	NoSync           bool
	ReadOnly         bool
	Timeout          time.Duration
	FileMode         fs.FileMode
}

// A Store is an open folder. Any mix of goroutines may use it at once.
type Store struct {
	options      Options
	schema       *format.Schema
	shape        format.Shape
	folder       *folder.Folder
	tables       *stack.TableCache
	coders       sync.Pool            // of *format.Coder
	iterators    sync.Pool            // of *Walk
	current      atomic.Pointer[view] // the last committed state; stored under mu
	closed       atomic.Bool          // the files are closed, or about to be
	needsUpgrade atomic.Bool          // the folder must be upgraded before a write
	filter       struct{ spared, missed atomic.Int64 }

	// The locks, in the order in which they are taken.
	rebuilder sync.Mutex // held for a call of Rebuild
	flusher   sync.Mutex // held while a delta is written out, and for an import
	writer    sync.Mutex // held from the start of a write transaction until it is queued
	room      room
	installer sync.Mutex // held while the stack is replaced
	mu        sync.Mutex // never held across a file call

	batch batch // under writer

	// Under mu.
	changed     sync.Cond // a sync, a flush, a merge or a removal has ended, or the store is closing
	closing     bool
	queue       queue
	flushes     flushes
	compactions compactions
	removals    int // of files, that are under way

	wake, stop chan struct{} // for the goroutine that flushes
	background sync.WaitGroup
}

// Open opens the store in dir, and creates both if need be.
func Open(dir vfs.Dir, schema *format.Schema, options Options) (*Store, error) {
	s := &Store{
		options: options, schema: schema, shape: schema.Shape(),
		wake: make(chan struct{}, 1), stop: make(chan struct{}),
	}
	s.changed.L, s.compactions.ceiling, s.flushes.ended = &s.mu, math.MaxInt64, make(chan struct{})
	s.coders.New = func() any { return schema.NewCoder() }
	s.iterators.New = func() any { return &Iterator{Decoder: schema.NewDecoder()} }
	how := folder.Options{ReadOnly: options.ReadOnly, NoSync: options.NoSync, Timeout: options.Timeout, Tags: schema.Tags()}
	how.NoCreate = schema.Writable()
	if options.ReadOnly {
		how.NoCreate = errNoStore
	}
	var err error
	if s.folder, err = folder.Open(dir, how); err != nil {
		return nil, err
	}
	if s.tables, err = stack.NewTableCache(s.folder, schema, options.FilterBits); err == nil {
		err = s.recover()
	}
	if err != nil {
		return nil, errors.Join(err, s.tables.Close(), s.folder.Release())
	}
	if !options.ReadOnly {
		s.needsUpgrade.Store(s.folder.NeedsUpgrade())
		s.background.Go(s.flushInBackground)
	}
	// A Close on a full disk can leave a delta frozen, and no commit would wake the flusher for that.
	if s.changedSinceClose() || !options.ReadOnly && s.current.Load().isFlushing() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.wakeFlusher()
		s.schedule()
	}
	return s, nil
}

// changedSinceClose is false for a store that must be left as it is.
func (s *Store) changedSinceClose() bool {
	return !s.options.ReadOnly && !s.folder.NeedsUpgrade() && !s.folder.Sealed()
}

// Len returns the number of keys, as last committed.
func (s *Store) Len() int { return s.current.Load().len }

// Coder lends a Coder until [Store.Return].
func (s *Store) Coder() *format.Coder { return s.coders.Get().(*format.Coder) }

// Return takes a Coder back.
func (s *Store) Return(c *format.Coder) { s.coders.Put(c) }

// Get sets the Coder's value to the last committed one of its key, if there is one.
func (s *Store) Get(c *format.Coder) (found bool, err error) {
	key := c.Point()
	hash := bloom.Hash(key, s.shape.TextKeys)
	for !s.closed.Load() {
		// Pinning the stack would cost every Get two contended writes. Instead a merge
		// may close a table under the rare one, which starts again.
		var counts stack.FilterCounts
		v := s.current.Load()
		if found, err = v.get(key, hash, c, &counts); err == nil || s.current.Load().stack == v.stack {
			s.count(counts)
			return found, err
		}
	}
	return false, errClosed
}

// Sync makes the commits so far durable.
func (s *Store) Sync() error {
	if s.closed.Load() {
		return errClosed
	}
	return s.folder.SyncLog()
}

// Verify checks every byte of the store's files.
func (s *Store) Verify() error {
	v, err := s.pin()
	if err != nil {
		return err
	}
	defer v.stack.Release()
	if err = v.stack.Verify(); err == nil {
		err = s.folder.Verify()
	}
	if err != nil && s.closed.Load() {
		return errClosed
	}
	return err
}

// Close finishes the work that is due, and releases the folder, after an error too.
func (s *Store) Close() error {
	s.mu.Lock()
	again := s.closing
	s.closing = true
	s.changed.Broadcast()
	s.mu.Unlock()
	if again {
		return errClosed
	}
	close(s.stop)
	s.background.Wait()

	for _, lock := range []*sync.Mutex{&s.rebuilder, &s.flusher, &s.writer} {
		lock.Lock()
		defer lock.Unlock()
	}
	var err error
	tidy := s.drain() == nil && s.changedSinceClose() // after a failure the folder has the error
	if tidy {
		err = s.shortenLogs()
	}
	s.awaitCompactions()
	if tidy && err == nil {
		err = s.finishCompactions()
	}
	s.awaitRemovals()
	if vfs.IsFull(err) {
		err = nil // the store is whole without that work, and Stats has the error
	}
	s.closed.Store(true)
	s.batch = batch{}
	return errors.Join(err, s.tables.Close(), s.folder.Close())
}

// shortenLogs flushes until the store is quick to open, and hides no waste in a log.
func (s *Store) shortenLogs() error {
	for {
		v := s.current.Load()
		long := v.active().Version > maxClosedWrites || s.folder.LogBytes() > min(v.stack.Totals.Bytes/closedLogShare, maxClosedLogBytes)
		wasteful := v.active().Dropped > 0 || v.stack.Wasteful(closedWaste, v.active().Growth)
		if !v.isFlushing() && (v.active().Bytes == 0 || !long && !wasteful) {
			return nil
		}
		if err := s.recordFlush(s.flushAll(), true); err != nil {
			return err
		}
	}
}

func (s *Store) newMemtable(expectedKeys int) memtable.Snapshot {
	return memtable.New(s.shape, expectedKeys).Now()
}
