// Package prefetch lets code that holds no raw pointers overlap its cache misses.
package prefetch

import (
	"unsafe"

	"github.com/alexmap/alexmap/internal/kernel"
)

// Bytes starts to load data into the cache, where the CPU allows. It never faults.
func Bytes(data []byte) {
	if len(data) > 0 {
		kernel.Prefetch(unsafe.Pointer(unsafe.SliceData(data)), uintptr(len(data)))
	}
}

// At is Bytes for one variable.
func At[T any](p *T) { kernel.Prefetch(unsafe.Pointer(p), unsafe.Sizeof(*p)) }
