package engine

import (
	"strings"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/merge"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
)

// A gap is the keys between two that are present. An iterator passes its tombstones one by
// one, so a long gap is also deleted as one range, which it jumps over. Finding a
// gap takes two seeks, so only some deletes look: those beside a range, which keeps it
// whole, and a sample of the others, which starts one.
const (
	longGap     = 32 // deleted keys, which take longer to pass than a range to keep
	gapSampling = 16 // one delete in so many looks, so a long gap is likely found
)

// joinGaps makes ranges around some of the deletes that have just been applied.
func (tx *Tx) joinGaps(writes []memtable.Write) {
	for i := range writes {
		if w := &writes[i]; w.Deletes {
			if span, ok := tx.view.gapWorthARange(&tx.batch.iterator, w.Key, w.Hash, tx.store.shape.TextKeys); ok {
				tx.deleteRange(span)
			}
		}
	}
}

// gapWorthARange returns the gap around a key that has just been deleted, if it should become
// a range. It looks for the gap only if the key borders on a range, or its hash is in the sample.
func (v *view) gapWorthARange(it *merge.Iterator, key format.Point, hash uint64, text bool) (spans.Span, bool) {
	active := v.active()
	if active.Holes.Has(key) {
		return spans.Span{}, false
	}
	beside := active.Ranges.Borders(key, text) || active.Holes.Borders(key, text) ||
		v.frozen().Ranges.Borders(key, text) || v.stack.Borders(key, text)
	if !beside && hash%gapSampling != 0 {
		return spans.Span{}, false
	}
	gap, length, err := v.gapAround(it, spans.Span{Lo: key, Hi: key}, text)
	return gap, err == nil && (beside || length >= longGap) // damage is for the read that meets it
}

// gapAround widens a span up to the keys that are present on either side of it, and
// returns about how many deleted ones it has passed.
func (v *view) gapAround(it *merge.Iterator, span spans.Span, text bool) (gap spans.Span, length int, err error) {
	defer it.Close()
	found := false
	if err = it.SeekBeyond(&v.Layers, span.Lo, true); err == nil {
		found, err = it.Next()
	}
	if err != nil {
		return span, 0, err
	}
	length = it.Skipped
	if found {
		gap.Lo = spans.After(it.Key(it.Len()-1), text)
	}
	if err = it.Seek(&v.Layers, &span.Hi, false); err == nil {
		found, err = it.Next()
	}
	switch {
	case err != nil:
		return span, 0, err
	case found:
		gap.Hi = it.Key(0)
		gap.Hi.Text = strings.Clone(gap.Hi.Text)
	default:
		gap.Hi = spans.After(v.greatestKey(), text)
	}
	return gap, length + it.Skipped, nil
}

// greatestKey returns the greatest key of any layer, deleted or not.
func (v *view) greatestKey() (key format.Point) {
	for _, c := range v.Chains {
		if last := c[len(c)-1].Max; key.Less(last) {
			key = last
		}
	}
	for i := range v.Memtables {
		var c memtable.Cursor
		c.Seek(&v.Memtables[i], nil, true)
		if c.Peek() != nil && key.Less(c.Peek().Key) {
			key = c.Peek().Key
		}
	}
	return key
}

func (v *view) deleteRange(span spans.Span) {
	m := v.active().Memtable
	m.DeleteRange(span)
	*v.active() = m.Now()
}

func (tx *Tx) deleteRange(span spans.Span) {
	tx.view.deleteRange(span)
	tx.batch.log = memtable.AppendRange(tx.batch.log, span, tx.store.shape)
}

// DeleteRange removes the keys from lo up to, not including, hi.
func (tx *Tx) DeleteRange(lo, hi format.Point) error {
	span := spans.Span{Lo: lo, Hi: hi}
	if err := tx.applyPending(); err != nil || span.Empty() {
		return err
	}
	v, it := &tx.view, &tx.batch.iterator
	first, tally, err := v.measureRange(it, span)
	if err != nil {
		return err
	}
	// A range stays in memory until a compaction, and tombstones do not. But only a range
	// frees tables without first writing one.
	if tally.Dropped == 0 || tally.Dropped < longGap && !tx.store.folder.MayBeFull() {
		for i := 0; i < len(first) && err == nil; i++ {
			err = tx.Delete(first[i])
		}
		return err
	}
	span, _, _ = v.gapAround(it, span, tx.store.shape.TextKeys) // beside damage it stays as it is
	v.active().Memtable.Count(tally)
	v.len -= int(tally.Dropped)
	tx.deleteRange(span)
	tx.changes++
	return nil
}

// measureRange returns the first few keys of a span, and what deleting them all would do.
func (v *view) measureRange(it *merge.Iterator, span spans.Span) (first []format.Point, tally memtable.Tally, err error) {
	defer it.Close()
	if err := it.Seek(&v.Layers, &span.Lo, false); err != nil {
		return nil, tally, err
	}
	for {
		if more, err := it.Next(); !more || !span.Has(it.Key(0)) {
			return first, tally, err
		}
		found := it.Batch
		if found.Write == nil {
			within, _ := found.Run.Search(span.Hi)
			found.Run, _ = found.Run.Cut(within, false)
		}
		for i := 0; i < found.Len() && len(first) < longGap; i++ {
			key := found.Key(i)
			first = append(first, format.Point{Ordinal: key.Ordinal, Text: strings.Clone(key.Text)})
		}
		tally.Dropped += int64(found.Len())
		tally.Growth -= found.Weight()
	}
}
