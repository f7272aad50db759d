// Package engine is a store without its key and value types. It works on points and encoded
// values, and typed code reaches it through a [format.Coder], so it is compiled once.
//
// Start at [Store] and [Tx]. A view (view.go) is one state of the store: up to two memtables
// over a stack of tables. A commit goes through tx.go and commit.go to the log, flush.go
// turns a memtable into a table, and compaction.go merges tables. space.go and throttle.go
// decide when writers wait, and diskfull.go copes with a full disk.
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
	// ErrReadOnly is the error that package store exports under this name.
	ErrReadOnly = errors.New("alex: the transaction or the store is read-only")

	errClosed  = fmt.Errorf("alex: the store is closed: %w", fs.ErrClosed)
	errNoStore = fmt.Errorf("alex: there is no store, and ReadOnly creates none: %w", fs.ErrNotExist)
)

// Close flushes rather than leave logs that are slow to replay, or larger than
// 1/closedLogShare of the tables.
const (
	closedLogShare    = 32
	maxClosedWrites   = 512
	maxClosedLogBytes = 1 << 20
)

// firstNamedFormat is the first version of the saved map whose tags name struct fields.
const firstNamedFormat = 3

// Options has the fields of store.Options, which documents them. The defaults are filled in.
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
	iterators    sync.Pool            // of *Iterator
	current      atomic.Pointer[view] // the last committed state; stored under mu
	closed       atomic.Bool          // the files are closed, or about to be
	needsUpgrade atomic.Bool          // the folder must be upgraded before a write
	filter       struct{ spared, missed atomic.Int64 }

	// The locks, in the order in which they are taken.
	rebuilder sync.Mutex // held for a call of Rebuild
	flusher   sync.Mutex // held for a flush, and for an import
	writer    sync.Mutex // held from the start of a write transaction until it is queued
	room      roomLock
	installer sync.Mutex // held while the stack is replaced
	mu        sync.Mutex // never held across a file call

	batch batch // under writer

	// Under mu.
	changed     sync.Cond // a write to the log, a flush, a step of a compaction or a removal has ended, or the store is closing
	closing     bool
	queue       queue
	flushes     flushes
	compactions compactions
	removals    removals

	writerTables *stack.Stack // that the write transaction holds, or nil

	wake, stop chan struct{} // for the goroutine that flushes
	background sync.WaitGroup
}

// Open opens the store in dir, and creates both if need be.
func Open(dir vfs.Dir, schema *format.Schema, options Options) (*Store, error) {
	s := &Store{
		options: options, schema: schema, shape: schema.Shape(),
		wake: make(chan struct{}, 1), stop: make(chan struct{}),
	}
	s.changed.L = &s.mu
	s.queue.epoch = new(epoch)
	s.compactions.ceiling = math.MaxInt64
	s.flushes.ended = make(chan struct{})
	s.coders.New = func() any { return schema.NewCoder() }
	s.iterators.New = func() any { return &Iterator{Decoder: schema.NewDecoder()} }
	how := folder.Options{
		ReadOnly: options.ReadOnly, NoSync: options.NoSync, Timeout: options.Timeout,
		Tags: schema.Tags(), TagsNameFields: schema.Version() >= firstNamedFormat,
		MaxLogPadding: int64(options.MaxDeltaBytes / paddingsInAMemtable),
		NoCreate:      schema.Writable(),
	}
	if options.ReadOnly {
		how.NoCreate = errNoStore
	}
	var err error
	s.folder, err = folder.Open(dir, how)
	if err != nil {
		return nil, err
	}
	s.tables, err = stack.NewTableCache(s.folder, schema, options.FilterBits)
	if err == nil {
		err = s.recover()
	}
	if err != nil {
		return nil, errors.Join(err, s.tables.Close(), s.folder.Release())
	}
	if !options.ReadOnly {
		s.needsUpgrade.Store(s.folder.NeedsUpgrade())
		s.background.Go(s.flushInBackground)
	}
	// A Close on a full disk can leave a memtable frozen, and no commit would wake the flusher for that.
	if s.changedSinceClose() || !options.ReadOnly && s.current.Load().isFlushing() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.wakeFlusher()
		s.schedule()
	}
	return s, nil
}

// changedSinceClose reports whether the store has been written to since its last clean
// close. If not, no flush or compaction may change its files.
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
		// Pinning the stack would cost every Get two contended writes. Instead a compaction
		// may close a table under the rare Get, which then starts again.
		var counts stack.FilterCounts
		v := s.current.Load()
		found, err = v.get(key, hash, c, &counts)
		if err == nil || s.current.Load().stack == v.stack {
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
		active := v.active()
		maxLogBytes := min(v.stack.Totals.Bytes/closedLogShare, maxClosedLogBytes)
		long := active.Version > maxClosedWrites || s.folder.LogBytes() > maxLogBytes
		wasteful := active.Dropped > 0 || v.stack.Wasteful(shareOfLive(closedWaste, v.stack, active.Growth), active.Growth)
		if !v.isFlushing() && (active.Bytes == 0 || !long && !wasteful) {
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
