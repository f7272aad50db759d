package kernel

import (
	"encoding/binary"
	"math/bits"
	"unsafe"
)

// Words returns the leaf's bitmap, which has a bit set for each slot that holds an entry.
func (l *Leaf) Words() []uint64 { return unsafe.Slice(l.Used, (int(l.Slots)+63)>>6) }

// Word returns the word of the bitmap that covers slot, which must exist.
func (l *Leaf) Word(slot int) *uint64 {
	return (*uint64)(unsafe.Add(unsafe.Pointer(l.Used), slot>>6<<3))
}

// Next returns the slot of the first entry at or after slot, or l.Slots if there is none.
func (l *Leaf) Next(slot int) int {
	if slot >= int(l.End) {
		return int(l.Slots)
	}
	slot = max(slot, int(l.First))
	for {
		if word := *l.Word(slot) >> (slot & 63); word != 0 {
			return slot + bits.TrailingZeros64(word)
		}
		slot = slot&^63 + 64 // the first slot of the next word
	}
}

// Prev returns the slot of the last entry at or before slot, or -1 if there is none.
func (l *Leaf) Prev(slot int) int {
	slot = min(slot, int(l.End)-1)
	if slot < int(l.First) {
		return -1
	}
	for {
		if word := *l.Word(slot) << (^slot & 63); word != 0 {
			return slot - bits.LeadingZeros64(word)
		}
		slot = slot&^63 - 1 // the last slot of the word before
	}
}

// group returns the normalized keys of a group.
func (r *LeafRef) group(stride uintptr, index int) *[GroupSlots]int64 {
	return (*[GroupSlots]int64)(unsafe.Add(r.Norms, uintptr(index)*stride))
}

// norm returns the normalized key in a slot.
func (r *LeafRef) norm(stride uintptr, slot int) int64 { return r.group(stride, slot>>3)[slot&7] }

// value returns the payload of a slot. window is the address of a group's normalized keys,
// and slot 0 is the first of that group.
func (r *Root) value(window unsafe.Pointer, slot int) Payload {
	return Payload(unsafe.Add(window, slot>>3*int(r.Stride)+(slot&7-GroupSlots)*int(r.Value)))
}

// ref descends to the leaf that covers norm, and returns its LeafRef.
func (r *Root) ref(norm int64) *LeafRef {
	if r.Height == 0 {
		return (*LeafRef)(r.Top)
	}
	node := (*Node)(r.Top)
	for range r.Height - 1 {
		node = (*Node)(node.Child(findChildPortable(node, norm)).Node)
	}
	return node.Ref(findChildPortable(node, norm))
}

// Ref returns the LeafRef of child i, which must be a leaf. It prefers the node's own
// copy, which saves a cache miss.
func (n *Node) Ref(i int) *LeafRef {
	if n.Refs == nil {
		return (*LeafRef)(n.Child(i).Node)
	}
	return &n.Refs[i]
}

// leaf descends to the leaf that covers norm, and returns it and the path to it.
func (r *Root) leaf(norm int64) (leaf *Leaf, path uint64) {
	at := r.Top
	for range r.Height {
		node := (*Node)(at)
		child := findChildPortable(node, norm)
		at, path = node.Child(child).Node, path<<PathBits|uint64(child)
	}
	return (*Leaf)(at), path
}

// ChildIndex returns the child that a path takes at a level. Level 0 is the leaf's parent.
func ChildIndex(path uint64, level int) int {
	return int(path >> (uint(level) * PathBits & 63) & (1<<PathBits - 1))
}

// VerifyPath reports whether path, which may be stale, leads to the leaf that covers norm.
// If so, it sets pos.Leaf and pos.Path.
func (r *Root) VerifyPath(path uint64, norm int64, pos *Position) bool {
	at := r.Top
	for level := r.Height - 1; level >= 0; level-- {
		node, i := (*Node)(at), ChildIndex(path, level)
		if i >= node.Fanout || node.Seps[i] < norm || i > 0 && node.Seps[i-1] >= norm {
			return false
		}
		at = node.Child(i).Node
	}
	pos.Leaf, pos.Path = (*Leaf)(at), path
	return true
}

// window descends to the leaf that covers norm, and returns the address of the normalized
// keys of the predicted group.
func (r *Root) window(norm int64) unsafe.Pointer {
	ref := r.ref(norm)
	return unsafe.Pointer(ref.group(r.Stride, ref.Bucket(norm)))
}

// matchWindow returns the payload of norm if one of the two groups at window holds it, or
// else nil. It also returns nil for Gap, which only the bitmap can tell from an empty
// slot.
func (r *Root) matchWindow(window unsafe.Pointer, norm int64) Payload {
	if norm == Gap {
		return nil
	}
	// The pointer advances at the top of the loop, so it never passes the leaf's end,
	// where it would mislead the garbage collector.
	for _, step := range [WindowSlots / GroupSlots]uintptr{0, r.Stride} {
		window = unsafe.Add(window, step)
		// Unrolled by hand; each test compiles to a conditional move.
		c, lane := (*[GroupSlots]int64)(window), GroupSlots
		if c[0] == norm {
			lane = 0
		}
		if c[1] == norm {
			lane = 1
		}
		if c[2] == norm {
			lane = 2
		}
		if c[3] == norm {
			lane = 3
		}
		if c[4] == norm {
			lane = 4
		}
		if c[5] == norm {
			lane = 5
		}
		if c[6] == norm {
			lane = 6
		}
		if c[7] == norm {
			lane = 7
		}
		if lane != GroupSlots {
			return Payload(unsafe.Add(window, (lane-GroupSlots)*int(r.Value)))
		}
	}
	return nil
}

// WordOf returns the bits of a value of eight bytes, for Insertion.Value. For a value of
// any other size it returns 0.
func WordOf[V any](value *V) uint64 {
	if unsafe.Sizeof(*value) != 8 {
		return 0
	}
	return binary.NativeEndian.Uint64((*[8]byte)(unsafe.Pointer(value))[:])
}
