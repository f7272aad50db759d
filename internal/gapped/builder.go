package gapped

import (
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// builder holds entries in key order, without gaps, on their way into new leaves. Bulk loads,
// splits, merges and repacks all fill one and then call pack. Builders are pooled with their
// buffers and their free lists.
type builder struct {
	norms      []int64 // one for each entry. Under a comparison function only the length matters
	payloads   Column  // at least as many as norms: a part of buffer, or a caller's values
	buffer     Column
	prefixBits int     // what the norms skip, or notNormalized
	predicted  []int32 // the predicted slots of the segment at hand

	// Only a rebuild for an insert sets these.
	newRank       int  // of the entry that the old leaf refused
	roughlySorted bool // that leaf's inserts kept passing an end, but most came out of order
	earnedRoom    int  // the keys that the run in that leaf may have room for

	layout *Layout
	policy
	owner  uint64
	copies copyStats
	leaves []*Leaf // the output

	free  freeList
	alloc *allocator
	self  any // the *weak.Pointer[builder] by which the pool holds it
}

// segment is the entries [lo, hi) of a builder. Their normalized keys skip prefixBits bits.
type segment struct{ lo, hi, prefixBits int }

// notNormalized stands for the prefix bits of entries whose normalized keys hold only their tags
// so far.
const notNormalized = -1

func (p segment) len() int { return p.hi - p.lo }

// segment returns the entries [lo, hi), which must still have the builder's prefix.
func (b *builder) segment(lo, hi int) segment { return segment{lo, hi, b.prefixBits} }

// allocator makes and reuses the leaves of one type of payload, for all maps that have that
// type.
//
// Its fields name no generic type, even indirectly: the methods of that would be compiled in
// every package that uses a map.
type allocator struct {
	sizes
	*typedOps
	cellBytes   cellOffsets                       // the offset of each cell of a flat leaf from the first
	mayBeFlat   bool                              // each leaf of up to flatSlots has room for an order
	groups      reflect.Type                      // a slice of groups
	inlineTypes [maxInlineGroups + 1]atomic.Value // the *inlineType of a small leaf, by its groups
	// builders are held weakly, so that no buffer outlives a collection.
	builders interface {
		Get() any
		Put(any)
	}
}

// allocators maps each allocatorKey to its *allocator.
var allocators sync.Map

type allocatorKey struct {
	payload             reflect.Type
	mayBeFlat, hasNorms bool
}

// allocatorFor returns the one allocator for a type of payload and a kind of key.
func allocatorFor(ops *typedOps, kind order.Kind) *allocator {
	key := allocatorKey{payload: ops.typ, mayBeFlat: kind != order.Number, hasNorms: kind != order.Compared}
	known, ok := allocators.Load(key)
	if !ok {
		known, _ = allocators.LoadOrStore(key, newAllocator(ops, key))
	}
	return known.(*allocator)
}

func newAllocator(ops *typedOps, key allocatorKey) *allocator {
	fields := []reflect.StructField{{Name: "Payloads", Type: reflect.ArrayOf(kernel.GroupSlots, ops.typ)}}
	// Entries of no size keep unused norms as padding, so that the groups lie inside the allocation.
	if key.hasNorms || ops.size == 0 {
		fields = append(fields, reflect.StructField{Name: "Norms", Type: reflect.TypeFor[[kernel.GroupSlots]int64]()})
	}
	group := reflect.StructOf(fields)
	return &allocator{
		sizes:     sizes{payload: ops.size, stride: group.Size(), hasPointers: hasPointers(ops.typ), hasNorms: key.hasNorms},
		typedOps:  ops,
		cellBytes: listCells(ops.size, group.Size()),
		mayBeFlat: key.mayBeFlat,
		groups:    reflect.SliceOf(group),
		builders:  new(sync.Pool),
	}
}

// hasPointers reports whether the garbage collector has to scan a value of type t.
func hasPointers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return t.Len() > 0 && hasPointers(t.Elem())
	case reflect.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(field reflect.StructField) bool { return hasPointers(field.Type) })
	}
	return t.Kind() > reflect.Complex128
}

// getBuilder returns an empty builder, from the pool if it has one.
func (s *allocator) getBuilder() *builder {
	if handle, ok := s.builders.Get().(*weak.Pointer[builder]); ok {
		if b := handle.Value(); b != nil {
			return b
		}
	}
	b := &builder{alloc: s}
	b.self = new(weak.Make(b))
	return b
}

// newBuilder returns an empty builder with room for n normalized keys. The leaves that it makes
// belong to owner, inherit the copy statistics w, and are appended to leaves.
func (layout *Layout) newBuilder(n int, owner uint64, w copyStats, leaves []*Leaf) *builder {
	b := layout.alloc.getBuilder()
	b.norms, b.predicted = slices.Grow(b.norms, n), slices.Grow(b.predicted, n)
	b.layout, b.policy, b.prefixBits, b.owner, b.copies, b.leaves = layout, layout.policy(), notNormalized, owner, w, leaves
	b.maxSlots = min(b.maxSlots, w.maxSlots())
	return b
}

// reserve gives an empty builder room for n payloads of its own.
func (b *builder) reserve(n int) {
	if b.buffer.Len < n {
		b.buffer = b.alloc.Make(max(n, b.buffer.Len+b.buffer.Len/2))
	}
	b.payloads = b.buffer.Slice(0, n)
}

// finish returns the builder to its pool, and the leaves that it has made to the caller.
func (b *builder) finish() []*Leaf {
	leaves := b.leaves
	if b.alloc.hasPointers && b.payloads.first == b.buffer.first {
		b.alloc.Clear(b.payloads)
	}
	b.norms, b.payloads, b.layout, b.leaves = b.norms[:0], Column{}, nil, nil
	b.alloc.builders.Put(b.self)
	return leaves
}

// recycle puts a leaf whose entries have been gathered on the free list, unless a clone may
// still read it. A busy free list can outlive any number of collections, so the leaf is cleared
// at once.
func (b *builder) recycle(l *Leaf) {
	if l.header.Owner != b.owner {
		return
	}
	if b.alloc.hasPointers {
		b.alloc.clearCells(l)
	}
	b.free.put(l)
}

// gather appends the entries in l's slots [from, to).
func (b *builder) gather(l *Leaf, from, to int) {
	n := len(b.norms)
	room := b.payloads.Slice(n, b.payloads.Len)
	norms := b.norms[n:][:room.Len]
	if l.isFlat() {
		cells := l.order()[:min(to, l.Len())]
		cells = cells[min(from, len(cells)):]
		b.alloc.gatherCells(norms, room, l, cells, b.alloc.hasNorms)
		n += len(cells)
	} else {
		n += b.alloc.gather(norms, room.first, l, from, to)
	}
	b.norms = b.norms[:n]
}
