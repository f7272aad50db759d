package stack

import (
	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/folder"
)

// A Writer writes a run, from keys that ascend. It makes each table at its first key.
type Writer struct {
	cache               *TableCache
	entries, tombstones *output
}

type output struct {
	*folder.Staged
	file   *format.Writer
	filter *bloom.Writer // or nil
}

// Write returns the run that fill writes, durable and open. Release it afterwards.
// After an error, or a panic in fill, none of its files remains.
func (s *TableCache) Write(fill func(*Writer) error) (SortedRun, error) {
	w, run, written := &Writer{cache: s}, SortedRun{}, false
	defer func() {
		if written {
			return
		}
		run.Release()
		for _, out := range w.outputs()[len(run.tables):] {
			out.Discard()
		}
	}()
	if err := fill(w); err != nil {
		return SortedRun{}, err
	}
	for _, out := range w.outputs() {
		if err := out.finish(); err != nil {
			return SortedRun{}, err
		}
		t, err := s.openTable(out.Table)
		if err != nil {
			return SortedRun{}, err
		}
		run.tables = append(run.tables, t)
		if err := t.findBounds(); err != nil {
			return SortedRun{}, err
		}
	}
	written = true
	return run, nil
}

func (w *Writer) outputs() (started []*output) {
	for _, out := range [...]*output{w.entries, w.tombstones} {
		if out != nil {
			started = append(started, out)
		}
	}
	return started
}

func (w *Writer) start(tombstones bool) *output {
	s := w.cache
	out := &output{Staged: s.folder.Stage(tombstones)}
	file, filter := out.Writers()
	out.file = s.schemaOf(tombstones).NewWriter(file)
	if s.filterBits > 0 {
		out.filter = bloom.NewWriter(filter, s.entries.Shape().TextKeys, s.filterBits, s.folder.Salt(&out.Table))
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

func (out *output) add(key format.Point, item []byte) error {
	out.Weight += key.Weight(len(item))
	if err := out.file.Add(key, item); err != nil || out.filter == nil {
		return err
	}
	return out.filter.Add(key)
}

func (out *output) finish() error {
	err := out.file.Finish()
	if err == nil && out.filter != nil {
		err = out.filter.Finish()
	}
	if err != nil {
		return err
	}
	return out.Finish()
}
