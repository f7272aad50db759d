//go:build !purego

package kernel

import (
	"unsafe"

	"github.com/klauspost/cpuid/v2"
)

func detectTier() uint8 {
	switch {
	case !cpuid.CPU.Supports(cpuid.AVX2, cpuid.BMI1, cpuid.BMI2, cpuid.LZCNT, cpuid.POPCNT):
		return tierPortable
	case !cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512DQ):
		return tierAVX2
	}
	return tierAVX512
}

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

// Only assembly calls these here, and tools that read only Go cannot see that.
var (
	_, _, _ = findPortable, floorPortable, ceilPortable
	_, _, _ = seekPortable, probePortable, routePortable
	_, _    = locatePortable, matchPortable
	_, _    = approachPortable, warmPortable
)
