package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
	"github.com/alexmap/alexmap/internal/small"
)

// In an index that has no tree, a kernel.Position has no leaf, and its At is a rank.

// Get returns the value of key, and whether key is present.
func Get[K, V any](typed *Index[K, V], key K) (value V, ok bool) {
	// These are the cases of find, repeated here to spare a lookup a call.
	var p gapped.Payload
	x := CoreOf(typed)
	if t := x.Tree(); t == nil {
		if x.smallLen() > 0 {
			p, _ = small.Seek[K, V](&x.small, x.layout, key)
		}
	} else if inner.IsInteger[K](t) {
		p = t.FindInteger(normkey.Bits(key))
	} else if inner.IsNumeric[K](t) {
		p = t.FindNumber(t.Normalize(normkey.Bits(key)))
	} else if t.HasEncodings() {
		addressed := key // so that a number stays in its register
		p = t.FindEncoded(order.KeyOf(&addressed))
	} else {
		p = find[K, V](x, key)
	}
	if p == nil {
		return value, false
	}
	return *gapped.ValueIn[V](p), true
}

// Contains reports whether key is present.
func Contains[K, V any](x *Index[K, V], key K) bool { return find[K, V](CoreOf(x), key) != nil }

// find returns key's payload, or nil.
func find[K, V any](x *Core, key K) gapped.Payload {
	if t := x.Tree(); t != nil && inner.IsNumeric[K](t) {
		return t.FindNumber(t.Normalize(normkey.Bits(key)))
	} else if t != nil && t.HasEncodings() {
		return t.FindEncoded(order.KeyOf(&key))
	}
	var pos kernel.Position
	return seek[K, V](x, key, &pos, false)
}

// seek sets pos to key's position, and returns its payload or nil. For a scan it starts to load
// the entries from key on.
func seek[K, V any](x *Core, key K, pos *kernel.Position, scan bool) (p gapped.Payload) {
	t := x.Tree()
	switch {
	case t == nil:
		if x.smallLen() > 0 {
			p, pos.At = small.Seek[K, V](&x.small, x.layout, key)
		}
		return p
	case inner.IsNumeric[K](t):
		p = t.SeekNumber(t.Normalize(normkey.Bits(key)), pos)
	case t.HasEncodings():
		addressed := key
		return t.SeekEncoded(order.KeyOf(&addressed), pos, scan)
	default:
		p = inner.SeekCompared[K, V](t, key, pos)
	}
	if scan {
		t.PrefetchScan(pos.Path, pos.Leaf.Bucket(pos.Norm))
	}
	return p
}

// seekBound sets pos to the boundary at which an iteration from b in the direction step enters
// the index. The iteration meets the slots from pos.At on, or going down those before it.
func seekBound[K, V any](x *Core, b *order.Bound[K], step int, scan bool, pos *kernel.Position) {
	if b.Kind == order.Unbounded {
		x.seekEnd(step, pos)
	} else if seek[K, V](x, b.Key, pos, scan) != nil && b.Kind.StartsAfterKey(step) {
		pos.At++
	}
}

func (x *Core) seekEnd(step int, pos *kernel.Position) {
	if t := x.Tree(); t != nil {
		t.SeekEnd(step, pos)
	} else {
		pos.At = max(-step, 0) * x.smallLen()
	}
}

// stepToEntry moves pos from a boundary to the next entry in the direction step, and reports
// whether there is one.
func (x *Core) stepToEntry(step int, pos *kernel.Position) bool {
	if pos.Leaf != nil {
		return x.tree.StepToEntry(step, pos)
	}
	pos.At += min(step, 0)
	return uint(pos.At) < uint(x.smallLen())
}

// entryAt returns the entry in a slot of a leaf, or if that is nil of the small map.
func entryAt[K, V any](x *Core, leaf *gapped.Leaf, slot int) (K, *V) {
	if leaf != nil {
		return gapped.EntryAt[K, V](x.layout, leaf, slot)
	}
	p := x.small.At(x.layout, slot)
	return gapped.KeyOf[K, V](p, x.layout.StoresBytesAsString()), gapped.ValueIn[V](p)
}

