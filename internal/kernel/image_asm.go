//go:build amd64 && !purego

package kernel

import "unsafe"

//go:noescape
func land(root *Root, image string, landing *Landing)

//go:noescape
func findImage(root *Root, image string) (payload unsafe.Pointer, flat bool)

// Only assembly calls this here, and tools that read only Go cannot see that.
var _ = findImagePortable
