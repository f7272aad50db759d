package store

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/delta"
	"github.com/alexmap/alexmap/alex/store/internal/folder"
	"github.com/alexmap/alexmap/alex/store/internal/vfs"
	"github.com/alexmap/alexmap/alex/store/internal/wal"
)

// Test for these with [errors.Is], as for [alex.ErrCorrupt], [alex.ErrType],
// [alex.ErrVersion] and [fs.ErrClosed].
var (
	// ErrLocked means that the folder is open in this process or another.
	ErrLocked = vfs.ErrLocked
	// ErrReadOnly means that a read-only transaction or store was asked to write.
	ErrReadOnly = errors.New("alex: the transaction or the store is read-only")

	errClosed = fmt.Errorf("alex: the store is closed: %w", fs.ErrClosed)
)

const (
	// Close rebuilds rather than leave logs that are more than 1/closedLogShare of
	// the base, or that would be slow to replay.
	closedLogShare  = 32
	maxClosedWrites = 1 << 18
)

// A Store is an ordered map from K to V in a folder. Get one from [Open]. Any mix
// of goroutines may use it at once.
type Store[K, V any] struct {
	options  Options
	schema   *format.Schema
	shape    format.Shape
	folder   *folder.Folder
	coders   sync.Pool                  // of *format.Coder
	scanners sync.Pool                  // of *scanner[K, V]
	current  atomic.Pointer[view[K, V]] // the last committed state; stored under mu
	closed   atomic.Bool                // the files are closed, or about to be
	filter   struct{ spared, missed atomic.Int64 }

	// The locks, in the order in which they are taken.
	builder sync.Mutex // held for a rebuild or an import
	writer  sync.Mutex // held from the start of a write transaction until it is queued
	mu      sync.Mutex // never held across a file call

	batch batch // under writer

	// Under mu.
	changed  sync.Cond // a sync or a rebuild has ended, or the store is closing
	closing  bool
	queue    queue
	rebuilds rebuilds
	bases    map[*base[K, V]]struct{} // that are open

	wake, stop chan struct{} // for the goroutine that rebuilds
	background sync.WaitGroup
}

// Open opens the store in the folder dir, and creates both if need be. It refuses
// a folder that holds only other files. K and V are as for [alex.Load], and options
// may be nil.
//
// Open replays the log, but reads only the ends of the base; [Store.Verify] checks
// the rest.
func Open[K, V any](dir string, options *Options) (*Store[K, V], error) {
	s, err := open[K, V](vfs.OS(dir, cmp.Or(options, new(Options)).FileMode), options)
	if err != nil {
		return nil, fmt.Errorf("open store %s: %w", dir, err)
	}
	return s, nil
}

func open[K, V any](dir vfs.Dir, options *Options) (*Store[K, V], error) {
	schema, err := format.SchemaOf(reflect.TypeFor[K](), reflect.TypeFor[V]())
	if err != nil {
		return nil, err
	}
	s := &Store[K, V]{
		schema: schema, shape: schema.Shape(), bases: map[*base[K, V]]struct{}{},
		wake: make(chan struct{}, 1), stop: make(chan struct{}),
	}
	s.changed.L, s.coders.New = &s.mu, func() any { return schema.NewCoder() }
	s.scanners.New = func() any { return &scanner[K, V]{coder: schema.NewCoder()} }
	if s.options, err = options.resolve(); err != nil {
		return nil, err
	}
	s.folder, err = folder.Open(dir, folder.Options{ReadOnly: s.options.ReadOnly, NoSync: s.options.NoSync, Timeout: s.options.Timeout}, func(base, filter io.Writer, salt uint32) error {
		return s.newOutput(base, filter, salt).finish()
	})
	if err != nil {
		return nil, err
	}
	if err := s.recover(); err != nil {
		return nil, errors.Join(err, s.closeBases(), s.folder.Release())
	}
	if s.options.ReadOnly {
		return s, nil
	}
	s.background.Go(s.rebuildInBackground)
	if v := s.current.Load(); v.frozen.Delta != nil || s.due(v) {
		s.wakeRebuilder()
	}
	return s, nil
}

