package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
	"github.com/alexmap/alexmap/internal/small"
)

// A spot in an index that has no tree has no leaf, and its At counts entries.

// Get returns the value of key, and whether key is present.
func Get[K, V any](typed *Index[K, V], key K) (value V, ok bool) {
	// This is find, spelled out to spare a lookup a call.
	var p gapped.Payload
	x := CoreOf(typed)
	if t := x.Tree(); t == nil {
		switch {
		case x.fewLen() == 0:
		case gapped.IsInteger[K](x.form):
			p = small.SeekInteger[K, V](&x.few, x.form.Numbers, keycode.Bits(key)).Entry
		case small.IsText[K](x.form):
			p = x.few.FindText(x.form, small.TextOf(key))
		default:
			p = small.Seek[K, V](&x.few, x.form, key).Entry
		}
	} else if inner.IsInteger[K](t) {
		p = t.FindInteger(keycode.Bits(key))
	} else if inner.IsNumeric[K](t) {
		p = t.FindCode(t.Code(keycode.Bits(key)))
	} else if t.HasImages() {
		addressed := key // so that a number stays in its register
		p = t.FindKey(order.Key(&addressed))
	} else {
		p = find[K, V](x, key)
	}
	if p == nil {
		return value, false
	}
	return *(*V)(p), true
}

// Contains reports whether key is present.
func Contains[K, V any](x *Index[K, V], key K) bool { return find[K, V](CoreOf(x), key) != nil }

// find returns key's payload, or nil.
func find[K, V any](x *Core, key K) gapped.Payload {
	if t := x.Tree(); t != nil && inner.IsNumeric[K](t) {
		return t.FindCode(t.Code(keycode.Bits(key)))
	} else if t != nil && t.HasImages() {
		return t.FindKey(order.Key(&key))
	} else if t == nil && x.fewLen() > 0 && small.IsText[K](x.form) {
		return x.few.FindText(x.form, small.TextOf(key))
	}
	var spot kernel.Spot
	return seek[K, V](x, key, &spot, false)
}

// seek sets spot to key's place, and returns its payload or nil. For a scan it
// starts to load the entries from key on.
func seek[K, V any](x *Core, key K, spot *kernel.Spot, scan bool) (p gapped.Payload) {
	t := x.Tree()
	switch {
	case t == nil:
		if x.fewLen() > 0 {
			at := small.Seek[K, V](&x.few, x.form, key)
			p, spot.At, spot.Code = at.Entry, at.Rank, int64(at.Code)
		}
		return p
	case inner.IsNumeric[K](t):
		p = t.SeekCode(t.Code(keycode.Bits(key)), spot)
	case t.HasImages():
		addressed := key
		return t.SeekImage(order.Key(&addressed), spot, scan)
	default:
		p = inner.SeekCompared[K, V](t, key, spot)
	}
	if scan {
		t.PrefetchScan(spot.Route, spot.Leaf.Cell(spot.Code))
	}
	return p
}

// divide sets spot to where a walk from b in the direction step enters the index.
// The walk meets the slots from spot.At on, or going down those before it.
func divide[K, V any](x *Core, b *order.Bound[K], step int, scan bool, spot *kernel.Spot) {
	if b.Kind == order.Unbounded {
		x.outset(step, spot)
	} else if seek[K, V](x, b.Key, spot, scan) != nil && b.Kind.Passes(step) {
		spot.At++
	}
}

func (x *Core) outset(step int, spot *kernel.Spot) {
	if t := x.Tree(); t != nil {
		t.Outset(step, spot)
	} else {
		spot.At = max(-step, 0) * x.fewLen()
	}
}

// stepOnto moves spot from a divide to the entry past it, if there is one.
func (x *Core) stepOnto(step int, spot *kernel.Spot) bool {
	if spot.Leaf != nil {
		return x.tree.StepOnto(step, spot)
	}
	spot.At += min(step, 0)
	return uint(spot.At) < uint(x.fewLen())
}

