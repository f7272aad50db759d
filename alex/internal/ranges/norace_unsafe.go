//go:build !race

package ranges

import (
	"sync/atomic"
	"unsafe"
)

// publish stores target in an empty slot, and returns what the slot then holds.
func publish(slot *unsafe.Pointer, target unsafe.Pointer) unsafe.Pointer {
	atomic.CompareAndSwapPointer(slot, nil, target)
	return atomic.LoadPointer(slot)
}

// observe matters only under the race detector.
func observe(unsafe.Pointer) {}
