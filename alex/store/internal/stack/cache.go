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

// A TableCache opens, writes and closes the tables of one store. It knows every table that
// is open, and they share its budgets for cached indexes and filters.
type TableCache struct {
	folder              *folder.Folder
	entries, tombstones *format.Schema
	filterBits          int
	indexes, filters    *format.Budget

	openWeight atomic.Int64

	mu   sync.Mutex
	open map[*files]struct{}
}

// NewTableCache returns a TableCache for entries of a schema. With filterBits below 1, new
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

// OpenWeight returns the weight of every open table, in whichever stack.
func (c *TableCache) OpenWeight() int64 { return c.openWeight.Load() }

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

func (c *TableCache) schemaOf(tombstones bool) *format.Schema {
	if tombstones {
		return c.tombstones
	}
	return c.entries
}

// openTable opens a table's files, with one user.
func (c *TableCache) openTable(t folder.Table) (*Table, error) {
	sources, err := c.folder.Files(&t)
	if err != nil {
		return nil, err
	}
	f := &files{cache: c, names: t, sources: sources}
	f.Map, err = c.schemaOf(t.Tombstones).Open(sources.File, t.File.Size)
	if err == nil && sources.Filter != nil {
		f.filter, err = bloom.Open(sources.Filter, t.Filter.Size, c.entries.Shape().TextKeys, c.folder.Salt(&t))
	}
	if err != nil {
		return nil, errors.Join(err, sources.Close())
	}
	f.index = f.Map.ShareCache(c.indexes)
	if f.filter != nil {
		f.filter.Cache(c.filters)
	}
	f.users.Store(1)
	c.openWeight.Add(t.Weight)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.open[f] = struct{}{}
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
		err = f.Map.Close()
		if f.filter != nil {
			f.filter.Release()
			err = errors.Join(err, f.sources.Filter.Close())
		}
		if remove {
			f.cache.folder.Retire(&f.names)
		}
		f.cache.openWeight.Add(-f.names.Weight)
		f.cache.mu.Lock()
		defer f.cache.mu.Unlock()
		delete(f.cache.open, f)
	})
	return err
}

// Load opens the installed tables.
func (c *TableCache) Load() (*Stack, error) {
	contents := c.folder.Contents()
	runs := make([]SortedRun, len(contents.Runs))
	for i, tables := range contents.Runs {
		var opened []*Table
		for _, named := range tables {
			t, err := c.openTable(named)
			if err == nil && c.folder.Version() == 1 {
				// Version 1 records no weight. The size is a little more, until the table is compacted.
				t.Weight = t.File.Size
				err = t.findBounds()
				contents.Len, contents.Weight = int64(t.Map.Len()), t.Weight
			}
			if err != nil {
				return nil, err
			}
			opened = append(opened, t)
		}
		runs[i] = newRun(opened)
	}
	stack := newStack(runs, contents.Len, contents.Weight)
	Output(runs).Release()
	return stack, nil
}

// Close closes every table, whoever still uses it, and removes those that are not installed.
func (c *TableCache) Close() (err error) {
	installed := map[uint64]bool{}
	for _, t := range slices.Concat(c.folder.Contents().Runs...) {
		installed[t.Number] = true
	}
	c.mu.Lock()
	open := slices.Collect(maps.Keys(c.open))
	c.mu.Unlock()
	for _, f := range open {
		err = errors.Join(err, f.close(!installed[f.names.Number]))
	}
	return err
}
