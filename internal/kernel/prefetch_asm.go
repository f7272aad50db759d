//go:build (amd64 || arm64) && !purego

package kernel

import "unsafe"

// prefetch starts to load one cache line at every step bytes of the size bytes from start.
//
//go:noescape
func prefetch(start unsafe.Pointer, size, step uintptr)

// prefetchWindows starts to load both groups of each of the first n windows: their
// normalized keys, and the cache line of payloads before those.
//
//go:noescape
func prefetchWindows(windows *Batch, n int, stride uintptr)
