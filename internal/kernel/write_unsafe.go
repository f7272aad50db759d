package kernel

import (
	"math"
	"math/bits"
	"unsafe"
)

// The kernels of this file write to a leaf. The address of every store follows from
// the model, and none from what the leaf holds. So the next write can start while
// this one waits for memory.

// Insertion is a write that a kernel may make by itself. Assembly fills it
// without write barriers, so it must be on the stack.
type Insertion struct {
	Position
	Value    uint64 // the memory of a value of eight bytes
	Owner    uint64 // the tree that is writing
	Done     bool
	Existing Payload // the value, if the code is present
}

// TryInsert is Seek for an insert, in a tree whose values take eight bytes and hold no
// pointer. It may make the insert too, if that is a plain one: it sets p.Done, and only
// the Leaf and the Route of the spot. The caller has to count it in the nodes above. If
// the code lies in its window of a leaf that the tree owns, it may set p.Held instead.
//
// An insert is plain if its tree owns the leaf, it is no part of a run, and it
// lies in its window with a gap. A tier may decline even that.
func TryInsert(root *Root, norm int64, p *Insertion) { tryInsert(root, norm, p) }

// TryInsertKey is Place for values of no size.
func TryInsertKey(root *Root, norm int64, p *Insertion) { tryInsertKey(root, norm, p) }

// PointerInsertion is a Placement of a value that is a pointer, which the caller keeps alive.
type PointerInsertion struct {
	Insertion
	window unsafe.Pointer
	values [2][GroupSlots]unsafe.Pointer
}

// TryInsertPointer is Place for values that are pointers. The collector must see those
// move, so the kernel only arranges the window's on the stack, and Go stores them.
func TryInsertPointer(root *Root, norm int64, p *PointerInsertion) {
	tryInsertPointer(root, norm, p)
	if p.Done {
		*(*[GroupSlots]unsafe.Pointer)(unsafe.Add(p.window, -groupNormBytes)) = p.values[0]
		*(*[GroupSlots]unsafe.Pointer)(unsafe.Add(p.window, groupNormBytes)) = p.values[1]
	}
}

// maxDeleteHeight is the height of the tallest tree whose counts Remove keeps.
const maxDeleteHeight = 2

// TryDelete takes a code out of its leaf and the counts above it, and returns the address
// of its value, which it leaves as it is. It returns nil, and changes nothing, unless
// the leaf is owner's, the code lies in its window and is not the leaf's first or last,
// and the leaf stays at or above its Low.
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
		uint(slot-leaf.Cell(norm)*GroupSlots) >= WindowSlots || leaf.norm(root.Stride, slot) != norm {
		return nil
	}
	leaf.group(root.Stride, slot>>3)[slot&7] = Gap
	*leaf.Word(slot) &^= 1 << (slot & 63)
	leaf.Len, leaf.BuiltLen, leaf.RunAt = leaf.Len-1, leaf.BuiltLen-1, 0
	leaf.Writes += uint16(boolToInt(leaf.Writes < math.MaxUint16))
	for at, level := root.Top, root.Height-1; level >= 0; level-- {
		child := &(*Node)(at).Children[ChildIndex(pos.Path, level)]
		child.Count--
		at = child.Node
	}
	return root.value(leaf.Norms, slot)
}

func tryInsertPortable(root *Root, norm int64, p *Insertion) {
	if first, slot, filled := insertNorm(root, norm, p); p.Done && root.Value > 0 {
		shiftLanes(func(lane int) *uint64 { return (*uint64)(unsafe.Pointer(root.value(p.Leaf.Norms, first+lane))) }, slot, filled, p.Value)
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
	shiftLanes(func(lane int) *unsafe.Pointer { return &p.values[lane>>3][lane&7] }, slot, filled, *(*unsafe.Pointer)(unsafe.Pointer(&p.Value)))
}

// shiftLanes moves the lanes from slot on one step toward filled, and stores fresh in slot.
func shiftLanes[T any](in func(lane int) *T, slot, filled int, fresh T) {
	for step := 1 - 2*boolToInt(slot < filled); filled != slot; filled += step {
		*in(filled) = *in(filled + step)
	}
	*in(slot) = fresh
}

// insertNorm is Place but for the values. It returns the window's first slot, the
// lane of the new entry, and the lane that has ceased to be a gap.
func insertNorm(root *Root, norm int64, p *Insertion) (first, slot, filled int) {
	seekPortable(root, norm, &p.Position)
	leaf := p.Leaf
	if leaf.RunAt != 0 || leaf.Owner != p.Owner || norm == Gap {
		return 0, 0, 0
	}
	first = leaf.Cell(norm) * GroupSlots
	at, after := p.At-first, max(p.Below-first+1, 0) // the gaps between are [after, at)
	if uint(at) >= WindowSlots {
		return 0, 0, 0
	}
	if leaf.norm(root.Stride, p.At) == norm {
		p.Existing = root.value(leaf.Norms, p.At)
		return 0, 0, 0
	}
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
	slot, filled = at, at+bits.TrailingZeros32(gaps>>at)
	if left := bits.Len32(gaps&(1<<at-1)) - 1; after < at {
		slot = max(min(leaf.Slot(norm)&7, at-1), after)
		filled = slot
	} else if left >= 0 && at-1-left < filled-at {
		slot, filled = at-1, left
	}
	shiftLanes(func(lane int) *int64 { return &leaf.group(root.Stride, (first+lane)>>3)[lane&7] }, slot, filled, norm)
	used := first + filled
	*leaf.Word(used) |= 1 << (used & 63)
	leaf.Len, leaf.LastInsert = leaf.Len+1, int16(first+slot)
	leaf.First, leaf.End = min(leaf.First, int16(used)), max(leaf.End, int16(used+1))
	p.Done = true
	return first, slot, filled
}
