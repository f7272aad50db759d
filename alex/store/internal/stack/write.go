package stack

import (
	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/folder"
)

// A Writer writes sorted runs, from keys that ascend. It creates each table at its first key.
type Writer struct {
	cache               *TableCache
	finished            Output
	finishedWeight      int64
	entries, tombstones *tableWriter  // of the open run, or nil
	spareFilter         *bloom.Writer // of a finished table, for its buffers; or nil
}

// A tableWriter writes one table and its filter.
type tableWriter struct {
	*folder.Staged
	file   *format.Writer
	filter *bloom.Writer // or nil
}

// Write returns the runs that fill writes, durable and open. Release them afterwards.
// After an error, or a panic in fill, none of their files remains.
func (c *TableCache) Write(fill func(*Writer) error) (Output, error) {
	w := &Writer{cache: c}
	defer w.discard()
	if err := fill(w); err != nil {
		return nil, err
	}
	if err := w.EndRun(); err != nil {
		return nil, err
	}
	output := w.finished
	w.finished = nil
	return output, nil
}

// discard removes all that the Writer still owns.
func (w *Writer) discard() {
	w.finished.Release()
	for _, table := range [...]*tableWriter{w.entries, w.tombstones} {
		if table != nil {
			table.Discard()
		}
	}
}

// Weights returns the weight of the finished runs, and of the open one.
func (w *Writer) Weights() (finished, open int64) {
	for _, table := range [...]*tableWriter{w.entries, w.tombstones} {
		if table != nil {
			open += table.Weight
		}
	}
	return w.finishedWeight, open
}

// EndRun finishes the open run, if it has a table. The next key starts another.
func (w *Writer) EndRun() error {
	var tables []*Table
	// Even after an error, so that discard finds them.
	defer func() {
		if len(tables) > 0 {
			run := newRun(tables)
			w.finished = append(w.finished, run)
			w.finishedWeight += weightOf(run)
		}
	}()
	for _, open := range [...]**tableWriter{&w.entries, &w.tombstones} {
		if *open == nil {
			continue
		}
		if err := (*open).finish(); err != nil {
			return err
		}
		t, err := w.cache.openTable((*open).Table)
		if err != nil {
			return err
		}
		tables = append(tables, t)
		w.spareFilter = (*open).filter
		*open = nil
		if err := t.findBounds(); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) start(tombstones bool) *tableWriter {
	c := w.cache
	out := &tableWriter{Staged: c.folder.Stage(tombstones)}
	file, filter := out.Writers()
	out.file = c.schemaOf(tombstones).NewWriter(file)
	if spare := w.spareFilter; spare != nil {
		out.filter, w.spareFilter = spare.Next(filter, c.folder.Salt(&out.Table)), nil
	} else if c.filterBits > 0 {
		out.filter = bloom.NewWriter(filter, c.entries.Shape().TextKeys, c.filterBits, c.folder.Salt(&out.Table))
	}
	return out
}

// StartEntries makes the table of entries, even if it is to stay empty.
func (w *Writer) StartEntries() {
	if w.entries == nil {
		w.entries = w.start(false)
	}
}

// Add adds an entry whose value is encoded.
func (w *Writer) Add(key format.Point, item []byte) error {
	w.StartEntries()
	return w.entries.add(key, item)
}

// AddRun adds entries of another table.
func (w *Writer) AddRun(run format.Run) error {
	w.StartEntries()
	out := w.entries
	out.Weight += run.Weight()
	if err := out.file.AddRun(run); err != nil || out.filter == nil {
		return err
	}
	return out.filter.AddRun(run)
}

// AddTombstone adds a deleted key.
func (w *Writer) AddTombstone(key format.Point) error {
	if w.tombstones == nil {
		w.tombstones = w.start(true)
	}
	return w.tombstones.add(key, nil)
}

func (out *tableWriter) add(key format.Point, item []byte) error {
	out.Weight += key.Weight(len(item))
	if err := out.file.Add(key, item); err != nil || out.filter == nil {
		return err
	}
	return out.filter.Add(key)
}

func (out *tableWriter) finish() error {
	err := out.file.Finish()
	if err == nil && out.filter != nil {
		err = out.filter.Finish()
	}
	if err != nil {
		return err
	}
	return out.Finish()
}
