package index

import (
	"io"
	"iter"
	"slices"

	"github.com/alexmap/alexmap/internal/bulk"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/limits"
)

// The methods in this file fill a new index, which no one else has yet.

func (x *Index[K, V]) newTree() (*inner.Tree, error) {
	form, err := x.formOrNatural()
	if err != nil {
		return nil, err
	}
	x.form = form
	return inner.Init[K](new(inner.Tree), form), nil
}

func (x *Index[K, V]) adopt(t *inner.Tree) {
	if x.tree = t; t.Len() <= limits.Current.FewKeys {
		x.dropTree(t)
	}
}

// FromSorted copies in entries whose keys ascend strictly.
func (x *Index[K, V]) FromSorted(keys []K, values []V) error {
	t, err := x.newTree()
	if err == nil {
		err = bulk.FromSorted(t, keys, values)
	}
	if err == nil {
		x.adopt(t)
	}
	return err
}

// Collect takes the pairs of seq in any order, and streams them while they ascend.
func (x *Index[K, V]) Collect(seq iter.Seq2[K, V]) {
	var stream *bulk.Stream[K, V]
	t, err := x.newTree()
	if err == nil {
		stream = bulk.NewStream[K, V](t)
	}
	endStream := func() {
		if stream != nil {
			stream.Close()
			stream = nil
			x.adopt(t)
		}
	}
	for key, value := range seq {
		if stream == nil || !stream.Add(key, value) {
			endStream()
			x.Set(key, value)
		}
	}
	endStream()
}

// FromChunks takes the strictly ascending entries that next stores in its
// buffers, until it returns io.EOF. It does not copy what their keys point to.
func (x *Index[K, V]) FromChunks(next func(keys []K, values []V) (n int, err error)) error {
	t, err := x.newTree()
	if err != nil {
		return err
	}
	stream := bulk.NewStream[K, V](t)
	for err == nil {
		err = stream.Fill(next)
	}
	if err != io.EOF { //nolint:errorlint // a wrapped EOF is a failure
		return err
	}
	stream.Close()
	x.adopt(t)
	return nil
}

// CloneOf takes the order and the entries of source, sharing its nodes. It counts
// as a read of source.
func (x *Index[K, V]) CloneOf(source *Index[K, V]) {
	if source == nil {
		return
	}
	source.refuseInCallback()
	if x.form = source.form; source.reading() != nil {
		x.tree = new(inner.Tree)
		source.tree.Share(x.tree)
	} else {
		x.few = fewOf(slices.Clone(source.entries()))
	}
}

// SliceOf is CloneOf for the keys whose ranks are in [from, to).
func (x *Index[K, V]) SliceOf(source *Index[K, V], from, to int) {
	x.CloneOf(source)
	if t := x.tree; t != nil {
		t.DeleteRange(to, t.Len(), true)
		t.DeleteRange(0, from, true)
		x.adopt(t)
	} else {
		x.removeFromFew(to, len(x.entries()))
		x.removeFromFew(0, from)
	}
}

// Join is CloneOf for one or more parts, which hold ascending key ranges in one order.
func (x *Index[K, V]) Join(parts []*Index[K, V]) {
	trees := make([]*inner.Tree, 0, len(parts))
	for _, part := range parts {
		if part.form != nil {
			x.form = part.form
		}
		if t := part.reading(); t != nil {
			trees = append(trees, t)
		} else if entries := part.entries(); len(entries) > 0 {
			trees = append(trees, part.treeOf(entries))
		}
	}
	if len(trees) > 0 {
		t := inner.Init[K](new(inner.Tree), x.form)
		t.Join(trees)
		x.adopt(t)
	}
}

// BorderNear returns a rank at which to divide the index, at most slack before
// the given one. It prefers the start of a leaf, where no entry has to be copied.
func (x *Index[K, V]) BorderNear(rank, slack int) int {
	if t := x.reading(); t != nil && t.LeafStart(rank) >= rank-slack {
		return t.LeafStart(rank)
	}
	return rank
}
