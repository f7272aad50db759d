//go:build !(amd64 || arm64) || purego

package kernel

import "unsafe"

// Go has no prefetch, and a prefetch changes no result.

func prefetch(unsafe.Pointer, uintptr, uintptr) {}

func prefetchWindows(*Batch, int, uintptr) {}
