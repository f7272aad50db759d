package store

import (
	"cmp"
	"fmt"
	"iter"
	"reflect"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/engine"
	"github.com/alexmap/alexmap/alex/store/internal/vfs"
)

// Test for these with [errors.Is], as for [alex.ErrCorrupt], [alex.ErrType],
// [alex.ErrVersion] and [fs.ErrClosed].
var (
	// ErrLocked means that the folder is open in this process or another.
	ErrLocked = vfs.ErrLocked
	// ErrReadOnly means that a read-only transaction or store was asked to write.
	ErrReadOnly = engine.ErrReadOnly
)

// A Store is an ordered map from K to V in a folder. Get one from [Open]. Any mix
// of goroutines may use it at once.
type Store[K, V any] struct{ engine *engine.Store }

// Open opens the store in the folder dir, and creates both if need be. It refuses
// a folder that holds only other files. K and V are as for [alex.Load], and options
// may be nil. The store keeps to that folder even if it is moved.
//
// Open replays the log, but reads only the ends of the tables; [Store.Verify]
// checks the rest.
func Open[K, V any](dir string, options *Options) (*Store[K, V], error) {
	e, err := openPath(dir, reflect.TypeFor[K](), reflect.TypeFor[V](), options)
	if err != nil {
		return nil, err
	}
	return &Store[K, V]{e}, nil
}

func openPath(path string, key, value reflect.Type, options *Options) (*engine.Store, error) {
	e, err := openDir(vfs.OS(path, cmp.Or(options, new(Options)).FileMode), key, value, options)
	if err != nil {
		return nil, fmt.Errorf("open store %s: %w", path, err)
	}
	return e, nil
}

func openDir(dir vfs.Dir, key, value reflect.Type, options *Options) (*engine.Store, error) {
	schema, err := format.SchemaOf(key, value)
	if err != nil {
		return nil, err
	}
	resolved, err := options.resolve()
	if err != nil {
		return nil, err
	}
	return engine.Open(dir, schema, engine.Options(resolved))
}

// Len returns the number of keys, as last committed.
func (s *Store[K, V]) Len() int { return s.engine.Len() }

// Get returns the last committed value of key, and whether key is present.
func (s *Store[K, V]) Get(key K) (value V, found bool, err error) {
	c := s.engine.Coder()
	format.Put(c.Key, key)
	found, err = s.engine.Get(c)
	if found {
		value = format.Take[V](c.Value)
	}
	s.engine.Return(c)
	return value, found, err
}

// Set stores value under key, in a transaction of its own.
func (s *Store[K, V]) Set(key K, value V) error {
	return s.Update(func(tx *Tx[K, V]) error { return tx.Set(key, value) })
}

// Delete removes key, if it is present, in a transaction of its own.
func (s *Store[K, V]) Delete(key K) error {
	return s.Update(func(tx *Tx[K, V]) error { return tx.Delete(key) })
}

// Import writes entries straight into new tables, all or nothing, in constant
// memory. Their keys must strictly ascend, and they replace any that the store has.
// After an error, or a panic in seq, no read sees any of them.
//
// Writers wait for it and readers do not, so seq may read the store but not write to it.
func (s *Store[K, V]) Import(seq iter.Seq2[K, V]) error {
	return s.engine.Import(func(in *engine.Importer) {
		seq(func(key K, value V) bool {
			format.Put(in.Key, key)
			format.Put(in.Value, value)
			return in.Add()
		})
	})
}

// Rebuild compacts every commit so far into one table, and returns when that is in place.
// It needs free disk for all the live entries. Reads and writes go on meanwhile. A store
// compacts as much as it needs by itself.
func (s *Store[K, V]) Rebuild() error { return s.engine.Rebuild() }

// Sync makes the commits so far durable. Without [Options.NoSync] they already are.
func (s *Store[K, V]) Sync() error { return s.engine.Sync() }

// Verify checks every byte of the store's files. Reads and writes go on meanwhile.
func (s *Store[K, V]) Verify() error { return s.engine.Verify() }

// Close waits for a write transaction or a flush that is under way, flushes a long
// log, finishes the compactions that are due and that the disk has room for, and releases
// the folder. It releases it after an error too, and no commit is lost.
//
// After Close, the methods of the store and of its open read-only transactions
// fail with an error that matches [fs.ErrClosed].
func (s *Store[K, V]) Close() error { return s.engine.Close() }
