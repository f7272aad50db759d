//go:build (amd64 || arm64) && !purego

package order

import (
	"reflect"
	"strings"
	"unsafe"
)

// A comparison function may keep its arguments, so the compiler moves to the heap
// whatever a key points to, if the key may ever reach one. That would make
// m.Get(string(b)) allocate under every order. So the key's own pointers are
// hidden from the compiler here, and what they lead to on the stack is copied
// only when a comparison function is about to see it.

// KeysStayOnStack says that a key that is only looked up does not escape.
const KeysStayOnStack = true

// stackBounds returns the memory of the calling goroutine's stack.
func stackBounds() (lo, hi uintptr)

// escapes is never used. The compiler cannot know that.
var escapes struct {
	wanted bool
	sink   unsafe.Pointer
}

// Retainable returns key in a form that a comparison function may keep. If key
// points into the stack it is no stored key, so a copy will do.
func Retainable[K any](key K) K {
	if unsafe.Alignof(key) < unsafe.Alignof(uintptr(0)) || unsafe.Sizeof(key) == 0 {
		return *hide(&key)
	}
	if escapes.wanted { // so what lies two pointers away is on the heap already
		escapes.sink = **(**unsafe.Pointer)(unsafe.Pointer(&key))
	}
	hidden := *hide(&key)
	// No call comes between the bounds and their use, so the stack cannot move.
	lo, hi := stackBounds()
	for at := uintptr(0); at < unsafe.Sizeof(key); at += unsafe.Sizeof(at) {
		if *(*uintptr)(unsafe.Add(unsafe.Pointer(&hidden), at))-lo < hi-lo {
			evacuate(reflect.TypeFor[K](), unsafe.Pointer(hide(&hidden)))
			break
		}
	}
	return hidden
}

// hide returns p, but escape analysis cannot tell.
func hide[T any](p *T) *T {
	address := uintptr(unsafe.Pointer(p))
	return *(**T)(unsafe.Pointer(&address))
}

func onStack(pointer *unsafe.Pointer) bool {
	lo, hi := stackBounds()
	return uintptr(*pointer)-lo < hi-lo
}

// evacuate replaces each pointer into the stack, in the t at p, by one to a copy.
// A map or a closure cannot be copied, and stays where it is.
func evacuate(t reflect.Type, p unsafe.Pointer) {
	switch pointer := (*unsafe.Pointer)(p); {
	case t.Kind() == reflect.Struct:
		for i := range t.NumField() {
			evacuate(t.Field(i).Type, unsafe.Add(p, t.Field(i).Offset))
		}
	case t.Kind() == reflect.Array:
		for i := range uintptr(t.Len()) {
			evacuate(t.Elem(), unsafe.Add(p, i*t.Elem().Size()))
		}
	case t.Kind() == reflect.Interface:
		evacuateBoxed(reflect.NewAt(t, p).Elem(), &(*[2]unsafe.Pointer)(p)[1])
	case t.Kind() == reflect.String && onStack(pointer):
		*(*string)(p) = strings.Clone(text(p))
	case t.Kind() == reflect.Slice && onStack(pointer):
		(&step{slice: t}).reallocate((*sliceHeader)(p), (*sliceHeader)(p).len)
	case t.Kind() == reflect.Pointer && onStack(pointer):
		moveToHeap(t.Elem(), pointer)
	}
}

// evacuateBoxed is evacuate for an interface, whose second word is at data. That
// word is the value itself if the value is one pointer.
func evacuateBoxed(box reflect.Value, data *unsafe.Pointer) {
	if !onStack(data) {
		return
	}
	t := box.Elem().Type()
	if zero := reflect.Zero(t).Interface(); (*[2]unsafe.Pointer)(unsafe.Pointer(&zero))[1] == nil {
		evacuate(t, unsafe.Pointer(data))
	} else {
		moveToHeap(t, data)
	}
}

func moveToHeap(t reflect.Type, pointer *unsafe.Pointer) {
	moved := reflect.New(t)
	moved.Elem().Set(reflect.NewAt(t, *pointer).Elem())
	*pointer = moved.UnsafePointer()
}
