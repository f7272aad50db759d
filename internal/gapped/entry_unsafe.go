package gapped

import (
	"reflect"
	"unsafe"
)

// A map's own copy of a []byte key has no spare capacity, so its entry is an
// Entry[string, V], a word shorter. The natural order reads no more of a key than that.

// mayBeByteSlice reports whether K has the size of a []byte. It folds to a constant.
func mayBeByteSlice[K any]() bool { return unsafe.Sizeof(*new(K)) == unsafe.Sizeof([]byte(nil)) }

// textOf and bytesOf convert such a key, and keep a nil one apart from an empty one.
func textOf(key []byte) string { return *(*string)(unsafe.Pointer(&key)) }

func bytesOf(text string) []byte { return unsafe.Slice(unsafe.StringData(text), len(text)) }

// KeyOf returns the key of an entry. bytesAsString is what Layout.StoresBytesAsString reports.
func KeyOf[K, V any](entry Payload, bytesAsString bool) K {
	if mayBeByteSlice[K]() && bytesAsString {
		key := bytesOf((*Entry[string, V])(unsafe.Pointer(entry)).Key)
		return *(*K)(unsafe.Pointer(&key))
	}
	return (*Entry[K, V])(unsafe.Pointer(entry)).Key
}

// AsStoredString returns a []byte key as the string that an entry keeps, and false if the layout
// keeps its keys as they are.
func AsStoredString[K any](layout *Layout, key K) (text string, ok bool) {
	if mayBeByteSlice[K]() && layout.bytesAsString {
		return *(*string)(unsafe.Pointer(&key)), true
	}
	return "", false
}

// StoreEntry stores a key and its value in an entry.
func StoreEntry[K, V any](layout *Layout, entry Payload, key K, value V) {
	*(*V)(unsafe.Pointer(entry)) = value
	if mayBeByteSlice[K]() && layout.bytesAsString {
		(*Entry[string, V])(unsafe.Pointer(entry)).Key = *(*string)(unsafe.Pointer(&key))
	} else {
		(*Entry[K, V])(unsafe.Pointer(entry)).Key = key
	}
}

// hashOf hashes the address that identifies a type.
func hashOf(t reflect.Type) uint8 {
	return uint8(uint64(uintptr((*[2]unsafe.Pointer)(unsafe.Pointer(&t))[1])) * 0x9E3779B97F4A7C15 >> 56)
}
