package store

import (
	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/bloom"
	"github.com/alexmap/alexmap/alex/store/internal/delta"
)

// A view is one state of the store. It never changes once it is published.
type view[K, V any] struct {
	active layer
	frozen layer // with a nil Delta unless a rebuild has begun
	base   *base[K, V]
	len    int
}

// A layer is a delta as it was at some size.
type layer struct {
	*delta.Delta
	size delta.Size
}

func (s *Store[K, V]) newLayer(expectedKeys int) layer {
	return layer{Delta: delta.New(s.shape, expectedKeys)}
}

// publish replaces the last committed state with a changed copy. The caller holds mu.
func (s *Store[K, V]) publish(change func(*view[K, V])) {
	v := *s.current.Load()
	change(&v)
	s.current.Store(&v)
}

func (l *layer) mayHold(hash uint64) bool { return l.size.Version > 0 && l.MayHold(hash) }

func (l *layer) prefetch(writes []delta.Write) {
	if l.size.Version > 0 {
		l.Prefetch(writes)
	}
}

// recent returns the last write to key in either delta, if there is one.
func (v *view[K, V]) recent(key format.Point, hash uint64) (value delta.Value, deleted, found bool) {
	if v.active.mayHold(hash) {
		if value, deleted, found = v.active.Get(key, v.active.size.Version); found {
			return value, deleted, true
		}
	}
	if v.frozen.mayHold(hash) {
		return v.frozen.Get(key, v.frozen.size.Version)
	}
	return value, false, false
}

// filterCounts are the lookups of absent keys that a filter ruled out, and that it
// let through.
type filterCounts struct{ spared, missed int64 }

func (s *Store[K, V]) count(c filterCounts) {
	if c.spared > 0 {
		s.filter.spared.Add(c.spared)
	}
	if c.missed > 0 {
		s.filter.missed.Add(c.missed)
	}
}

func (v *view[K, V]) get(coder *format.Coder, key K, counts *filterCounts) (value V, found bool, err error) {
	point := pointOf(coder, key)
	hash := bloom.Hash(point, coder.Shape().TextKeys)
	if recent, deleted, found := v.recent(point, hash); found {
		if deleted {
			return value, false, nil
		}
		err = coder.DecodeValue(recent.Bytes())
		return format.Take[V](coder.Value), err == nil, err
	}
	if may, err := v.base.mayHold(point, hash); !may {
		if err == nil {
			counts.spared++
		}
		return value, false, err
	}
	if found, err = v.base.file.Get(point, coder); !found && err == nil && v.base.filter != nil {
		counts.missed++
	}
	return format.Take[V](coder.Value), found, err
}

// holdsEach sets present for each write, as its key is in v. Each pass starts to load
// what the next will read, so that the cache misses of all the keys overlap.
func (v *view[K, V]) holdsEach(writes []delta.Write, present []bool) (err error) {
	b := v.base
	for i := 0; i < len(writes) && b.filter != nil; i++ {
		b.filter.Prefetch(writes[i].Key, writes[i].Hash)
	}
	v.active.prefetch(writes)
	v.frozen.prefetch(writes)
	unsure, keys := make([]int, 0, delta.BatchSize), make([]format.Point, 0, delta.BatchSize)
	for i := range writes {
		w := &writes[i]
		if _, deleted, found := v.recent(w.Key, w.Hash); found {
			present[i] = !deleted
		} else if present[i], err = b.mayHold(w.Key, w.Hash); err != nil {
			return err
		} else if present[i] {
			unsure, keys = append(unsure, i), append(keys, w.Key)
		}
	}
	var inBase [delta.BatchSize]bool
	err = b.file.HasEach(keys, inBase[:])
	for k, i := range unsure {
		present[i] = inBase[k]
	}
	return err
}
