//go:build race

package index

import (
	"runtime"
	"unsafe"
)

// noteRead shows the race detector a read of what every write changes. It cannot
// see the reads that assembly makes.
func noteRead(version *uint64) { runtime.RaceRead(unsafe.Pointer(version)) }
