package inner

import (
	"runtime"
	"sync"

	"github.com/alexmap/alexmap/internal/gapped"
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
type Stream struct {
	tree    *Tree
	layout  *gapped.Layout
	size    int // of a full batch, with its tail
	filling batch
	idle    chan batch
	packed  []*[]*gapped.Leaf
	workers sync.WaitGroup
}

// batch is len entries, and room for more.
type batch struct {
	keys, values gapped.Column
	len          int
}

// NewStream returns a stream that will fill an empty tree.
func NewStream(tree *Tree) *Stream {
	layout := tree.Layout()
	leaf, entry := layout.PackSize(), entryBytes(layout)
	size := min(batchChunks*chunkSize(layout), max(batchBytes/entry/leaf, 1)*leaf)
	size = min(size, max(streamBytes/entry-tailKeys(), tailKeys()))
	return &Stream{tree: tree, layout: layout, size: size + tailKeys()}
}

// tailKeys is how many entries a full batch hands on to the next. Then the last leaf is never so
// short that the bulk load must merge it, which would copy two leaves.
func tailKeys() int { return limits.Current.MergeKeys() }

func entryBytes(layout *gapped.Layout) int { return max(layout.Keys.Size()+layout.Values.Size(), 1) }

// AddTo gives a stream one entry, which replaces the last if it has the same key. It
// reports false, and takes nothing, if key is below the last.
func AddTo[K, V any](s *Stream, key K, value V) bool {
	b := &s.filling
	if last := b.len - 1; last >= 0 {
		switch order := gapped.Compare(s.layout, *gapped.ValueIn[K](b.keys.At(last)), key); {
		case order > 0:
			return false
		case order == 0:
			*gapped.ValueIn[V](b.values.At(last)) = value
			return true
		}
	}
	if s.layout.HasSlices() {
		key = gapped.StoredKey(s.layout, key)
	}
	if b.len == b.keys.Len {
		s.makeRoom()
	}
	gapped.SliceOf[K](b.keys)[b.len], gapped.SliceOf[V](b.values)[b.len] = key, value
	b.len++
	return true
}

// Fill calls read to store the next entries straight into the stream's buffers, and returns its
// error. Their order is not checked.
func (s *Stream) Fill(read func(keys, values gapped.Column) (int, error)) error {
	b := &s.filling
	if b.len == b.keys.Len {
		s.makeRoom()
	}
	room := b.slice(b.len, b.keys.Len)
	n, err := read(room.keys, room.values)
	b.len += room.keys.Slice(0, n).Len
	return err
}

// Close loads all that the stream has taken into the tree.
func (s *Stream) Close() { s.tree.BulkLoad(s.Drain()) }

// Drain returns the leaves of all that the stream has taken since the last call. They belong to
// its tree's Owner, but are not in the tree.
func (s *Stream) Drain() (leaves []*gapped.Leaf) {
	var last []*gapped.Leaf
	if s.filling.len > 0 {
		last = s.pack(s.filling, s.tree.Owner())
	}
	s.workers.Wait()
	for _, part := range s.packed {
		leaves = append(leaves, *part...)
	}
	s.filling.len, s.packed = 0, nil
	return append(leaves, last...)
}

// makeRoom flushes a full batch, or enlarges the buffers of the first.
func (s *Stream) makeRoom() {
	b, room := s.filling, s.size
	if b.len == s.size {
		s.flush()
		return
	}
	for room/growth > b.len {
		room /= growth
	}
	s.filling = s.refill(batch{}, b, room)
}

// flush packs the full batch, on a worker if one is free, and starts another.
func (s *Stream) flush() {
	if s.idle == nil {
		// Packing may copy a batch once more.
		affordable := max(streamBytes/entryBytes(s.layout)/s.size/2-1, 0)
		spare := min(2*min(runtime.GOMAXPROCS(0)-1, streamWorkers), affordable)
		s.idle = make(chan batch, spare+1)
		for range spare {
			s.idle <- batch{}
		}
	}
	full, tail := s.filling, s.filling.slice(s.size-tailKeys(), s.size)
	full.len -= tail.len
	owner, leaves := s.tree.Owner(), new([]*gapped.Leaf)
	s.packed = append(s.packed, leaves)
	select {
	case s.filling = <-s.idle:
		s.filling = s.refill(s.filling, tail, s.size)
		s.workers.Go(func() {
			*leaves = s.pack(full, owner)
			s.idle <- full
		})
	default:
		*leaves = s.pack(full, owner)
		s.filling = s.refill(full, tail, s.size)
	}
}

func (b batch) slice(from, to int) batch {
	return batch{b.keys.Slice(from, to), b.values.Slice(from, to), to - from}
}

// refill returns a copy of entries with the given room, in the memory of b if that will do.
func (s *Stream) refill(b, entries batch, room int) batch {
	if b.keys.Len < room {
		b = batch{keys: s.layout.Keys.Make(room), values: s.layout.Values.Make(room)}
	}
	entries, b.len = entries.slice(0, entries.len), entries.len
	s.layout.Keys.Copy(b.keys, entries.keys)
	s.layout.Values.Copy(b.values, entries.values)
	return b
}

// pack makes leaves of a batch, a chunk at a time.
func (s *Stream) pack(b batch, owner uint64) (leaves []*gapped.Leaf) {
	for from, to := 0, 0; to < b.len; from = to {
		to += chunkSize(s.layout)
		if to > b.len-tailKeys() {
			to = b.len
		}
		leaves = s.layout.Pack(leaves, b.keys.Slice(from, to), b.values.Slice(from, to), false, owner)
	}
	return leaves
}
