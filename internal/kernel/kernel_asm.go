//go:build (amd64 || arm64) && !purego

package kernel

import "unsafe"

// Each of these jumps to the current tier's version of itself.

//go:noescape
func find(root *Root, code int64) (value unsafe.Pointer)

//go:noescape
func floor(root *Root, code int64) (value unsafe.Pointer, found int64)

//go:noescape
func ceil(root *Root, code int64) (value unsafe.Pointer, found int64)

//go:noescape
func seek(root *Root, code int64, spot *Spot)

//go:noescape
func probe(root *Root, code int64, spot *Spot)

//go:noescape
func route(node *Node, code int64) (child int)

//go:noescape
func locate(root *Root, codes []int64, windows *Batch)

//go:noescape
func approach(root *Root, codes []int64)

//go:noescape
func warm(root *Root, codes []int64)

//go:noescape
func match(root *Root, codes []int64, windows *Batch)

//go:noescape
func predict(line *Line, codes []int64, slots []int32)

//go:noescape
func sieve(ref *Ref, stride uintptr, code int64) (slots uint64, group int)

//go:noescape
func divide(ref *Ref, stride uintptr, low, high int64) (belowLow, belowHigh uint64)

//go:noescape
func land(root *Root, image string, landing *Landing)

//go:noescape
func findImage(root *Root, image string) (payload unsafe.Pointer, absent bool)

// Only assembly calls these here, and tools that read only Go cannot see that.
var (
	_, _, _ = findPortable, floorPortable, ceilPortable
	_, _, _ = placePortable, probePortable, routePortable
	_, _    = locatePortable, matchPortable
	_, _    = placePointerPortable, removePortable
	_, _    = approachPortable, warmPortable
	_, _, _ = sievePortable, dividePortable, findImagePortable
)