// entryAt returns the entry in a slot of a leaf, or if that is nil of the list.
func entryAt[K, V any](x *Core, leaf *gapped.Leaf, slot int) (K, *V) {
	if leaf != nil {
		return gapped.EntryAt[K, V](x.form, leaf, slot)
	}
	p := x.few.At(x.form, slot)
	return gapped.KeyOf[K, V](p, x.form.IsNarrow()), (*V)(p)
}

// Floor returns the entry with the greatest key that is at most key.
func Floor[K, V any](x *Index[K, V], key K) (K, V, bool) {
	if t := CoreOf(x).Tree(); t != nil && inner.IsNumeric[K](t) {
		if value, code := kernel.Floor(t.Root(), t.Code(keycode.Bits(key))); value != nil {
			return keycode.FromBits[K](t.Bits(code)), *(*V)(value), true
		}
	}
	return First(x, order.Bound[K]{Key: key, Kind: order.Inclusive}, order.Down)
}

// Ceil returns the entry with the least key that is at least key.
func Ceil[K, V any](x *Index[K, V], key K) (K, V, bool) {
	if t := CoreOf(x).Tree(); t != nil && inner.IsNumeric[K](t) {
		if value, code := kernel.Ceil(t.Root(), t.Code(keycode.Bits(key))); value != nil {
			return keycode.FromBits[K](t.Bits(code)), *(*V)(value), true
		}
	}
	return First(x, order.Bound[K]{Key: key, Kind: order.Inclusive}, order.Up)
}

// First returns the first entry that a walk from b in the direction step meets.
func First[K, V any](typed *Index[K, V], b order.Bound[K], step int) (key K, value V, ok bool) {
	var spot kernel.Spot
	x := CoreOf(typed)
	divide[K, V](x, &b, step, false, &spot)
	if !x.stepOnto(step, &spot) {
		return key, value, false
	}
	key, p := entryAt[K, V](x, gapped.At(spot.Leaf), spot.At)
	return key, *p, true
}

// Admits reports whether a walk that starts at b and goes in the direction step
// may meet key. Keys with no order are in no map, so any answer does for them.
func Admits[K, V any](x *Index[K, V], b *order.Bound[K], key K, step int) bool {
	if b.Kind == order.Unbounded {
		return true
	}
	form, err := FormOf(x)
	return err == nil && b.Kind.Admits(gapped.Compare(form, key, b.Key), step)
}

// Rank returns the number of keys below key, or -1 if key is absent.
func Rank[K, V any](x *Index[K, V], key K) int {
	var spot kernel.Spot
	if seek[K, V](CoreOf(x), key, &spot, false) == nil {
		return -1
	}
	return x.core.rankAt(&spot)
}

func (x *Core) rankAt(spot *kernel.Spot) int {
	if spot.Leaf == nil {
		return spot.At
	}
	return x.tree.RankAt(spot.Route, spot.At)
}

// Ranks returns the keys from lo to hi as the ranks [from, to).
func Ranks[K, V any](typed *Index[K, V], lo, hi *order.Bound[K]) (from, to int) {
	var first, end kernel.Spot
	x := CoreOf(typed)
	divide[K, V](x, lo, order.Up, false, &first)
	divide[K, V](x, hi, order.Down, false, &end)
	return x.ranksAt(&first, &end)
}

func (x *Core) ranksAt(first, end *kernel.Spot) (from, to int) {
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
		x.form.CopyKey(to, leaf, slot)
	} else {
		x.form.CopyKeyIn(to, x.few.At(x.form, rank))
	}
}

// PayloadAt returns the payload of the entry with the given rank.
func (x *Core) PayloadAt(rank int) gapped.Payload {
	if leaf, slot := x.slotOf(rank); leaf != nil {
		return x.form.PayloadAt(leaf, slot)
	}
	return x.few.At(x.form, rank)
}
