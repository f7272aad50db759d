package stack

import (
	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/folder"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
)

// A Table is an open saved map, of entries or of tombstones. It never changes: to
// hide a range is to make another Table over the same files.
type Table struct {
	folder.Table
	*files
}

// findBounds reads the least and the greatest key.
func (t *Table) findBounds() (err error) {
	t.Min, _, err = t.first(nil, false)
	if err == nil {
		t.Max, _, err = t.first(nil, true)
	}
	return err
}

// first returns the first key that a walk meets, hidden or not.
func (t *Table) first(from *format.Point, backward bool) (key format.Point, found bool, err error) {
	var w format.Walker
	defer w.Close()
	if err := w.Seek(t.Map, from, backward); err != nil {
		return key, false, err
	}
	run, err := w.Before(nil)
	if run.Len() == 0 {
		return key, false, err
	}
	run, _ = run.Cut(1, backward)
	return run.Point(0), true, nil
}

// hiding returns t with some ranges hidden, or nil if that leaves nothing of it.
func (t *Table) hiding(ranges spans.Set) *Table {
	hidden := t.Hidden
	for span := range ranges.From(t.Min) {
		if t.Max.Less(span.Lo) {
			break
		}
		// A range that hides nothing would only take memory. In doubt it is kept.
		if key, _, err := t.first(&span.Lo, false); err != nil || key.Less(span.Hi) {
			hidden = hidden.With(span)
		}
	}
	if span := hidden.Floor(t.Min); t.Map.Len() == 0 || span != nil && t.Max.Less(span.Hi) {
		return nil
	}
	changed := *t
	changed.Hidden = hidden
	return &changed
}

// mayHold reports false only if the filter rules the key out.
func (t *Table) mayHold(key format.Point, hash uint64) (bool, error) {
	if t.filter == nil {
		return true, nil
	}
	return t.filter.MayHold(key, hash)
}

func (t *Table) verify() error {
	if err := t.Map.Verify(); err != nil || t.filter == nil {
		return err
	}
	return t.filter.Verify()
}

// A Chain is tables whose keys do not interleave, in the order of those keys. It
// reads as one table does.
type Chain []*Table

// Find returns the index of the first table that ends at key or above, or len(c).
func (c Chain) Find(key format.Point) int {
	low, high := 0, len(c)
	for low < high {
		if middle := int(uint(low+high) / 2); c[middle].Max.Less(key) {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// around returns the table whose keys lie around key, or nil.
func (c Chain) around(key format.Point) *Table {
	if i := c.Find(key); i < len(c) && !key.Less(c[i].Min) {
		return c[i]
	}
	return nil
}

// visible returns the table that can have a visible entry for key, or nil.
func (c Chain) visible(key format.Point) *Table {
	if t := c.around(key); t != nil && !t.Hidden.Has(key) {
		return t
	}
	return nil
}

// A SortedRun is a table of entries, one of tombstones, or both. They were written
// together, and share no key.
type SortedRun struct {
	tables []*Table
	id     runID
}

// A runID is the number of the first table that a run had. It identifies the run in every stack.
type runID uint64

func newRun(tables []*Table) SortedRun { return SortedRun{tables, runID(tables[0].Number)} }

// An Output is the runs that a [Writer] has written. Their keys ascend from one to the next.
type Output []SortedRun

// Weight returns the weight of all the runs.
func (o Output) Weight() int64 { return weightOf(o...) }

// Release ends the use that began when the runs were written or opened.
func (o Output) Release() {
	for _, run := range o {
		for _, t := range run.tables {
			t.release()
		}
	}
}

func (r SortedRun) hiding(ranges spans.Set) SortedRun {
	left := SortedRun{id: r.id}
	for _, t := range r.tables {
		t = t.hiding(ranges)
		if t != nil {
			left.tables = append(left.tables, t)
		}
	}
	return left
}

func weightOf(runs ...SortedRun) (weight int64) {
	for _, r := range runs {
		for _, t := range r.tables {
			weight += t.Weight
		}
	}
	return weight
}
