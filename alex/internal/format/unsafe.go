package format

import (
	"reflect"
	"unsafe"
)

// memoryOf returns the bytes that s occupies. T must hold no pointers.
func memoryOf[T any](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), uintptr(len(s))*unsafe.Sizeof(s[0]))
}

// underlying views s as a slice of U, which must be laid out as T is: string
// for a string type, []byte for a byte slice type.
func underlying[U string | []byte, T any](s []T) []U {
	return unsafe.Slice((*U)(unsafe.Pointer(unsafe.SliceData(s))), len(s))
}

// bytesOf returns a view of text, which must not be changed.
func bytesOf(text string) []byte { return unsafe.Slice(unsafe.StringData(text), len(text)) }

// textOf returns a view of data, which is a string only until data changes.
func textOf(data []byte) string { return unsafe.String(unsafe.SliceData(data), len(data)) }

// settable returns an addressable field in a form that can be set, even if it is
// embedded under an unexported name.
func settable(field reflect.Value) reflect.Value {
	return reflect.NewAt(field.Type(), unsafe.Pointer(field.UnsafeAddr())).Elem()
}
