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

// publishing stands in for the atomic store, which the detector would see.
var publishing sync.Mutex

// publish stores target in an empty slot, and returns what the slot then holds.
//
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

// observe tells the race detector that the caller sees all that came before publish.
func observe(target unsafe.Pointer) { runtime.RaceAcquire(target) }
