package alex

import (
	"cmp"
	"unsafe"

	"github.com/alexmap/alexmap/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
)

// headOf returns a leaf's first field, which is all that the kernel knows of it.
func headOf[K cmp.Ordered, V any](leaf *gapped.Leaf[K, V]) *kernel.Leaf {
	return (*kernel.Leaf)(unsafe.Pointer(leaf))
}
