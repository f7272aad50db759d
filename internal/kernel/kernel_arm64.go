//go:build !purego

package kernel

import (
	"unsafe"

	"github.com/klauspost/cpuid/v2"
)

func detectTier() uint8 { return tierFor(&cpuid.CPU) }

// tierFor returns the best tier for a CPU. Where cpuid does not even report
// floating point it has learnt nothing, as on Windows and, in its older versions,
// on macOS. Go's own runtime needs NEON, so it is assumed there.
func tierFor(c *cpuid.CPUInfo) uint8 {
	if c.Supports(cpuid.ASIMD) || !c.Supports(cpuid.FP) {
		return tierNEON
	}
	return tierPortable
}

func place(root *Root, code int64, p *Placement) {
	if tier == tierPortable {
		placePortable(root, code, p)
	} else {
		seek(root, code, &p.Spot)
	}
}

// Each of these jumps to its Go twin if the portable tier is in use.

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
