package bulk

import (
	"cmp"

	"github.com/alexmap/alexmap/inner"
	"github.com/alexmap/alexmap/internal/gapped"
	trees "github.com/alexmap/alexmap/internal/inner"
)

// ready prepares an empty tree to be filled, and returns it as the engine's type.
func ready[K cmp.Ordered, V any](empty *inner.Tree[K, V]) *trees.Tree {
	return (*trees.Tree)(empty).Init(gapped.OrderedLayout[K, V]())
}

// FromSorted fills an empty tree with a copy of the entries. Unless the keys
// ascend strictly and there is a value for each, it leaves the tree empty and
// returns an error that names the first bad index.
//
// Deprecated: Use [Build], or FromSorted and Collect of package alex.
func FromSorted[K cmp.Ordered, V any](tree *inner.Tree[K, V], keys []K, values []V) error {
	return trees.FromSorted(ready(tree), gapped.ColumnOf(keys), gapped.ColumnOf(values))
}

// Stream builds a tree from entries that arrive in order, and holds only a few
// chunks of them beside the leaves. One that is dropped leaks nothing.
//
// Deprecated: Use [Build], or FromSorted and Collect of package alex.
type Stream[K cmp.Ordered, V any] struct {
	_      [0]*gapped.Entry[K, V] // so that no conversion changes the types
	stream *trees.Stream
}

// NewStream returns a stream that will fill an empty tree.
//
// Deprecated: Use [Build], or FromSorted and Collect of package alex.
func NewStream[K cmp.Ordered, V any](tree *inner.Tree[K, V]) *Stream[K, V] {
	return &Stream[K, V]{stream: trees.NewStream(ready(tree))}
}

// Add takes one entry, and replaces the last if it has the same key. It reports
// false, and takes nothing, if key is below the last.
func (s *Stream[K, V]) Add(key K, value V) bool { return trees.AddTo(s.stream, key, value) }

// Fill has read store the next entries straight into the stream's buffers, and
// returns its error. Their order is not checked.
func (s *Stream[K, V]) Fill(read func(keys []K, values []V) (int, error)) error {
	return s.stream.Fill(func(keys, values gapped.Column) (int, error) {
		return read(gapped.SliceOf[K](keys), gapped.SliceOf[V](values))
	})
}

// Close builds the tree from all the entries that the stream has taken.
func (s *Stream[K, V]) Close() { s.stream.Close() }
