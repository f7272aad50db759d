package index

import (
	"unsafe"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
)

const coreBytes, treeBytes = int(unsafe.Sizeof(Core{})), int(unsafe.Sizeof(inner.Tree{}))

// CoreOf returns x without its types. It is nil if x is.
func CoreOf[K, V any](x *Index[K, V]) *Core { return (*Core)(unsafe.Pointer(x)) }

// Typed is the inverse of CoreOf. It must be given the types that x was made for.
func Typed[K, V any](x *Core) *Index[K, V] { return (*Index[K, V])(unsafe.Pointer(x)) }

// goroutineToken returns a number that no other running goroutine gets: an address on its stack.
func goroutineToken() uintptr {
	var local byte
	return uintptr(unsafe.Pointer(&local))
}

// A weakAddress keeps nothing alive. It points into a leaf, and so into the heap, where nothing
// moves.
type weakAddress uintptr

func weaken(p gapped.Payload) weakAddress { return weakAddress(unsafe.Pointer(p)) }

// pointer may be called only on proof that the leaf is alive.
func (address weakAddress) pointer() gapped.Payload {
	return *(*gapped.Payload)(unsafe.Pointer(&address))
}
