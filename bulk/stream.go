package bulk

import (
	"cmp"
	"runtime"
	"slices"
	"sync"

	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/inner"
)

const (
	// batchChunks is how many chunks a worker gets at a time, since waking one
	// costs about as much as packing a chunk.
	batchChunks = 4
	// streamWorkers is the most workers that one supplier can keep busy.
	streamWorkers = 4
	// firstRoom is the size of Fill's first buffer, which then doubles.
	firstRoom = 64
)

// Stream builds a tree from entries that arrive in order, and holds only a few
// chunks of them beside the leaves. One that is dropped leaks nothing.
type Stream[K cmp.Ordered, V any] struct {
	tree    *inner.Tree[K, V]
	size    int // of a batch
	filling batch[K, V]
	idle    chan batch[K, V]
	packed  []*[]*gapped.Leaf[K, V]
	workers sync.WaitGroup
}

type batch[K cmp.Ordered, V any] struct {
	keys   []K
	values []V
}

// NewStream returns a stream that will fill an empty tree.
func NewStream[K cmp.Ordered, V any](tree *inner.Tree[K, V]) *Stream[K, V] {
	return &Stream[K, V]{tree: tree, size: batchChunks * chunkSize[K, V]()}
}

// Add takes one entry, and replaces the last if it has the same key. It reports
// false, and takes nothing, if key is below the last.
func (s *Stream[K, V]) Add(key K, value V) bool {
	b := &s.filling
	if last := len(b.keys) - 1; last >= 0 && !cmp.Less(b.keys[last], key) {
		if cmp.Less(key, b.keys[last]) {
			return false
		}
		b.values[last] = value
		return true
	}
	if len(b.keys) == s.size {
		s.flush()
	}
	b.keys, b.values = append(b.keys, key), append(b.values, value)
	return true
}

// Fill has read store the next entries straight into the stream's buffers, and
// returns its error. Their order is not checked.
func (s *Stream[K, V]) Fill(read func(keys []K, values []V) (int, error)) error {
	b := &s.filling
	if len(b.keys) == s.size {
		s.flush()
	}
	from := len(b.keys)
	to := min(max(2*from, firstRoom, cap(b.keys)), s.size)
	b.keys, b.values = slices.Grow(b.keys, to-from), slices.Grow(b.values, to-from)
	n, err := read(b.keys[from:to], b.values[from:to])
	b.keys, b.values = b.keys[:from+n], b.values[:from+n]
	return err
}

// Close plants all that the stream has taken in the tree.
func (s *Stream[K, V]) Close() {
	last := s.filling.pack(s.tree.Owner())
	s.workers.Wait()
	var leaves []*gapped.Leaf[K, V]
	for _, part := range s.packed {
		leaves = append(leaves, *part...)
	}
	s.tree.Plant(append(leaves, last...))
}

// flush packs the full batch, on a worker if one is free, and starts another.
func (s *Stream[K, V]) flush() {
	if s.idle == nil {
		spare := 2 * min(runtime.GOMAXPROCS(0)-1, streamWorkers)
		s.idle = make(chan batch[K, V], spare+1)
		for range spare {
			s.idle <- batch[K, V]{}
		}
	}
	full, owner, leaves := s.filling, s.tree.Owner(), new([]*gapped.Leaf[K, V])
	s.packed = append(s.packed, leaves)
	select {
	case s.filling = <-s.idle:
		s.workers.Go(func() {
			*leaves = full.pack(owner)
			s.idle <- full
		})
	default:
		*leaves = full.pack(owner)
	}
	s.filling.keys, s.filling.values = slices.Grow(s.filling.keys[:0], s.size), slices.Grow(s.filling.values[:0], s.size)
}

func (b batch[K, V]) pack(owner uint64) (leaves []*gapped.Leaf[K, V]) {
	size := chunkSize[K, V]()
	for from := 0; from < len(b.keys); from += size {
		to := min(from+size, len(b.keys))
		leaves = gapped.Pack(leaves, b.keys[from:to], b.values[from:to], owner)
	}
	return leaves
}
