package memtable

import (
	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
)

// A Snapshot is a Delta as it was after some write. The zero value is empty.
type Snapshot struct {
	Memtable *Memtable
	Version  Version
	Keys     int // tombstones included
	Bytes    int
	Tally

	// Ranges hide the keys of every older layer.
	Ranges spans.Set
	// Holes are the parts of those that hide keys of this layer too. A later write in
	// a hole splits it, so a walk may pass a whole hole at once.
	Holes spans.Set
}

// Get returns the last write to a key, which has this hash, if the layer knows of one.
func (l *Snapshot) Get(key format.Point, hash uint64) (value Value, deleted, found bool) {
	if l.Version > 0 && l.Memtable.mayHold(hash) {
		value, deleted, found = l.Memtable.get(key, l.Version)
		if found {
			return value, deleted || l.Holes.Has(key), true
		}
	}
	return value, true, l.Ranges.Has(key)
}

// Prefetch starts to load what Get will read first for each write.
func (l *Snapshot) Prefetch(writes []Write) {
	if l.Version > 0 {
		l.Memtable.prefetch(writes)
	}
}

// DeleteRange deletes every key of a span, in memory that does not depend on how
// many there are. It is for the writer.
func (d *Memtable) DeleteRange(span spans.Span) {
	d.now.Ranges = d.now.Ranges.With(span)
	d.now.Bytes += span.Bytes()
	d.addHole(span)
}

// Count adds to the tally. It is for the writer.
func (d *Memtable) Count(t Tally) {
	d.now.Growth += t.Growth
	d.now.Dropped += t.Dropped
}

// addHole adds none if the span has no key to hide.
func (d *Memtable) addHole(span spans.Span) {
	var (
		first format.Point
		found bool
	)
	if d.shape.TextKeys {
		first.Text, _, found = d.texts.Ceil(span.Lo.Text)
	} else {
		first.Ordinal, _, found = d.numbers.Ceil(span.Lo.Ordinal)
	}
	if found && first.Less(span.Hi) {
		d.now.Holes = d.now.Holes.With(span)
	}
}

// splitHole uncovers a key that has been set.
func (d *Memtable) splitHole(key format.Point) {
	hole := d.now.Holes.Floor(key)
	if hole == nil || !hole.Has(key) {
		return
	}
	d.now.Holes = d.now.Holes.Without(hole)
	d.addHole(spans.Span{Lo: hole.Lo, Hi: key})
	d.addHole(spans.Span{Lo: spans.After(key, d.shape.TextKeys), Hi: hole.Hi})
}
