package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
	"github.com/alexmap/alexmap/internal/small"
)

const nilInsert = "alex: insert into a nil Map"

// initLayout takes what gapped.LayoutOf has returned, before the first insert.
//
//go:noinline
func (x *Core) initLayout(layout *gapped.Layout, err error) {
	if x == nil {
		panic(nilInsert)
	}
	if err != nil {
		panic(err.Error())
	}
	x.layout = layout
}

// Set stores value under key. It returns the value that it replaced, and whether key is new.
//
// In a small map or a tree of numbers it first tries a write that needs no new leaf. That path
// is short enough for the cache misses of one Set to overlap those of the next.
func Set[K, V any](typed *Index[K, V], key K, value V) (old V, added bool) {
	x := CoreOf(typed)
	switch t := x.Tree(); {
	case t == nil && x.canWriteListDirectly():
		token := goroutineToken()
		x.beginWrite(token)
		old, added, done := small.TrySet(&x.small, x.layout, key, value)
		x.endWrite(token)
		if done {
			return old, added
		}
	case t != nil && inner.IsNumeric[K](t):
		token := goroutineToken()
		x.beginWrite(token)
		p, added := t.TryUpsert(t.Normalize(normkey.Bits(key)), kernel.WordOf(&value))
		if p != nil {
			if !added {
				old = *gapped.ValueIn[V](p)
			}
			*gapped.ValueIn[V](p) = value
		}
		x.endWrite(token)
		if p != nil || added { // added with no payload: the kernel has stored the value
			return old, added
		}
	}
	return upsert(x, key, value, false)
}

// Replace stores value under key as Set does. Where an equal key is present it stores the given
// key too, and keeps no reference to the old one.
func Replace[K, V any](typed *Index[K, V], key K, value V) (old V, added bool) {
	x := CoreOf(typed)
	if t := x.Tree(); t != nil && inner.IsNumeric[K](t) {
		return Set(typed, key, value) // equal numbers are stored alike
	}
	return upsert(x, key, value, true)
}

// upsert is the write path of every kind of key: search, insert, and split if full. If key is
// present, replaceKey says to store the given key as well as the value.
func upsert[K, V any](x *Core, key K, value V, replaceKey bool) (old V, added bool) {
	if x == nil || x.layout == nil {
		x.initLayout(gapped.LayoutOf[K, V](nil))
	}
	token := goroutineToken()
	x.beginWrite(token)
	defer x.endDeferredWrite(token)
	if t := x.tree; t != nil && t.HasAppendLeaf() { // only encoded keys; Set has tried this for a number
		addressed := key // so that a number stays in its register
		if p := t.TryAppend(order.KeyOf(&addressed)); p != nil {
			gapped.StoreEntry(x.layout, p, gapped.StoredKey(x.layout, key), value)
			return old, true
		}
	}
	var pos kernel.Position
	p := seek[K, V](x, key, &pos, false)
	for !x.canWrite(&pos, p == nil) {
		x.prepareWrite(&pos)
		p = seek[K, V](x, key, &pos, false)
	}
	if p == nil {
		insert(x, &pos, gapped.StoredKey(x.layout, key), value)
		return old, true
	}
	old = *gapped.ValueIn[V](p)
	if replaceKey && !gapped.IsNumeric[K](x.layout) {
		gapped.StoreEntry(x.layout, p, gapped.StoredKey(x.layout, key), value)
		x.noteNewKey(&pos)
	} else {
		*gapped.ValueIn[V](p) = value
	}
	x.noteWrite(&pos)
	return old, false
}

// canWrite reports whether the index can change the entry at pos, or insert one there.
func (x *Core) canWrite(pos *kernel.Position, inserting bool) bool {
	if pos.Leaf == nil {
		return !inserting || !x.small.IsFull(x.layout)
	}
	return x.tree.IsWritable(pos)
}

// prepareWrite readies the index for a write that canWrite has refused: it copies the nodes that
// a clone shares, or turns a full list into a tree. The caller must then search again.
func (x *Core) prepareWrite(pos *kernel.Position) {
	if pos.Leaf == nil {
		x.tree, x.small = x.small.Tree(x.layout), small.List{}
	} else {
		x.tree.MakeWritable(pos)
	}
}

// noteWrite counts an overwrite of the entry at pos.
func (x *Core) noteWrite(pos *kernel.Position) {
	if pos.Leaf != nil {
		x.tree.NoteWrite(pos)
	}
}

// noteNewKey follows up the replacement of the key at pos by an equal one. The separator before a
// leaf may refer to its first key, and must not keep the old one.
func (x *Core) noteNewKey(pos *kernel.Position) {
	if pos.Leaf != nil && pos.At == int(pos.Leaf.First) {
		x.tree.RefreshSeparator(pos)
	}
}

// insert adds a key that is absent at pos, where the index can write. If the leaf has no room, the
// entry is stored among the overflow's, from which the new leaves are then built.
func insert[K, V any](x *Core, pos *kernel.Position, stored K, value V) {
	t := x.tree
	if t == nil {
		small.Insert(&x.small, x.layout, pos.At, stored, value)
		return
	}
	p, overflow := t.Insert(pos)
	gapped.Store(x.layout, p, stored, value)
	if overflow.Pending() {
		t.RebuildLeaf(pos, overflow)
	}
}
