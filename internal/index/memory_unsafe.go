package index

import (
	"unsafe"

	"github.com/alexmap/alexmap/internal/gapped"
)

// few is a slice of entries, in a form that leaves an Index comparable.
type few[K, V any] struct {
	first    *gapped.Entry[K, V]
	len, cap int
}

func fewOf[K, V any](entries []gapped.Entry[K, V]) few[K, V] {
	return *(*few[K, V])(unsafe.Pointer(&entries))
}

// entries returns the entries of an index that has no tree.
func (x *Index[K, V]) entries() []gapped.Entry[K, V] {
	if x == nil {
		return nil
	}
	if x.broken {
		panic(gapped.ConcurrentWrites)
	}
	return *(*[]gapped.Entry[K, V])(unsafe.Pointer(&x.few))
}

// goroutineMark returns a number that no other running goroutine gets.
func goroutineMark() uintptr {
	var local byte
	return uintptr(unsafe.Pointer(&local))
}

func sizeOf[T any]() int { return int(unsafe.Sizeof(*new(T))) }
