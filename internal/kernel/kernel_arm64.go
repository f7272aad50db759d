//go:build !purego

package kernel

import (
	"github.com/klauspost/cpuid/v2"
)

// detectTier returns the best tier that this machine can run.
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

// There is no NEON code for the functions below. On that tier an insert only finds its
// position, with the NEON search, and leaves the write to the caller.

func tryInsert(root *Root, norm int64, p *Insertion) {
	if tier == tierPortable {
		tryInsertPortable(root, norm, p)
	} else {
		seek(root, norm, &p.Position)
	}
}

func tryInsertKey(root *Root, norm int64, p *Insertion) { tryInsert(root, norm, p) }

func tryInsertPointer(root *Root, norm int64, p *PointerInsertion) {
	if tier == tierPortable {
		tryInsertPointerPortable(root, norm, p)
	} else {
		seek(root, norm, &p.Position)
	}
}

func tryDelete(root *Root, norm int64, owner uint64) Payload {
	return tryDeletePortable(root, norm, owner)
}