// recover opens the base and replays the logs over it.
func (s *Store[K, V]) recover() error {
	b, err := s.openBase(s.folder.Generation())
	if err != nil {
		return err
	}
	v := &view[K, V]{base: b, active: s.newLayer(0), len: b.file.Len()}
	writes := make([]delta.Write, 0, delta.BatchSize)
	err = s.folder.Recover(func(log int, record wal.Record) error {
		if record.Len > math.MaxInt {
			return fmt.Errorf("%w: the store's %d entries overflow this machine's int", format.ErrType, record.Len)
		}
		if log == 1 && v.frozen.Delta == nil {
			v.frozen, v.active = v.active, s.newLayer(0)
		}
		for w, err := range delta.Decode(record.Payload, s.shape) {
			if err != nil {
				return err
			}
			w.Hash = bloom.Hash(w.Key, s.shape.TextKeys)
			if writes = append(writes, w); len(writes) == cap(writes) {
				v.active.Apply(writes)
				writes = writes[:0]
			}
		}
		v.active.Apply(writes)
		writes, v.active.size, v.len = writes[:0], v.active.Size(), int(record.Len)
		return nil
	})
	s.current.Store(v)
	s.queue.len = v.len
	return err
}

// Len returns the number of keys, as last committed.
func (s *Store[K, V]) Len() int { return s.current.Load().len }

// Get returns the last committed value of key, and whether key is present.
func (s *Store[K, V]) Get(key K) (value V, found bool, err error) {
	coder := s.coder()
	defer s.coders.Put(coder)
	for !s.closed.Load() {
		// Pinning the base would cost every Get two contended writes. Instead a rebuild
		// may close it under the rare one, which starts again.
		var counts filterCounts
		v := s.current.Load()
		if value, found, err = v.get(coder, key, &counts); err == nil || s.current.Load().base == v.base {
			s.count(counts)
			return value, found, err
		}
	}
	return value, false, errClosed
}

func pointOf[K any](coder *format.Coder, key K) format.Point {
	format.Put(coder.Key, key)
	return coder.Point()
}

func (s *Store[K, V]) coder() *format.Coder { return s.coders.Get().(*format.Coder) }

// Set stores value under key, in a transaction of its own.
func (s *Store[K, V]) Set(key K, value V) error {
	return s.Update(func(tx *Tx[K, V]) error { return tx.Set(key, value) })
}

// Delete removes key, if it is present, in a transaction of its own.
func (s *Store[K, V]) Delete(key K) error {
	return s.Update(func(tx *Tx[K, V]) error { return tx.Delete(key) })
}

// Verify checks every byte of the store's files. Reads and writes go on meanwhile.
func (s *Store[K, V]) Verify() error {
	v, err := s.pin()
	if err != nil {
		return err
	}
	defer s.release(v.base)
	if err = v.base.verify(); err == nil {
		err = s.folder.Verify()
	}
	if err != nil && s.closed.Load() {
		return errClosed
	}
	return err
}

// Close waits for a write transaction or a rebuild that is under way, rebuilds if
// the log is long, and releases the folder. It releases it after an error too, and
// no commit is lost.
//
// After Close, the methods of the store and of its open read-only transactions
// fail with an error that matches [fs.ErrClosed].
func (s *Store[K, V]) Close() error {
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

	s.builder.Lock()
	defer s.builder.Unlock()
	s.writer.Lock()
	defer s.writer.Unlock()
	var err error
	if !s.options.ReadOnly && s.drain() == nil { // otherwise the folder has the error
		err = s.shortenLogs()
	}
	s.closed.Store(true)
	s.batch = batch{}
	return errors.Join(err, s.closeBases(), s.folder.Close())
}

// shortenLogs rebuilds until the store is small and quick to open.
func (s *Store[K, V]) shortenLogs() error {
	for {
		v := s.current.Load()
		writes := int64(v.active.size.Version) + int64(v.frozen.size.Version)
		if writes <= maxClosedWrites && s.folder.LogBytes() <= v.base.Base.Size/closedLogShare {
			return nil
		}
		if err := s.freeze(); err != nil {
			return err
		}
		if err := s.report(s.replaceBase(nil)); err != nil {
			return err
		}
	}
}
