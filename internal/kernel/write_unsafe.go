package kernel

import (
	"math"
	"math/bits"
	"unsafe"
)

// This file holds the fast paths of an insert and a delete. The assembly stores the whole
// window, so the addresses of its stores depend on the model and not on the keys in the
// leaf. The CPU can then start the next write while this one waits for memory.

// Insertion holds the arguments and the results of [TryInsert]. Assembly fills it without
// write barriers, so it must be on the stack.
type Insertion struct {
	Position
	Value    uint64  // in: the bits of the value, from WordOf
	Owner    uint64  // in: the tree that is writing
	Done     bool    // out: the entry was inserted
	Existing Payload // out: the key's payload, if it was found to be present
}

// TryInsert inserts a key if that is simple, in a tree whose values take eight bytes and
// hold no pointer. There are three outcomes:
//
//	p.Done             The entry is in the leaf. The caller must count it in the nodes above.
//	p.Existing != nil  The key is present, in a leaf that p.Owner owns. Nothing has changed.
//	neither            Nothing has changed, and p.Position is set as by Seek.
//
// In the first two, only the Leaf and the Path of p.Position are sure to be set.
//
// An insert is simple if p.Owner owns the leaf, the key does not continue a run of
// inserts, and it belongs inside its window, which has a gap. A tier may decline even
// then.
func TryInsert(root *Root, norm int64, p *Insertion) { tryInsert(root, norm, p) }

// TryInsertKey inserts a key if that is simple, in a tree whose values have no size. It
// has the outcomes of [TryInsert].
func TryInsertKey(root *Root, norm int64, p *Insertion) { tryInsertKey(root, norm, p) }

// PointerInsertion is an [Insertion] whose value is a pointer. Insertion.Value holds that
// as an integer, which the garbage collector ignores. That is safe if the pointer is not
// to a stack, which may move, and the caller keeps it alive until the call returns.
type PointerInsertion struct {
	Insertion
	window unsafe.Pointer                // the normalized keys of the window's first group
	values [2][GroupSlots]unsafe.Pointer // the window's values after the insert
}

// TryInsertPointer inserts a key if that is simple, in a tree whose values are pointers.
// It has the outcomes of [TryInsert].
//
// A pointer must be stored in the heap through a write barrier, which assembly lacks. So
// the kernel arranges the window's new values in p, and Go copies them to the leaf.
func TryInsertPointer(root *Root, norm int64, p *PointerInsertion) {
	tryInsertPointer(root, norm, p)
	if p.Done {
		*(*[GroupSlots]unsafe.Pointer)(unsafe.Add(p.window, -groupNormBytes)) = p.values[0]
		*(*[GroupSlots]unsafe.Pointer)(unsafe.Add(p.window, groupNormBytes)) = p.values[1]
	}
}

// maxDeleteHeight is the height of the tallest tree that TryDelete handles. The assembly
// has two registers for the addresses of the counts above the leaf.
const maxDeleteHeight = 2

// TryDelete removes a key from its leaf and from the counts above it, if that is simple.
// It returns the key's payload, which it does not clear. Otherwise it returns nil and
// changes nothing.
//
// A delete is simple if owner owns the leaf, the key lies in its window and is not the
// leaf's first or last, and the leaf keeps at least MinLen entries.
func TryDelete(root *Root, norm int64, owner uint64) Payload {
	return tryDelete(root, norm, owner)
}

func tryDeletePortable(root *Root, norm int64, owner uint64) Payload {
	if norm == Gap || root.Height > maxDeleteHeight {
		return nil
	}
	var pos Position
	seek(root, norm, &pos)
	leaf, slot := pos.Leaf, pos.At
	if leaf.Owner != owner || slot <= int(leaf.First) || slot >= int(leaf.End)-1 || leaf.Len <= leaf.MinLen ||
		uint(slot-leaf.Bucket(norm)*GroupSlots) >= WindowSlots || leaf.norm(root.Stride, slot) != norm {
		return nil
	}
	leaf.group(root.Stride, slot>>3)[slot&7] = Gap
	*leaf.Word(slot) &^= 1 << (slot & 63)
	leaf.Len--
	leaf.BuiltLen--
	leaf.RunAt = 0
	leaf.Writes += uint16(boolToInt(leaf.Writes < math.MaxUint16))
	for at, level := root.Top, root.Height-1; level >= 0; level-- {
		at = asNode(at).AddToCount(ChildIndex(pos.Path, level), -1).Node
	}
	return root.value(leaf.Norms, slot)
}

