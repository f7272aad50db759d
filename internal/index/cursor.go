package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// Cursor stands on an entry of an index, before the first or after the last.
type Cursor[K, V any] struct {
	Key   K
	Value V
	state cursorState
}

// cursorState is the part of a Cursor that does not depend on its types.
type cursorState struct {
	x     *Core
	next  int  // the index in iter's batch of the entry after this one
	step  int  // the direction of iter, or 0 if the cursor is off an end
	after bool // if it is: after the last entry rather than before the first

	// An idle cursor must keep no old leaf alive, so it holds only the address of its
	// batch. An unchanged generation proves that alive; the version alone would not,
	// since an index can be copied, or overwritten by another with the same version.
	address    weakAddress
	generation uint64
	iter       iterator
}

// Attach sets a zero cursor before the first entry of x.
func Attach[K, V any](c *Cursor[K, V], x *Index[K, V]) { c.state.x = CoreOf(x) }

// enter takes the base of a new batch, and reports whether there is one.
func (at *cursorState) enter(base gapped.Payload) bool {
	if base == nil {
		at.step, at.after = 0, at.step == order.Up
		return false
	}
	at.next, at.address, at.generation = 0, weaken(base), ^uint64(at.x.small.Cap())
	if at.x.tree != nil {
		at.generation = at.x.tree.Generation()
	}
	return true
}

// base returns the base of the batch, or nil if the index has changed.
func (at *cursorState) base() gapped.Payload {
	switch x := at.x; {
	case x.version != at.iter.version:
	case x.tree == nil:
		// Another list may have come to lie at the same address.
		if at.address == weaken(x.small.Base()) && at.generation == ^uint64(x.small.Cap()) && at.iter.layout == x.layout {
			return x.small.Base()
		}
	case x.tree.Generation() == at.generation:
		return at.address.pointer()
	}
	return nil
}

// SeekCursor moves to the first entry that an iteration from a bound in the direction step
// meets, and reports whether there is one.
func SeekCursor[K, V any](c *Cursor[K, V], from order.Bound[K], step int) bool {
	base := startIterator[K, V](c.state.x, &c.state.iter, from, order.Bound[K]{}, step, false)
	c.state.step = step
	if !c.state.enter(base) {
		return invalidate(c)
	}
	return Move(c, step)
}

// Move moves to the next entry in the direction step.
func Move[K, V any](c *Cursor[K, V], step int) bool {
	at, s := &c.state, &c.state.iter.tree.Batch
	var base gapped.Payload
	if at.step == step {
		base = at.base()
	}
	if base == nil {
		return reposition(c, step)
	}
	if at.next == s.Len {
		base = at.x.advance(&at.iter)
		if !at.enter(base) {
			return invalidate(c)
		}
	}
	slot := s.Slots[at.next&(gapped.BatchSlots-1)]
	at.next++
	if normkey.FitsWord[K]() && s.Numeric {
		norm, value := gapped.NumberIn[K, V](base, slot)
		c.Key, c.Value = normkey.FromBits[K](s.Numbers.Denormalize(norm)), *value
	} else {
		p := gapped.EntryIn[K, V](s, base, slot)
		c.Key, c.Value = gapped.KeyOf[K, V](p, s.BytesAsString), *gapped.ValueIn[V](p)
	}
	return true
}

// reposition moves a cursor that cannot take the next entry of its batch, because it has turned
// round, is off an end, or the index has changed. It searches from the cursor's key.
func reposition[K, V any](c *Cursor[K, V], step int) bool {
	if c.state.step != 0 {
		return SeekCursor(c, order.Bound[K]{Key: c.Key, Kind: order.Exclusive}, step)
	}
	return c.state.after == (step == order.Down) && SeekCursor(c, order.Bound[K]{}, step)
}

// invalidate clears the entry of a cursor that has run off an end, and returns false.
func invalidate[K, V any](c *Cursor[K, V]) bool {
	var zero gapped.Entry[K, V]
	c.Key, c.Value = zero.Key, zero.Value
	return false
}

// Read moves up over as many entries as keys and values hold, and copies them there.
// It returns their number, which is less only after the last.
func Read[K, V any](c *Cursor[K, V], keys []K, values []V) (n int) {
	at, s := &c.state, &c.state.iter.tree.Batch
	for values = values[:len(keys)]; n < len(keys) && Move(c, order.Up); {
		keys[n], values[n] = c.Key, c.Value
		// The last entry is left to Move, so that the cursor stands on it.
		more, base := max(min(s.Len-at.next, len(keys)-n-2), 0), at.base()
		for _, slot := range s.Slots[at.next:][:more] {
			n++
			if normkey.FitsWord[K]() && s.Numeric {
				norm, value := gapped.NumberIn[K, V](base, slot)
				keys[n], values[n] = normkey.FromBits[K](s.Numbers.Denormalize(norm)), *value
			} else {
				p := gapped.EntryIn[K, V](s, base, slot)
				keys[n], values[n] = gapped.KeyOf[K, V](p, s.BytesAsString), *gapped.ValueIn[V](p)
			}
		}
		n, at.next = n+1, at.next+more
	}
	return n
}
