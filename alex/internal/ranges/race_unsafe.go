//go:build race

package ranges

import (
	"runtime"
	"sync"
	"unsafe"
)

// The race detector would report a copy of a Shared beside its first use, which
// is sound. So the one store goes unwatched, and the detector is told of the
// order between allocating the target and using it.

var publishing sync.Mutex

//go:norace
func publish(slot *unsafe.Pointer, target unsafe.Pointer) unsafe.Pointer {
	runtime.RaceRelease(target)
	// The lock must not order unrelated goroutines, which would hide their races.
	runtime.RaceDisable()
	publishing.Lock()
	if *slot == nil {
		*slot = target
	}
	target = *slot
	publishing.Unlock()
	runtime.RaceEnable()
	return target
}

func observe(target unsafe.Pointer) { runtime.RaceAcquire(target) }
