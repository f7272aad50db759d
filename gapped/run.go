package gapped

import (
	"cmp"
	"math/bits"
	"reflect"
	"slices"
	"sync"
	"weak"

	"github.com/alexmap/alexmap/internal/keycode"
)

// run is a sequence of entries, without gaps, on its way into leaves.
type run[K cmp.Ordered, V any] struct {
	codes  []int64
	values []V
	texts  []text // nil for numeric keys
	prefix string // under which the codes of texts were taken, if coded
	coded  bool
	homes  []int32 // predicted slots, for the piece at hand

	owner  uint64
	leaves []*Leaf[K, V] // the output

	stock stock[K, V]

	pool *sync.Pool
	self *weak.Pointer[run[K, V]]
}

// pools has a *sync.Pool of runs for each of their types. The pools hold them
// weakly, so that no buffer outlives a collection.
var pools sync.Map

// borrowRun returns an empty run with room for n entries.
func borrowRun[K cmp.Ordered, V any](n int, owner uint64, leaves []*Leaf[K, V]) *run[K, V] {
	kind := reflect.TypeFor[run[K, V]]()
	entry, ok := pools.Load(kind)
	if !ok {
		entry, _ = pools.LoadOrStore(kind, new(sync.Pool))
	}
	pool := entry.(*sync.Pool)
	var r *run[K, V]
	if handle, ok := pool.Get().(*weak.Pointer[run[K, V]]); ok {
		r = handle.Value()
	}
	if r == nil {
		r = &run[K, V]{pool: pool}
		r.self = new(weak.Make(r))
	}
	r.codes, r.homes = slices.Grow(r.codes, n), slices.Grow(r.homes, n)
	r.owner, r.leaves = owner, leaves
	return r
}

// finish returns the run to its pool, and its leaves to the caller.
func (r *run[K, V]) finish() []*Leaf[K, V] {
	leaves := r.leaves
	clear(r.values)
	clear(r.texts)
	r.codes, r.values, r.texts = r.codes[:0], r.values[:0], r.texts[:0]
	r.prefix, r.coded, r.leaves = "", false, nil
	r.pool.Put(r.self)
	return leaves
}

// retire stocks a leaf that has been gathered, unless a clone may still read it.
func (r *run[K, V]) retire(l *Leaf[K, V]) {
	if l.head.Owner == r.owner {
		r.stock.retire(l)
	}
}

// gather appends the entries in l's slots [from, to).
func (r *run[K, V]) gather(l *Leaf[K, V], from, to int) {
	n := len(r.codes)
	room := n + min(l.Len(), to-from)
	codes, values := slices.Grow(r.codes, room-n)[:room], slices.Grow(r.values, room-n)[:room]
	for base := from &^ 63; base < to; base += 64 {
		for word := l.wordWithin(base, from, to); word != 0; word &= word - 1 {
			slot := base + bits.TrailingZeros64(word)
			g := l.group(slot)
			codes[n], values[n] = g.codes[slot&7], g.values[slot&7]
			n++
			if keycode.IsText[K]() {
				r.texts = append(r.texts, l.texts.keys[slot])
			}
		}
	}
	r.codes, r.values = codes[:n], values[:n]
}

// add appends one entry.
func (r *run[K, V]) add(key K, code int64, value V) {
	r.codes, r.values = append(r.codes, code), append(r.values, value)
	if keycode.IsText[K]() {
		r.texts = append(r.texts, newText(keycode.Text(key)))
	}
}

// encode gives the strings in [lo, hi) their codes under their common prefix,
// which it returns, and their links. Reading a string's bytes costs a cache
// miss, so codes and links that still hold are kept.
func (r *run[K, V]) encode(lo, hi int) string {
	texts, codes := r.texts[lo:hi], r.codes[lo:hi]
	prefix := keycode.CommonPrefix(texts[0].String(), texts[len(texts)-1].String())
	if r.coded && prefix == r.prefix && len(prefix) <= keycode.CompactBytes {
		prefix = r.prefix
	} else {
		for i, t := range texts {
			codes[i] = keycode.OfSuffix(t.String(), len(prefix))
		}
		prefix = keycode.Compact(prefix)
	}
	for i := range texts {
		if t := &texts[i]; i == 0 || codes[i] != codes[i-1] {
			t.setLink(untied)
		} else if t.link() == untied {
			t.setLink(linkBetween(texts[i-1].String(), t.String()))
		}
	}
	return prefix
}
