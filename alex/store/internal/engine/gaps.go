package engine

import (
	"strings"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/merge"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
)

// A gap is the keys between two that are present. A walk passes its tombstones one by
// one, so a long gap is also deleted as one range, which a walk jumps over. Finding a
// gap takes two seeks, so only some deletes look: those beside a range, which keeps it
// whole, and a sample of the others, which starts one.
const (
	longGap     = 32 // deleted keys
	gapSampling = 16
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

// gapWorthARange returns the gap around a key that has just been deleted, if it looks
// and finds it long.
func (v *view) gapWorthARange(walk *merge.Iterator, key format.Point, hash uint64, text bool) (spans.Span, bool) {
	active := v.active()
	if active.Holes.Has(key) {
		return spans.Span{}, false
	}
	beside := active.Ranges.Borders(key, text) || active.Holes.Borders(key, text) ||
		v.frozen().Ranges.Borders(key, text) || v.stack.Borders(key, text)
	if !beside && hash%gapSampling != 0 {
		return spans.Span{}, false
	}
	gap, length, err := v.gapAround(walk, spans.Span{Lo: key, Hi: key}, text)
	return gap, err == nil && (beside || length >= longGap) // damage is for the read that meets it
}

// gapAround widens a span up to the keys that are present on either side of it, and
// returns about how many deleted ones it has passed.
func (v *view) gapAround(walk *merge.Iterator, span spans.Span, text bool) (gap spans.Span, length int, err error) {
	defer walk.Close()
	found := false
	if err = walk.SeekBeyond(&v.Layers, span.Lo, true); err == nil {
		found, err = walk.Next()
	}
	if err != nil {
		return span, 0, err
	}
	length = walk.Skipped
	if found {
		gap.Lo = spans.After(walk.Key(walk.Len()-1), text)
	}
	if err = walk.Seek(&v.Layers, &span.Hi, false); err == nil {
		found, err = walk.Next()
	}
	switch {
	case err != nil:
		return span, 0, err
	case found:
		gap.Hi = walk.Key(0)
		gap.Hi.Text = strings.Clone(gap.Hi.Text)
	default:
		gap.Hi = spans.After(v.greatestKey(), text)
	}
	return gap, length + walk.Skipped, nil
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
	d := v.active().Memtable
	d.DeleteRange(span)
	*v.active() = d.Now()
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
	v, walk := &tx.view, &tx.batch.iterator
	first, tally, err := v.measureRange(walk, span)
	if err != nil {
		return err
	}
	if tally.Dropped < longGap { // a range stays in memory until a merge, and tombstones do not
		for i := 0; i < len(first) && err == nil; i++ {
			err = tx.Delete(first[i])
		}
		return err
	}
	span, _, _ = v.gapAround(walk, span, tx.store.shape.TextKeys) // or as it is, beside damage
	v.active().Memtable.Count(tally)
	v.len -= int(tally.Dropped)
	tx.deleteRange(span)
	tx.changes++
	return nil
}

// measureRange returns the first few keys of a span, and what deleting them all would do.
func (v *view) measureRange(walk *merge.Iterator, span spans.Span) (first []format.Point, tally memtable.Tally, err error) {
	defer walk.Close()
	if err := walk.Seek(&v.Layers, &span.Lo, false); err != nil {
		return nil, tally, err
	}
	for {
		if more, err := walk.Next(); !more || !span.Has(walk.Key(0)) {
			return first, tally, err
		}
		piece := walk.Batch
		if piece.Write == nil {
			within, _ := piece.Run.Search(span.Hi)
			piece.Run, _ = piece.Run.Cut(within, false)
		}
		for i := 0; i < piece.Len() && len(first) < longGap; i++ {
			key := piece.Key(i)
			first = append(first, format.Point{Ordinal: key.Ordinal, Text: strings.Clone(key.Text)})
		}
		tally.Dropped, tally.Growth = tally.Dropped+int64(piece.Len()), tally.Growth-piece.Weight()
	}
}
