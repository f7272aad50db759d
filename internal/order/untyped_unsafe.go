package order

import "unsafe"

// Go compiles generic code again for each type, in each package that uses it. So
// a map does what it can through this view of an order, which is compiled once.

// Key is the address of a key.
type Key unsafe.Pointer

// Untyped is a natural order whose keys are given by their addresses.
type Untyped table

// Untyped returns o, which is a natural order, without its type.
func (o *Order[K]) Untyped() *Untyped { return (*Untyped)(&o.table) }

// Image is Order.Image.
func (u *Untyped) Image(key Key, buffer *Buffer) string {
	return (*table)(u).image(unsafe.Pointer(key), buffer)
}

// Compare is Order.CompareAt.
func (u *Untyped) Compare(a, b Key) int {
	return (*table)(u).compareAt(unsafe.Pointer(a), unsafe.Pointer(b))
}

// Equal is Order.Equal.
func (u *Untyped) Equal(a, b Key) bool { return u.checks.equal(unsafe.Pointer(a), unsafe.Pointer(b)) }

// HasSlices reports whether Order.Own has anything to do.
func (u *Untyped) HasSlices() bool { return u.hasSlices }
