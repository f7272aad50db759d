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

func placeBare(root *Root, code int64, p *Placement) { place(root, code, p) }

func placePointer(root *Root, code int64, p *PointerPlacement) {
	if tier == tierPortable {
		placePointerPortable(root, code, p)
	} else {
		seek(root, code, &p.Spot)
	}
}

func remove(root *Root, code int64, owner uint64) unsafe.Pointer {
	return removePortable(root, code, owner)
}

func passTexts(texts *Texts, slots uint64, text string, from int) (uint64, bool) {
	return passTextsPortable(texts, slots, text, from)
}
