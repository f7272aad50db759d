package maptest

import (
	"runtime"

	"github.com/alexmap/alexmap/alex"
)

// LiveBytes returns the size of the heap after a collection.
func LiveBytes() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

// HeldBytes returns the memory that clearing m frees.
func HeldBytes[K int | uint64 | string, V int | uint64 | *int](m *alex.Map[K, V]) int {
	LiveBytes() // empties the pools that other code has filled
	before := LiveBytes()
	m.Clear()
	return before - LiveBytes()
}

// AllocatedBytes returns the bytes allocated so far, modulo 2^31 so that they fit any int.
func AllocatedBytes() int {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.TotalAlloc % (1 << 31))
}
