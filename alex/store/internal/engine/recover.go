package engine

import (
	"fmt"
	"math"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/memtable"
	"github.com/alexmap/alexmap/alex/store/internal/merge"
	"github.com/alexmap/alexmap/alex/store/internal/wal"
)

// recover opens the tables and replays the logs over them.
func (s *Store) recover() (err error) {
	r := replay{store: s, version: s.folder.Version(), coder: s.schema.NewCoder()}
	if r.version > 1 { // even a store with no table knows its types
		r.stored, err = s.schema.Stored(s.folder.Tags())
		if err != nil {
			return err
		}
	}
	tables, err := s.tables.Load()
	if err == nil && r.version == 1 {
		r.stored, err = s.schema.Stored(tables.Tags())
	}
	if err != nil {
		return err
	}
	v := &r.view
	v.setStack(tables)
	*v.active() = s.newMemtable(0)
	if err = r.setLen(uint64(tables.Len)); err == nil {
		err = s.folder.Recover(r.record)
	}
	if err == nil && r.version == 1 {
		s.joinTombstones(v)
	}
	s.current.Store(v)
	s.queue.len = v.len
	return err
}

// A replay builds a view from the logs.
type replay struct {
	store   *Store
	view    view
	version int
	stored  *format.Schema // of the logs
	coder   *format.Coder
	writes  []memtable.Write // not yet applied
}

func (r *replay) setLen(keys uint64) error {
	if keys > math.MaxInt {
		return fmt.Errorf("%w: the store's %d entries overflow this machine's int", format.ErrType, keys)
	}
	r.view.len = int(keys)
	return nil
}

// record applies a record of the first log, whose number is 0, or of the second.
func (r *replay) record(log int, record wal.Record) error {
	s, v := r.store, &r.view
	// An upgrade drops both logs at once, so it wants them in one memtable.
	if log == 1 && !v.isFlushing() && !s.folder.NeedsUpgrade() {
		v.freeze(s.newMemtable(0))
	}
	m := v.active().Memtable
	for op, err := range memtable.Decode(record.Payload, r.stored.Shape(), r.version) {
		switch {
		case err != nil:
			return err
		case op.Tally != nil:
			m.Count(*op.Tally)
		case op.Span != nil:
			r.apply()
			m.DeleteRange(*op.Span)
		default:
			if err := r.add(op.Write); err != nil {
				return err
			}
		}
	}
	r.apply()
	*v.active() = m.Now()
	return r.setLen(record.Len)
}

// add queues a write, with its value in the encoding of today's type.
func (r *replay) add(w memtable.Write) (err error) {
	if !w.Deletes && r.stored != r.store.schema {
		w.Value, err = r.coder.Upgrade(nil, w.Value, r.stored)
		if err != nil {
			return err
		}
	}
	w.Hash = bloom.Hash(w.Key, r.store.shape.TextKeys)
	r.writes = append(r.writes, w)
	if len(r.writes) == memtable.BatchSize {
		r.apply()
	}
	return nil
}

func (r *replay) apply() {
	r.view.active().Memtable.Apply(r.writes)
	r.writes = r.writes[:0]
}

// joinTombstones turns long stretches of deleted keys into ranges, which a log of version 1
// does not record.
func (s *Store) joinTombstones(v *view) {
	var (
		cursor memtable.Cursor
		it     merge.Iterator
	)
	for cursor.Seek(v.active(), nil, false); cursor.Peek() != nil; cursor.Next() {
		if w := cursor.Peek(); w.Deleted {
			if span, ok := v.gapWorthARange(&it, w.Key, bloom.Hash(w.Key, s.shape.TextKeys), s.shape.TextKeys); ok {
				v.deleteRange(span)
			}
		}
	}
}

// upgrade readies a folder of an older version, or of older types, for its first
// write. One manifest adds a table of all that the logs hold, and names new logs.
func (s *Store) upgrade() error {
	if !s.needsUpgrade.Load() {
		return nil
	}
	s.flusher.Lock()
	defer s.flusher.Unlock()
	s.writer.Lock()
	defer s.writer.Unlock()
	if err := s.checkWritable(); err != nil || !s.needsUpgrade.Load() {
		return err
	}
	v := s.current.Load() // nothing else changes it, or releases its stack, before the upgrade
	memtables := v.Memtables
	if s.folder.Version() == 1 {
		memtables[0].Growth = s.growthOf(v)
	}
	// The upgrade locks the older types out, so these must be able to read everything.
	err := v.stack.CheckValues()
	if err == nil {
		err = s.writeOut(memtables, v.len, bothLogs, s.startAfresh)
	}
	if err != nil {
		return fmt.Errorf("alex: upgrading the store: %w", err)
	}
	s.needsUpgrade.Store(false)
	return nil
}

// growthOf finds how the active memtable changes the live weight, which a log of version 1
// does not record.
func (s *Store) growthOf(v *view) int64 {
	c := overwriteCounter{view: &view{stack: v.stack, len: int(v.stack.Len)}, text: s.shape.TextKeys}
	var cursor memtable.Cursor
	for cursor.Seek(v.active(), nil, false); cursor.Peek() != nil; cursor.Next() {
		w := cursor.Peek()
		if !w.Deleted {
			c.growth += w.Key.Weight(len(w.Value.Bytes()))
		}
		_ = c.add(w.Key) // damage only makes the estimate worse
	}
	_ = c.resolve()
	return c.growth
}