func tryInsertPortable(root *Root, norm int64, p *Insertion) {
	first, slot, filled := insertNorm(root, norm, p)
	if p.Done && root.Value > 0 {
		valueAt := func(lane int) *uint64 { return (*uint64)(unsafe.Pointer(root.value(p.Leaf.Norms, first+lane))) }
		shiftLanes(valueAt, slot, filled, p.Value)
	}
}

func tryInsertPointerPortable(root *Root, norm int64, p *PointerInsertion) {
	first, slot, filled := insertNorm(root, norm, &p.Insertion)
	if !p.Done {
		return
	}
	p.window = unsafe.Pointer(p.Leaf.group(root.Stride, first>>3))
	for g := range p.values {
		p.values[g] = *(*[GroupSlots]unsafe.Pointer)(unsafe.Pointer(root.value(p.window, g*GroupSlots)))
	}
	valueAt := func(lane int) *unsafe.Pointer { return &p.values[lane>>3][lane&7] }
	shiftLanes(valueAt, slot, filled, *(*unsafe.Pointer)(unsafe.Pointer(&p.Value)))
}

// shiftLanes makes room in lane slot of a window and stores fresh there. It moves each
// entry between slot and the gap in lane filled one lane toward that gap. in returns the
// address of a lane.
func shiftLanes[T any](in func(lane int) *T, slot, filled int, fresh T) {
	for step := 1 - 2*boolToInt(slot < filled); filled != slot; filled += step {
		*in(filled) = *in(filled + step)
	}
	*in(slot) = fresh
}

// insertNorm decides whether an insert is simple. If so it inserts the normalized key,
// updates the leaf's header and sets p.Done, and the caller must shift the values alike.
// It returns the window's first slot and, counted from there, the lane of the new entry
// and the lane of the gap that was used up.
func insertNorm(root *Root, norm int64, p *Insertion) (first, slot, filled int) {
	seekPortable(root, norm, &p.Position)
	leaf := p.Leaf
	if leaf.RunAt != 0 || leaf.Owner != p.Owner || norm == Gap {
		return 0, 0, 0
	}

	// at is the lane of the next entry, and after is the lane that follows the previous
	// one. The lanes in [after, at) are gaps.
	first = leaf.Bucket(norm) * GroupSlots
	at, after := p.At-first, max(p.Below-first+1, 0)
	if uint(at) >= WindowSlots {
		return 0, 0, 0
	}
	if leaf.norm(root.Stride, p.At) == norm {
		p.Existing = root.value(leaf.Norms, p.At)
		return 0, 0, 0
	}

	// Decline if the leaf is full, if the previous entry is further off than the assembly
	// looks, or if a neighbour is the last insert, which may be the start of a run.
	if leaf.Len >= leaf.MaxLen || p.Below < max(first-GroupSlots, 0) ||
		p.At == int(leaf.LastInsert) || first+after-1 == int(leaf.LastInsert) {
		return 0, 0, 0
	}
	var gaps uint32
	for lane := range WindowSlots {
		gaps |= uint32(^*leaf.Word(first + lane)>>((first+lane)&63)&1) << lane
	}
	if gaps == 0 {
		return 0, 0, 0
	}

	// Take a gap between the neighbours, as near to the predicted slot as can be. If there
	// is none, shift entries toward the nearest gap, to the right unless the left is nearer.
	slot, filled = at, at+bits.TrailingZeros32(gaps>>at)
	left := bits.Len32(gaps&(1<<at-1)) - 1 // the last gap before at, or -1
	if after < at {
		slot = max(min(leaf.Slot(norm)&7, at-1), after)
		filled = slot
	} else if left >= 0 && at-1-left < filled-at {
		slot, filled = at-1, left
	}
	normAt := func(lane int) *int64 { return &leaf.group(root.Stride, (first+lane)>>3)[lane&7] }
	shiftLanes(normAt, slot, filled, norm)

	used := first + filled
	*leaf.Word(used) |= 1 << (used & 63)
	leaf.Len, leaf.LastInsert = leaf.Len+1, int16(first+slot)
	leaf.First, leaf.End = min(leaf.First, int16(used)), max(leaf.End, int16(used+1))
	p.Done = true
	return first, slot, filled
}
