//go:build (amd64 || arm64) && !purego

package kernel

import "unsafe"

//go:noescape
func prefetch(start unsafe.Pointer, size, step uintptr)

// prefetchWindows starts to load the first n windows and the values just
// before each of their two groups.
//
//go:noescape
func prefetchWindows(windows *Batch, n int, stride uintptr)
