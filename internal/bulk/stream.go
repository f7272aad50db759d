package bulk

import (
	"reflect"
	"runtime"
	"sync"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/limits"
)

const (
	// batchChunks is how many chunks a worker gets at a time, since waking one
	// costs about as much as packing a chunk.
	batchChunks = 4
	// streamWorkers is the most workers that one supplier can keep busy.
	streamWorkers = 4
	// batchBytes bounds a batch of more than one leaf.
	batchBytes = 2 << 20
	// streamBytes bounds all of a stream's batches together, unless two of the
	// smallest leaves exceed it.
	streamBytes = 16 << 20
	// growth is the factor by which the first batch grows, so that all its
	// outgrown buffers come to a seventh of the last.
	growth = 8
)

// Stream builds a tree from entries that arrive in order, and holds only a few
// chunks of them beside the leaves. One that is dropped leaks nothing.
type Stream[K, V any] struct {
	tree    *inner.Tree
	size    int // of a full batch, with its tail
	filling batch[K, V]
	idle    chan batch[K, V]
	packed  []*[]*gapped.Leaf
	workers sync.WaitGroup
}

type batch[K, V any] struct {
	keys   []K
	values []V
}

// NewStream returns a stream that will fill an empty tree.
func NewStream[K, V any](tree *inner.Tree) *Stream[K, V] {
	leaf, entry := tree.Form().PackSize(), entryBytes[K, V]()
	size := min(batchChunks*chunkSize(tree.Form()), max(batchBytes/entry/leaf, 1)*leaf)
	size = min(size, max(streamBytes/entry-tailKeys(), tailKeys()))
	return &Stream[K, V]{tree: tree, size: size + tailKeys()}
}

// tailKeys is how many entries a full batch hands on to the next. Then the last
// leaf is never so short that planting must merge it, which would copy two leaves.
func tailKeys() int { return limits.Current.MergeKeys() }

func entryBytes[K, V any]() int {
	return max(int(reflect.TypeFor[K]().Size()+reflect.TypeFor[V]().Size()), 1)
}

// Add takes one entry, and replaces the last if it has the same key. It reports
// false, and takes nothing, if key is below the last.
func (s *Stream[K, V]) Add(key K, value V) bool {
	b, form := &s.filling, s.tree.Form()
	if last := len(b.keys) - 1; last >= 0 {
		switch order := gapped.Compare[K, V](form, b.keys[last], key); {
		case order > 0:
			return false
		case order == 0:
			b.values[last] = value
			return true
		}
	}
	if form.HasSlices() {
		key = gapped.Stored[K, V](form, key)
	}
	if len(b.keys) == cap(b.keys) {
		s.makeRoom()
	}
	b.keys, b.values = append(b.keys, key), append(b.values, value)
	return true
}

// Fill has read store the next entries straight into the stream's buffers, and
// returns its error. Their order is not checked.
func (s *Stream[K, V]) Fill(read func(keys []K, values []V) (int, error)) error {
	b := &s.filling
	if len(b.keys) == cap(b.keys) {
		s.makeRoom()
	}
	from, to := len(b.keys), cap(b.keys)
	n, err := read(b.keys[from:to], b.values[from:to])
	b.keys, b.values = b.keys[:from+n], b.values[:from+n]
	return err
}

// Close plants all that the stream has taken in the tree.
func (s *Stream[K, V]) Close() {
	last := s.filling.pack(s.tree.Form(), s.tree.Owner())
	s.workers.Wait()
	var leaves []*gapped.Leaf
	for _, part := range s.packed {
		leaves = append(leaves, *part...)
	}
	s.tree.Plant(append(leaves, last...))
}

// makeRoom flushes a full batch, or enlarges the buffers of the first.
func (s *Stream[K, V]) makeRoom() {
	b, room := s.filling, s.size
	if len(b.keys) == s.size {
		s.flush()
		return
	}
	for room/growth > len(b.keys) {
		room /= growth
	}
	s.filling = batch[K, V]{}.refill(b, room)
}

// flush packs the full batch, on a worker if one is free, and starts another.
func (s *Stream[K, V]) flush() {
	if s.idle == nil {
		// Packing may copy a batch once more.
		affordable := max(streamBytes/entryBytes[K, V]()/s.size/2-1, 0)
		spare := min(2*min(runtime.GOMAXPROCS(0)-1, streamWorkers), affordable)
		s.idle = make(chan batch[K, V], spare+1)
		for range spare {
			s.idle <- batch[K, V]{}
		}
	}
	full, tail := s.filling.slice(0, s.size-tailKeys()), s.filling.slice(s.size-tailKeys(), s.size)
	owner, leaves := s.tree.Owner(), new([]*gapped.Leaf)
	s.packed = append(s.packed, leaves)
	select {
	case s.filling = <-s.idle:
		s.workers.Go(func() {
			*leaves = full.pack(s.tree.Form(), owner)
			s.idle <- full
		})
	default:
		*leaves = full.pack(s.tree.Form(), owner)
	}
	s.filling = s.filling.refill(tail, s.size)
}

func (b batch[K, V]) slice(from, to int) batch[K, V] {
	return batch[K, V]{b.keys[from:to], b.values[from:to]}
}

// refill returns a copy of entries with the given room, in b's memory if that will do.
func (b batch[K, V]) refill(entries batch[K, V], room int) batch[K, V] {
	if cap(b.keys) < room {
		b = batch[K, V]{make([]K, 0, room), make([]V, 0, room)}
	}
	return batch[K, V]{append(b.keys[:0], entries.keys...), append(b.values[:0], entries.values...)}
}

func (b batch[K, V]) pack(form *gapped.Form, owner uint64) (leaves []*gapped.Leaf) {
	for from, to := 0, 0; to < len(b.keys); from = to {
		if to += chunkSize(form); to > len(b.keys)-tailKeys() {
			to = len(b.keys)
		}
		leaves = gapped.Pack(form, leaves, b.keys[from:to], b.values[from:to], owner)
	}
	return leaves
}
