package alex

import (
	"cmp"
	"unsafe"

	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
)

// leafAt returns the leaf that the kernel knows only by its first field.
func leafAt[K cmp.Ordered, V any](spot *kernel.Spot) *gapped.Leaf[K, V] {
	return (*gapped.Leaf[K, V])(unsafe.Pointer(spot.Leaf))
}

// headOf is the inverse of leafAt.
func headOf[K cmp.Ordered, V any](leaf *gapped.Leaf[K, V]) *kernel.Leaf {
	return (*kernel.Leaf)(unsafe.Pointer(leaf))
}
