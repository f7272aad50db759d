package gapped

import (
	"unsafe"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// SameOrder reports whether two layouts for the same types are sure to order keys alike: both
// naturally, or both by one function value. Two closures of one function literal are two values,
// since they may have captured different things.
func (f *Layout) SameOrder(other *Layout) bool {
	closure := func(f *Layout) unsafe.Pointer { return (*[2]unsafe.Pointer)(unsafe.Pointer(&f.compare))[1] }
	return closure(f) == closure(other)
}

// Identical reports whether two values have the same bytes.
func (e *TypeDesc) Identical(a, b Payload) bool {
	return unsafe.String((*byte)(unsafe.Pointer(a)), e.size) == unsafe.String((*byte)(unsafe.Pointer(b)), e.size)
}

// SameNorms reports whether two leaves of numbers have the same normalized keys in the 64 slots
// from base on, as far as both reach. base starts a group.
func (f *Layout) SameNorms(a, b *Leaf, base int) bool {
	first := base / kernel.GroupSlots
	for g := first; g < min(first+64/kernel.GroupSlots, a.groups(), b.groups()); g++ {
		if *f.norms(&a.header.LeafRef, g) != *f.norms(&b.header.LeafRef, g) {
			return false
		}
	}
	return true
}

// IdenticalKeys reports whether the keys of two entries have the same bytes.
func (f *Layout) IdenticalKeys(a, b order.Key) bool {
	size := min(f.Keys.size, f.Entries.size-f.keyOffset) // less, if a []byte is stored as a string
	return unsafe.String((*byte)(unsafe.Pointer(a)), size) == unsafe.String((*byte)(unsafe.Pointer(b)), size)
}
