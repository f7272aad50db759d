package index

import (
	"io"
	"iter"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
)

// What is in this file fills a new index, which no one else has yet.

// AdoptTree gives the index the layout and the entries of a tree.
func (x *Core) AdoptTree(t *inner.Tree) {
	x.tree, x.layout = t, t.Layout()
	x.convertToSmall(t, t.Len())
}

// FromSorted copies in entries whose keys ascend strictly.
func FromSorted[K, V any](x *Index[K, V], keys []K, values []V) error {
	layout, err := LayoutOf(x)
	if err != nil {
		return err
	}
	t := new(inner.Tree).Init(layout)
	if err = inner.FromSorted(t, gapped.ColumnOf(keys), gapped.ColumnOf(values)); err == nil {
		x.core.AdoptTree(t)
	}
	return err
}

// Collect takes the pairs of seq in any order. It bulk loads them for as long as they ascend,
// and inserts the rest.
func Collect[K, V any](x *Index[K, V], seq iter.Seq2[K, V]) {
	var stream *inner.Stream
	t := new(inner.Tree)
	if layout, err := LayoutOf(x); err == nil {
		stream = inner.NewStream(t.Init(layout))
	}
	endStream := func() {
		if stream != nil {
			stream.Close()
			stream = nil
			x.core.AdoptTree(t)
		}
	}
	for key, value := range seq {
		if stream == nil || !inner.AddTo(stream, key, value) {
			endStream()
			Set(x, key, value)
		}
	}
	endStream()
}

// FromChunks takes the strictly ascending entries that next stores in its
// buffers, until it returns io.EOF. It does not copy what their keys point to.
func (x *Core) FromChunks(layout *gapped.Layout, next func(keys, values gapped.Column) (n int, err error)) (err error) {
	t := new(inner.Tree).Init(layout)
	stream := inner.NewStream(t)
	for err == nil {
		err = stream.Fill(next)
	}
	if err != io.EOF { //nolint:errorlint // a wrapped EOF is a failure
		return err
	}
	stream.Close()
	x.AdoptTree(t)
	return nil
}

// CloneOf takes the order and the entries of source, sharing its nodes. It counts
// as a read of source.
func (x *Core) CloneOf(source *Core) {
	if source == nil {
		return
	}
	source.refuseInCallback()
	x.layout = source.layout
	if t := source.Tree(); t != nil {
		x.tree = new(inner.Tree)
		t.CloneInto(x.tree)
	} else if source.smallLen() > 0 {
		x.small = source.small.Copy(x.layout)
	}
}

// SliceOf takes the order of source and those of its entries whose ranks are in [from, to),
// sharing its nodes.
func (x *Core) SliceOf(source *Core, from, to int) {
	x.CloneOf(source)
	if t := x.tree; t != nil {
		t.DeleteRange(to, t.Len(), true)
		t.DeleteRange(0, from, true)
		x.AdoptTree(t)
	} else {
		x.small.DeleteRange(x.layout, to, x.small.Len())
		x.small.DeleteRange(x.layout, 0, from)
	}
}

// Join takes the order and the entries of one or more parts, which hold ascending key ranges in
// one order, sharing their nodes.
func (x *Core) Join(parts []*Core) {
	trees := make([]*inner.Tree, 0, len(parts))
	for _, part := range parts {
		if part.layout != nil {
			x.layout = part.layout
		}
		if t := part.AsTree(); t != nil {
			trees = append(trees, t)
		}
	}
	if len(trees) > 0 {
		t := new(inner.Tree).Init(x.layout)
		t.Join(trees)
		x.AdoptTree(t)
	}
}

// EmptyLike takes the order of source, and none of its entries.
func (x *Core) EmptyLike(source *Core) { x.layout = source.layout }

// BorderNear returns a rank at which to divide the index, at most slack before
// the given one. It prefers the start of a leaf, where no entry has to be copied.
func (x *Core) BorderNear(rank, slack int) int {
	if t := x.Tree(); t != nil && t.LeafStart(rank) >= rank-slack {
		return t.LeafStart(rank)
	}
	return rank
}
