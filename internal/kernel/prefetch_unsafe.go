package kernel

import "unsafe"

// Prefetch starts to load size bytes from start, where the CPU allows. It
// never faults.
func Prefetch(start unsafe.Pointer, size uintptr) { prefetch(start, size, groupNormBytes) }

// PrefetchNorms starts to load the normalized keys of a leaf's groups [first,
// first+groups).
func PrefetchNorms(ref *LeafRef, stride uintptr, first, groups int) {
	prefetch(unsafe.Pointer(ref.group(stride, first)), uintptr(groups)*stride, stride)
}

// PrefetchBytes starts to load data into the cache, where the CPU allows. It never faults.
func PrefetchBytes(data []byte) {
	if len(data) > 0 {
		Prefetch(unsafe.Pointer(unsafe.SliceData(data)), uintptr(len(data)))
	}
}

// PrefetchAt starts to load *p into the cache, where the CPU allows. It never faults.
func PrefetchAt[T any](p *T) { Prefetch(unsafe.Pointer(p), unsafe.Sizeof(*p)) }
