package gapped

import (
	"reflect"
	"unsafe"

	"github.com/alexmap/alexmap/internal/order"
)

// Column is an array of keys, values or entries, without their type. They lie at
// equal steps, with or without something between them.
type Column struct {
	first Payload
	step  uintptr
	Len   int
}

// ColumnOf returns a view of a slice.
func ColumnOf[T any](s []T) Column {
	return Column{Payload(unsafe.Pointer(unsafe.SliceData(s))), unsafe.Sizeof(s[0]), len(s)}
}

// SliceOf returns a column that has nothing between its elements as a slice.
func SliceOf[T any](c Column) []T { return unsafe.Slice((*T)(unsafe.Pointer(c.first)), c.Len) }

// At returns the address of element i, which must exist.
func (c Column) At(i int) Payload { return advance(c.first, uintptr(i)*c.step) }

// Key returns element i of a column of keys.
func (c Column) Key(i int) order.Key { return asKey(c.At(i)) }

// Slice returns the elements [from, to).
func (c Column) Slice(from, to int) Column {
	// Only racing writes can lead outside a column.
	if uint(from) > uint(to) || uint(to) > uint(c.Len) {
		panic(ConcurrentWrites)
	}
	if from == c.Len { // a pointer past the end would mislead the collector
		from, to = 0, 0
	}
	return Column{c.At(from), c.step, to - from}
}

// field returns the column of what lies at an offset in each element.
func (c Column) field(offset uintptr) Column {
	if c.Len > 0 {
		c.first = advance(c.first, offset)
	}
	return c
}

// TypeDesc describes one type to code that is not generic. Its functions allocate, copy and
// clear values of the type, which the garbage collector must see done with their type.
type TypeDesc struct {
	typ   reflect.Type
	size  uintptr
	make  func(n int) Payload
	copy  func(to, from Column)
	move  func(to, from Payload, n int)
	clear func(first Payload, n int)
}

//go:noinline
func typeDescOf[T any]() *TypeDesc {
	return &TypeDesc{
		typ:  reflect.TypeOf((*T)(nil)).Elem(),
		size: unsafe.Sizeof(*(*T)(nil)),
		make: func(n int) Payload { return Payload(unsafe.Pointer(unsafe.SliceData(make([]T, n)))) },
		copy: func(to, from Column) {
			for i := range min(to.Len, from.Len) {
				*(*T)(unsafe.Pointer(to.At(i))) = *(*T)(unsafe.Pointer(from.At(i)))
			}
		},
		move: func(to, from Payload, n int) {
			copy(unsafe.Slice((*T)(unsafe.Pointer(to)), n), unsafe.Slice((*T)(unsafe.Pointer(from)), n))
		},
		clear: func(first Payload, n int) { clear(unsafe.Slice((*T)(unsafe.Pointer(first)), n)) },
	}
}

// Type returns the type of the elements.
func (e *TypeDesc) Type() reflect.Type { return e.typ }

// Size returns the bytes in an element.
func (e *TypeDesc) Size() int { return int(e.size) }

// Make returns a new column of n zeros.
func (e *TypeDesc) Make(n int) Column { return Column{e.make(n), e.size, n} }

// Over returns the n elements that lie side by side from first on.
func (e *TypeDesc) Over(first Payload, n int) Column { return Column{first, e.size, n} }

// OverKey returns a column of one key.
func (e *TypeDesc) OverKey(key order.Key) Column { return e.Over(KeyAddress(key), 1) }

// Pointer returns p as a pointer to the type of the elements.
func (e *TypeDesc) Pointer(p Payload) any { return reflect.NewAt(e.typ, unsafe.Pointer(p)).Interface() }

// Copy copies as many elements as both columns have.
func (e *TypeDesc) Copy(to, from Column) {
	if to.step == e.size && from.step == e.size {
		e.move(to.first, from.first, min(to.Len, from.Len))
	} else {
		e.copy(to, from)
	}
}

// Move copies n elements that lie side by side. The two ranges may overlap.
func (e *TypeDesc) Move(to, from Payload, n int) { e.move(to, from, n) }

// Zero clears n elements that lie side by side.
func (e *TypeDesc) Zero(first Payload, n int) { e.clear(first, n) }

// Clear zeroes a column that has nothing between its elements.
func (e *TypeDesc) Clear(c Column) { e.clear(c.first, c.Len) }

// Clone returns a new column of n elements that starts with a copy of c.
func (e *TypeDesc) Clone(c Column, n int) Column {
	clone := e.Make(n)
	e.Copy(clone, c)
	return clone
}

// Slice returns a column that has nothing between its elements as a slice of their type.
func (e *TypeDesc) Slice(c Column) any {
	return reflect.SliceAt(e.typ, unsafe.Pointer(c.first), c.Len).Interface()
}

// Value returns a copy of the element at p.
func (e *TypeDesc) Value(p Payload) any {
	return reflect.NewAt(e.typ, unsafe.Pointer(p)).Elem().Interface()
}
