// Package index is an ordered map of keys and values: a sorted slice while it has
// few, and a tree after that. It guards against racing writes, and keeps
// iterators in place across writes. Package alex is its public face.
//
// A nil *Index reads as empty and ignores removals.
package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// Index holds no lock or atomic, so copying one is a plain read.
type Index[K, V any] struct {
	state
	few few[K, V]
}

// state is the part of an Index that does not depend on its types.
type state struct {
	tree *inner.Tree  // not empty; or nil, and the entries are in few
	form *gapped.Form // nil until the first insert, for the natural order

	version uint64  // changes with every write, for iterators and cursors
	writer  uintptr // see guard.go
	broken  bool
	events  gapped.Events // of the trees that the index no longer has
}

// OrderBy gives a new index a comparison function.
func (x *Index[K, V]) OrderBy(compare func(a, b K) int) {
	x.form = gapped.FormOf[K, V](order.By(compare))
}

// formOrNatural returns the index's form, which need not be set yet.
func (x *Index[K, V]) formOrNatural() (*gapped.Form, error) {
	if x != nil && x.form != nil {
		return x.form, nil
	}
	return gapped.Natural[K, V]()
}

// Order returns the order of the keys, or why their type has none.
func (x *Index[K, V]) Order() (*order.Order[K], error) {
	form, err := x.formOrNatural()
	if err != nil {
		return nil, err
	}
	return gapped.OrderOf[K, V](form), nil
}

// reading begins a read, and returns the tree if there is one.
func (x *Index[K, V]) reading() *inner.Tree {
	if x == nil {
		return nil
	}
	noteRead(&x.version)
	return x.tree
}

// Len returns the number of keys.
func (x *Index[K, V]) Len() int {
	if t := x.reading(); t != nil {
		return t.Len()
	}
	return len(x.entries())
}

// Get returns the value of key, and whether key is present.
func (x *Index[K, V]) Get(key K) (value V, ok bool) {
	// This is find, spelled out to spare a lookup a call.
	var p *V
	if t := x.reading(); t == nil {
		entries := x.entries()
		if len(entries) == 0 || !gapped.IsInteger[K](x.form) {
			p = x.findInFew(key)
		} else if e := gapped.Nearest(x.form.Numbers, entries, keycode.Bits(key)); keycode.Bits(e.Key) == keycode.Bits(key) {
			return e.Value, true
		}
	} else if inner.IsInteger[K](t) {
		p = (*V)(t.FindInteger(keycode.Bits(key)))
	} else if inner.IsNumeric[K](t) {
		p = (*V)(t.FindCode(t.Code(keycode.Bits(key))))
	} else if t.HasImages() {
		addressed := key // so that a number stays in its register
		p = (*V)(t.FindKey(order.Key(&addressed)))
	} else {
		p = inner.Find[K, V](t, key)
	}
	if p == nil {
		return value, false
	}
	return *p, true
}

// Contains reports whether key is present.
func (x *Index[K, V]) Contains(key K) bool { return x.find(key) != nil }

func (x *Index[K, V]) find(key K) *V {
	if t := x.reading(); t != nil {
		return inner.Find[K, V](t, key)
	}
	return x.findInFew(key)
}

// Floor returns the entry with the greatest key that is at most key.
func (x *Index[K, V]) Floor(key K) (K, V, bool) {
	if t := x.reading(); t != nil && inner.IsNumeric[K](t) {
		if value, code := kernel.Floor(t.Root(), t.Code(keycode.Bits(key))); value != nil {
			return keycode.FromBits[K](t.Bits(code)), *(*V)(value), true
		}
	}
	return x.First(order.Including(key), order.Down)
}

// Ceil returns the entry with the least key that is at least key.
func (x *Index[K, V]) Ceil(key K) (K, V, bool) {
	if t := x.reading(); t != nil && inner.IsNumeric[K](t) {
		if value, code := kernel.Ceil(t.Root(), t.Code(keycode.Bits(key))); value != nil {
			return keycode.FromBits[K](t.Bits(code)), *(*V)(value), true
		}
	}
	return x.First(order.Including(key), order.Up)
}

// First returns the first entry that a walk from b in the direction step meets.
func (x *Index[K, V]) First(b order.Bound[K], step int) (key K, value V, ok bool) {
	if t := x.reading(); t != nil {
		key, p := inner.First[K, V](t, b, step)
		if p == nil {
			return key, value, false
		}
		return key, *p, true
	}
	entries := x.entries()
	if i := x.divideFew(entries, &b, step) + min(step, 0); uint(i) < uint(len(entries)) {
		return entries[i].Key, entries[i].Value, true
	}
	return key, value, false
}

// Admits reports whether a walk that starts at b and goes in the direction step
// may meet key. Keys with no order are in no map, so any answer does for them.
func (x *Index[K, V]) Admits(b order.Bound[K], key K, step int) bool {
	if b.Kind == order.Unbounded {
		return true
	}
	form, err := x.formOrNatural()
	if err != nil {
		return false
	}
	side := gapped.Compare[K, V](form, key, b.Key)
	return side == 0 && b.Kind == order.Inclusive || side != 0 && side > 0 == (step == order.Up)
}

// Rank returns the number of keys below key, and whether key is present.
func (x *Index[K, V]) Rank(key K) (rank int, found bool) {
	if t := x.reading(); t != nil {
		return inner.Rank[K, V](t, key)
	}
	return x.searchFew(x.entries(), key)
}

// Ranks returns the keys from lo to hi as the ranks [from, to).
func (x *Index[K, V]) Ranks(lo, hi order.Bound[K]) (from, to int) {
	if t := x.reading(); t != nil {
		return inner.Ranks[K, V](t, &lo, &hi)
	}
	return x.ranksInFew(x.entries(), &lo, &hi)
}

// Select returns the entry with the given rank, which must exist.
func (x *Index[K, V]) Select(rank int) (K, V) {
	if t := x.reading(); t != nil {
		key, value := inner.Select[K, V](t, rank)
		return key, *value
	}
	e := &x.entries()[rank]
	return e.Key, e.Value
}

// Shape describes an index that is not nil.
func (x *Index[K, V]) Shape() (totals gapped.Totals, height int) {
	totals.Events = x.events
	if t := x.reading(); t != nil {
		t.Measure(&totals)
		totals.LeafBytes += sizeOf[inner.Tree]()
		return totals, t.Root().Height + 1
	}
	if entries := x.entries(); len(entries) > 0 {
		totals.Leaves, totals.Slots, totals.LeafBytes = 1, cap(entries), cap(entries)*sizeOf[gapped.Entry[K, V]]()
		return totals, 1
	}
	return totals, 0
}

// Check verifies every invariant.
func (x *Index[K, V]) Check() error {
	switch t := x.reading(); {
	case x == nil:
		return nil
	case x.broken:
		return errBroken
	case t != nil:
		return t.Check()
	}
	return x.checkFew()
}
