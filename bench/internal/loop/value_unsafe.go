package loop

import "unsafe"

// A Pointer is a value that the collector traces, as it does a *T, and that a map
// stores with the same code. Unlike a *T it converts to a number in generic code, at no cost.
type Pointer = unsafe.Pointer

// Value lists the types of value. A uint64 is below 2^32.
type Value interface{ uint64 | Pointer }

// Number is what a value adds to a sum of answers: itself, or its address, since
// Go moves nothing in the heap. The zero value adds 0.
func Number[V Value](value V) uint64 { return uint64(uintptr(value)) }

// NewPointer returns a pointer to a record of its own.
func NewPointer() Pointer { return Pointer(new([2]uint64)) }

// Visitor returns Number as a function value that no compiler can see through.
//
//go:noinline
func Visitor[K any, V Value]() func(K, V) uint64 {
	return func(_ K, value V) uint64 { return uint64(uintptr(value)) }
}
