package gapped

import (
	"cmp"

	"github.com/alexmap/alexmap/internal/census"
	engine "github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// Leaf holds a run of entries in key order.
//
// Deprecated: Use the Map of package alex.
type Leaf[K cmp.Ordered, V any] engine.Leaf

func (l *Leaf[K, V]) leaf() *engine.Leaf { return (*engine.Leaf)(l) }

func layout[K cmp.Ordered, V any]() *engine.Layout { return engine.OrderedLayout[K, V]() }

func appendLeaves[K cmp.Ordered, V any](leaves []*Leaf[K, V], more []*engine.Leaf) []*Leaf[K, V] {
	for _, l := range more {
		leaves = append(leaves, (*Leaf[K, V])(l))
	}
	return leaves
}

// New returns the smallest leaf that there is, holding one entry.
//
// Deprecated: Use the Map of package alex.
func New[K cmp.Ordered, V any](key K, value V, owner uint64) *Leaf[K, V] {
	return Pack(nil, []K{key}, []V{value}, owner)[0]
}

// PackSize returns the number of keys in the largest leaf that Pack builds.
//
// Deprecated: Use the Map of package alex.
func PackSize[K cmp.Ordered, V any]() int { return layout[K, V]().PackSize() }

// Pack copies entries with strictly ascending keys into new leaves, and appends
// those to leaves.
//
// Deprecated: Use the Map of package alex.
func Pack[K cmp.Ordered, V any](leaves []*Leaf[K, V], keys []K, values []V, owner uint64) []*Leaf[K, V] {
	return appendLeaves(leaves, layout[K, V]().Pack(nil, engine.ColumnOf(keys), engine.ColumnOf(values), false, owner))
}

// Repack copies the entries of adjacent leaves into as few new leaves as their
// models allow, and appends those to leaves. It consumes the old leaves that
// owner owns.
//
// Deprecated: Use the Map of package alex.
func Repack[K cmp.Ordered, V any](leaves, old []*Leaf[K, V], owner uint64) []*Leaf[K, V] {
	if len(old) == 0 {
		return leaves
	}
	consumed := make([]*engine.Leaf, len(old))
	for i, l := range old {
		consumed[i] = l.leaf()
	}
	return appendLeaves(leaves, layout[K, V]().Repack(nil, consumed, owner))
}

// Restock allocates memory ahead of time for leaves like the last large ones built.
//
// Deprecated: Use the Map of package alex.
func Restock[K cmp.Ordered, V any]() { layout[K, V]().Preallocate() }

// Len returns the number of entries.
func (l *Leaf[K, V]) Len() int { return l.leaf().Len() }

// Entry returns the entry in a slot.
func (l *Leaf[K, V]) Entry(slot int) (key K, value *V) {
	return engine.EntryAt[K, V](layout[K, V](), l.leaf(), slot)
}

// Seek returns key's normalized key in this leaf, and key's value or nil. It sets spot.At
// to the first entry from key on and, if key is absent, spot.Below to the last
// before it.
func (l *Leaf[K, V]) Seek(key K, spot *kernel.Spot) (code int64, value *V) {
	pos := kernel.PositionOf(spot)
	value = engine.ValueIn[V](layout[K, V]().Seek(l.leaf(), order.KeyOf(&key), pos))
	kernel.SetSpot(spot, pos)
	return pos.Norm, value
}

// Match returns the value in slot if the entry there has the given normalized key.
// The slot is an entry's or the one past the last.
func (l *Leaf[K, V]) Match(slot int, code int64) *V {
	return engine.ValueIn[V](layout[K, V]().Match(l.leaf(), slot, code))
}

// Rank returns the number of entries in the slots before slot.
func (l *Leaf[K, V]) Rank(slot int) int { return l.leaf().Rank(slot) }

// Select returns the slot of the entry with the given rank.
func (l *Leaf[K, V]) Select(rank int) int { return l.leaf().Select(rank) }

// Ascend yields the entries in the slots [from, to) in order, until *version
// changes. It returns the last key yielded, and false if yield did. Once
// *version has changed it no longer reads the leaf.
func (l *Leaf[K, V]) Ascend(from, to int, version *uint64, yield func(K, V) bool) (last K, more bool) {
	head := l.leaf().Header()
	return l.walk(head.Next(from), from, to, func(slot int) int { return head.Next(slot + 1) }, version, yield)
}

// Descend yields the entries in the slots [from, to) in descending order, until
// *version changes. It returns the last key yielded, and false if yield did.
func (l *Leaf[K, V]) Descend(from, to int, version *uint64, yield func(K, V) bool) (last K, more bool) {
	head := l.leaf().Header()
	return l.walk(head.Prev(to-1), from, to, func(slot int) int { return head.Prev(slot - 1) }, version, yield)
}

// walk yields the entries from slot on, in the order that next gives, while they lie in
// [from, to) and *version stays the same.
func (l *Leaf[K, V]) walk(slot, from, to int, next func(int) int, version *uint64, yield func(K, V) bool) (last K, more bool) {
	f, start := layout[K, V](), *version
	for from, to = max(from, 0), min(to, int(l.leaf().Header().End)); from <= slot && slot < to; slot = next(slot) {
		var value *V
		last, value = engine.EntryAt[K, V](f, l.leaf(), slot)
		if !yield(last, *value) {
			return last, false
		}
		if *version != start {
			break
		}
	}
	return last, true
}

// Insert adds an entry at the spot that Seek found for it. It reports false,
// and changes nothing, if the leaf is full or too crowded there; then Grow has
// to add the entry.
func (l *Leaf[K, V]) Insert(spot *kernel.Spot, key K, code int64, value V) bool {
	spot.Leaf, spot.Code = l.leaf().Header(), code
	f := layout[K, V]()
	p := f.TryInsert(kernel.PositionOf(spot))
	if p != nil {
		engine.Store(f, p, key, value)
	}
	return p != nil
}

// Grow adds an entry that Insert refused, by building one or more new leaves to
// take l's place; it appends them to leaves, and consumes l. If the inserts run
// off an end of the leaf, it keeps up to spareFront or spareBack more slots for them.
func (l *Leaf[K, V]) Grow(leaves []*Leaf[K, V], spot *kernel.Spot, key K, code int64, value V, spareFront, spareBack int) []*Leaf[K, V] {
	spot.Leaf, spot.Code = l.leaf().Header(), code
	f := layout[K, V]()
	pos := kernel.PositionOf(spot)
	p, overflow := f.Overflow(pos)
	engine.Store(f, p, key, value)
	return appendLeaves(leaves, overflow.Rebuild(nil, pos, engine.Spare{Front: spareFront, Back: spareBack}))
}

// Remove empties a slot. It reports whether the leaf has fallen so low that the
// caller should ask if it is Sparse, or merge it.
func (l *Leaf[K, V]) Remove(slot int) (low bool) { return layout[K, V]().Delete(l.leaf(), slot) }

// RemoveRange empties the slots [from, to), which do not hold all the entries.
func (l *Leaf[K, V]) RemoveRange(from, to int) {
	to = min(to, int(l.leaf().Header().End))
	if from < to {
		layout[K, V]().DeleteRange(l.leaf(), from, to)
	}
}

// Sparse reports whether a repack would save enough, were spare of the leaf's
// slots not counted.
func (l *Leaf[K, V]) Sparse(spare int) bool { return l.leaf().Sparse(spare) }

// Copy returns a leaf with the same entries in the same slots, for owner.
func (l *Leaf[K, V]) Copy(owner uint64) *Leaf[K, V] {
	return (*Leaf[K, V])(layout[K, V]().Copy(l.leaf(), owner))
}

// Check verifies the leaf's invariants, and names the first that is broken.
func (l *Leaf[K, V]) Check() error { return layout[K, V]().Check(l.leaf()) }

// Measure adds the leaf's size and its model's errors to totals.
func (l *Leaf[K, V]) Measure(totals *census.Totals) { layout[K, V]().Measure(l.leaf(), totals) }
