package stack

import (
	"errors"
	"maps"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/folder"
)

// A TableCache opens, writes and closes the tables of one store. They share its caches.
type TableCache struct {
	folder              *folder.Folder
	entries, tombstones *format.Schema
	filterBits          int
	indexes, filters    *format.Budget

	mu   sync.Mutex
	open map[*files]struct{}
}

// NewTableCache returns a Shelf for entries of a schema. With filterBits below 1, new
// tables get no filter.
func NewTableCache(f *folder.Folder, entries *format.Schema, filterBits int) (*TableCache, error) {
	point := reflect.TypeFor[uint64]()
	if entries.Shape().TextKeys {
		point = reflect.TypeFor[string]()
	}
	tombstones, err := format.SchemaOf(point, reflect.TypeFor[struct{}]())
	return &TableCache{
		folder: f, entries: entries, tombstones: tombstones, filterBits: filterBits,
		indexes: format.NewBudget(format.IndexCacheBytes), filters: format.NewBudget(bloom.CacheBytes),
		open: map[*files]struct{}{},
	}, err
}

// files are a table's open files. They are removed when their last user goes.
type files struct {
	Map    *format.File
	filter *bloom.Filter // or nil

	cache   *TableCache
	names   folder.Table
	sources folder.Files
	index   *format.Share
	users   atomic.Int64 // stacks, and at first whoever opened them
	closing sync.Once
}

func (s *TableCache) schemaOf(tombstones bool) *format.Schema {
	if tombstones {
		return s.tombstones
	}
	return s.entries
}

func (s *TableCache) openTable(t folder.Table) (*Table, error) {
	sources, err := s.folder.Files(&t)
	if err != nil {
		return nil, err
	}
	f := &files{cache: s, names: t, sources: sources}
	if f.Map, err = s.schemaOf(t.Tombstones).Open(sources.File, t.File.Size); err == nil && sources.Filter != nil {
		f.filter, err = bloom.Open(sources.Filter, t.Filter.Size, s.entries.Shape().TextKeys, s.folder.Salt(&t))
	}
	if err != nil {
		return nil, errors.Join(err, sources.Close())
	}
	f.index = f.Map.ShareCache(s.indexes)
	if f.filter != nil {
		f.filter.Cache(s.filters)
	}
	f.users.Store(1)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open[f] = struct{}{}
	return &Table{t, f}, nil
}

func (f *files) release() {
	if f.users.Add(-1) == 0 {
		_ = f.close(true) // they were only read, and are no longer needed
	}
}

// close returns once the files are closed, by this call or another.
func (f *files) close(remove bool) (err error) {
	f.closing.Do(func() {
		f.index.Release()
		if err = f.Map.Close(); f.filter != nil {
			f.filter.Release()
			err = errors.Join(err, f.sources.Filter.Close())
		}
		if remove {
			f.cache.folder.Retire(&f.names)
		}
		f.cache.mu.Lock()
		defer f.cache.mu.Unlock()
		delete(f.cache.open, f)
	})
	return err
}

// Load opens the installed tables.
func (s *TableCache) Load() (*Stack, error) {
	contents := s.folder.Contents()
	runs := make([]SortedRun, len(contents.Runs))
	for i, tables := range contents.Runs {
		runs[i].age = i
		for _, named := range tables {
			t, err := s.openTable(named)
			if err == nil && s.folder.Version() == 1 {
				// The weight is a little too much, until the table is merged.
				t.Weight, err = t.File.Size, t.findBounds()
				contents.Len, contents.Weight = int64(t.Map.Len()), t.Weight
			}
			if err != nil {
				return nil, err
			}
			runs[i].tables = append(runs[i].tables, t)
		}
	}
	stack := newStack(runs, len(runs), contents.Len, contents.Weight)
	for _, run := range runs {
		run.Release()
	}
	return stack, nil
}

// Close closes every table, whoever still uses it, and removes those that are not installed.
func (s *TableCache) Close() (err error) {
	installed := map[uint64]bool{}
	for _, t := range slices.Concat(s.folder.Contents().Runs...) {
		installed[t.Number] = true
	}
	s.mu.Lock()
	open := slices.Collect(maps.Keys(s.open))
	s.mu.Unlock()
	for _, f := range open {
		err = errors.Join(err, f.close(!installed[f.names.Number]))
	}
	return err
}
