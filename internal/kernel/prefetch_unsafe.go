package kernel

import "unsafe"

// PrefetchBytes starts to load data into the cache, where the CPU allows. It never faults.
func PrefetchBytes(data []byte) {
	if len(data) > 0 {
		Prefetch(unsafe.Pointer(unsafe.SliceData(data)), uintptr(len(data)))
	}
}

// PrefetchAt is PrefetchBytes for one variable.
func PrefetchAt[T any](p *T) { Prefetch(unsafe.Pointer(p), unsafe.Sizeof(*p)) }
