package store

import (
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/folder"
)

// A base is an open generation: a saved map and its filter.
type base[K, V any] struct {
	folder.Generation
	files  folder.Files
	file   *format.File
	filter *bloom.Filter // or nil

	users    atomic.Int64 // its transactions, and the store until it is replaced
	replaced atomic.Bool
	closing  sync.Once
}

func (s *Store[K, V]) openBase(g folder.Generation) (*base[K, V], error) {
	files, err := s.folder.Files(g)
	if err != nil {
		return nil, err
	}
	b := &base[K, V]{Generation: g, files: files}
	if b.file, err = s.schema.Open(files.Base, g.Base.Size); err == nil && files.Filter != nil {
		b.filter, err = bloom.Open(files.Filter, g.Filter.Size, s.shape.TextKeys, files.Salt)
	}
	if err != nil {
		return nil, errors.Join(err, files.Close())
	}
	b.users.Store(1)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.bases[b] = struct{}{}
	return b, nil
}

// pin returns the last committed state. Its base stays until it is released.
func (s *Store[K, V]) pin() (*view[K, V], error) {
	for !s.closed.Load() {
		v := s.current.Load()
		if n := v.base.users.Load(); n > 0 && v.base.users.CompareAndSwap(n, n+1) {
			return v, nil
		}
	}
	return nil, errClosed
}

func (s *Store[K, V]) release(b *base[K, V]) {
	if b.users.Add(-1) == 0 {
		_ = s.closeBase(b) // it was only read, and is no longer needed
	}
}

// closeBase returns once b is closed, and removed if it has been replaced.
func (s *Store[K, V]) closeBase(b *base[K, V]) (err error) {
	b.closing.Do(func() {
		if err = b.file.Close(); b.filter != nil {
			err = errors.Join(err, b.files.Filter.Close())
		}
		if b.replaced.Load() {
			s.folder.Retire(b.Generation)
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.bases, b)
	})
	return err
}

func (s *Store[K, V]) closeBases() (err error) {
	s.mu.Lock()
	bases := slices.Collect(maps.Keys(s.bases))
	s.mu.Unlock()
	for _, b := range bases {
		err = errors.Join(err, s.closeBase(b))
	}
	return err
}

func (b *base[K, V]) mayHold(key format.Point, hash uint64) (bool, error) {
	if b.filter == nil {
		return true, nil
	}
	return b.filter.MayHold(key, hash)
}

func (b *base[K, V]) verify() error {
	if err := b.file.Verify(); err != nil || b.filter == nil {
		return err
	}
	return b.filter.Verify()
}
