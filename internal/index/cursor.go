package index

import (
	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// Cursor stands on an entry of an index, before the first or after the last.
type Cursor[K, V any] struct {
	Key   K
	Value V
	at    stand
}

// stand is the part of a Cursor that does not depend on its types.
type stand struct {
	x     *Core
	next  int  // in the walk's stretch
	step  int  // the direction of walk, or 0 if the cursor is off an end
	after bool // if it is: after the last entry rather than before the first

	// An idle cursor must keep no old leaf alive, so it holds only the address of its
	// stretch. An unchanged stamp proves that alive; the version alone would not,
	// since an index can be copied, or overwritten by another with the same version.
	address loose
	stamp   uint64
	walk    walk
}

// Attach sets a zero cursor before the first entry of x.
func Attach[K, V any](c *Cursor[K, V], x *Index[K, V]) { c.at.x = CoreOf(x) }

// enter takes the base of a new stretch, and reports whether there is one.
func (at *stand) enter(base gapped.Payload) bool {
	if base == nil {
		at.step, at.after = 0, at.step == order.Up
		return false
	}
	at.next, at.address, at.stamp = 0, loose(base), ^uint64(at.x.few.Cap())
	if at.x.tree != nil {
		at.stamp = at.x.tree.Stamp()
	}
	return true
}

// base returns the base of the stretch, or nil if the index has changed.
func (at *stand) base() gapped.Payload {
	switch x := at.x; {
	case x.version != at.walk.version:
	case x.tree == nil:
		// Another list may have come to lie at the same address.
		if at.address == loose(x.few.Base()) && at.stamp == ^uint64(x.few.Cap()) && at.walk.form == x.form {
			return x.few.Base()
		}
	case x.tree.Stamp() == at.stamp:
		return at.address.pointer()
	}
	return nil
}

// Jump moves to the first entry that a walk from b in the direction step meets.
func Jump[K, V any](c *Cursor[K, V], from order.Bound[K], step int) bool {
	base := start[K, V](c.at.x, &c.at.walk, from, order.Bound[K]{}, step, false)
	c.at.step = step
	if !c.at.enter(base) {
		return fallOff(c)
	}
	return Move(c, step)
}

// Move moves to the next entry in the direction step.
func Move[K, V any](c *Cursor[K, V], step int) bool {
	at, s := &c.at, &c.at.walk.at.Stretch
	var base gapped.Payload
	if at.step == step {
		base = at.base()
	}
	if base == nil {
		return turn(c, step)
	}
	if at.next == s.Len {
		base = at.x.advance(&at.walk)
		if !at.enter(base) {
			return fallOff(c)
		}
	}
	slot := s.Slots[at.next&(gapped.StretchSlots-1)]
	at.next++
	if keycode.FitsWord[K]() && s.Coded {
		code, value := gapped.NumberIn[K, V](base, slot)
		c.Key, c.Value = keycode.FromBits[K](s.Numbers.Word(code)), *value
	} else {
		p := gapped.EntryIn[K, V](s, base, slot)
		c.Key, c.Value = gapped.KeyOf[K, V](p, s.Narrow), *(*V)(p)
	}
	return true
}

// turn is Move where the walk cannot simply go on.
func turn[K, V any](c *Cursor[K, V], step int) bool {
	if c.at.step != 0 {
		return Jump(c, order.Bound[K]{Key: c.Key, Kind: order.Exclusive}, step)
	}
	return c.at.after == (step == order.Down) && Jump(c, order.Bound[K]{}, step)
}

func fallOff[K, V any](c *Cursor[K, V]) bool {
	var zero gapped.Entry[K, V]
	c.Key, c.Value = zero.Key, zero.Value
	return false
}

// Read moves up over as many entries as keys and values hold, and copies them there.
// It returns their number, which is less only after the last.
func Read[K, V any](c *Cursor[K, V], keys []K, values []V) (n int) {
	at, s := &c.at, &c.at.walk.at.Stretch
	for values = values[:len(keys)]; n < len(keys) && Move(c, order.Up); {
		keys[n], values[n] = c.Key, c.Value
		// The last entry is left to Move, so that the cursor stands on it.
		more, base := max(min(s.Len-at.next, len(keys)-n-2), 0), at.base()
		for _, slot := range s.Slots[at.next:][:more] {
			n++
			if keycode.FitsWord[K]() && s.Coded {
				code, value := gapped.NumberIn[K, V](base, slot)
				keys[n], values[n] = keycode.FromBits[K](s.Numbers.Word(code)), *value
			} else {
				p := gapped.EntryIn[K, V](s, base, slot)
				keys[n], values[n] = gapped.KeyOf[K, V](p, s.Narrow), *(*V)(p)
			}
		}
		n, at.next = n+1, at.next+more
	}
	return n
}
