package gapped

import (
	"unsafe"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// SameOrder reports whether two layouts for the same types are sure to order keys alike: both
// naturally, or both by one function value. Two closures of one function literal are two values,
// since they may have captured different things.
func (layout *Layout) SameOrder(other *Layout) bool {
	closure := func(layout *Layout) unsafe.Pointer { return (*[2]unsafe.Pointer)(unsafe.Pointer(&layout.compare))[1] }
	return closure(layout) == closure(other)
}

// Identical reports whether two values have the same bytes.
func (e *TypeDesc) Identical(a, b Payload) bool {
	return unsafe.String((*byte)(unsafe.Pointer(a)), e.size) == unsafe.String((*byte)(unsafe.Pointer(b)), e.size)
}

// SameNorms reports whether two leaves of numbers have the same normalized keys in the 64 slots
// from base on, as far as both reach. base starts a group.
func (layout *Layout) SameNorms(a, b *Leaf, base int) bool {
	first := base / kernel.GroupSlots
	for g := first; g < min(first+64/kernel.GroupSlots, a.groups(), b.groups()); g++ {
		if *layout.norms(&a.header.LeafRef, g) != *layout.norms(&b.header.LeafRef, g) {
			return false
		}
	}
	return true
}

// IdenticalKeys reports whether the keys of two entries have the same bytes.
func (layout *Layout) IdenticalKeys(a, b order.Key) bool {
	size := min(layout.Keys.size, layout.Entries.size-layout.keyOffset) // less, if a []byte is stored as a string
	return unsafe.String((*byte)(unsafe.Pointer(a)), size) == unsafe.String((*byte)(unsafe.Pointer(b)), size)
}
