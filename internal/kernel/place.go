package kernel

import (
	"math/bits"
	"unsafe"
)

// Placement is an insert that Place may make by itself. Assembly writes it
// without write barriers, so it must be on the stack.
type Placement struct {
	Spot
	Value uint64 // eight bytes that hold no pointer
	Owner uint64 // the tree that is writing
	Done  bool
	Held  unsafe.Pointer // the value to overwrite, if the code is present
}

// Place is Seek for an insert, in a tree whose values take eight bytes. It may
// make the insert too, if that is a plain one: it sets p.Done, and only the Leaf
// and the Route of the spot. The caller has to count it in the nodes above. If
// the code lies in its window of a leaf that the tree owns, it may set p.Held instead.
//
// An insert is plain if its tree owns the leaf, it is no part of a run, and it
// lies in its window with a gap. Then the address of every store follows from the
// model, and none from what the leaf holds. So the next insert can start while
// this one waits for memory. Only AVX-512 can shift a window in that way.
func Place(root *Root, code int64, p *Placement) { place(root, code, p) }

func placePortable(root *Root, code int64, p *Placement) {
	seekPortable(root, code, &p.Spot)
	leaf := p.Leaf
	if leaf.RunAt != 0 || leaf.Owner != p.Owner || code == Gap {
		return
	}
	first := leaf.Cell(code) * GroupSlots
	at, after := p.At-first, max(p.Below-first+1, 0) // the gaps between are [after, at)
	if uint(at) >= WindowSlots {
		return
	}
	if leaf.code(root.Stride, p.At) == code {
		p.Held = root.value(leaf.Codes, p.At)
		return
	}
	if leaf.Len >= leaf.Full || p.Below < max(first-GroupSlots, 0) ||
		p.At == int(leaf.Recent) || first+after-1 == int(leaf.Recent) {
		return
	}
	var gaps uint32
	for lane := range WindowSlots {
		gaps |= uint32(^*leaf.Word(first + lane)>>((first+lane)&63)&1) << lane
	}
	if gaps == 0 {
		return
	}
	slot, filled, step := at, at+bits.TrailingZeros32(gaps>>at), -1
	if left := bits.Len32(gaps&(1<<at-1)) - 1; after < at {
		slot = max(min(leaf.Slot(code)&7, at-1), after)
		filled = slot
	} else if left >= 0 && at-1-left < filled-at {
		slot, filled, step = at-1, left, 1
	}
	codeIn := func(lane int) *int64 { return &leaf.group(root.Stride, (first+lane)>>3)[lane&7] }
	valueIn := func(lane int) *uint64 { return (*uint64)(root.value(leaf.Codes, first+lane)) }
	for lane := filled; lane != slot; lane += step {
		*codeIn(lane), *valueIn(lane) = *codeIn(lane + step), *valueIn(lane + step)
	}
	*codeIn(slot), *valueIn(slot) = code, p.Value
	filled += first
	*leaf.Word(filled) |= 1 << (filled & 63)
	leaf.Len, leaf.Recent = leaf.Len+1, int16(first+slot)
	leaf.First, leaf.End = min(leaf.First, int16(filled)), max(leaf.End, int16(filled+1))
	p.Done = true
}
