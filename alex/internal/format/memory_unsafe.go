package format

import (
	"reflect"
	"unsafe"

	"github.com/alexmap/alexmap/internal/order"
)

// A typedSlice is a []K or a []V whose element type is known only at run time. data and
// size always describe slice.
type typedSlice struct {
	slice reflect.Value
	data  unsafe.Pointer
	size  int // of an element
}

// reset points m at slice, and returns all its elements.
func (m *typedSlice) reset(slice reflect.Value) array {
	*m = typedSlice{slice, slice.UnsafePointer(), int(slice.Type().Elem().Size())}
	return array{m, 0, slice.Len()}
}

// An array is a range of a typedSlice's elements. Codecs encode from arrays and decode
// into them.
type array struct {
	backing   *typedSlice
	from, len int
}

// newArray allocates n zero elements of type t.
func newArray(t reflect.Type, n int) array {
	return new(typedSlice).reset(reflect.MakeSlice(reflect.SliceOf(t), n, n))
}

// borrow points m at a caller's slice, and returns all its elements. It panics unless the
// slice is a []t, on which the casts in this file rely.
func (m *typedSlice) borrow(slice any, t reflect.Type) array {
	v := reflect.ValueOf(slice)
	if v.Kind() != reflect.Slice || v.Type().Elem() != t {
		panic("alex: entries do not have their schema's types")
	}
	return m.reset(v)
}

// slice returns the n elements that start at from.
func (a array) slice(from, n int) array {
	if from < 0 || n < 0 || from+n > a.len {
		panic("alex: entries out of range")
	}
	return array{a.backing, a.from + from, n}
}

// at returns an element, which is addressable.
func (a array) at(i int) reflect.Value { return a.backing.slice.Index(a.from + i) }

// address returns the address of element i, which must be in range.
func (a array) address(i int) unsafe.Pointer {
	return unsafe.Add(a.backing.data, (a.from+i)*a.backing.size)
}

// key returns element i as a key for package order.
func (a array) key(i int) order.Key { return order.Key(a.address(i)) }

// bytes returns the memory of a, which must not be empty. The elements must hold no
// pointers.
func (a array) bytes() []byte { return unsafe.Slice((*byte)(a.address(0)), a.len*a.backing.size) }

// strings returns a as a []string. It must not be empty, and its elements must be of a
// string kind.
func (a array) strings() []string { return unsafe.Slice((*string)(a.address(0)), a.len) }

// byteSlices returns a as a [][]byte. It must not be empty, and its elements must be
// slices of a byte kind.
func (a array) byteSlices() [][]byte { return unsafe.Slice((*[]byte)(a.address(0)), a.len) }

// bytesAt returns the memory of count values that lie in a row from first on. They
// must hold no pointers.
func bytesAt(first reflect.Value, count int) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(first.UnsafeAddr())), count*int(first.Type().Size()))
}

// bytesOf returns a view of text, which must not be changed.
func bytesOf(text string) []byte { return unsafe.Slice(unsafe.StringData(text), len(text)) }

// textOf returns data as a string without copying. The string is valid only while data
// does not change.
func textOf(data []byte) string { return unsafe.String(unsafe.SliceData(data), len(data)) }

// settable returns an addressable field in a form that can be set, even if it is
// embedded under an unexported name.
func settable(field reflect.Value) reflect.Value {
	return reflect.NewAt(field.Type(), unsafe.Pointer(field.UnsafeAddr())).Elem()
}
