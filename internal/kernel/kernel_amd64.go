//go:build !purego

package kernel

import (
	"unsafe"

	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"
)

func detectTier() uint8 { return tierFor(&cpuid.CPU, cpu.X86.HasAVX512) }

// tierFor returns the best tier for a CPU. Whether the system preserves the
// AVX-512 registers is asked apart: macOS before 12.2 corrupts the masks on a
// signal, which x/sys/cpu checks for and cpuid does not.
func tierFor(c *cpuid.CPUInfo, systemKeepsAVX512 bool) uint8 {
	switch {
	case !c.Supports(cpuid.AVX2, cpuid.BMI1, cpuid.BMI2, cpuid.LZCNT, cpuid.POPCNT):
		return tierPortable
	case !c.Supports(cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512DQ) || !systemKeepsAVX512:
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
func place(root *Root, code int64, p *Placement)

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
	_       = placePortable
)
