package measure

import (
	"runtime"
	"runtime/debug"
	"time"
)

// A heap collects garbage before timed work, and measures the live heap.
type heap struct{ allocatedAtLastGC uint64 }

// collectIfNeeded collects garbage, unless next to nothing was allocated since the last
// collection, which takes a second when 100M keys are live.
func (h *heap) collectIfNeeded() {
	const negligible = 64 << 10
	if memStats().TotalAlloc-h.allocatedAtLastGC > negligible {
		h.collect()
	}
}

func (h *heap) collect() runtime.MemStats {
	runtime.GC()
	return h.noteCollection()
}

// release collects garbage, and returns the free pages to the system. It precedes a trial that
// allocates. Otherwise the first implementation would pay for the page faults, and the rest would
// reuse its pages.
func (h *heap) release() runtime.MemStats {
	debug.FreeOSMemory()
	return h.noteCollection()
}

func (h *heap) noteCollection() runtime.MemStats {
	stats := memStats()
	h.allocatedAtLastGC = stats.TotalAlloc
	return stats
}

// A cost is the time and memory that one call took.
type cost struct {
	elapsed time.Duration
	// kept is the growth of the live heap, and allocated includes the garbage too.
	kept, allocated int64
}

// measure returns the cost of a call. The caller must keep the call's inputs and results alive
// until measure returns.
func (h *heap) measure(call func()) cost {
	// Pools and finalizers release memory only at a second collection, and that would be credited
	// to the call. On a large heap the amount is negligible and a collection is slow.
	const smallHeap = 256 << 20
	before := h.release()
	if before.HeapAlloc < smallHeap {
		before = h.collect()
	}
	elapsed := timed(call)
	after := h.collect()
	return cost{elapsed, int64(after.HeapAlloc) - int64(before.HeapAlloc), int64(after.TotalAlloc - before.TotalAlloc)}
}

// allocatedBy returns the bytes that a call allocates, garbage included.
func allocatedBy(call func()) int64 {
	before := memStats().TotalAlloc
	call()
	return int64(memStats().TotalAlloc - before)
}

// memStats returns its result by value: on the heap, its 6 kB would be counted as the
// implementation's.
func memStats() (stats runtime.MemStats) {
	runtime.ReadMemStats(&stats)
	return stats
}

func timed(call func()) time.Duration {
	began := time.Now()
	call()
	return time.Since(began)
}

func nanosPer(elapsed time.Duration, operations int) float64 {
	return float64(elapsed) / float64(operations)
}