// Floor returns the entry with the greatest key that is at most key.
func Floor[K, V any](x *Index[K, V], key K) (K, V, bool) {
	if t := CoreOf(x).Tree(); t != nil && inner.IsNumeric[K](t) {
		if value, norm := kernel.Floor(t.Root(), t.Normalize(normkey.Bits(key))); value != nil {
			return normkey.FromBits[K](t.Denormalize(norm)), *gapped.ValueIn[V](value), true
		}
	}
	return First(x, order.Bound[K]{Key: key, Kind: order.Inclusive}, order.Down)
}

// Ceil returns the entry with the least key that is at least key.
func Ceil[K, V any](x *Index[K, V], key K) (K, V, bool) {
	if t := CoreOf(x).Tree(); t != nil && inner.IsNumeric[K](t) {
		if value, norm := kernel.Ceil(t.Root(), t.Normalize(normkey.Bits(key))); value != nil {
			return normkey.FromBits[K](t.Denormalize(norm)), *gapped.ValueIn[V](value), true
		}
	}
	return First(x, order.Bound[K]{Key: key, Kind: order.Inclusive}, order.Up)
}

// First returns the first entry that an iteration from b in the direction step meets.
func First[K, V any](typed *Index[K, V], b order.Bound[K], step int) (key K, value V, ok bool) {
	var pos kernel.Position
	x := CoreOf(typed)
	seekBound[K, V](x, &b, step, false, &pos)
	if !x.stepToEntry(step, &pos) {
		return key, value, false
	}
	key, p := entryAt[K, V](x, gapped.LeafOf(pos.Leaf), pos.At)
	return key, *p, true
}

// InBound reports whether an iteration that starts at b and goes in the direction step may meet
// key. Keys with no order are in no map, so any answer does for them.
func InBound[K, V any](x *Index[K, V], b *order.Bound[K], key K, step int) bool {
	if b.Kind == order.Unbounded {
		return true
	}
	layout, err := LayoutOf(x)
	return err == nil && b.Kind.Includes(gapped.Compare(layout, key, b.Key), step)
}

// Rank returns the number of keys below key, or -1 if key is absent.
func Rank[K, V any](x *Index[K, V], key K) int {
	var pos kernel.Position
	if seek[K, V](CoreOf(x), key, &pos, false) == nil {
		return -1
	}
	return x.core.rankAt(&pos)
}

func (x *Core) rankAt(pos *kernel.Position) int {
	if pos.Leaf == nil {
		return pos.At
	}
	return x.tree.RankAt(pos.Path, pos.At)
}

// Ranks returns the keys from lo to hi as the ranks [from, to).
func Ranks[K, V any](typed *Index[K, V], lo, hi *order.Bound[K]) (from, to int) {
	var first, end kernel.Position
	x := CoreOf(typed)
	seekBound[K, V](x, lo, order.Up, false, &first)
	seekBound[K, V](x, hi, order.Down, false, &end)
	return x.ranksAt(&first, &end)
}

func (x *Core) ranksAt(first, end *kernel.Position) (from, to int) {
	from = x.rankAt(first)
	return from, max(from, x.rankAt(end))
}

// Select returns the entry with the given rank, which must exist.
func Select[K, V any](x *Index[K, V], rank int) (K, V) {
	leaf, slot := x.core.slotOf(rank)
	key, value := entryAt[K, V](&x.core, leaf, slot)
	return key, *value
}

func (x *Core) slotOf(rank int) (_ *gapped.Leaf, slot int) {
	if t := x.Tree(); t != nil {
		return t.Select(rank)
	}
	return nil, rank
}

// CopyKey copies the key with the given rank to the first element of a column.
func (x *Core) CopyKey(to gapped.Column, rank int) {
	if leaf, slot := x.slotOf(rank); leaf != nil {
		x.layout.CopyKey(to, leaf, slot)
	} else {
		x.layout.CopyKeyIn(to, x.small.At(x.layout, rank))
	}
}

// PayloadAt returns the payload of the entry with the given rank.
func (x *Core) PayloadAt(rank int) gapped.Payload {
	if leaf, slot := x.slotOf(rank); leaf != nil {
		return x.layout.PayloadAt(leaf, slot)
	}
	return x.small.At(x.layout, rank)
}
